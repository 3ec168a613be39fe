"""Workbooks and MATLAB files."""

import datetime
import io
import random
import struct
import zipfile
import zlib
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from fragdash.errors import InputError
from fragdash.readers.tables import Ambiguous, Layout, Roles, read_table, to_dataset

ROWS = [["PGA (g)", "Drift"], [0.1, 0.003], [0.2, 0.012], [0.4, 0.007]]
IM, DRIFT = np.array([0.1, 0.2, 0.4]), np.array([0.003, 0.012, 0.007])


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (sheets or {"Runs": ROWS}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def mat(compress=True, **variables):
    savemat(file := io.BytesIO(), variables, do_compression=compress)
    return file.getvalue()


def test_the_only_sheet_with_a_table_is_taken():
    table = read_table(workbook(About=[["Made in", 2024], ["Storeys", 3]], Runs=ROWS), "a.xlsx")
    assert (table.layout.sheet, table.sheets, len(table)) == ("Runs", ("About", "Runs"), 3)


def test_two_sheets_with_tables_ask():
    content = workbook(X=ROWS, Y=ROWS[:3])
    with pytest.raises(Ambiguous) as asked:
        read_table(content, "a.xlsx")
    assert asked.value.settings == ("sheet",)
    assert (asked.value.field, asked.value.choices) == ("sheet", ("X", "Y"))
    assert len(read_table(content, "a.xlsx", Layout(sheet="y"))) == 2


@pytest.mark.parametrize(
    ("style", "name", "values"),
    [
        ("0.0%", "Drift (%)", [0.3, 1.2, 0.7]),
        ("0%", "Drift (%)", [0.3, 1.2, 0.7]),
        ('0.0"%"', "Drift", DRIFT.tolist()),
    ],
)
def test_percent_cells_are_read_as_shown(style, name, values):
    def edit(sheet):
        for cell in sheet["B"]:
            cell.number_format = style

    dataset = to_dataset(read_table(workbook(edit), "a.xlsx"), Roles())
    assert (dataset.demand_name, dataset.demand.tolist()) == (name, values)


def test_hidden_rows_are_read_and_noted():
    table = read_table(workbook(lambda s: setattr(s.row_dimensions[3], "hidden", True)), "a.xlsx")
    assert len(table) == 3
    assert "1 row is hidden" in table.notes[0]


@pytest.mark.parametrize("cell", [datetime.date(2024, 5, 1), "#DIV/0!", True])
def test_a_date_an_error_or_a_truth_value_is_no_number(cell):
    table = read_table(workbook(Runs=[*ROWS[:2], [cell, 0.01], *ROWS[2:]]), "a.xlsx")
    with pytest.raises(InputError, match="row 3"):
        to_dataset(table, Roles())


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr("fragdash.readers.tables.formats.guards.MAX_UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(file := io.BytesIO(workbook()), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**21))
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(file.getvalue(), "a.xlsx")


@pytest.mark.parametrize(
    "variables",
    [
        {"Sa": IM, "drift": DRIFT[:, None], "T1": 1.2, "title": "frame"},
        {"results": {"Sa": IM, "drift": DRIFT}},
        {"runs": np.array(list(zip(IM, DRIFT, strict=True)), [("Sa", "O"), ("drift", "O")])},
        {"data": np.column_stack([IM, DRIFT])},
        {"data": np.array(ROWS, object)},
        {
            "Sa": IM,
            "drift": np.array([DRIFT / 2, -DRIFT]),
            "names": np.array(["a", "b", "c"], object),
        },
    ],
)
@pytest.mark.parametrize("compress", [True, False])
def test_matlab_variables_stand_side_by_side(variables, compress):
    table = read_table(mat(compress, **variables), "a.mat")
    dataset = to_dataset(table, Roles(edp=("drift*",) if "names" in variables else ()))
    assert (dataset.intensity.tolist(), dataset.demand.tolist()) == (IM.tolist(), DRIFT.tolist())


def test_matlab_variables_of_different_lengths_ask():
    content = mat(Sa=IM, drift=DRIFT, periods=np.arange(7.0))
    with pytest.raises(Ambiguous) as asked:
        read_table(content, "a.mat")
    assert asked.value.settings == ("sheet",)
    assert "Sa,drift" in asked.value.choices
    assert read_table(content, "a.mat", Layout(sheet="Sa,drift")).columns == ("Sa", "drift")


def test_a_matlab_file_that_unpacks_too_far_is_refused():
    packed = zlib.compress(struct.pack("<II", 14, 2**30) + bytes(1000))
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(mat()[:128] + struct.pack("<II", 15, len(packed)) + packed, "a.mat")


def test_matlab_text_without_a_shape_is_refused_before_scipy_crashes_on_it():
    content = mat(False, title="abc")
    with pytest.raises(InputError, match="damaged"):
        read_table(content[:152] + struct.pack("<IIii", 5, 1, 1, 3) + content[168:], "a.mat")


@pytest.mark.parametrize("kind", ["xlsx", "mat", "compressed mat"])
def test_a_mangled_file_raises_only_our_error(kind):
    variables = {"r": {"Sa": IM, "drift": DRIFT, "gm": np.array(["a", "b", "c"], object)}}
    original = workbook() if kind == "xlsx" else mat(kind != "mat", **variables)
    rng = random.Random(3)
    for _ in range(150):
        content = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            content[rng.randrange(128, len(content))] = rng.choice(
                [0, 1, 14, 255, rng.randrange(256)]
            )
        with suppress(InputError):
            to_dataset(read_table(bytes(content[: rng.choice([None, None, 300])]), "a"), Roles())
