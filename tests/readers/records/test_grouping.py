"""Which components make a motion, and which of them is which."""

import pytest


def sizes(motion, wave):
    """Each component as a multiple of ``wave``."""
    return [part and round(part.acceleration[0] / wave[0], 6) for part in motion.components]


@pytest.fixture
def read_named(read, wave):
    """Reads bare columns that are 1, 2, 3 ... times ``wave``."""

    def read_named(*names):
        files = {name: "\n".join(map(str, n * wave)) for n, name in enumerate(names, 1)}
        records = read(files, dt=0.01, unit="g")
        return [sizes(motion, wave) for motion in records.motions], records.notes

    return read_named


@pytest.mark.parametrize(
    ("ending", "direction", "sign"),
    [("-UP", "UP", 1), ("-V", "V", 1), ("XXX", "Vertical", 1), ("DWN", "DWN", -1)],
)
def test_peer_sets_share_a_number_and_up_is_positive(read, at2, wave, ending, direction, sign):
    files = {
        "RSN12_EQ_DWN360.AT2": at2("360", 2 * wave),
        f"RSN12_EQ_DWN{ending}.AT2": at2(direction, 3 * wave),
        "RSN12_EQ_DWN090.AT2": at2("90", wave),
    }
    records = read(files)
    (motion,) = records.motions
    assert (motion.name, motion.rsn, records.notes) == ("RSN12_EQ_DWN090.AT2", 12, ())
    assert sizes(motion, wave) == [1, 2, 3 * sign]


def test_old_peer_sets_share_a_title_even_across_folders(read, at2, wave):
    files = {
        "h1/H-E12140.AT2": at2("140 (USGS STATION 9, ROOF)"),
        "h2/H-E12230.AT2": at2("230 (USGS STATION 9, ROOF)", 2 * wave),
        "h1/H-E13140.AT2": at2("140", 3 * wave, station="Dale"),
    }
    records = read(files)
    assert [sizes(m, wave) for m in records.motions] == [[1, 2, None], [3, None, None]]
    assert records.notes[0].startswith("H-E13140.AT2: there is no second horizontal")


def test_the_order_is_that_of_the_numbers_however_the_files_come(read, at2, wave):
    files = {f"RSN{rsn}_A090.AT2": at2(values=wave * rsn / 1000) for rsn in (1000, 953, 12)}
    for order in (files, dict(reversed(files.items()))):
        assert [motion.rsn for motion in read(order).motions] == [12, 953, 1000]


def test_unequal_lengths_are_padded_at_the_end(read, at2, wave):
    records = read({"a": at2("0", wave[:32]), "b": at2("90")})
    assert records.motions[0].first.acceleration == pytest.approx([*wave[:32], *[0] * 8])
    assert "padded" in records.notes[0]


def test_unequal_steps_keep_their_timing(read, at2, wave):
    records = read({"a": at2("0", dt=0.02), "b": at2("UP", dt=0.01)})
    first = records.motions[0].first
    assert first.dt == 0.01
    assert first.acceleration[::2] == pytest.approx(wave)
    assert any("interpolated" in note for note in records.notes)


def test_a_vertical_never_runs_as_a_horizontal(refusal, at2, wave):
    assert "no horizontal" in refusal(at2("UP"), "a.AT2")
    text = "Station: HILL(UP)\n" + "\n".join(map(str, wave))
    assert "no horizontal" in refusal(text, dt=0.01, unit="g")


def test_a_second_copy_does_not_count_twice(read, at2):
    records = read({"RSN1_A090.AT2": at2(), "old/RSN1_A090.AT2": at2()})
    assert len(records.motions) == 1
    assert records.notes[0].startswith("Left out old/RSN1_A090.AT2: this repeats")


def test_versions_of_a_recording_stay_in_their_folders(read, at2, wave):
    files = {
        f"{folder}/RSN1_A{angle:03}.AT2": at2(angle, wave * size * (1 + angle / 90))
        for folder, size in (("raw", 1), ("scaled", 3))
        for angle in (0, 90)
    }
    motions = read(files).motions
    assert [motion.name for motion in motions] == ["raw/RSN1_A000.AT2", "scaled/RSN1_A000.AT2"]
    assert [sizes(motion, wave) for motion in motions] == [[1, 2, None], [3, 6, None]]


def test_three_horizontals_run_alone_with_a_note(read, at2, wave):
    records = read({f"RSN1_A0{n}0.AT2": at2(f"{n}0", n * wave) for n in (1, 2, 3)})
    assert [motion.second for motion in records.motions] == [None] * 3
    assert "unclear" in records.notes[0]


@pytest.mark.parametrize(
    "names",
    [
        ("eq_EW.acc", "eq_NS.acc", "eq_UD.acc"),
        ("eq/x.txt", "eq/y.txt", "eq/z.txt"),
        ("77_Lo.acc", "77_Tr.acc", "77_UD.acc"),
        ("eq-longitudinal.txt", "eq-transverse.txt", "eq-vertical.txt"),
        ("eq.H1", "eq.H2", "eq.UP"),
        ("SITE000.txt", "SITE270.txt", "SITE-UP.txt"),
    ],
)
def test_bare_files_are_grouped_by_their_endings_with_a_note(read_named, names):
    found, (note,) = read_named(*names)
    assert found == [[1, 2, 3]]
    assert "endings" in note


@pytest.mark.parametrize(
    "names",
    [
        ("gm_001.txt", "gm_002.txt"),
        ("gm1.txt", "gm2.txt"),
        ("kobe.txt", "kobu.txt"),
        ("a/eq_EW.txt", "b/eq_NS.txt"),
    ],
)
def test_other_bare_files_stay_apart(read_named, names):
    assert read_named(*names) == ([[1, None, None], [2, None, None]], ())


def test_a_step_far_from_the_others_is_left_out(read, at2):
    records = read({"a": at2("0", dt=0.1), "b": at2("UP", dt=0.001)})
    assert records.motions[0].first.dt == 0.1
    assert records.notes[0].startswith("Left out b: its time step")
