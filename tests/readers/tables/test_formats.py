"""JSON, NumPy, MATLAB 7.3, Parquet and the workbooks' finer points; files of other sorts."""

import io
import json
import os
import pickle
import random
import struct
import zipfile
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.readers.tables import Ambiguous, Layout, Roles, read_file, read_table, to_dataset
from fragdash.readers.tables.formats import guards

FIXTURES = Path(__file__).parent / "fixtures"
IM, DRIFT = [0.1, 0.2, 0.4, 0.8], [0.003, 0.012, 0.1 + 0.2, 0.02]
COLUMNS = {"pga": IM, "drift": DRIFT}
FRAME = pd.DataFrame(COLUMNS)
RECORDS = FRAME.to_dict("records")
STRUCT = [("IM", "O"), ("drift", "O")]
LEVELS, STRIPES = [0.2, 0.5, 0.9], [[1.0, 2.0, 3.0, 4.0], [5.0, 6.0], [7.0]]


def read(content, **layout):
    if not isinstance(content, bytes):
        content = (content if isinstance(content, str) else json.dumps(content)).encode()
    return read_table(content, "runs", Layout(**layout))


def columns_of(table):
    return {column.name: [column.text(row) for row in range(len(table))] for column in table.data}


def saved(save, *values, **named):
    save(file := io.BytesIO(), *values, **named)
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def cells(items):
    return np.fromiter((i if isinstance(i, str) else np.array(i) for i in items), object)


def mat73(variables, edit=None):
    def write(group, key, value):
        kind = "double"
        if isinstance(value, dict):
            node, kind = group.create_group(key), "struct"
            fields = np.fromiter((np.array(list(k), "S1") for k in value), object)
            node.attrs.create("MATLAB_fields", fields, dtype=h5py.vlen_dtype("S1"))
            for field, item in value.items():
                write(node, field, item)
        elif isinstance(value, str):
            node, kind = (
                group.create_dataset(key, data=np.array([[*map(ord, value)]], "u2").T),
                "char",
            )
        elif np.asarray(value).dtype == object:
            store = group.file.require_group("#refs#")
            references = [[write(store, str(len(store)), item).ref] for item in value]
            node, kind = group.create_dataset(key, data=references, dtype=h5py.ref_dtype), "cell"
        else:
            node = group.create_dataset(key, data=np.atleast_2d(value).T)
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(buffer := io.BytesIO(), "w", userblock_size=512) as file:
        for key, value in variables.items():
            write(file, key, value)
        if edit:
            edit(file)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + buffer.getvalue()[128:]


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "table", "text")
    )

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value!r}"/>'
        if value.startswith("<"):
            return value
        return f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"

    body = "".join(
        row
        if isinstance(row, str)
        else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    table = f'<table:table table:name="Runs">{body}</table:table>'
    return zipped(
        {"content.xml": f"<office:document-content {spaces}>{table}</office:document-content>"}
    )


def xlsb(rows):
    def record(kind, data=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(data)])
            + data
        )

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for at, row in rows.items():
        sheet += record(0, struct.pack("<I", at) + bytes(13))
        for column, value in enumerate(row):
            place = struct.pack("<II", column, 0)
            word = isinstance(value, str)
            sheet += (
                record(6, place + text(value))
                if word
                else record(5, place + struct.pack("<d", value))
            )
    book = record(156, bytes(8) + text("rId1") + text("Runs")) + record(144) + record(132)

    def links(kind, target):
        kind = f"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}"
        link = f'<Relationship Id="rId1" Type="{kind}" Target="{target}"/>'
        return f"<Relationships>{link}</Relationships>"

    return zipped(
        {
            "_rels/.rels": links("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": links("worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130),
        }
    )


def xlsx(rows, edit=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book.active)
    return saved(book.save)


ROWS = [list(COLUMNS), *map(list, zip(IM, DRIFT, strict=True))]
SAVED = {
    "records": lambda: RECORDS,
    "columns": lambda: COLUMNS,
    "rows": lambda: ROWS,
    "rows without names": lambda: ROWS[1:],
    "lines": lambda: "\n".join(map(json.dumps, RECORDS)),
    "after a comment": lambda: "// Frame 3\n" + json.dumps(RECORDS, indent=1),
    "split": lambda: FRAME.to_dict("split"),
    "index": lambda: FRAME.to_dict("index"),
    "by column": lambda: FRAME.to_dict("dict"),
    "named rows by column": lambda: FRAME.set_axis(list("abcd")).to_dict("dict"),
    "table": lambda: json.loads(FRAME.to_json(orient="table")) | {"data": RECORDS},
    "nested": lambda: [{"in": {"pga": x}, "out": {"drift": y}} for x, y in ROWS[1:]],
    "beside metadata": lambda: {"meta": {"by": ["A", "B"]}, "T": [1, 2], "runs": RECORDS},
    "under stripes": lambda: [{"pga": x, "runs": [{"drift": y}]} for x, y in ROWS[1:]],
    "rows beside words": lambda: {"meta": {"units": ["g", "-"]}, "data": ROWS[1:]},
    "columns apart": lambda: {"in": {"pga": IM}, "out": {"drift": DRIFT}},
    "by record": lambda: {f"GM{at}": record for at, record in enumerate(RECORDS)},
    "npy": lambda: saved(np.save, FRAME.to_numpy()),
    "structured": lambda: saved(np.save, np.array(FRAME.to_records(index=False))),
    "npz": lambda: saved(np.savez_compressed, **COLUMNS, T=1.2, gm=np.array(list("abcd"), "S")),
    "7.3": lambda: mat73({"runs": COLUMNS}),
    "parquet": lambda: saved(FRAME.to_parquet),
    "ods": lambda: ods(*ROWS),
    "xlsb": lambda: xlsb(dict(enumerate(ROWS))),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_format_gives_the_same_runs(form):
    table = read(content := SAVED[form]())
    for found in (table, read(content, **vars(table.layout))):
        dataset = to_dataset(found, Roles())
        assert (dataset.intensity.tolist(), dataset.demand.tolist()) == (IM, DRIFT)
        assert not any(note.is_warning for note in found.notes)


@pytest.mark.parametrize(
    "form", ["records", "split", "npy", "npz", "ods", "7.3", "parquet", "xlsb"]
)
def test_a_mangled_file_raises_only_our_error(form):
    original, rng = SAVED[form](), random.Random(1)
    original = original if isinstance(original, bytes) else json.dumps(original).encode()
    for _ in range(3 if form in ("7.3", "parquet", "xlsb") else 150):
        content = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            content[rng.randrange(len(content))] = rng.choice(b'\0\1\xff9[]{}",')
        with suppress(InputError):
            read(bytes(content))


@pytest.mark.parametrize("table", [RECORDS, COLUMNS])
def test_several_json_tables_ask(table):
    with pytest.raises(Ambiguous) as asked:
        read({"before": table, "after": table})
    assert asked.value.choices[:2] == ("before", "after")
    assert read({"before": table, "after": table}, sheet="after").columns == ("pga", "drift")


def test_json_cells_may_be_lists_words_or_missing():
    table = read([{"sa": 0.1, "all": [0.1, 2], "top": "collapse"}, {"sa": 0.2, "all": None}])
    assert columns_of(table) == {
        "sa": ["0.1", "0.2"],
        "all": ["[0.1, 2.0]", ""],
        "top": ["collapse", ""],
    }


def test_json_curves_under_records_are_an_ida():
    dataset = to_dataset(read({"GM1": COLUMNS, "GM2": COLUMNS}), Roles())
    assert (dataset.intensity.tolist(), dataset.record.max()) == (IM * 2, 1)


@pytest.mark.parametrize(
    "content",
    [
        lambda: saved(savemat, {"IM": LEVELS, "drift": cells(STRIPES)}),
        lambda: mat73({"IM": LEVELS, "drift": cells(STRIPES)}),
        lambda: saved(savemat, {"s": np.array([*zip(LEVELS, STRIPES, strict=True)], STRUCT)}),
        lambda: {"IM": LEVELS, "drift": STRIPES},
    ],
)
def test_a_cell_per_stripe_gives_a_row_per_run(content):
    table = read(content())
    assert table.data[0].values.tolist() == [0.2] * 4 + [0.5] * 2 + [0.9]
    assert table.data[1].values.tolist() == [1, 2, 3, 4, 5, 6, 7]


def test_numbered_vectors_are_stripes_in_the_order_of_their_numbers():
    table = read(saved(np.savez, IM=LEVELS, d10=[5, 6], d2=[3, 4], d1=[0, 1, 2, 2.5]))
    assert table["d"].values.tolist() == [0, 1, 2, 2.5, 3, 4, 5, 6]


def test_cells_without_levels_are_padded_columns():
    table = read(saved(savemat, {"drift": cells(STRIPES)}))
    assert columns_of(table)["drift{2}"] == ["5", "6", "", ""]


def test_cells_that_could_be_stripes_or_records_are_warned_of():
    content = saved(savemat, {"IM": LEVELS, "drift": cells([[1, 2, 3]] * 3)})
    assert read(content).notes[0].settings == ("transpose",)
    assert read(content, transpose=True).columns == ("IM", "drift{1}", "drift{2}", "drift{3}")


def test_a_cell_per_run_is_a_list():
    table = read({"IM": [0.2, 0.2, 0.5], "drift": STRIPES})
    assert columns_of(table)["drift"] == ["[1, 2, 3, 4]", "[5, 6]", "[7]"]


def test_cells_beside_another_variable_ask_by_their_name():
    content = saved(savemat, {"IM": LEVELS, "drift": cells(STRIPES), "T": np.arange(9.0)})
    with pytest.raises(Ambiguous) as asked:
        read(content)
    assert len(read(content, sheet=asked.value.choices[0])) == 7


def test_matlab_7_3_reads_as_version_7_does():
    inner = {"z": np.array([IM, DRIFT]), "gm": cells(["a", "bc", "d", "e"]), "title": "Frame"}
    variables = {"Sa": IM, "T": 1.2, "results": inner}
    new, old = read(mat73(variables)), read(saved(savemat, variables))
    assert list(columns_of(new).items()) == list(columns_of(old).items())


def test_matlab_7_3_reads_no_other_file(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as other:
        other["x"] = np.ones(4)
    np.ones(4).tofile(tmp_path / "raw")

    def edit(file):
        file["linked"] = h5py.ExternalLink(tmp_path / "other.h5", "x")
        file.create_dataset("stored", (4,), float, external=[(tmp_path / "raw", 0, 32)])

    assert read(mat73(COLUMNS, edit)).columns == ("drift", "pga")


def test_sizes_that_a_header_claims_are_refused():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    huge = mat73({}, lambda file: file.create_dataset("x", (10**6, 10**6), float, chunks=True))
    for content in (saved(np.lib.format.write_array_header_1_0, header), huge):
        with pytest.raises(InputError, match="limit"):
            read(content)


def test_a_library_that_dies_takes_only_its_own_process():
    with pytest.raises(InputError, match="damaged"), guards.refusing_damage("runs", "a table"):
        guards.in_own_process(os.write, b"", "runs")


def test_parquet_without_pyarrow_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr("fragdash.readers.tables.formats.arrays.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"fragdash\[parquet\]"):
        read(SAVED["parquet"]())


def test_ods_percentages_merged_cells_and_gaps():
    number = 'office:value-type="float" office:value="0.2"'
    merged = f'<table:table-cell table:number-rows-spanned="2" {number}/>'
    percent = '<table:table-cell office:value-type="percentage" office:value="0.012"/>'
    empty = '<table:table-cell table:number-columns-repeated="16000"/>'
    gap = f'<table:table-row table:number-rows-repeated="1000000">{empty}</table:table-row>'
    rows = [["Sa", "Drift"], [merged, percent], ["<table:covered-table-cell/>", percent]]
    table = read(ods(*rows, gap, [empty, "x"]))
    assert columns_of(table) == {"Sa": ["0.2", "0.2"], "Drift (%)": ["1.2", "1.2"]}
    assert "row 1000004, column 16001" in table.notes[-1]


@pytest.mark.parametrize("address", ["XFD1048576", "A900000", "Z900000"])
def test_a_far_cell_is_noted_and_its_gap_never_filled(address):
    table = read(xlsx(ROWS, lambda sheet: sheet.__setitem__(address, 7)))
    assert table["pga"].values.tolist() == IM
    assert "far from the table: 1 cell" in table.notes[0]


def test_a_heading_merged_down_is_not_repeated():
    rows = [["GM", "Sa", "Drift"], [None, "(g)", "(%)"], ["a", 0.1, 0.2], [None, 0.2, 0.5]]
    table = read(xlsx(rows, lambda s: [s.merge_cells(cells) for cells in ("A1:A2", "A3:A4")]))
    assert (table.columns, table.cell(1, "GM")) == (("GM", "Sa (g)", "Drift (%)"), "a")


def test_formulas_with_no_stored_value_are_warned_of():
    some = read(xlsx([*ROWS, [0.9, "=B2*2"], [1.0, 0.5]]))
    across = read(xlsx([["Title"], ["pga", *IM], ["drift", *DRIFT[:3], "=B3"]]))
    whole = read_file(FIXTURES / "formulas.xlsx")
    for table, column in ((whole, "Drift (%)"), (some, "drift"), (across, "drift")):
        (note,) = (note for note in table.notes if note.is_warning)
        assert (note.code, note.columns) == (Code.UNREAD_COLUMN, (column,))
        assert column in table.columns


def test_formulas_that_all_store_zero_were_never_computed():
    def storing(value):
        book = zipfile.ZipFile(FIXTURES / "formulas.xlsx")
        stored = b"<v>%b</v>" % value
        return read(zipped({n: book.read(n).replace(b"<v />", stored) for n in book.namelist()}))

    assert storing(b"0").notes[0].code is Code.UNREAD_COLUMN
    assert storing(b"1.5").notes == ()


@pytest.mark.parametrize(
    ("content", "sort"),
    [
        ("PEER\nKobe\nG\nNPTS=  4, DT= .005 SEC\n.1 .2 .3 .4", "accelerogram.*Simulate tab"),
        ("EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.005\n0.1\n0.2", "accelerogram"),
        ("Origin Time  2018/01/24\nLat.  41.0\n1 2 3", "accelerogram"),
        ("2 CORRECTED ACCELEROGRAM\n1 2 3", "accelerogram"),
        ("lon,lat,depth,poe-0.1,poe-0.2\n1,2,0,0.5,0.1", "OpenQuake hazard.*Risk tab"),
        ("name,lon,lat,0.1,0.2,0.3,0.4,0.5\nA,1,2,5,4,3,2,1", "USGS hazard"),
        ({"response": [{"xvalues": [1, 2]}]}, "USGS hazard"),
        ("import openseespy.opensees as ops\nops.node(1, 0, 0)", "OpenSees script"),
        ("model BasicBuilder -ndm 2 -ndf 3\nnode 1 0 0", "OpenSees script"),
        ('<?xml version="1.0"?>\n<nrml></nrml>', "NRML"),
        (b"\x89PNG\r\n", "picture"),
        (b"%PDF-1.7", "PDF"),
        (pickle.dumps(COLUMNS), "pickle"),
        (saved(np.save, cells(STRIPES)), "pickled"),
        (zipped({"word/document.xml": ""}), "Word"),
        (zipped({"study.json": ""}), "study"),
        (zipped({"runs.csv": ""}), "zip archive"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_file_of_another_sort_is_named(content, sort):
    with pytest.raises(InputError, match=sort):
        read(content)
