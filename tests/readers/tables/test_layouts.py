"""One small table, saved in many ways."""

import pytest

from fragdash.errors import InputError
from fragdash.readers.tables import Ambiguous, Layout, Roles, read_file, read_table, to_dataset

IM, DRIFT = [0.1, 0.25, 0.5, 1.5], [0.3, 0.2, 1.25, 4.0]
ROWS = "0.1,0.3\n0.25,0.2\n0.5,1.25\n1.5,4\n"
HEADER = "PGA (g),Drift (%)\n"
CLEAN = HEADER + ROWS
SPACED = ROWS.replace(",", " ")


def read(text, **layout):
    return read_table(text.encode(), "runs.csv", Layout(**layout))


def labelled(labels, separator=",", rows=ROWS):
    lines = rows.replace(",", separator).splitlines()
    return "".join(f"{label}{separator}{line}\n" for label, line in zip(labels, lines, strict=True))


NAMED = {
    "clean": CLEAN,
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": HEADER + '"0,1","0,3"\n"0,25","0,2"\n"0,5","1,25"\n"1,5",4',
    "pasted": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "padded": "  PGA (g)   Drift (%)\n  -------   ---------\n" + ROWS.replace(",", "      "),
    "padding tabs": "PGA (g)\tDrift (%)\n0.1\t\t0.3\n0.25\t0.2\n0.5\t\t1.25\n1.5\t\t4",
    "markdown": "| PGA (g) | Drift (%) |\n|---|---:|\n"
    + "".join(f"| {r.replace(',', ' | ')} |\n" for r in ROWS.split()),
    "hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Frame 3, run of 2024\nPeriod,1.21\nRecords:,4\n\n" + CLEAN,
    "titles without a gap": "Frame 3,\nPeriod,1.21\n" + CLEAN,
    "a block of settings": "Parameter,Value\nT1,1.2\nDamping,0.05\nMass,30\nHeight,9\nBays,3\n\n"
    + CLEAN,
    "notes below": CLEAN + "\nChecked by AB\nmedian,0.42\n",
    "a mean below": CLEAN + "Mean,1.44\n",
    "a labelled mean": "Record," + HEADER + labelled("ABCD") + "Average,0.59,1.44\nStd dev,0.6,1.7",
    "a second small table": CLEAN + "\nmedian,beta\n0.8,0.4\n",
    "notes beside": CLEAN.replace("0.3\n", "0.3,,T1,1.2\n").replace("%)", "%),,,") + ",,,end,3",
    "notes to the left": "Frame,,PGA (g),Drift (%)\n3,,0.1,0.3\n,,0.25,0.2\n,,0.5,1.25\n,,1.5,4",
    "a remark on a row": CLEAN.replace("0.2\n", "0.2,check this\n"),
    "a spacer column": CLEAN.replace(",", ",,"),
    "an offset": "\n,,,\n" + "".join(f",,{line}\n" for line in CLEAN.splitlines()),
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "section labels": CLEAN.replace("0.5,", "Second batch\n0.5,"),
    "appended files": CLEAN.replace("0.5,", HEADER + "0.5,"),
    "appended after a gap": CLEAN.replace("0.5,", "\n" + HEADER + "0.5,"),
    "a pandas index": "," + HEADER + labelled("0123"),
    "an R index": '"PGA (g)" "Drift (%)"\n' + labelled(['"1"', '"2"', '"3"', '"4"'], " "),
    "a numbered column": "#," + HEADER + labelled("1234"),
    "labels with a mark": "Run," + HEADER + labelled(["#1", "#2", "#3", "#4"]),
    "names with spaces": "Record PGA (g) Drift (%)\n"
    + labelled(["El Centro", "Kobe", "Loma Prieta", "Taft"], " "),
    "a units row": "PGA,Drift\ng,%\n" + ROWS,
    "bracketed units": "PGA Drift\n[g] [%]\n" + SPACED,
    "a header behind a mark": "# made by: me\n# " + CLEAN,
    "a spaced header behind a mark": "# PGA (g) Drift (%)\n" + SPACED,
    "units behind a mark": "# PGA Drift\n# (g) (%)\n" + SPACED,
    "a MATLAB comment": "% PGA (g), Drift (%)\n" + ROWS,
    "a commented row": CLEAN.replace("0.5,", "# 0.4,9\n0.5,"),
    "Fortran": HEADER + "0.1D+00,3.0d-1\n2.5D-01,.2\n5.D-1,0.1250+001\n1.5E0,+4",
    "typed units": "PGA,Drift\n0.1 g,0.3%\n0.25g,0.2 %\n0.5 g,1.25%\n1.5 g,4%",
    "a percent sign in the name": "PGA (g),Drift %\n" + ROWS,
    "across": "PGA (g),0.1,0.25,0.5,1.5\nDrift (%),0.3,0.2,1.25,4",
    "across, titled": "Frame\n\nGM,A,B,C,D\nPGA (g),0.1,0.25,0.5,1.5\nDrift (%),0.3,0.2,1.25,4",
    "across, with units": "PGA,g,0.1,0.25,0.5,1.5\nDrift,%,0.3,0.2,1.25,4",
    "across, spaced": "PGA (g) 0.1 0.25 0.5 1.5\nDrift (%) 0.3 0.2 1.25 4",
}
UNNAMED = {
    "no header": ROWS,
    "a title only": "My results\n" + ROWS,
    "a comment only": "# results of the second frame\n" + SPACED,
    "an index": labelled("1234"),
    "record names": labelled(["GM1", "GM2", "GM3", "GM4"], "\t"),
    "pandas' numbered header": "0,1\n" + ROWS,
    "other names": "Beschleunigung;Verschiebung\n" + ROWS.replace(",", ";"),
    "a name that is also a word": "IM,Max drift ratio\n" + ROWS,
    "spaced names": "Sa(T1, 5%) Max drift ratio\n" + SPACED,
}


@pytest.mark.parametrize("case", NAMED | UNNAMED)
def test_every_way_of_saving_gives_the_same_runs(case):
    text = (NAMED | UNNAMED)[case]
    table = read(text)
    for found in (table, read_table(text.encode(), "runs.csv", table.layout)):
        dataset = to_dataset(found, Roles())
        assert (dataset.intensity.tolist(), dataset.demand.tolist()) == (IM, DRIFT)
        if case in NAMED:
            assert (dataset.im_name, dataset.demand_name) == ("PGA (g)", "Drift (%)")


@pytest.mark.parametrize(
    ("case", "note"),
    [
        ("titles", "above the table: 3 rows (1, 2 and 3)"),
        ("a mean below", 'below the table: 1 row (6), starting "Mean, 1.44"'),
        ("a second small table", "below the table: 2 rows (7 and 8)"),
        ("notes beside", "beside the table: 2 columns"),
        ("a commented row", 'within the table: 1 row (4), starting "# 0.4,9"'),
        ("across", "Each column was read as one run"),
    ],
)
def test_what_is_left_out_is_noted(case, note):
    assert note in " ".join(read(NAMED[case]).notes)


def test_a_last_row_after_a_gap_is_pointed_out():
    assert "may be a total or a mean" in read(CLEAN + ROWS + "\n0.9,9").notes[0]


@pytest.mark.parametrize("header", [HEADER, ""])
def test_a_first_run_that_is_commented_out_is_noted(header):
    assert '"#0.1,0.3"' in read(f"{header}#{ROWS}").notes[0]


def test_words_may_end_a_row_of_spaced_cells():
    table = read("GM Sa Drift\nA 0.1 0.2\nB 0.2 not converged\nC 0.3 0.4")
    assert table.cell(1, "Drift") == "not converged"


def test_a_space_after_each_comma_is_no_decimal_comma():
    assert read("IM, A, B, C\n0.2, 0, 1, 2\n0.4, 3, 4, 5").columns == ("IM", "A", "B", "C")


def test_a_clean_file_has_no_notes():
    assert to_dataset(read(CLEAN), Roles()).notes == ()


@pytest.mark.parametrize(
    ("text", "field", "choice", "rows"),
    [
        ("PGA;Force\n1,250;2,500\n1,500;3,750", "decimal", ",", 2),
        ("5,1\n10,2\n20,7", "decimal", ".", 3),
        (CLEAN + "\nSecond frame\n" + CLEAN + "2,5", "header_row", 8, 5),
        ("\n".join([",".join(["0.5", "0.7"] * 6)] * 3), "transpose", True, 12),
    ],
)
def test_a_file_that_reads_two_ways_asks(text, field, choice, rows):
    with pytest.raises(Ambiguous) as asked:
        read(text)
    assert asked.value.settings[0].partition("=")[0] == field.replace("_", "-")
    assert asked.value.field == field
    assert choice in asked.value.choices
    assert len(read(text, **{field: choice})) == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            CLEAN.replace("0.25", "n/a"),
            'runs.csv, row 3, column "PGA \\(g\\)": "n/a" is not a number',
        ),
        (CLEAN.replace("0.1,", "O.1,"), "row 2"),
        (CLEAN.replace("1.5,", "1.5.,"), "row 5"),
        (CLEAN.replace(",4", ",>4"), "row 5"),
        (ROWS.replace(",0.3", ",oops"), "row 1"),
        (CLEAN.replace("0.25,0.2", "oops,oops"), "row 3"),
        (CLEAN.replace(".", ","), "row 2 has 4 cells, but the header has 2"),
        (CLEAN.replace("0.25", "0,25"), "row 3 has 3 cells"),
        (CLEAN.replace("0.25", '"0.25'), "row 3: a quotation mark"),
        ("PGA,Drift\n0.1,0.3%\n0.2,0.004\n0.3,0.006", 'row 2, column "Drift": "0.3%" has a unit'),
        ("PGA;Drift\n0.1;0.3\n0,2;1,234\n0.3;0.6", '"1,234" has a decimal mark'),
        ("PGA Sa Drift\n0.1 0.2 0.3\n0.2 0.5\n0.3 0.4 0.6", "row 3 has 2 of 3 values"),
        ("", "no table"),
        (HEADER, "no table"),
        ('{"PGA": [0.1]}', "not a table"),
    ],
)
def test_a_faulty_cell_is_named_and_never_passed_over(text, message):
    with pytest.raises(InputError, match=message):
        to_dataset(read(text), Roles())


def test_aligned_columns_show_which_cell_is_empty():
    table = read("PGA   Sa    Drift\n0.1   0.2   0.3\n0.2         0.5\n0.3   0.4   0.6")
    assert [column.text(1) for column in table.data] == ["0.2", "", "0.5"]


@pytest.mark.parametrize(
    ("cell", "other"),
    [("1,234.5", "0.5"), ("1.234,5", "0,5"), ("1 234,5", "0,5"), ("1'234.5", "0.5")],
)
def test_thousands_separators(cell, other):
    assert read(f"PGA\tForce\n{other}\t{cell}\n{other}\t7").cell(0, "Force") == "1234.5"


def test_one_column_of_decimal_commas_is_not_two_columns():
    assert [c.values.tolist() for c in read("0,003\n0,25\n1,5").data] == [[0.003, 0.25, 1.5]]


def test_merged_cells_above_the_names_tell_them_apart():
    table = read("GM1,,GM2,\nSa,Drift,Sa,Drift\n0.1,0.2,0.1,0.3\n0.2,0.5,0.2,0.7")
    assert table.columns == ("GM1 Sa", "GM1 Drift", "GM2 Sa", "GM2 Drift")


def test_names_stay_as_typed():
    assert read("=1+1,<img src=x onerror=a()>\n" + ROWS).columns == (
        "=1+1",
        "<img src=x onerror=a()>",
    )


def test_leading_comments_are_kept():
    text = "# structure: frame, 3 storeys\n# seed: 4\n" + CLEAN
    assert read(text).comments == {"structure": "frame, 3 storeys", "seed": "4"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\n" * 1_100_000, "1,000,000 rows"),
        (",".join(f"c{at}" for at in range(2001)) + ("\n" + "1," * 2001) * 3, "2,000 columns"),
        ("1,2.5\n" * 30_000 + "1," * 2000, "500 MB"),
    ],
    ids=["rows", "columns", "cells"],
)
def test_limits(text, message):
    with pytest.raises(InputError, match=message):
        read(text, transpose=False)


def test_a_file_that_is_too_large_or_missing_is_not_read(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_file(tmp_path / "big.csv")
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(InputError, match="100 MB"):
        read_file(tmp_path / "big.csv")
