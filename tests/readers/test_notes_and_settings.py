"""What the readers say has a code, its columns and its settings, and names no flag."""

import json
import pickle
import struct
import zlib

import numpy as np
import pytest

from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.readers.hazard import read_hazard
from fragdash.readers.records import read_record_files
from fragdash.readers.tables import (
    Ambiguous,
    Roles,
    join,
    read_table,
    table_from_bytes,
    table_to_bytes,
    to_dataset,
)

UNCONVERGED = ("unconverged=collapse", "unconverged=drop", "unconverged=keep")


def encoded(text):
    return text.replace(" / ", "\n").encode("cp1252")


def table(text, name="runs.csv"):
    return read_table(encoded(text), name)


def about(notes):
    return [(note.code, note.columns, note.settings) for note in notes]


@pytest.mark.parametrize(
    ("text", "code", "columns", "settings"),
    [
        ("PGA,Drift é / 0.1,0.2 / 0.2,0.3", Code.ENCODING, (), ("encoding",)),
        ("PGA,0.1,0.2,0.3 / Drift,0.2,0.1,0.4", Code.TRANSPOSED, (), ("no-transpose",)),
        ("0,1 / 0.1,0.2 / 0.2,0.1 / 0.3,0.4", Code.HEADER_ROW, (), ("header-row=0",)),
        ("Title / PGA,Drift / 0.1,0.2 / 0.2,0.3", Code.OUTSIDE_TABLE, (), ()),
        ("PGA,Drift / 0,0.2 / 0.2,0.3", Code.ROWS_LEFT_OUT, ("PGA",), ()),
        ("PGA,Drift / 0.1, / 0.2,0.3", Code.BLANKS, ("Drift",), ("blank=collapse",)),
        ("PGA,Drift / 0.1,failed / 0.2,0.3", Code.UNCONVERGED, ("Drift",), UNCONVERGED),
        ("PGA,Drift / 0.1,0.2 / 0.2,inf", Code.COLLAPSES, ("Drift",), ()),
        ("PGA,Drift,Collapse / 0.1,0.2,0 / 0.2,0.3,1", Code.COLLAPSES, ("Collapse",), ()),
        ("PGA,Drift / 0.1,0.2 / 0.2,9999", Code.ODD_DEMANDS, ("Drift",), ("collapse-above",)),
        ("PGA,Drift / 0.1,0 / 0.2,0.3", Code.ZERO_DEMANDS, ("Drift",), ()),
        ("a,b / 0.1,0.2 / 0.2,0.3", Code.DOUBTFUL_ROLE, ("a", "b"), ("im=b\nedp=a",)),
    ],
)
def test_a_tables_notes(text, code, columns, settings):
    assert about(to_dataset(table(text), Roles()).notes)[0] == (code, columns, settings)


def test_a_campaigns_header_gives_warnings_and_says_that_it_is_unfinished():
    header = "fragdash campaign: 1", "source: a.py", "warning.1: soft.", "unfinished: 1 of 9 runs"
    text = "".join(f"# {line} / " for line in header) + "Motion,PGA (g),Drift (%) / 0,0.1,0.2"
    notes = to_dataset(table(text), Roles()).notes
    assert [(note.code, note.is_warning) for note in notes] == [
        (Code.FIRST_SOLVER, True),
        (Code.CAMPAIGN, True),
        (Code.UNFINISHED, False),
    ]
    assert (notes[1], notes[1].text) == ("Warning: soft.", "soft.")


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("PGA,Drift / 0.1,n/a / 0.2,n/a / 0,0.1", ("blank=collapse",)),
        ("PGA,Drift,Status / 0.1,0.2,collapsed / 0.2,0.3,odd", ("status=",)),
    ],
)
def test_errors_carry_the_settings_that_mend_them(text, settings):
    with pytest.raises(InputError) as error:
        to_dataset(table(text), Roles(edp=("Drift",)))
    assert error.value.settings == settings


def test_a_question_survives_pickling():
    with pytest.raises(Ambiguous) as asked:
        table("5,1 / 10,2 / 20,7")
    again = pickle.loads(pickle.dumps(asked.value))
    assert (str(again), vars(again)) == (str(asked.value), vars(asked.value))


def test_notes_survive_joining_and_storage():
    joined = join(table("Accél / 0.1 / 0.2", "a.csv"), table("Drift / 1 / 2 /  / end", "b.csv"))
    notes = table_from_bytes(table_to_bytes(joined)).notes
    assert about(notes) == [(Code.ENCODING, (), ("encoding",)), (Code.OUTSIDE_TABLE, (), ())]
    assert [note.split()[0] for note in notes] == ["a.csv", "b.csv:"]


def stored(version, notes):
    about_it = {"name": "a", "rows": 1, "columns": [["PGA", [""]]], "sources": [["a", 1, "row"]]}
    text = json.dumps(about_it | {"notes": notes, "comments": {}, "layout": {}, "sheets": []})
    body = zlib.compress(text.encode() + struct.pack("<qdi", 2, 0.5, 0))
    return b"fragdash table\n" + struct.pack("<II", version, len(text)) + body


def test_a_table_of_version_1_has_plain_notes():
    (note,) = table_from_bytes(stored(1, ["As it was."])).notes
    assert (note, note.code) == ("As it was.", Code.OTHER)


@pytest.mark.parametrize(
    "note", ["text", {"text": 1}, {"text": "", "columns": [1], "settings": []}]
)
def test_a_malformed_stored_note_is_damage(note):
    with pytest.raises(InputError, match="damaged"):
        table_from_bytes(stored(2, [note]))


def test_a_hazards_notes_carry_no_settings_of_the_results():
    (curve,) = read_hazard(encoded("Accél,Probability in 50 years / 0.1,.5 / 0.2,.1 / 1,0"), "h")
    assert about(curve.notes) == [
        (Code.ENCODING, (), ()),
        (Code.HAZARD_RATES, ("Probability in 50 years",), ()),
        (Code.HAZARD_LEFT_OUT, (), ()),
    ]


@pytest.mark.parametrize("content", [b"5,1\n10,2\n20,7", b"only words", b"\xef\xbb\xbf\xff"])
def test_a_hazards_errors_carry_none_either(content):
    with pytest.raises(InputError) as error:
        read_hazard(content, "h.csv")
    assert (type(error.value) is Ambiguous, error.value.settings) == (False, ())
    assert "hoose" not in str(error.value)


def test_notes_on_records_keep_their_settings_under_the_files_names():
    values = "\n".join(f"{value:.4f}" for value in 0.3 * np.sin(np.arange(1, 41)))
    files = [("a_dt0.01.txt", values.encode()), ("b.txt", values.encode())]
    assert about(read_record_files(files, unit="g").notes) == [
        (Code.FILES_LEFT_OUT, (), ("dt",)),
        (Code.TIME_STEP, (), ()),
    ]
