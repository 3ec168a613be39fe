"""Line breaks and lists in cells, and rows of statistics under a table."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

from fragdash.errors import InputError
from fragdash.estimators import MaximumLikelihood, fit_curve
from fragdash.notes import Code
from fragdash.readers.tables import Layout, Roles, read_file, read_table, to_dataset

FIXTURES = Path(__file__).parent / "fixtures"
IM = [0.1, 0.25, 0.5, 1.5]


def read(text, **layout):
    return read_table(text.encode(), "runs.csv", Layout(**layout))


def written(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue()


def warnings_of(table):
    return [note for note in table.notes if note.is_warning]


@pytest.mark.parametrize(
    ("file", "threshold", "runs", "median", "beta"),
    [
        ("multiline-a.csv", 1, 30, 0.46443, 0.15804),
        ("summary-rows.csv", 1, 40, 0.53845, 0.24978),
        ("merged-im.xlsx", 1, 25, 0.57218, 0.23867),
        ("mat-cells-a.mat", 0.015, 60, 0.65271, 0.51986),
        ("formats-a.json", 0.01, 30, 0.48048, 0.30862),
    ],
)
def test_awkward_files_give_the_known_fit(file, threshold, runs, median, beta):
    table = read_file(FIXTURES / file)
    curve = fit_curve(to_dataset(table, Roles()), MaximumLikelihood(), threshold)
    assert (len(table), warnings_of(table)) == (runs, [])
    assert (curve.median, curve.beta) == pytest.approx((median, beta), rel=1e-4)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("cell", ["a\n1,2;3\t4\nb", "a\n# b\n\n% c", '# 1\n"2", 3', "1\n2\n3\n"])
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_quoted_cell_may_hold_any_lines(separator, cell, place):
    rows = [["PGA", "Drift"], *([x, 2 * x] for x in IM)]
    for at, row in enumerate(rows):
        row.insert(place, cell if at else "Set\nup")
    table = read('# a 5" pipe\n' + written(rows, separator))
    assert table["PGA"].values.tolist() == IM
    assert table.cell(3, "Set up") == " ".join(cell.split())
    assert not warnings_of(table)


@pytest.mark.parametrize("rows", ['0.1,"0.2\n0.3,0.4', '0.1,"0.2\n0.3,"0.4\n1,2', '0.1,"0.2'])
def test_a_quote_that_is_never_closed_is_refused(rows):
    with pytest.raises(InputError, match="row 2: a quotation mark"):
        read("PGA,Drift\n" + rows)


def test_ditto_marks_that_swallow_a_run_are_warned_of():
    table = read('PGA,Drift,Soil\n0.1,0.2,rock\n0.2,0.3,"\n0.3,0.5,"\n0.4,0.6,clay')
    assert [note.code for note in warnings_of(table)] == [Code.LINE_BREAKS]


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("quote", ['"', ""])
@pytest.mark.parametrize(
    "cell", ["[0.1, 0.2, 0.3]", "[0.1 0.2 0.3]", "(0.1, 0.2)", "0.1;0.2;0.3;0.4", "0.1 0.2 0.3"]
)
def test_a_list_arrives_whole(separator, quote, cell):
    if not quote and cell[0] == "0" and separator in cell:
        return  # those are columns
    lines = ["GM,Sa,Drifts,Residual", *(f"GM{at},{x},@,0.01" for at, x in enumerate(IM))]
    table = read("\n".join(lines).replace(",", separator).replace("@", quote + cell + quote))
    assert table.columns == ("GM", "Sa", "Drifts", "Residual")
    assert (table["Sa"].values.tolist(), table.cell(3, "Drifts")) == (IM, cell)


def test_a_long_list_is_not_cut():
    cell = str([0.0012345] * 900)
    assert read(written([["Sa", "Drifts"], *([x, cell] for x in IM)])).cell(0, "Drifts") == cell


@pytest.mark.parametrize("separator", [",", " ", "\n", ";", ", "])
@pytest.mark.parametrize("count", [2, 4])
def test_one_row_or_column_of_numbers_is_one_column(separator, count):
    (column,) = read(separator.join(map(str, IM[:count]))).data
    assert column.values.tolist() == IM[:count]


def cloud(size=30, seed=1, digits=3):
    rng = np.random.default_rng(seed)
    im = rng.lognormal(-0.5, 0.6, size)
    return np.column_stack([im, 2 * im * rng.lognormal(0, 0.4, size)]).round(digits)


@pytest.mark.parametrize(
    "statistics",
    [
        [np.mean],
        [np.sum],
        [np.median, lambda x: np.log(x).std(ddof=1)],
        [lambda x: np.exp(np.log(x).mean()), lambda x: x.std() / x.mean()],
        [len, np.mean, np.std, np.min, lambda x: np.percentile(x, 84), np.max],
    ],
)
def test_statistics_in_any_language_are_left_out(statistics):
    runs = cloud()
    rows = [["GM", "Sa", "Drift"], *([f"GM{at}", *run] for at, run in enumerate(runs))]
    named = zip("数平偏小位大", statistics, strict=False)
    rows += [[name, *(f"{of(x):.3f}" for x in runs.T)] for name, of in named]
    table = read(written(rows))
    assert table["Sa"].values.tolist() == runs[:, 0].tolist()
    assert table.notes[0].settings == (f"last-row={len(rows)}",)
    assert len(read(written(rows), last_row=len(rows))) == len(rows) - 1


def test_an_unlabelled_mean_casts_doubt_on_the_rows_under_it():
    lines = (FIXTURES / "summary-rows.csv").read_text("utf-8").splitlines()
    table = read("\n".join(line.partition(",")[2] for line in lines))
    assert (len(table), warnings_of(table)[0].settings) == (43, ("last-row=41",))


def test_labelled_statistics_that_an_edit_has_outdated_are_warned_of():
    text = (FIXTURES / "summary-rows.csv").read_text("utf-8").replace("0.632", "", 1)
    assert warnings_of(read(text))[0].settings == ("last-row=41",)


@pytest.mark.parametrize("label", ["", "Razem"])
def test_a_total_under_counts_is_left_out(label):
    table = read(f"Sa,n,Collapses\n0.2,40,0\n0.4,40,6\n0.6,40,13\n0.8,40,31\n{label},160,50")
    assert len(table) == 4


def test_a_likely_mean_is_kept_with_a_warning_whose_setting_mends_it():
    runs = cloud()
    text = written([["Sa", "Drift"], *runs, runs.mean(axis=0).round(3)])
    (warning,) = warnings_of(table := read(text))
    assert len(table) == 31
    assert (warning.code, warning.settings) == (Code.POSSIBLE_TOTAL, ("last-row=31",))
    mended = read(text, last_row=31)
    assert (len(mended), warnings_of(mended)) == (30, [])


@pytest.mark.parametrize("digits", [1, 2, 4])
def test_runs_that_end_on_their_largest_are_left_alone(digits):
    for seed in range(30):
        runs = cloud(8 + seed, seed, digits)
        table = read(written([["Sa", "Drift"], *runs[runs[:, seed % 2].argsort()]]))
        assert (len(table), table.notes) == (len(runs), ())


def test_a_run_at_the_median_of_one_quantity_in_three_units_is_a_run():
    drift = cloud(30, digits=5)[:, 1]
    drift = np.append(drift, np.median(drift).round(5))
    rows = np.column_stack([cloud(31, 2)[:, 0], drift, 30 * drift, drift / 100]).round(7)
    table = read(written([["Sa", "Drift (%)", "Roof (mm)", "Ratio"], *rows]))
    assert (len(table), table.notes) == (31, ())


def test_a_doubtful_thousands_separator_is_a_warning_until_the_mark_is_stated():
    text = "PGA\tDrift\n0.1\t0.5\n0.2\t1,234\n0.3\t0.7"
    assert warnings_of(read(text))[0].settings == ("decimal=point", "decimal=comma")
    assert not warnings_of(read(text, decimal="."))
