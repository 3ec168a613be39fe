"""Words for states, stripes kept apart, lists, filters and capacities."""

import json
from math import inf

import pytest

from fragdash import Dataset, Study, export, open_study
from fragdash.errors import InputError
from fragdash.models.draft import Draft
from fragdash.readers.tables import Layout, Roles, read_table, stack, to_dataset


def table(text, name="runs.csv"):
    return read_table(text.replace(" / ", "\n").encode(), name)


def dataset(text, **roles):
    return to_dataset(table(text), Roles(**roles))


def runs(data):
    return sorted(zip(data.intensity.tolist(), data.demand.tolist(), strict=True))


@pytest.mark.parametrize(
    ("cells", "order", "states"),
    [
        ("Grade 0|Grade 3|grade 5", (), [0, 3, 5]),
        ("None|DS1|DS3", (), [0, 1, 3]),
        ("None|1|3", (), [0, 1, 3]),
        ("Grado I|Grado II|Grado IV", (), [1, 2, 4]),
        ("No damage|Slight damage|Complete damage", (), [0, 1, 4]),
        ("IO|LS|CP", (), [1, 2, 3]),
        ("Negligible|Very heavy|Destruction", (), [1, 4, 5]),
        ("grün|gelb|rot", "Grün, Gelb, Rot", [0, 1, 2]),
        ("1|2|5", "1,2,3,4,5", [0, 1, 4]),
        ("debout|tombé|tombé", ("debout", "tombé"), [0, 1, 1]),
    ],
)
def test_words_for_states(cells, order, states):
    text = "PGA,Danno / 0.1,{} / 0.2,{} / 0.3,{}".format(*cells.split("|"))
    assert dataset(text, states=order, outcome="2").demand.tolist() == states


def test_words_name_the_thresholds_and_a_class_keeps_the_whole_tables_states(tmp_path):
    rows = "A,0.1,None / A,0.2,Slight / B,0.1,Slight / B,0.3,Extensive".replace(" / ", "\n")
    (tmp_path / "survey.csv").write_text(f"Type,PGA,Damage\n{rows}")
    study = open_study(tmp_path / "survey.csv", Roles(by="Type"))
    assert [case.dataset.kind for case in study.cases] == ["states", "states"]
    assert [(t.value, t.name) for t in study.thresholds] == [(1, "Slight"), (3, "Extensive")]


STRIPES = [(0.2, 1.5), (0.2, 2.5), (0.5, 3.5), (0.5, 4.5)]


@pytest.mark.parametrize(
    ("header", "roles", "im_name"),
    [
        ("Record,Sa=0.2g,Sa=0.5g", {}, "Sa (g)"),
        ("Record,Drift @ PGA = 0.2,Drift @ PGA = 0.5", {}, "PGA"),
        ("Record,drift_0p2g,drift_0p5g", {}, "IM (g)"),
        ("Record,low,high", {"levels": "0,2; 0,5"}, "IM"),
        ("Record,low,high", {"levels": [0.2, 0.5], "im_unit": "g"}, "IM (g)"),
    ],
)
def test_a_column_for_each_stripe(header, roles, im_name):
    data = dataset(f"{header} / A,1.5,3.5 / B,2.5,4.5", **roles)
    assert (runs(data), data.im_name, data.record.tolist()) == (STRIPES, im_name, [0, 1, 0, 1])


def test_spectral_ordinates_are_not_taken_for_stripes():
    assert dataset("Sa_0.2,Sa_0.5,Drift / 0.3,0.2,1.5 / 0.6,0.4,2.5", im="2").runs == 2


def test_levels_stand_for_the_numbers_of_stripes():
    data = dataset("Stripe,Drift / 2,3.5 / 1,1.5 / 2,4.5 / 1,2.5", im="1", levels=(0.2, 0.5))
    assert runs(data) == STRIPES


def test_stacked_files_match_by_heading_and_a_bad_cell_names_its_file():
    parts = [table("Sa,Drift / 0.2,1.5 / 0.2,2.5"), table("drift,SA / 3.5,0.5 / 4.5,0.5", "b.csv")]
    assert runs(to_dataset(stack(parts), Roles())) == STRIPES
    with pytest.raises(InputError, match=r"c\.csv, row 3"):
        to_dataset(stack([*parts, table("Sa,Drift / 1,2 / 1,2..5 / 1,3", "c.csv")]), Roles())


@pytest.mark.parametrize(
    ("files", "arrangement"),
    [
        (("Sa,Drift / 0.2,1.5 / 0.5,3.5", "Sa,Drift / 0.2,2.5 / 0.5,4.5"), "cases"),
        (("Sa,Drift / 0.2,1.5 / 0.2,2.5", "Sa,Drift / 0.5,3.5 / 0.5,4.5"), "stack"),
        (("GM,Drift / A,1.5 / B,2.5", "GM,Drift / A,3.5 / B,4.5"), "stack"),
        (("Sa / 0.2 / 0.2 / 0.5 / 0.5", "Drift / 1.5 / 2.5 / 3.5 / 4.5"), "demands"),
    ],
)
def test_the_page_sees_how_files_belong_together(files, arrangement):
    named = zip(("0.2g.csv", "0.5g.csv"), files, strict=True)
    draft = Draft.of_files([(name, text.replace(" / ", "\n").encode()) for name, text in named])
    assert draft.arrangement == arrangement
    assert sorted(run for case in draft.cases for run in runs(case.dataset)) == STRIPES


@pytest.mark.parametrize("cell", ['"[{}, -{}]"', "[{} {}]", "{};{}", '"(np.float64({}), {})"'])
def test_a_list_gives_its_largest_size(cell):
    rows = " / ".join(f"{im},{cell.format(0.5, drift)}" for im, drift in STRIPES)
    assert runs(dataset(f"Sa,Drift / {rows}")) == STRIPES


def test_lists_of_ims_and_demands_are_runs():
    data = dataset('GM,Sa,Drift / A,"[0.2, 0.5]","[1.5, 3.5]" / B,"[0.2, 0.5]","[2.5, 4.5]"')
    assert (runs(data), data.record.tolist()) == (STRIPES, [0, 0, 1, 1])


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        (["Soil=c"], [0, 3]),
        (["Soil=C", "Soil=D"], [0, 1, 3]),
        (["Soil!=C", "Sa(T=1)>=0.3"], [2]),
        (["Soil="], [2]),
        (["Sa(T=1)=0.20"], [1]),
    ],
)
def test_filters(where, rows):
    text = "Soil,Sa(T=1),Drift / C,0.1,0.5 / D,0.2,0.7 / ,0.3,0.6 / C,0.4,0.9"
    assert dataset(text, where=where).source_row.tolist() == rows


def test_the_largest_over_directions_collapses_with_either_and_is_unknown_without_one():
    rows = "A,1,X,0.5 / A,1,Y,collapse / B,1,X, / B,1,Y,0.7 / C,1,X,0.2 / C,1,Y,-0.3"
    assert dataset(f"GM,Sa,Dir,Drift / {rows}", largest_over="Dir").demand.tolist() == [inf, 0.3]


BOUNDS = [[0.8, 0.8], [1.5, inf], [0, 0.25]]


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("Nr,Sa / 1,0.8 / 2,>1.5 / 3,< 0.25 / 4,0.9 / 5,0.7", {}),
        ("Pass,Sa / 0.8,0.8 / 1.5, / ,0.25", {"survived": "Pass"}),
        ("Ende,Sa / Bruch,0.8 / heil,1.5 / Bruch,<0.25", {"censored": "Ende=heil"}),
        ("Failed,Sa / 1,0.8 / 0,1.5 / 1,<0.25", {"outcome": "Failed"}),
    ],
)
def test_ways_to_write_a_bound(text, roles):
    assert dataset(text, capacity="Sa", **roles).bounds.tolist()[:3] == BOUNDS


def test_a_capacity_column_for_each_state():
    data = dataset("Crack (%),Spall (%) / 0.3,1.2 / 0.4,>2 / 0.5,1.4", capacity=["1-2"])
    assert (data.demand.tolist(), data.record.tolist()) == ([1, 1, 1, 2, 2, 2], [0, 1, 2] * 2)
    assert (data.state_names, data.im_name) == (("Crack", "Spall"), "Capacity (%)")


def test_capacities_from_the_library_survive_a_study_file(tmp_path):
    made = Dataset.from_capacities(
        [0.8, 1.5, 0.25, 2], censored=[0, 1, 0, 0], survived=[0.8, 1, 0, 1], state=[1, 1, 1, 2],
        im_name="Sa (g)", record=[0, 1, 2, 0], state_names=["Crack", "Spall"],
    )  # fmt: skip
    export(Study.from_cases({"Walls": made}), tmp_path / "walls.fragdash")
    again = open_study(tmp_path / "walls.fragdash").dataset
    assert (again.fingerprint, again.im_name) == (made.fingerprint, "Sa (g)")


@pytest.mark.parametrize("rows", ["0.2,10,4,1 / 0.5,10,9,5", "0.2,10,3,1 / 0.5,10,4,5"])
def test_counts_without_the_undamaged_may_be_cumulative(rows):
    text = f"PGA,N,A,B / {rows}"
    assert dataset(text, state_counts="A,B").notes[0].settings == ("state-counts=A,B\ntrials=N",)
    data = dataset(text, state_counts="A,B", trials="N")
    assert (data.count.tolist(), data.state_names) == ([6, 3, 1, 1, 4, 5], ("A", "B"))


@pytest.mark.parametrize(
    ("text", "roles"),
    [
        ("0.2g,0.5g / 1.5,3.5 / 2.5,4.5", {}),
        ("0.2,0.5 / 1.5,3.5 / 2.5,4.5", {"levels": (0.2, 0.5)}),
        ("变形,强度 (g) / 1.5,0.2 / 2.5,0.2 / 3.5,0.5 / 4.5,0.5", {}),
    ],
)
def test_levels_in_the_first_row_or_the_second_column(text, roles):
    assert runs(dataset(text, **roles)) == STRIPES


def test_an_im_on_the_first_row_of_its_stripe_and_drifts_as_one_over():
    data = dataset("Sa,Drift / 0.2,1/500 / ,1/250 / ,1/200 / 0.5,1/100 / ,1/50 / ,1/80")
    assert runs(data)[2:4] == [(0.2, 0.005), (0.5, 0.01)]


def test_every_table_of_a_file_can_be_stacked():
    parts = {
        f"{im}g": [{"GM": "A", "Drift": x}, {"GM": "B", "Drift": x + 1}] for im, x in STRIPES[::2]
    }
    found = read_table(json.dumps(parts).encode(), "all.json", Layout(sheet="*"))
    assert runs(to_dataset(found, Roles())) == STRIPES


@pytest.mark.parametrize("place", range(7))
def test_a_bound_among_the_capacities_is_a_specimen_in_any_row(place):
    cells = ["0.8", "1.1", "0.9", "1.3", "1.2", "0.7"]
    cells.insert(place, ">1.5")
    rows = " / ".join(f"S{at},{cell}" for at, cell in enumerate(cells))
    data = dataset(f"Specimen,Capacity (g) / {rows}", capacity="Capacity")
    assert data.intensity.tolist() == [float(cell.lstrip(">")) for cell in cells]
    assert data.bounds[place].tolist() == [1.5, inf]


@pytest.mark.parametrize(
    ("cells", "bound", "is_noted"),
    [
        ("0,8 0,95 1,1 >1,250", 1.25, False),
        ("0,8 0,95 1,1 >1.250", 1.25, True),
        ("0.8 0.95 1.1 >1,250", 1.25, True),
        ("800.5 950.5 1100.5 >1,250", 1250, False),
    ],
)
def test_a_bound_takes_the_decimal_mark_that_suits_its_column(cells, bound, is_noted):
    rows = " / ".join(f"S{at};{cell}" for at, cell in enumerate(cells.split()))
    data = dataset(f"Specimen;Capacity / {rows}", capacity="Capacity")
    assert data.bounds[-1].tolist() == [bound, inf]
    assert any("was read as 1.25" in note for note in data.notes) == is_noted


def test_a_placeholder_in_one_storey_is_pointed_out():
    data = dataset("Sa,Drift 1,Drift 2 / 0.1,0.2,0.3 / 0.2,0.5,999 / 0.4,0.9,0.7", edp="Drift*")
    assert data.demand.tolist() == [0.3, 999, 0.9]
    assert any("like a placeholder (row 3)" in note for note in data.notes)


@pytest.mark.parametrize("names", ["GM1 GM2 GM3 GM4 GM5", "Kobe Duzce Landers Friuli Hector"])
@pytest.mark.parametrize("collapses", [1, 2])
def test_records_that_collapse_in_every_stripe_are_runs_even_in_the_first_rows(names, collapses):
    cells = ["collapse,collapse"] * collapses + ["0.5,0.9"] * (5 - collapses)
    rows = " / ".join(map(",".join, zip(names.split(), cells, strict=True)))
    data = dataset(f"Record,Sa=0.5g,Sa=1g / {rows}")
    assert (data.runs, data.collapses, set(data.intensity)) == (10, 2 * collapses, {0.5, 1})


def test_a_heading_that_could_be_a_result_stays_a_heading():
    found = table("Made by,Ana / Record,Collapse / GM1,1 / GM2,0 / GM3,1")
    assert (found.columns, len(found)) == (("Record", "Collapse"), 3)


def test_a_first_run_with_dashes_is_no_row_of_units():
    found = table("Record,Drift / GM1,- / GM2,0.5 / GM3,0.7 / GM4,0.4")
    assert (found.columns, found.cell(0, "Record")) == (("Record", "Drift"), "GM1")
