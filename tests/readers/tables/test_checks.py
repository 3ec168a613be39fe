"""The checks hold in any language and layout, and leave clean tables alone."""

import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.reading import KINDS, share_warned
from fragdash import open_study
from fragdash.errors import InputError
from fragdash.models.draft import Draft
from fragdash.notes import Code
from fragdash.readers.tables import Roles, Table, read_table, to_dataset

RANDOM = np.random.default_rng(4)
LEVELS = np.array([0.2, 0.5, 0.8, 1.2, 1.7])
IM, RECORD = np.repeat(LEVELS, 16), np.tile(np.arange(16), 5)
DRIFT = IM * RANDOM.lognormal(0, 0.3, 80)
CLOUD = RANDOM.lognormal(-0.5, 0.7, 80)
STOPPED = DRIFT > 1.3
NAMES = np.char.add("Ereignis ", RECORD.astype(str))


def read(columns, **roles):
    return to_dataset(Table.from_columns("runs", columns), Roles(**roles))


def warnings(dataset):
    return [note for note in dataset.notes if note.is_warning]


def csv(columns):
    rows = (";".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([";".join(columns), *rows]).encode()


def twice(values):
    return np.repeat(values, 2)


FAULTS = {
    "a flag in Turkish": (
        {"Sa": IM, "Drift": np.minimum(DRIFT, 1), "Bitti": np.where(STOPPED, "hayır", "evet")},
        Code.UNUSED_FLAG,
        lambda data: data.collapses == STOPPED.sum(),
    ),
    "exit codes": (
        {"Sa": IM, "Drift": np.minimum(DRIFT, 1), "rc": STOPPED * (2 + RECORD % 2)},
        Code.UNUSED_FLAG,
        lambda data: data.collapses == STOPPED.sum(),
    ),
    "a remark on some rows": (
        {"Sa": IM, "Drift": np.minimum(DRIFT, 1), "備考": np.where(STOPPED, "発散", "")},
        Code.UNUSED_FLAG,
        lambda data: data.collapses == STOPPED.sum(),
    ),
    "numbered classes": (
        {"Sa": CLOUD, "Drift": CLOUD * DRIFT / IM * (1 + RECORD % 3), "Tipo": RECORD % 3},
        Code.POOLED,
        lambda data: data.runs == 30,
    ),
    "classes of counts": (
        {"PGA": np.tile(LEVELS, 2), "Failures": [0, 3, 9, 17, 19, 0, 0, 3, 8, 14],
         "Runs": [20] * 10, "Típus": list("AAAAABBBBB")},
        Code.POOLED,
        lambda data: data.runs == 100,
    ),
    "directions of unknown records": (
        {"Beben": twice(NAMES), "Sa": twice(IM), "Richtung": ["längs", "quer"] * 80,
         "Drift": twice(DRIFT) * RANDOM.uniform(0.7, 1, 160)},
        Code.REPEATED_RUNS,
        lambda data: (data.runs, data.record.max()) == (80, 15),
    ),
    "storeys and directions of a cloud": (
        {"Sa": np.repeat(CLOUD, 6), "Étage": [1, 1, 2, 2, 3, 3] * 80, "Sens": ["X", "Y"] * 240,
         "Drift": np.repeat(CLOUD * DRIFT / IM, 6) * RANDOM.uniform(0.7, 1, 480)},
        Code.REPEATED_RUNS,
        lambda data: data.runs == 80,
    ),
    "a logarithm with no name": (
        {"x": np.log(CLOUD), "Drift": CLOUD * DRIFT / IM},
        Code.ROWS_LEFT_OUT,
        lambda data: data.intensity == pytest.approx(CLOUD),
    ),
    "a positive logarithm": (
        {"ln(PGA) (cm/s2)": np.log(981 * CLOUD), "Drift": CLOUD * DRIFT / IM},
        Code.LOGARITHM,
        lambda data: data.im_name == "PGA (cm/s2)" and data.intensity == pytest.approx(981 * CLOUD),
    ),
    "blanks at strong shaking": (
        {"Sa": IM, "Drift": np.where(DRIFT > 1.8, np.nan, DRIFT)},
        Code.BLANKS,
        lambda data: data.runs == 80,
    ),
    "collapses written as zero": (
        {"Sa": IM, "Drift": np.where(STOPPED, 0, DRIFT)},
        Code.ZERO_DEMANDS,
        lambda data: data.collapses == STOPPED.sum(),
    ),
    "the time that each run reached": (
        {"Sa": IM, "Drift": np.minimum(DRIFT, 1), "t": np.where(STOPPED, 9 * CLOUD, 40).round(3)},
        Code.UNUSED_FLAG,
        lambda data: data.collapses == STOPPED.sum(),
    ),
    "stripes without their collapses": (
        {"Sa": IM[~STOPPED], "Drift": DRIFT[~STOPPED]},
        Code.MISSING_RUNS,
        lambda data: (data.runs, data.collapses) == (80, STOPPED.sum()),
    ),
    "directions with no label": (
        {"GM": twice(RECORD), "Sa": twice(IM), "Drift": twice(DRIFT) * np.tile([1, 0.8], 80)},
        Code.REPEATED_RUNS,
        lambda data: data.demand == pytest.approx(DRIFT),
    ),
    "a mean under each stripe": (
        {"GM": [*NAMES[:16], "Ø"] * 5, "Sa": np.repeat(LEVELS, 17),
         "Drift": np.c_[DRIFT.reshape(5, 16), DRIFT.reshape(5, 16).mean(axis=1)].ravel()},
        Code.POSSIBLE_TOTAL,
        lambda data: data.runs == 80,
    ),
    "models in the runs' names": (
        {"Name": [f"{'ab'[at % 2]}_{at}" for at in range(80)], "Sa": CLOUD,
         "Drift": CLOUD * DRIFT / IM * (1 + RECORD % 2)},
        Code.POOLED,
        lambda data: data.runs == 40,
    ),
    "counts in long form": (
        {"PGA": np.repeat(LEVELS, 2), "DS": [0, 1] * 5, "Edifici": [9, 0, 7, 2, 5, 4, 3, 6, 1, 8]},
        Code.UNUSED_COLUMN,
        lambda data: data.runs == 45,
    ),
    "a code for unknown": (
        {"PGA": IM, "DS": np.where(RECORD == 3, 9, np.digitize(DRIFT, [0.5, 1]))},
        Code.DOUBTFUL_ROLE,
        lambda data: data.runs == 75,
    ),
    "a stripe's runs in one cell": (
        {"Sa": LEVELS, "Drift": [str(row.round(4).tolist()) for row in DRIFT.reshape(5, 16)]},
        Code.LISTS,
        lambda data: data.demand == pytest.approx(DRIFT, abs=1e-4),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", FAULTS)
def test_the_first_remedy_of_the_first_warning_mends_the_fault(name):
    columns, code, is_right = FAULTS[name]
    draft = Draft.of_files([("runs.csv", csv(columns))])
    first = warnings(draft.cases[0].dataset)[0]
    assert first.code == code
    mended = draft.with_remedy(first.settings[0])
    assert is_right(mended.cases[0].dataset)
    assert [note for case in mended.cases for note in warnings(case.dataset)] == []


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"MMI": 6 + np.log(CLOUD), "Drift": CLOUD * DRIFT / IM}, Code.ODD_BETA),
        ({"Sa": CLOUD, "Drift": DRIFT / IM}, Code.ODD_BETA),
        ({"Sa": CLOUD, "State": CLOUD * DRIFT / IM < 0.6}, Code.ODD_BETA),
        ({"Sa": np.sort(CLOUD), "p (%)": (100 * norm.cdf(np.log(np.sort(CLOUD)) * 4)).round(1)},
         Code.DOUBTFUL_ROLE),
        ({"Sa": IM, "Drift": DRIFT, "Beschl.": IM * RANDOM.lognormal(0, 0.3, 80)},
         Code.SECOND_DEMAND),
        ({"Sa": IM, "Drift": np.where(np.arange(80) == 7, 100, 1) * DRIFT}, Code.ODD_DEMANDS),
        ({"Record": ["GN0", *np.char.add("GM", RECORD[1:-3].astype(str))], "Sa": IM[:-3],
          "Drift": DRIFT[:-3]}, Code.RECORDS),
    ],
)  # fmt: skip
def test_results_that_are_hard_to_believe(columns, code):
    assert [note.code for note in warnings(read(columns, edp=columns.keys() & {"p (%)"}))] == [code]


def test_a_class_that_hardly_moves_the_curve_gets_a_plain_note():
    im = RANDOM.lognormal(0, 0.5, 5000)
    rare = np.arange(5000) < 60
    (note,) = read({"Sa": im, "Drift": im * RANDOM.lognormal(0.4 * rare, 0.4), "Use": rare}).notes
    assert (note.code, note.is_warning) == (Code.POOLED, False)


@pytest.mark.parametrize("kind", KINDS)
def test_clean_tables_with_irrelevant_columns_seldom_get_a_warning(kind):
    assert share_warned(kind, 100) <= 0.05


@pytest.mark.parametrize("name", ["steel-frame", "bridge-pier", "known-truth"])
def test_the_examples_get_no_warning(name):
    assert warnings(open_study(name).dataset) == []


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("burton_5_storey.csv", Roles(im="Sa")),
        ("dahal_stripe_counts.csv", Roles(failures="B1-Existing", trials=45)),
        ("baker_stripe_counts.xlsx", Roles()),
        ("baker_damage_states.csv", Roles()),
        ("pledger_ida.xlsx", Roles()),
        ("soliman_outcomes.csv", Roles()),
    ],
)
def test_clean_real_files_get_no_warning(samples, name, roles):
    assert warnings(open_study(samples / "tables" / name, roles).dataset) == []


@pytest.mark.parametrize(
    ("columns", "sort"),
    [
        ({"t": np.arange(400) / 100, "a": np.sin(np.arange(400) / 5)}, "an accelerogram"),
        ({"Sa": LEVELS, "λ": 1e-4 * LEVELS**-3}, "a hazard curve"),
    ],
)
def test_columns_of_another_sort_are_named(columns, sort):
    with pytest.raises(InputError, match=f"looks like {sort}"):
        to_dataset(read_table(csv(columns), "x.csv"), Roles())
