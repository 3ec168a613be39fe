"""The tables that campaigns write, once a person or a spreadsheet has had them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fragdash.errors import InputError
from fragdash.readers.campaign_table import POOL_MEASURES, read_campaign_table
from fragdash.readers.tables import Roles, read_table, to_dataset

IDA = Path(__file__).parents[2] / "data" / "hinge-frame.csv"
TABLE = """# fragdash campaign: 1
# count: 2
Motion,PGA (g),Drift (%),Status
1,0.2,0.4,finished
2,0.5,1.1,finished
"""


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "runs.csv").write_text(text)
        return read_campaign_table(tmp_path / "runs.csv")

    return read


@pytest.mark.parametrize(
    "text", [TABLE + ",,,\n,,,\n", TABLE.replace("\n2,", "\n  \n2,"), TABLE.replace(",", ", ")]
)
def test_empty_rows_and_spaces_change_no_run(read, text):
    assert read(text).to_csv() == TABLE


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (TABLE.replace(",", ";").replace(": 1", ": 1;;;"), "save it again with commas"),
        (TABLE.replace(",", "\t"), "save it again with commas"),
        (TABLE + "Total,0.7,1.5,\n", "no motion or no status"),
    ],
)
def test_what_is_no_run_is_not_resumed_from(read, text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


def dataset(text, name="runs.csv"):
    return to_dataset(read_table(text.encode(), name), Roles())


@pytest.mark.parametrize("title", ["My runs\n\n", "Year,2024\n"])
def test_a_title_above_a_campaign_does_not_hide_that_it_is_an_ida(title):
    clean, titled = dataset(IDA.read_text()), dataset(title + IDA.read_text())
    assert (titled.kind, titled.im_name, titled.period) == ("ida", "PSa (g)", 1.047)
    assert titled.fingerprint == clean.fingerprint


def test_scaled_runs_that_have_lost_their_header_get_a_warning():
    lines = IDA.read_text().splitlines(keepends=True)
    bare = dataset("".join(line for line in lines if not line.startswith("#")))
    assert [note.settings for note in bare.notes if note.is_warning] == [("im", "ida")]
    assert not any(note.is_warning for note in dataset("".join(lines)).notes)


def pool_with(column, cell):
    """Of 60 motions, of which the first 30 were run. `cell` is that of the last."""
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.lognormal(size=(60, 6)), columns=[*POOL_MEASURES, "Sa (g)"])
    frame["Drift (%)"] = frame["PSa (g)"][:30]
    frame["Status"] = ["finished"] * 30 + ["not run"] * 30
    frame[column] = [*frame[column][:-1], cell]
    text = "# fragdash campaign: 1\n# adaptive: PGA (g)\n" + frame.to_csv(index=False)
    return dataset(text, "pool.csv")


@pytest.mark.parametrize("cell", ["", "n/a", "inf", 0])
@pytest.mark.parametrize("column", ["PGA (g)", "Arias (m/s)"])
def test_a_bad_intensity_of_a_motion_that_was_not_run_is_named(column, cell):
    with pytest.raises(InputError) as error:
        pool_with(column, cell)
    assert f'pool.csv, row 63, column "{column}"' in str(error.value)


def test_a_blank_in_an_intensity_that_is_not_used_leaves_the_pool_as_it_is():
    whole, lacking = pool_with("Sa (g)", 1.0), pool_with("Sa (g)", "")
    np.testing.assert_array_equal(lacking.pool.completions, whole.pool.completions)
    assert whole.other_intensities.keys() - lacking.other_intensities.keys() == {"Sa (g)"}
