"""The formats with a header of their own, on small files."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragdash.errors import InputError
from fragdash.readers.records import read_record_files

GAL = 980.665  # in one g


def esm(values, stream="HNE", **changes):
    fields = {
        "EVENT_ID": "XX-2003-0001",
        "NETWORK": "XX",
        "STATION_CODE": "HILL",
        "SAMPLING_INTERVAL_S": "0.005000",
        "NDATA": len(values),
        "STREAM": stream,
        "UNITS": "cm/s^2",
        "PGA_CM/S^2": f"{np.abs(values).max():.6f}",
        "DATA_TYPE": "ACCELERATION",
        "USER5": "",
    } | changes
    return "".join([*(f"{k}: {v}\n" for k, v in fields.items()), *(f"{v:.6f}\n" for v in values)])


def knet(direction="E-W", size=1):
    fields = {
        "Station Code": "ABC001",
        "Record Time": "2003/01/02 03:04:05",
        "Sampling Freq(Hz)": "100Hz",
        "Duration Time(s)": "1",
        "Dir.": direction,
        "Scale Factor": "2000(gal)/8000",
        "Max. Acc. (gal)": f"{10 * size:.3f}",
        "Memo.": "",
    }
    counts = f"{500 + 40 * size:9d}{500 - 40 * size:9d}\n" * 50
    return "".join(f"{key:18}{value}\n" for key, value in fields.items()) + counts


def csmip(*directions):
    return "".join(
        f"Corrected accelerogram   123-A1   Chan {n:2d}: {direction}\n"
        "Station No. 123\n"
        "    4 points of accel data equally spaced at .010 sec, in cm/sec2. (8f10.5)\n"
        f"-100.000001000.00000-900.00000{n:10.5f}\n"
        "    4 points of veloc data equally spaced at .010 sec, in cm/sec.  (8f10.5)\n"
        "   1.00000   2.00000   3.00000   4.00000\n"
        "/&  ---  End of data for channel  ---\n"
        for n, direction in enumerate(directions, 1)
    )


@pytest.mark.parametrize(
    "sizes",
    ["NPTS=   40, DT=  .0200 SEC,  4 POLE @ 30 HZ", "40   0.0200  NPTS, DT", "npts=40 dt=2e-2"],
)
def test_peer_sizes_in_each_form(read, at2, wave, sizes):
    (motion,) = read({"a.AT2": at2(sizes=sizes)}).motions
    assert motion.first.dt == 0.02
    assert motion.first.acceleration == pytest.approx(wave)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(" -", "-").replace(" -", "-"),
        lambda text: text.replace("E-", "D-").replace("E+", "D+"),
        lambda text: text.replace("-", "−"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("Hill", "Düzce").encode("cp1252"),
        lambda text: text.rstrip(),
        lambda text: text + "*** End Data ***\n\x1a",
    ],
)
def test_peer_as_other_programs_save_it(read, at2, wave, change):
    (motion,) = read({"a.AT2": change(at2())}).motions
    assert motion.first.acceleration == pytest.approx(wave)


def test_peer_follows_its_own_unit_and_step_and_says_so(read, at2, wave):
    text = at2(what="ACCELERATION TIME HISTORY IN UNITS OF CM/SEC/SEC")
    records = read({"a.AT2": text}, dt=0.02, unit="g")
    assert records.motions[0].first.acceleration == pytest.approx(wave / GAL)
    assert records.motions[0].first.dt == 0.01
    assert ["instead of" in note for note in records.notes] == [True, True]


@pytest.mark.parametrize(
    ("what", "reason"),
    [
        ("VELOCITY TIME SERIES IN UNITS OF CM/S", "velocity"),
        ("DISPLACEMENT TIME SERIES IN UNITS OF CM", "displacement"),
        ("ACCELERATION TIME SERIES", "no unit"),
        ("ACCELERATION TIME SERIES IN UNITS OF G/10", "no unit"),
    ],
)
def test_peer_is_not_taken_for_g_by_its_ending(refusal, at2, what, reason):
    settings = ("unit",) if reason == "no unit" else ()
    assert reason in refusal(at2(what=what), "a.AT2", settings=settings)


def test_peer_cut_anywhere_is_refused_or_right(read, at2, wave):
    text = at2()
    for end in range(len(text)):
        try:
            (motion,) = read({"a.AT2": text[:end]}, dt=0.01, unit="g").motions
        except InputError:
            continue
        assert motion.first.acceleration == pytest.approx(wave), text[:end][-20:]


def test_peer_with_more_values_than_announced(read, refusal, at2):
    records = read({"a.AT2": at2(sizes="NPTS= 38, DT= .01 SEC")})
    assert len(records.motions[0].first) == 38
    assert "dropped" in records.notes[0]
    assert "announces 20" in refusal(at2(sizes="NPTS= 20, DT= .01 SEC"))


@pytest.mark.parametrize("word", ["NaN", "1e999", "0.1O3", "********"])
def test_a_bad_number_is_named_with_its_line(refusal, at2, word):
    lines = at2().split("\n")
    lines[6] = f"0.1 0.1 {word} 0.1 0.1"
    assert f'line 7, "{word}"' in refusal("\n".join(lines))


def test_unusable_files_are_named_and_the_rest_are_read(read, at2, wave):
    records = read(
        {
            "good.AT2": at2(),
            "huge.AT2": at2(values=wave * 50, station="A"),
            "cut.AT2": at2(station="B")[:400],
            "flat.AT2": at2(values=wave * 0, station="C"),
            "good.VT2": at2(what="VELOCITY TIME SERIES IN UNITS OF CM/S"),
            "photo.png": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)),
            "README": "Records for the course.",
            "empty.AT2": "",
        }
    )
    assert [motion.name for motion in records.motions] == ["good.AT2"]
    reasons = dict(note.removeprefix("Left out ").split(": ", 1) for note in records.notes)
    named = {name for names in reasons for name in names.split(", ")}
    assert len(named - {"good.AT2"}) == 7
    assert "above 10 g" in reasons["huge.AT2"]
    assert "truncated" in reasons["cut.AT2"]
    assert "velocity" in reasons["good.VT2"]


def test_esm_is_grouped_by_its_header_whatever_the_names(read, wave):
    files = {"1": esm(wave, "HNZ"), "2": esm(2 * wave, "HN2"), "3": esm(3 * wave, "HN3")}
    records = read(files | {"4": esm(4 * wave, STATION_CODE="DALE")})
    hill, dale = records.motions
    for part, size in zip([*hill.components, dale.first], [2, 3, 1, 4], strict=True):
        assert part.acceleration == pytest.approx(size * wave / GAL)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"DATA_TYPE": "VELOCITY", "UNITS": "cm/s"}, "velocity"),
        ({"DATA_TYPE": "ACCELERATION RESPONSE SPECTRUM"}, "spectrum"),
        ({"UNITS": "counts"}, "no unit of acceleration"),
        ({"NDATA": 41}, "truncated"),
    ],
)
def test_esm_that_is_no_whole_accelerogram(refusal, wave, changes, reason):
    assert reason in refusal(esm(wave, **changes))


def test_esm_without_a_step_asks_for_one(refusal, wave):
    assert "no time step" in refusal(esm(wave, SAMPLING_INTERVAL_S=""), settings=("dt",))


def test_a_peak_that_differs_from_the_header_is_noted(read, wave):
    (note,) = read({"a.ASC": esm(wave, **{"PGA_CM/S^2": "0.6"})}).notes
    assert "peak of 0.6 cm/s2" in note


def test_knet_counts_become_acceleration_without_offset(read, refusal):
    (motion,) = read({"a.EW": knet()}).motions
    assert motion.first.acceleration * GAL == pytest.approx([10, -10] * 50)
    assert "truncated" in refusal(knet()[:-19])


def test_kiknet_keeps_borehole_and_surface_apart(read):
    endings = ["NS1", "EW1", "UD1", "NS2", "EW2", "UD2"]
    records = read({f"a.{ending}": knet(str(n), n) for n, ending in enumerate(endings, 1)})
    peaks = [[p.acceleration.max() * GAL for p in m.components] for m in records.motions]
    assert peaks == pytest.approx(np.array([[20, 10, 30], [50, 40, 60]]))
    assert "borehole" in records.notes[0]


def test_csmip_values_that_touch_are_cut_by_their_width(read):
    (motion,) = read({"a.v2": csmip("360 Deg", "Up", "90 Deg")}).motions
    for part, last in zip(motion.components, [1, 3, 2], strict=True):
        assert part.acceleration * GAL == pytest.approx([-100, 1000, -900, last])


def test_csmip_channels_called_h1_and_h2_are_one_motion(read):
    (motion,) = read({"a.v2": csmip("H1", "Up", "H2")}).motions
    assert [part.acceleration[-1] * GAL for part in motion.components] == pytest.approx([1, 3, 2])


def test_csmip_cut_short_or_from_a_structure_is_refused(refusal):
    assert "truncated" in refusal(csmip("360 Deg", "Up")[:-60])
    assert "4 channels" in refusal(csmip("360 Deg", "Up", "90 Deg", "90 Deg"))


@given(st.data())
def test_damaged_files_raise_no_other_error(data):
    text = data.draw(st.sampled_from([esm(np.array([1, -1.0])), knet(), csmip("Up", "0 Deg")]))
    start = data.draw(st.integers(0, 300))
    insert = data.draw(st.text("0123456789.-e \n:,", max_size=4))
    text = text[:start] + insert + text[start + data.draw(st.integers(0, 20)) :]
    try:
        records = read_record_files([("a", text.encode())])
    except InputError:
        return
    assert records.motions
