"""A note keeps what it says about itself, however it is copied."""

import copy
import json
import pickle
from dataclasses import asdict, dataclass

import pytest

from fragdash.notes import Code, Note

NOTE = Note("check it.", Code.BLANKS, warning=True, columns=["Drift"], settings=["blank=collapse"])


@dataclass
class Holder:
    notes: tuple[Note, ...]


@pytest.mark.parametrize(
    "copied",
    [
        copy.copy,
        copy.deepcopy,
        lambda note: pickle.loads(pickle.dumps(note)),
        lambda note: asdict(Holder((note,)))["notes"][0],
        lambda note: Note(**json.loads(json.dumps(note.to_dict()))),
        lambda note: note.reworded(note.text),
    ],
)
def test_a_copy_is_the_same_note(copied):
    again = copied(NOTE)
    assert (again, again.to_dict()) == ("Warning: check it.", NOTE.to_dict())
    assert again.code is Code.BLANKS


def test_plain_text_and_a_later_versions_code_are_other():
    assert Note.of("text").code is Note("text", "not_yet_invented").code is Code.OTHER
