"""A program written against any release keeps working."""

import copy
import json
from pathlib import Path

import pytest

from tests.released.surface import breaks, surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_no_released_name_argument_flag_or_key_has_gone(release, today):
    assert list(breaks(json.loads(release.read_text("utf-8")), today)) == []


def test_a_break_would_be_seen(today):
    broken = copy.deepcopy(today)
    broken["flags"].remove("fit --im")
    del broken["names"]["fragdash.fit_curve"]["arguments"]["threshold"]
    assert list(breaks(json.loads(RELEASES[0].read_text("utf-8")), broken)) == [
        "fit --im is gone",
        "fragdash.fit_curve no longer takes threshold",
    ]
