"""Headings give their kind, unit, period and damping, and units have their true sizes."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragdash import motions
from fragdash.quantities import ACCELERATIONS, VELOCITIES, conversion, parse_quantity, unit_named
from fragdash.readers.records import UNITS

# One g, and one metre a second, in each unit: from tables, not from the package's constants.
ONE_G = {
    "g": 1,
    "%g": 100,
    "mg": 1000,
    "m/s2": 9.80665,
    "cm/s2": 980.665,
    "mm/s2": 9806.65,
    "in/s2": 386.08858268,
    "ft/s2": 32.17404856,
}
ONE_METRE_A_SECOND = {"m/s": 1, "cm/s": 100, "mm/s": 1000, "in/s": 39.37007874, "ft/s": 3.280839895}


def test_every_unit_has_its_true_size():
    for sizes, known in ((ACCELERATIONS, ONE_G), (VELOCITIES, ONE_METRE_A_SECOND)):
        assert {unit: 1 / size for unit, size in sizes.items()} == pytest.approx(known, rel=1e-9)
    assert ONE_G["m/s2"] == motions.GRAVITY


def test_records_take_every_acceleration_but_the_percentage():
    assert list(UNITS) == ["g", "mg", "m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2"]
    assert all(size * ONE_G[unit] == pytest.approx(1, rel=1e-9) for unit, size in UNITS.items())


@pytest.mark.parametrize(
    ("unit", "spellings"),
    [
        ("g", ["G", "g's", " gs "]),
        ("%g", ["%g", "% G"]),
        ("m/s2", ["m/s²", "m/s^2", "m/s**2", "m s-2", "ms-2", "m.s^-2", "m_s2", "mps2"]),
        ("cm/s2", ["Gal", "gals", "CM/SEC/SEC", "cm / s / s"]),
        ("mm/s2", ["mm/sec2"]),
        ("in/s2", ["in/sec^2"]),
        ("ft/s2", ["ft/s/s"]),
        ("m/s", ["mps", "M/SEC"]),
        ("mm/s", ["mm / s"]),
        ("mg", ["mg", "mG"]),
        (None, ["", "kg", "g/10", "m", "ms", "km/s2", "m/s3"]),
    ],
)
def test_spellings(unit, spellings):
    assert {unit_named(spelling) for spelling in spellings} == {unit}


def test_only_like_units_convert():
    assert conversion("g", "Gal") == pytest.approx(980.665)
    assert conversion("m/s ^2", "cm s-2") == pytest.approx(100)
    assert conversion("rad/sec", "RAD/s") == 1
    assert [conversion(*pair) for pair in (("g", "m/s"), ("", ""), ("kg", "g"))] == [None] * 3


@pytest.mark.parametrize(
    ("heading", "kind", "unit", "period", "damping"),
    [
        ("PGA (g)", "PGA", "g", None, None),
        ("PGV_cm/s", "PGV", "cm/s", None, None),
        ("PGA in gal", "PGA", "cm/s2", None, None),
        ("PGA (milli-g)", "PGA", "milli-g", None, None),
        ("PGA (0,01 g)", "PGA", "", None, None),
        ("PGA x 100 g", "PGA", "", None, None),
        ("PGA 2% in 50 years", "PGA", "", None, None),
        ("Drift 1 (%)", "", "%", None, None),
        ("Sa(1.2, 0.05)", "SA", "", 1.2, 0.05),
        ("Sa(1.2,0.05) (g)", "SA", "g", 1.2, 0.05),
        ("Sa(1,0.05)", "SA", "", 1, 0.05),
        ("Sa(0.02, 0.05)", "SA", "", 0.02, 0.05),
        ("Sa(T=1.2 s, 5%) [g]", "SA", "g", 1.2, 0.05),
        ("Sa(T1=0.85, ξ=0.02)", "SA", "", 0.85, 0.02),
        ("Sa(5%, 1.2)", "SA", "", 1.2, 0.05),
        ("Sa(T1, 2%)", "SA", "", None, 0.02),
        ("Sa(T1,5%)", "SA", "", None, 0.05),
        ("Sa(T1; 5%)", "SA", "", None, 0.05),
        ("Sa(T1, 0.05)", "SA", "", None, 0.05),
        ("Sa(T1, 2,5 %)", "SA", "", None, 0.025),
        ("Sa (g, 5%)", "SA", "g", None, 0.05),
        ("Sa [g] at 0.3 s", "SA", "g", 0.3, None),
        ("Sa (g) (0.3)", "SA", "g", 0.3, None),
        ("5%-damped PSa at 1 sec (m/s²)", "SA", "m/s²", 1, 0.05),
        ("0.20 Second Spectral Acceleration", "SA", "", 0.2, None),
        ("SA(0.05)", "SA", "", 0.05, None),
        ("SA(1)", "SA", "", 1, None),
        ("Sa(.3)", "SA", "", 0.3, None),
        ("SA0P2", "SA", "", 0.2, None),
        ("Sa_0.5", "SA", "", 0.5, None),
        ("1-SA_0.8-0-1", "SA", "", 0.8, None),
        ("Sa_0_5s", "SA", "", 0.5, None),
        ("Sa_T0.75", "SA", "", 0.75, None),
        ("Sa_RotD50_1.0", "SA", "", 1, None),
        ("GM12_Sa(1.0) (RotD50)", "SA", "", 1, None),
        ("Sa(200 ms)", "SA", "", 0.2, None),
        ("Sa(5 Hz)", "SA", "", 0.2, None),
        ("Sa(1,2 s)", "SA", "", 1.2, None),
        ("Sa(1,2; 0,05)", "SA", "", 1.2, 0.05),
        ("Sa(1,2 s, 5 %)", "SA", "", 1.2, 0.05),
        ("AvgSA(2.0)", "AVGSA", "", 2, None),
        ("Sa_avg(1.0s)", "AVGSA", "", 1, None),
        ("Sa(avg)", "AVGSA", "", None, None),
        ("Sa avg (0.2-3 s)", "AVGSA", "", None, None),
        ("Sa avg (0.2 s to 3 s, 5%) (g)", "AVGSA", "g", None, 0.05),
        ("AvgSA(0.2, 3.0)", "AVGSA", "", None, None),
        ("AvgSA(0.1, 0.3)", "AVGSA", "", None, None),
        ("Sa_avg_0.2_3.0", "AVGSA", "", None, None),
        ("AvgSA(0.2T1-3T1), T1 = 0.8 s", "AVGSA", "", None, None),
    ],
)
def test_headings(heading, kind, unit, period, damping):
    found = parse_quantity(heading)
    assert (found.kind, found.unit, found.period, found.damping) == (kind, unit, period, damping)


@pytest.mark.parametrize(
    "heading",
    [
        *("Sa(T1)", "SaT1", "Sa(2T1)", "Sa(1.5*T1)", "Sa(T1/2)", "Sa(2T1), T1=0.5s"),
        *("Sa 2", "Sa_3", "Sa.1", "Sa (g) (2)", "Sa_05s", "Sa Mw 6.5"),
        *("Sa=0.5", "Sa_0.5g", "Sa(0.5 g)", "Sa 0.5 m/s2", "Sa 84%", "Sa 2% in 50 yr"),
        *("Sa(1,5%)", "Sa(1,2,5%)", "Sa(0.05, 1.2)", "Sa(1e-1 s)"),
    ],
)
def test_a_heading_that_cannot_tell_gives_none(heading):
    found = parse_quantity(heading)
    assert (found.kind, found.period, found.damping) == ("SA", None, None)


@settings(max_examples=500)
@given(
    symbol=st.sampled_from([("Sa", "SA"), ("PSA", "SA"), ("AvgSA", "AVGSA"), ("Sa_avg", "AVGSA")]),
    period=st.none() | st.integers(1, 1000).map(lambda hundredths: hundredths / 100),
    period_form=st.sampled_from(["{}", "{}s", "{} s", "T={}", "T1 = {} sec"]),
    percent=st.sampled_from([None, 0.5, 2, 2.5, 5]),
    damping_form=st.sampled_from(["{percent:g}%", "{ratio:g}", "ξ={percent:g} %", "zeta={ratio}"]),
    marks=st.sampled_from([(".", ", "), (".", "; "), (",", "; "), (",", ", ")]),
    unit=st.sampled_from(["", *ONE_G]),
    unit_form=st.sampled_from([" ({})", " [{}]", "({})"]),
)
def test_a_heading_gives_back_what_it_was_made_from(
    symbol, period, period_form, percent, damping_form, marks, unit, unit_form
):
    (name, kind), (decimal, separator) = symbol, marks
    damping = percent and percent / 100
    arguments = ["T1" if period is None else period_form.format(period)]
    if percent:
        arguments.append(damping_form.format(percent=percent, ratio=damping))
    inside = separator.join(argument.replace(".", decimal) for argument in arguments)
    found = parse_quantity(f"{name}({inside}){unit and unit_form.format(unit)}")
    assert (found.kind, found.unit, found.period, found.damping) == (kind, unit, period, damping)


@settings(max_examples=300)
@given(st.text("0159.,;%()[] _-=Tspgξ²٣", max_size=14))
def test_any_heading_can_be_read(ending):
    found = parse_quantity(f"Sa{ending}")
    assert (found.period or 0) >= 0 and 0 <= (found.damping or 0) < 1
