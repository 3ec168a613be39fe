"""A note keeps what it says about itself, however it is copied."""

import ast
import copy
import json
import pickle
import re
from dataclasses import asdict, dataclass
from pathlib import Path

import pytest

import fragdash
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


def test_no_message_below_the_command_line_names_a_flag():
    package = Path(fragdash.__file__).parent
    flag = re.compile(r"\w [(\"]?--(?!upgrade)[a-z]")
    named = []
    for path in set(package.rglob("*.py")) - set(package.glob("cli/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        texts = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
        named += [text for text in texts if isinstance(text, str) and flag.search(text)]
    assert named == []
