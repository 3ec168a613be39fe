"""Suites whose time steps are listed apart from their records."""

import json
import shutil

import numpy as np
import pytest

from fragdash.errors import InputError
from fragdash.motions import pseudo_sa
from fragdash.readers.records import read_records

RIGHT = {"kobe.txt": 0.02, "chile.txt": 0.005, "izmit.txt": 0.01}
NAMES, STEPS = "kobe.txt\nchile.txt\nizmit.txt\n", "0.02\n0.005\n0.01\n"
BY_STEM = {name.removesuffix(".txt"): dt for name, dt in RIGHT.items()}


def lines(values):
    return "".join(f"{value:.6g}\n" for value in values)


def rows(form, header=""):
    numbered = enumerate(BY_STEM.items(), 1)
    return header + "".join(form.format(n=n, name=name, dt=dt) + "\n" for n, (name, dt) in numbered)


def steps_of(records):
    return {motion.name: motion.first.dt for motion in records.motions}


@pytest.fixture
def bare(wave):
    """Bare columns under the given names, each with its own size."""
    return lambda *names: {name: lines(wave * (1 + n / 10)) for n, name in enumerate(names)}


@pytest.fixture
def suite(bare):
    return bare(*RIGHT)


@pytest.fixture
def saved(tmp_path):
    def save(files):
        for name, text in files.items():
            path = tmp_path / "suite" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return tmp_path / "suite"

    return save


LISTS = [
    {"GMR_dts.txt": STEPS, "GMR_names.txt": NAMES},
    {"a.dat": STEPS, "b.dat": NAMES},
    {"pasos.txt": STEPS, "registros.txt": NAMES.replace(".txt", ""), "pesos.txt": "1.2\n0.8\n2\n"},
    {"dts.txt": STEPS.replace(".", ","), "names.txt": NAMES.upper()},
    {"dts.csv": "dt (ms)\n20\n5\n10\n", "names.csv": "File name\n" + NAMES},
    {"dts.txt": "0.02 0.005 0.01", "names.txt": "kobe.txt chile.txt izmit.txt"},
    {"dts.txt": "0.02,0.005,0.01", "names.txt": rows("C:\\old\\{name}.AT2")},
    {"dts.txt": STEPS, "names.txt": NAMES, "pga.txt": "0.05\n0.02\n0.01\n", "n.txt": "40\n40\n40"},
    {"dts.txt": STEPS, "names.txt": NAMES, "info.csv": "name,Mw\nchile,8.8\nizmit,7.6\nkobe,6.9"},
    {"dts.json": "[0.02, 0.005, 0.01]", "names.json": json.dumps(list(RIGHT))},
    {"Info/GMTimeSteps.txt": STEPS, "Info/GMFileNames.txt": NAMES},
    {"suite.csv": rows("{name}.txt,{dt}", "file,dt\n")},
    {"suite.csv": rows("{n},0.05,{name},{dt},40", ",PGA,Record,Time step (s),NPTS\n")},
    {"suite.csv": rows('"{name}";{dt};', "My suite;;\n;;\nName;Δt [s];\n").replace(".", ",")},
    {"suite.csv": rows("{name},{dt}", "Registro,Paso\n")},
    {"suite.csv": "kobe,chile,izmit\n0.02,0.005,0.01\n"},
    {"suite.tsv": "name\tsampling rate (Hz)\nkobe\t50\nchile\t200\nizmit\t100\n"},
    {"suite.txt": rows("{name}.txt   40   {dt}")},
    {"suite.txt": rows("{dt} {name} 0.05", "# dt (s) name damping\n")},
    {"suite.md": rows("| {name} | {dt} |", "| name | dt |\n|---|---|\n")},
    {"suite.yaml": rows("{name}: {dt}")},
    {"info.json": json.dumps(BY_STEM | {"absent": 0.0024}, indent=1)},
    {"info.json": json.dumps({n: {"dt": dt, "lon": -71.2} for n, dt in RIGHT.items()}, indent=1)},
    {"info.json": json.dumps({"set": [{"file": n, "timeStep": dt} for n, dt in RIGHT.items()]})},
    {"info.json": json.dumps({"names": list(RIGHT), "dt": list(RIGHT.values()), "unit": "g"})},
    {"info.json": json.dumps({"title": "Suite", "dt": BY_STEM})},
    {"info.json": json.dumps({name: [dt, 40] for name, dt in RIGHT.items()})},
    {f"{name}_dt.txt": str(dt) for name, dt in BY_STEM.items()},
    {f"{name}.dt": f"dt = {dt}" for name, dt in BY_STEM.items()},
    {f"{name}.json": json.dumps({"dt": dt, "site": "Hill"}) for name, dt in BY_STEM.items()},
    {f"time/{name}": "t\n" + lines(np.arange(40) * dt) for name, dt in RIGHT.items()},
]


@pytest.mark.parametrize("dt", [None, 0.005])
@pytest.mark.parametrize("lists", LISTS)
def test_listed_steps_win_with_a_note(read, suite, lists, dt):
    records = read(suite | lists, dt=dt, unit="g")
    assert steps_of(records) == pytest.approx(RIGHT)
    notes = " ".join(records.notes)
    assert "time step is taken from" in notes
    assert ("kobe.txt: the listed time step, 0.02 s, is used instead of 0.005 s" in notes) == bool(
        dt
    )


@pytest.mark.parametrize("lists", LISTS)
def test_a_record_named_alone_takes_its_step_from_the_list_beside_it(saved, suite, lists):
    records = read_records(saved(suite | lists) / "kobe.txt", dt=0.005, unit="g")
    assert steps_of(records) == pytest.approx({"kobe.txt": 0.02})


def test_one_motion_at_two_steps_has_one_spectrum_from_a_folder_or_an_archive(saved, tmp_path):
    time = np.arange(1600) * 0.005
    shaking = 0.3 * np.sin(4 * np.pi * time) * np.sin(np.pi * time / 8) ** 2
    files = {"a.txt": lines(shaking), "b.txt": lines(shaking[::4])}
    folder = saved(files | {"GMR_dts.txt": "0.005\n0.02\n", "GMR_names.txt": "a.txt\nb.txt\n"})
    for source in (folder, shutil.make_archive(tmp_path / "packed", "zip", folder)):
        fine, coarse = read_records(source, dt=0.005, unit="g").motions
        assert pseudo_sa(coarse.first, 0.5) == pytest.approx(pseudo_sa(fine.first, 0.5), rel=0.01)


@pytest.mark.parametrize(
    ("record", "time_file", "write"),
    [
        ("acc/acc_{}.csv", "dts/dts_{}.csv", lambda dt: lines(np.arange(40) * dt)),
        ("acc/acc_{}.csv", "dts/dts_{}.csv", lambda dt: lines(np.arange(1, 41) * dt)),
        ("acc/acc_{}.csv", "dts/dts_{}.csv", lambda dt: lines([dt] * 40)),
        ("SortedEQFile_({}).txt", "DtFile_({}).txt", str),
        ("sismo{}.txt", "tiempo{}.txt", lambda dt: lines(np.arange(40) * dt)),
        ("{}/acc.txt", "{}/dt.txt", str),
    ],
)
def test_each_record_finds_its_own_time_file(saved, bare, record, time_file, write):
    steps = {0: 0.02, 1: 0.005, 10: 0.01}
    files = bare(*map(record.format, steps))
    folder = saved(files | {time_file.format(n): write(dt) for n, dt in steps.items()})
    first = folder / record.format(0)
    for source, count in ((folder, 3), (first, 1), (first.parent, 1)):
        motions = read_records(source, dt=0.004, unit="g").motions
        assert [m.first.dt for m in motions][:count] == pytest.approx([*steps.values()][:count])


@pytest.mark.parametrize(
    ("lists", "cause"),
    [
        ({"GMR_dts.txt": STEPS}, "no list beside it names these records"),
        ({"list.txt": STEPS}, "no list beside it names these records"),
        ({"dts.txt": "0.02\n0.01\n", "names.txt": NAMES}, "2 step(s) for the 3 name(s)"),
        ({"info.json": '{"th1": 0.01, "th2": 0.02}'}, "names none of the records"),
        ({"a.csv": "name,dt\nth1,0.02\nth2,0.02\n"}, "names none of the records"),
        ({"a.txt": "0.0347\n0.081\n0.012\n", "names.txt": NAMES}, "no heading says"),
        ({"dts.txt": "20\n5\n10\n", "names.txt": NAMES}, "Write times in seconds"),
        ({"dts/dts_1.txt": "0.01", "dts/dts_2.txt": "0.02"}, "named or numbered likewise"),
        ({"dts.npy": b"\x93NUMPY\0\1\0\0\0"}, "layout is not understood"),
        ({"info.json": '{"kobe": 0.02, "chile": 0.01,}'}, "cannot be matched"),
        ({"info.json": '[{"id": "kobe", "dt": 0.02}, {"id": "b", "dt": 0.01},]'}, "be matched"),
        ({"info.yaml": rows("{name}:\n  dt: {dt}\n  pga: 0.3")}, "cannot be matched"),
        ({"info.txt": rows("{dt} 40")}, "cannot be matched"),
        ({"info.csv": "name,h,Mw\nkobe,0.04,6.9\nchile,0.05,8.8"}, "no heading says"),
        ({"a.json": json.dumps({n: {"x": {"dt": dt}} for n, dt in RIGHT.items()})}, "be matched"),
        ({"run.tcl": rows("analyse({name}.txt, {dt});")}, "cannot be matched"),
        ({"a.csv": rows("{name},{dt}"), "b.csv": rows("{name},0.004")}, "more than one time step"),
    ],
)
def test_steps_that_cannot_be_matched_for_certain_are_refused(read, suite, lists, cause):
    with pytest.raises(InputError) as error:
        read(suite | lists, dt=0.005, unit="g")
    assert cause in str(error.value)


def test_a_record_named_alone_is_refused_beside_steps_without_names(saved, suite):
    with pytest.raises(InputError, match=r"GMR_dts.txt cannot be matched.*headed dt"):
        read_records(saved(suite | {"GMR_dts.txt": STEPS}) / "kobe.txt", dt=0.005, unit="g")


def test_an_unlisted_record_is_left_out_of_a_suite_but_runs_alone_with_a_note(saved, bare):
    folder = saved(bare(*RIGHT, "extra.txt") | LISTS[0])
    records = read_records(folder, dt=0.004, unit="g")
    assert steps_of(records) == RIGHT
    assert records.notes[0].startswith("Left out extra.txt: the suite has several time steps")
    alone = read_records(folder / "extra.txt", dt=0.004, unit="g")
    assert steps_of(alone) == {"extra.txt": 0.004}
    assert "GMR_dts.txt" in alone.notes[0]


@pytest.mark.parametrize(
    "lists",
    [{"dt.txt": "0.02"}, {"GMR_dts.txt": "0.02\n" * 3}, {"time.txt": lines(np.arange(40) / 50)}],
)
def test_one_step_for_all_needs_no_names(read, suite, lists):
    assert steps_of(read(suite | lists, dt=0.005, unit="g")) == dict.fromkeys(RIGHT, 0.02)


@pytest.mark.parametrize(
    ("times", "cause"),
    [(np.arange(60) * 0.02, "40 values, but 60 times"), (np.arange(40) ** 1.2 / 99, "not evenly")],
)
def test_times_that_do_not_fit_their_record_are_refused(read, bare, times, cause):
    with pytest.raises(InputError, match=cause):
        read(bare("acc_1.csv") | {"dts_1.csv": lines(times)}, dt=0.02, unit="g")


def test_each_folder_follows_its_own_list(read, bare):
    files = bare("a/1.txt", "a/2.txt", "b/1.txt", "b/2.txt", "c/1.txt")
    files |= {"a/dts.txt": "0.01\n0.02", "a/names.txt": "1\n2"}
    files |= {"b/dts.txt": "0.005\n0.002", "b/names.txt": "2.txt\n1.txt"}
    expected = {"a/1.txt": 0.01, "a/2.txt": 0.02, "b/1.txt": 0.002, "b/2.txt": 0.005}
    assert steps_of(read(files, dt=0.004, unit="g")) == expected | {"c/1.txt": 0.004}


def test_a_list_serves_only_the_names_of_its_own_set(read, bare):
    files = bare("a.txt", "b.txt", "c.txt", "d.txt") | {"far_dts.txt": "0.01\n0.02"}
    files |= {"far_names.txt": "a.txt\nb.txt", "near_names.txt": "c.txt\nd.txt"}
    assert steps_of(read(files, dt=0.004, unit="g")) == {"a.txt": 0.01, "b.txt": 0.02}


def test_a_name_with_the_word_record_is_no_heading(read, bare):
    lists = {"dts.txt": "0.01\n0.02", "names.txt": "record_a\nb"}
    records = read(bare("record_a.txt", "b.txt") | lists, unit="g")
    assert steps_of(records) == {"record_a.txt": 0.01, "b.txt": 0.02}


def test_a_count_of_the_rows_is_not_taken_for_names(read, bare):
    files = bare("1.txt", "2.txt") | {"suite.csv": ",dt\n0,0.01\n1,0.02\n"}
    with pytest.raises(InputError, match="cannot be matched"):
        read(files, unit="g")


def test_a_table_may_know_records_by_their_rsn(read, bare):
    files = bare("RSN7_A.txt", "RSN12_B.txt") | {"suite.csv": "RSN,dt,lon\n12,0.01,-3\n7,0.02,9"}
    assert steps_of(read(files, unit="g")) == {"RSN7_A.txt": 0.02, "RSN12_B.txt": 0.01}


@pytest.mark.parametrize(
    "lists",
    [
        {"GMR_dts.txt": "0.02\n0.01", "GMR_H1_names.txt": "d\nb", "GMR_H2_names.txt": "c\na"},
        {"GMR_dts.txt": "0.02\n0.01", "GMR_names1.txt": "d\nb", "GMR_names2.txt": "c\na"},
        {"suite.csv": "H1,H2,dt\nd.txt,c.txt,0.02\nb.txt,a.txt,0.01"},
    ],
)
def test_lists_of_components_make_pairs_with_h1_first(read, bare, wave, lists):
    records = read(bare("a.txt", "b.txt", "c.txt", "d.txt") | lists, unit="g")
    assert steps_of(records) == {"b.txt": 0.01, "d.txt": 0.02}
    assert records.motions[1].second.acceleration == pytest.approx(1.2 * wave, rel=1e-5)
    assert any("as the lists of names" in note for note in records.notes)


@pytest.mark.parametrize(
    "lists",
    [
        LISTS[0] | {"GMR_sf_used.txt": "0.05\n0.02\n0.01"},
        LISTS[0] | {"other.txt": "2\n1.5\n3"},
        {"suite.csv": rows("{name},2.5,{dt}", "name,Scale factor,dt\n")},
        {"suite.txt": rows("{name} 2.5 {dt}")},
    ],
)
def test_scale_factors_are_not_applied_and_a_note_says_so(read, suite, wave, lists):
    records = read(suite | lists, unit="g")
    assert steps_of(records) == RIGHT
    assert records.motions[-1].first.acceleration == pytest.approx(wave)
    assert any("scale factors" in note and "not applied" in note for note in records.notes)


def test_a_files_own_step_wins_over_the_list_with_a_note(read, at2):
    records = read({"a.AT2": at2(dt=0.01), "suite.csv": "name,dt\na.AT2,0.02"})
    assert steps_of(records) == {"a.AT2": 0.01}
    assert any("instead of 0.02 s from suite.csv" in note for note in records.notes)


@pytest.mark.parametrize(
    "other",
    [
        {"damping.txt": "0.02\n0.05\n"},
        {"zeta_value.txt": "0.02"},
        {"runs.csv": rows("{name}.txt,0.4,{dt}", "Motion,Sa (g),Peak drift\n")},
        {"curve.txt": "0.1 0.002\n0.2 0.005\n0.4 0.01\n"},
        {"settings.json": '{"dt": 0.001, "tolerance": 0.0001}'},
        {"README": "Records for the course.\n\nkobe.txt\nis the strongest, at 0.8 g."},
    ],
)
def test_other_small_numbers_are_no_time_steps(read, suite, other):
    records = read(suite | other, dt=0.004, unit="g")
    assert steps_of(records) == dict.fromkeys(RIGHT, 0.004)
    assert any(next(iter(other)) in note for note in records.notes)
