"""From columns to clouds, stripes, counts, outcomes and IDAs."""

from math import inf

import numpy as np
import pytest

from fragdash.dataset import Dataset
from fragdash.diagnostics.threshold_units import threshold_notes
from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.readers.tables import (
    Ambiguous,
    Roles,
    Table,
    guess_roles,
    join,
    read_case,
    read_table,
    to_dataset,
)


def table(text, name="runs.csv"):
    return read_table(text.replace(" / ", "\n").encode(), name)


def dataset(text, **roles):
    return to_dataset(table(text), Roles(**roles))


def notes(data):
    return " ".join(data.notes)


@pytest.mark.parametrize(
    ("text", "field", "first"),
    [
        ("PGA,Sa,Drift / 0.1,0.2,0.3 / 0.2,0.3,0.4", "im", "PGA"),
        ("PGA,Drift 1,Drift 2 / 0.1,0.2,0.3 / 0.2,0.3,0.4", "edp", ("Drift 1", "Drift 2")),
        ("0.1,0.2,0.3 / 0.2,0.3,0.4", "im", "Column 1"),
        ("IM,Collapses / 0.1,0 / 0.2,3 / 0.4,20", "trials", 20),
        ("IM,Frame A / 0.1,0 / 0.2,3 / 0.4,20", "failures", "Frame A"),
        ("IM,Probability / 0.1,0 / 0.2,0.3 / 0.4,0.9", "edp", ("Probability",)),
    ],
)
def test_strict_guessing_asks_where_loose_guessing_chooses(text, field, first):
    with pytest.raises(Ambiguous) as asked:
        guess_roles(table(text))
    assert asked.value.settings[0] == field
    assert asked.value.field == field
    assert getattr(guess_roles(table(text), strict=False), field) == first


@pytest.mark.parametrize("edp", [("2", "3"), ("2-3",), ("drift*",)])
def test_storeys_give_the_largest_absolute_value(edp):
    data = dataset(
        "PGA,Drift 1 (%),Drift 2 (%) / 0.1,0.2,-0.3 / 0.2,0.5,0.4 / 0.3,,0.1 / 0.4,,inf", edp=edp
    )
    assert (data.demand.tolist(), data.demand_name) == ([0.3, 0.5, inf], "Largest Drift (%)")
    assert "1 row has a negative demand (row 2)" in notes(data)
    assert "1 row lacks some of these (row 4)" in notes(data)


def test_demands_in_different_units_are_refused():
    with pytest.raises(InputError, match="different units"):
        dataset("PGA,Drift (%),Disp (mm) / 0.1,0.2,3 / 0.2,0.3,5", edp=("2", "3"))


def test_rows_without_a_positive_im_are_named():
    data = dataset(
        "PGA,Sa,PGV,Drift / 0,0,1,0.1 / 0.1,0.3,0,0.2 / -1,1,1,1 / ,1,1,1 / 0.2,0.5,1,0.4", im="PGA"
    )
    assert data.source_row.tolist() == [1, 4]
    assert {name: x.tolist() for name, x in data.other_intensities.items()} == {"Sa": [0.3, 0.5]}
    assert "2 rows have a zero or negative IM (rows 2 and 4)" in notes(data)
    assert "1 row has no IM (row 5)" in notes(data)


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("PGA,Drift / 0.1,0.2 / 0.2,0.5 / 0.9,Inf", {}),
        ("PGA,Drift / 0.1,0.2 / 0.2,0.5 / 0.9,COLLAPSE", {}),
        ("PGA,Drift / 0.1,0.2 / 0.2,0.5 / 0.9,12", {"collapse_above": 10}),
        ("PGA,Drift,Collapsed / 0.1,0.2,no / 0.2,0.5, / 0.9,,yes", {}),
        ("PGA,Drift,flag / 0.1,0.2,0 / 0.2,0.5,0 / 0.9,3,1", {"collapse": "flag"}),
        ("PGA,Drift,End / 0.1,0.2,ok / 0.2,0.5,ok / 0.9,3,collapsed", {}),
    ],
)
def test_collapses(text, roles):
    data = dataset(text, **roles)
    assert data.demand.tolist() == [0.2, 0.5, inf]
    assert "1 run is a collapse" in notes(data)


def test_an_empty_name_turns_a_guess_off():
    assert dataset("PGA,Drift,Collapse / 0.1,0.2,0 / 0.9,3.5,1", collapse="").collapses == 0


UNFINISHED = "PGA,Drift,Status / 0.1,0.2,ok / 0.2,,ok / 0.3,0.5,not converged / 0.4,,crashed"


@pytest.mark.parametrize(
    ("roles", "demands", "fate"),
    [
        ({}, [0.2, 0.5], "1 kept with the demand reached, and 1 without one left out"),
        ({"unconverged": "drop"}, [0.2], "left out"),
        ({"unconverged": "collapse"}, [0.2, inf, inf], "counted as collapsed"),
        ({"unconverged": "drop", "blank": "collapse"}, [0.2, inf], "left out"),
    ],
)
def test_blank_and_unconverged_runs_follow_the_choice(roles, demands, fate):
    data = dataset(UNFINISHED, **roles)
    assert data.demand.tolist() == demands
    assert f"2 runs did not converge (rows 4 and 5): {fate}" in notes(data)
    assert "1 row has no demand (row 3)" in notes(data)
    assert read_case(table(UNFINISHED), Roles(**roles)).unfinished == (1, 2)


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        ("Converged", 1, 0),
        ("converged", "TRUE", "FALSE"),
        ("ok", 0, -3),
        ("convergence", 0, "FAILED"),
        ("NonConverged", 0, 1),
    ],
)
def test_status_codes(name, good, bad):
    text = f"PGA,Drift,{name} / 0.1,0.2,{good} / 0.2,0.3,{good} / 0.3,0.5,{bad}"
    assert dataset(text, unconverged="drop").demand.tolist() == [0.2, 0.3]


def test_a_status_that_reads_two_ways_is_not_used_but_noted():
    assert '"Status" may say' in notes(dataset("PGA,Drift,Status / 0.1,0.2,0 / 0.2,0.3,1"))


def test_codes_for_no_value_are_not_taken_for_demands():
    data = dataset("PGA,Drift / 0.1,0.2 / 0.2,-999 / 0.3,0.4 / 0.5,999")
    assert data.demand.tolist() == [0.2, 0.4, 999]
    assert "code for no value" in notes(data)
    assert "placeholder (row 5)" in notes(data)


def test_stripes_are_told_from_a_cloud_with_rounded_ims():
    random = np.random.default_rng(0)
    for im, kind in (
        (np.repeat([0.2, 0.4, 0.8], 100), "stripes"),
        (random.lognormal(0, 0.5, 300).round(1), "cloud"),
    ):
        runs = Table.from_columns("runs", {"Sa": im, "Drift": random.lognormal(size=300)})
        assert to_dataset(runs, Roles()).kind == kind


@pytest.mark.parametrize(
    "header",
    ["IM,Number of analyses,Number of collapses", "Sa,n,failures", "PGA,num_gms,num_collapse"],
)
def test_counts_become_two_rows_per_stripe(header):
    data = dataset(header + " / 0.2,40,0 / 0.6,30,4")
    assert (data.kind, data.intensity.tolist()) == ("counts", [0.2, 0.6, 0.6])
    assert (data.demand.tolist(), data.count.tolist()) == ([0, 1, 0], [40, 4, 26])


@pytest.mark.parametrize(
    ("cell", "message"), [(41, "more than the runs"), (0.4, "not a whole number")]
)
def test_impossible_counts_are_refused(cell, message):
    with pytest.raises(InputError, match=f"row 3.*{message}"):
        dataset(f"IM,Collapses / 0.2,0 / 0.6,{cell}", failures="2", trials=40)


@pytest.mark.parametrize(
    ("name", "cells", "kind", "values"),
    [
        ("Collapse", "0 1 1", "outcomes", [0, 1, 1]),
        ("Collapse", "No Yes Yes", "outcomes", [0, 1, 1]),
        ("Result", "survived failed failed", "outcomes", [0, 1, 1]),
        ("y", "FALSE TRUE TRUE", "outcomes", [0, 1, 1]),
        ("DS", "0 2 4", "states", [0, 2, 4]),
        ("Damage state", "DS0 DS1 DS3", "states", [0, 1, 3]),
        ("Damage", "None Slight Complete", "states", [0, 1, 4]),
    ],
)
def test_outcomes_and_damage_states(name, cells, kind, values):
    data = dataset("PGA,{} / 0.1,{} / 0.2,{} / 0.3,{}".format(name, *cells.split()))
    assert (data.kind, data.demand.tolist()) == (kind, values)


IDAS = {
    "pairs": (
        "Sa A,Drift A,Sa B,Drift B,Sa C,Drift C / 0.1,1.5,0.1,2,0.1,3 / 0.2,4,0.2,5,, / 0.3,6,,,,",
        {},
    ),
    "spaced pairs": (
        "Sa,Drift,,Sa,Drift,,Sa,Drift / 0.1,1.5,,0.1,2,,0.1,3 / 0.2,4,,0.2,5,,, / 0.3,6,,,,,,",
        {},
    ),
    "bare pairs": ("0.1,1.5,0.1,2,0.1,3 / 0.2,4,0.2,5,, / 0.3,6,,,,", {"ida": True}),
    "zero padding": ("0.1,1.5,0.1,2,0.1,3 / 0.2,4,0.2,5,0,0 / 0.3,6,0,0,0,0", {"ida": True}),
    "one IM column": ("Sa,GM1,GM2,GM3 / 0.1,1.5,2,3 / 0.2,4,5, / 0.3,6,,", {}),
    "numbered records": ("Sa,1,2,3 / 0.1,1.5,2,3 / 0.2,4,5,NaN / 0.3,6,0,NaN", {"ida": True}),
    "any names": (
        "Sa,Kobe,Taft,Loma,Median / 0.1,1.5,2,3,2 / 0.2,4,5,,4.5 / 0.3,6,,,6",
        {"ida": True},
    ),
    "a row per record": ("Record,0.1,0.2,0.3 / GM1,1.5,4,6 / GM2,2,5, / GM3,3,,", {"ida": True}),
    "long": ("Record,Sa,Drift / A,0.1,1.5 / A,0.2,4 / A,0.3,6 / B,0.1,2 / B,0.2,5 / C,0.1,3", {}),
    "long, named once": (
        "GM,Sa,Drift / 1,0.1,1.5 / ,0.2,4 / ,0.3,6 / 2,0.1,2 / ,0.2,5 / 3,0.1,3",
        {"record": "GM", "ida": True},
    ),
    "stacked": ("Sa,Drift / 0.1,1.5 / 0.2,4 / 0.3,6 / 0.1,2 / 0.2,5 / 0.1,3", {"ida": True}),
}


@pytest.mark.parametrize("case", IDAS)
def test_a_record_that_stops_has_collapsed_from_there_on(case):
    text, roles = IDAS[case]
    data = dataset(text, **roles)
    order = np.lexsort((data.intensity, data.record))
    assert data.kind == "ida"
    assert data.intensity[order].tolist() == [0.1, 0.2, 0.3] * 3
    assert data.demand[order].tolist() == [1.5, 4, 6, 2, 5, inf, 3, inf, inf]
    assert "2 of 3 records stop" in notes(data)
    assert to_dataset(table(text), guess_roles(table(text), Roles(**roles))).notes == data.notes


def test_records_at_their_own_levels_are_interpolated_at_common_ones():
    random = np.random.default_rng(1)
    capacity = random.lognormal(0, 0.4, 40)
    im = capacity[:, None] * np.linspace(0.2, 2, 8)
    columns = {
        "GM": np.repeat(range(40), 8),
        "Sa": im.ravel(),
        "Drift": (im / capacity[:, None]).ravel(),
    }
    runs = Table.from_columns("runs", columns)
    data = to_dataset(runs, Roles(ida=True))
    assert "interpolated" in notes(data)
    assert np.array_equal(data.demand >= 1, data.intensity >= capacity[data.record])
    assert np.bincount(data.record).tolist() == [60] * 40
    unasked = to_dataset(runs, Roles())
    assert (unasked.collapses, unasked.notes[0].settings) == (0, ("ida=1",))


def test_records_that_stop_can_be_read_as_plain_runs():
    text, _ = IDAS["long"]
    assert dataset(text, record="").runs == 6
    roles = guess_roles(table(text), Roles(edp=("Drift",)), strict=False)
    assert to_dataset(table(text), roles).runs == 6


def test_one_single_record_is_noted():
    assert "one single record" in notes(
        dataset("Record,Sa,Drift / A,0.1,0.5 / A,0.2,1.5 / A,0.3,1.2")
    )


def test_two_files_are_joined_row_for_row():
    joined = join(
        table("0.1,0.2 / 0.3,0.4 / 0.5,0.6", "im.csv"), table("1.5,2.5 / , / 3.5,4.5", "edp.csv")
    )
    data = to_dataset(joined, Roles(im="2", edp=("2",)))
    assert (data.intensity.tolist(), data.demand.tolist()) == ([0.2, 0.6], [2.5, 4.5])
    assert "no demand (row 2)" in notes(data)


@pytest.mark.parametrize(
    ("demands", "message"),
    [
        ("GM,Drift / A,0.5", "2 rows of data but edp.csv has 1"),
        ("GM,Drift / B,0.5 / A,0.7", "Sort both"),
    ],
)
def test_files_that_do_not_match_are_not_joined(demands, message):
    with pytest.raises(InputError, match=message):
        join(table("GM,PGA / A,0.1 / B,0.2"), table(demands, "edp.csv"))


CAMPAIGN = (
    "Motion,PGA (g),Sa (g),Drift (%),Status,Solver,Weight / 0,0.1,0.2,0.3,finished,modal,5 / "
    "1,0.9,1.2,10.1,collapsed,opensees,1 / 2,0.5,0.7,,timed out,opensees,1"
)


@pytest.mark.parametrize(
    "start", ["# fragdash campaign: 1 / ", "# fragdash campaign: 1,,,,,, / ", ""]
)
def test_a_campaign_needs_no_choices(start):
    data = dataset(start + CAMPAIGN)
    assert (data.im_name, data.demand.tolist(), data.weight.tolist()) == (
        "PGA (g)",
        [0.3, inf],
        [5, 1],
    )
    assert [(note.code, note.columns, note.settings) for note in data.notes] == [
        (Code.LOST_RUNS, ("Status",), ("retry",)),
        (Code.BLANKS, ("Drift (%)",), ("blank=collapse",)),
        (Code.WEIGHTS, ("Weight",), ()),
    ]


def test_a_newer_campaign_asks_for_an_upgrade():
    with pytest.raises(InputError, match="Upgrade"):
        table("# fragdash campaign: 2 / " + CAMPAIGN)


def test_other_files_are_weighted_only_on_request():
    text = "PGA,Drift,Weight / 0.1,0.2,3 / 0.2,0.3,1"
    assert (dataset(text).weight.tolist(), dataset(text).notes[0].settings) == ([1, 1], ("weight",))
    assert dataset(text, weight="weight").weight.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("name", "scale", "threshold", "advice"),
    [
        ("Drift", 0.01, 1.5, "use 0.015"),
        ("Drift (%)", 1, 0.015, "use 1.5"),
        ("Drift", 1, 0.015, "use 1.5"),
        ("Drift", 0.01, 0.08, None),
        ("Drift (%)", 1, 10, None),
        ("Disp (m)", 0.01, 1.5, None),
    ],
)
def test_thresholds_in_the_other_unit_are_noted(name, scale, threshold, advice):
    found = threshold_notes(
        Dataset([1, 2, 3], scale * np.array([0.3, 1, 3]), demand_name=name), [threshold]
    )
    assert [advice in note for note in found] == ([True] if advice else [])
