"""Files that seem to hold time steps in a form that is not read, so a given step is in doubt."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fragdash.readers.records.lists.catalogue import Catalogue
from fragdash.readers.records.lists.companions import Companion, are_usual_steps
from fragdash.readers.records.lists.listing import Listing
from fragdash.readers.records.lists.vocabulary import (
    Meaning,
    meaning_of,
    meaning_of_file,
    stem,
    subject,
)

_STEP = r"(?<![\w.])(0?\.\d+)(?![\w.])"
_KEY_AND_STEP = re.compile(rf"""(?<![\w.-])([\w.-]+)["']?\s*:\s*{_STEP}""")


def unreadable_lists(companions: Sequence[Companion], catalogue: Catalogue) -> Iterator[Listing]:
    """Known by a name such as ``dts.npy``, or by differing steps beside the names of records."""
    for companion in companions:
        file, home = companion.file, catalogue.home_of(companion.file)
        is_named_so = meaning_of(stem(file)) is Meaning.STEP and not subject(stem(file))
        if is_named_so or len(_steps_beside_names(companion, catalogue)) > 1:
            obstacle = "its layout is not understood"
            yield Listing(file, [file], home, set(), is_named_so, whole=False, obstacle=obstacle)


def _steps_beside_names(companion: Companion, catalogue: Catalogue) -> set[float]:
    """Those after a key, as in YAML or faulty JSON, or alone on a line with a record's name."""
    if meaning_of_file(companion.file) not in (Meaning.STEP, Meaning.UNKNOWN):
        return set()
    home = catalogue.home_of(companion.file)

    def names_a_record(text: str) -> bool:
        words = (word for word in re.findall(r"[\w.-]+", text) if not word.isdigit())
        return any(catalogue.named(word, home) for word in words)

    with_names = list(filter(names_a_record, companion.lines))
    if not with_names:
        return set()
    keyed = _KEY_AND_STEP.findall("\n".join(companion.lines))
    steps = _usual(
        [n for key, n in keyed if meaning_of(key) is Meaning.STEP or names_a_record(key)]
    )
    headings = {meaning_of(c.heading) for sheet in companion.sheets for c in sheet.columns}
    if Meaning.STEP in headings or headings <= {Meaning.UNKNOWN}:
        on_lines = (_usual(re.findall(_STEP, line)) for line in with_names)
        steps.update(*(found for found in on_lines if len(found) == 1))
    return steps


def _usual(numbers: Sequence[str]) -> set[float]:
    return {n for n in map(float, numbers) if n > 1e-9 and are_usual_steps(np.array([n]))}
