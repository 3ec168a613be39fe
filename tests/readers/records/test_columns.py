"""Text with one or two columns, which says little about itself."""

import numpy as np
import pytest

from fragdash.errors import InputError

IN_METRES = {
    "g": 9.80665,
    "mg": 0.00980665,
    "m/s2": 1,
    "gal": 0.01,
    "mm/s²": 1e-3,
    "in/s^2": 0.0254,
    "FT/S/S": 0.3048,
}


def column(values, header=""):
    return header + "".join(f"{value:.5f}\n" for value in values)


def table(values, header="", between=" ", dt=0.02):
    return header + "".join(f"{n * dt:.3f}{between}{v:.5f}\n" for n, v in enumerate(values))


@pytest.mark.parametrize("unit", IN_METRES)
def test_a_unit_from_the_user_or_the_header(read, wave, unit):
    given = read({"a": column(wave)}, dt=0.02, unit=unit)
    stated = read({"a": table(wave, f"Time (s) Acceleration ({unit})\n")})
    for records in (given, stated):
        first = records.motions[0].first
        assert first.acceleration * 9.80665 == pytest.approx(wave * IN_METRES[unit])
        assert (first.dt, records.notes) == (0.02, ())


def test_only_what_is_missing_is_asked_for(refusal, wave):
    assert "no time step is stated" in refusal(column(wave), unit="g", settings=("dt",))
    assert "no unit is stated" in refusal(table(wave), settings=("unit",))


@pytest.mark.parametrize("options", [{"dt": 0}, {"dt": np.nan}, {"dt": 5}, {"unit": "m/s"}])
def test_an_impossible_step_or_unit(read, at2, options):
    with pytest.raises(InputError, match=r"Give from|Use one of"):
        read({"a": at2()}, **options)


@pytest.mark.parametrize(
    "write",
    [
        lambda v: table(v, "t,acc_g\n", ","),
        lambda v: table(v, "時間（s）,加速度（g）\n", ","),
        lambda v: table(v, "t;a [g]\n", ";").replace(".", ","),
        lambda v: table(v, "t\ta [g]\n", "\t").replace(".", ","),
        lambda v: (
            '"t","a (g)"\n'
            + "".join(f'"{r}"\n' for r in table(v, "", '";"').split())
            .replace(".", ",")
            .replace(";", ",")
        ),
        lambda v: column(v, "dt = 0,02 s\nunits: g\n").replace(".", ","),
        lambda v: column(v, "# Time step (ms): 20\n# Acceleration in g\n"),
        lambda v: column(v, "2003-01-02\nPGA: 294 cm/s2\nDT: 0.02\nNPTS: 40\nUnits = g\n"),
        lambda v: table(v, "Time (ms), Acc (g)\n", ", ", dt=20),
        lambda v: table(v, "dt=0.02\nsample acc[g]\n", dt=1),
        lambda v: table(v, "Shear-wave velocity 300 m/s\nt a(g)\n") + "\n\n",
    ],
)
def test_columns_as_people_write_them(read, wave, write):
    (motion,) = read({"a.csv": write(wave)}).motions
    assert motion.first.acceleration == pytest.approx(wave)
    assert motion.first.dt == 0.02


def test_rounded_times_give_the_true_step(read, wave):
    (motion,) = read({"a": table(np.tile(wave, 50), dt=1 / 256)}, unit="g").motions
    assert motion.first.dt == pytest.approx(1 / 256, rel=1e-4)


@pytest.mark.parametrize(
    "header", ["PGA (g): 0.3\n", "a (g)\na (m/s2)\n", "a (0.1 g)\n", "a (counts)\n"]
)
def test_an_unclear_unit_is_asked_for(refusal, wave, header):
    assert "no unit" in refusal(table(wave, header), settings=("unit",))


@pytest.mark.parametrize(
    ("write", "reason"),
    [
        (lambda v: table(v).replace("0.200 ", "# 0.200 "), "0.18 is followed by 0.22"),
        (lambda v: table(v, "dt = 0.01\n"), "header gives a time step of 0.01"),
        (lambda v: table(v, dt=20), "Write times in seconds"),
        (lambda v: table(v) + "0.800", "line 41 has 1"),
        (lambda v: table(v, between=" 0.1 "), "3 numbers"),
        (lambda v: "".join(f"{a} {-a}\n" for a in v), "not evenly spaced"),
        (lambda v: column(v, "40\n0.02\n"), "count of the others"),
        (lambda v: column(v, "40 0.02\n"), "line 2 has 1"),
        (lambda v: column(v, "NPTS: 50\n"), "truncated"),
        (lambda v: column(v, "nan\n"), 'line 1, "nan"'),
        (lambda v: column(v, "#N/A\n"), 'line 1, "#N/A"'),
        (lambda v: column(v) + "#N/A\n" + column(v), "line 41"),
        (lambda v: column(v) + "\n" + column(v), "line 41 has no value"),
        (lambda v: table(v, "Acceleration record\nTime[s] Vel[cm/s]\n"), "velocity"),
        (lambda v: table(v, "t (s), x (cm)\n"), "displacement"),
        (lambda v: table(v, "Period (s), Acceleration (g)\n"), "spectrum"),
        (lambda v: table(np.abs(v) + 0.1), "never change sign"),
        (lambda v: column(np.arange(40) * 0.02), "never change sign"),
    ],
)
def test_numbers_that_would_be_misread_are_refused(refusal, wave, write, reason):
    assert reason in refusal(write(wave), dt=0.02, unit="cm/s2")


@pytest.mark.parametrize("name", ["site.vel", "site_disp.txt", "site.DT2"])
def test_a_name_can_show_another_quantity(refusal, wave, name):
    assert "not an acceleration" in refusal(column(wave), name, dt=0.02, unit="g")


def test_an_offset_or_a_factor_is_noted(read, wave):
    assert "baseline" in read({"a": table(wave + 0.1)}, unit="g").notes[0]
    assert "factor" in read({"a": table(wave, "Scale factor 2\n")}, unit="g").notes[0]


@pytest.mark.parametrize("row", ["n/a -0.002", "about 0.000 -0.002"])
def test_a_spoilt_first_row_does_not_pass_for_a_header_in_silence(read, wave, row):
    (note,) = read({"a": table(wave, f"t a(g)\n{row}\n")}).notes
    assert f'"{row}" is taken for a header' in note


def test_a_file_of_too_many_numbers_is_refused(refusal):
    assert "1,000,000" in refusal("1\n-1\n" * 2_000_001, dt=0.01, unit="g")
