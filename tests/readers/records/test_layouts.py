"""Text with several numbers a line: one wrapped history, or components side by side."""

import numpy as np
import pytest
from scipy.signal import lfilter


@pytest.fixture
def shaking():
    """Three unrelated histories of 603 values, with a peak near 5 Hz at a step of 0.01 s."""
    noise = np.random.default_rng(1).normal(size=(3, 603))
    return np.round(lfilter([0.01], [1, -1.7, 0.8], noise), 6)


def wrapped(values, width, form="{:15.6E}"):
    rows = (values[start : start + width] for start in range(0, len(values), width))
    return "".join("".join(map(form.format, row)) + "\n" for row in rows)


def side_by_side(*columns, between=" "):
    return "".join(between.join(f"{v:.6f}" for v in row) + "\n" for row in np.transpose(columns))


@pytest.mark.parametrize("form", ["{:15.6E}", "{:12.5E}", "{:.6f},"])
@pytest.mark.parametrize("width", [2, 3, 5, 8])
def test_several_values_a_line_are_read_row_by_row(read, shaking, width, form):
    records = read({"a.acc": wrapped(shaking[0], width, form)}, dt=0.01, unit="g")
    assert records.motions[0].first.acceleration == pytest.approx(shaking[0], abs=1e-6)
    assert records.notes == (
        f"a.acc: the {width} values of each line are read row by row, as one history.",
    )


def test_a_count_settles_values_that_are_too_rough_to_tell(read, refusal):
    noise = np.round(np.random.default_rng(2).normal(0, 0.1, 500), 5)
    assert "NPTS" in refusal(wrapped(noise, 5), dt=0.01, unit="g")
    (motion,) = read({"a": "NPTS: 500\n" + wrapped(noise, 5)}, dt=0.01, unit="g").motions
    assert motion.first.acceleration == pytest.approx(noise)


@pytest.mark.parametrize(
    "columns",
    [
        lambda s: s,
        lambda s: [np.arange(603) * 0.01, *s],
        lambda s: [s[0], np.cumsum(s[0]) / 10, np.cumsum(np.cumsum(s[0])) / 1000],
        lambda s: [s[0], 1.01 * s[0], 1.02 * s[0]],
        lambda s: [s[0], s[0] + s[1] / 10, s[0] + s[2] / 10],
    ],
)
@pytest.mark.parametrize("cut", [None, -10])
def test_bare_columns_are_not_taken_for_one_history(refusal, shaking, columns, cut):
    text = side_by_side(*columns(shaking))[:cut]
    assert "not headed with directions" in refusal(text, dt=0.01, unit="g")


def test_a_lost_value_within_wrapped_lines_is_refused(refusal, shaking):
    text = wrapped(shaking[0, :54], 5) + wrapped(shaking[0, 55:], 5)
    assert "line 11 has 4" in refusal(text, dt=0.01, unit="g")


@pytest.mark.parametrize(
    ("header", "timed", "order"),
    [
        ("SAMPLING INTERVAL (sec): 0.01\nUNITS: g\n  N-S  E-W  U-D", False, [0, 1, 2]),
        ("#SAMPLING RATE= 100Hz\n#UNIT = g\nUD,NS,EW", False, [1, 2, 0]),
        ("Time (s), Acc_NS (g), Acc_UD (g), Acc_EW (g)", True, [0, 2, 1]),
        ("time_s,ax_g,ay_g,az_g\nunits: g", True, [0, 1, 2]),
        ("Zeit East North Up\n[s] [g] [g] [g]", True, [0, 1, 2]),
        ("Unit: g\n#Sequence: Time U(+); N(+); E(+)\n#Data: 4F10.3", True, [1, 2, 0]),
        ("Acceleration in g\nt L V T", True, [0, 2, 1]),
        ("t, Acc (N-S) [g], Acc (E-W) [g], Acc (U-D) [g]", True, [0, 1, 2]),
    ],
)
def test_columns_headed_with_directions_are_one_motion(read, shaking, header, timed, order):
    times = [np.arange(603) * 0.01] if timed else []
    records = read({"a.txt": f"{header}\n{side_by_side(*times, *shaking)}"})
    (motion,) = records.motions
    for part, column in zip(motion.components, order, strict=True):
        assert part.acceleration == pytest.approx(shaking[column])
    assert (motion.name, motion.first.dt) == ("a.txt", 0.01)
    assert "components of one motion" in records.notes[0]


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ("Time Acc Vel Disp", "not headed with directions"),
        ("t u v w", "not headed with directions"),
        ("t NS(cm/s) EW(cm/s) UD(cm/s)", "velocity"),
        ("t NS(g) EW(g) UD(gal)", "more than one unit"),
    ],
)
def test_other_headings_are_refused(refusal, shaking, header, reason):
    assert reason in refusal(f"{header}\n{side_by_side(np.arange(603) / 100, *shaking)}", unit="g")


def test_a_lone_column_headed_as_vertical_does_not_run_as_a_horizontal(refusal, shaking):
    text = "time U-D\n" + side_by_side(np.arange(603) / 100, shaking[0])
    assert "no horizontal" in refusal(text, unit="g")


@pytest.mark.parametrize(
    "line",
    [
        "Instr Period = .0200 sec, Damping = .670",
        "Return period: 475 years",
        "Spectrum-compatible accelerogram",
        "Matched to the EC8 spectrum",
    ],
)
def test_a_header_that_mentions_a_period_or_a_spectrum_makes_no_spectrum(read, shaking, line):
    (motion,) = read({"a": f"{line}\n{side_by_side(shaking[0])}"}, dt=0.01, unit="g").motions
    assert motion.first.acceleration == pytest.approx(shaking[0])


@pytest.mark.parametrize(
    ("title", "reason"),
    [
        ("Uncorrected record\nOld Mill\nInstr Period = .0200 sec", "uncorrected"),
        ("UNCORRECTED ACCELEROGRAM DATA\n0911131\nRECORD OF 1/2/2003", "uncorrected"),
        ("Corrected acceleration   (Format v01.20 with 13 text lines)", "COSMOS"),
        ("Response and Fourier spectra for\nCorrected accelerogram 1 Chan 1: Up", "a spectrum"),
    ],
)
def test_agencies_files_that_are_not_read_are_refused_for_what_they_are(
    refusal, shaking, title, reason
):
    assert reason in refusal(f"{title}\n{wrapped(shaking[0], 5)}", dt=0.01, unit="g")
