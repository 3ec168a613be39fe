import json
import math
import random
from contextlib import suppress

import pytest

from fragdash.errors import InputError
from fragdash.quantities import conversion
from fragdash.readers.hazard import read_hazard
from fragdash.risk.hazard import HazardCurve

OPENQUAKE = """#,,,,,,"kind='mean', investigation_time=50.0, imt='SA(0.2)'"
lon,lat,depth,poe-0.01,poe-0.1,poe-0.4,poe-2.0
14.5,41.25,0,1.0,0.1,0.02,0
15.5,41.25,0,0.5,0.5,0.01,0.001
"""
USGS = "name,lon,lat,0.1,0.4,2\nHere,-118.25,34.05,1e-2,4e-4,0.0\nOcean,-130,30,0,0,0\n"
SERVICE = json.dumps(
    {
        "response": [
            {
                "metadata": {
                    "imt": {"value": imt},
                    "xvalues": [0.1, 0.4],
                    "longitude": -80,
                    "latitude": 33,
                },
                "data": [{"component": "Total", "yvalues": [0.01, 0.0004]}],
            }
            for imt in ("PGA", "SA0P75")
        ]
    }
)


def read(text, years=None):
    return read_hazard(text.encode(), "hazard.csv", years=years)


def test_openquake_probabilities_become_annual_rates():
    first, second = read(OPENQUAKE)
    assert (first.site, first.im, first.unit) == ("14.5, 41.25", "SA(0.2)", "g")
    assert first.levels == (0.1, 0.4)
    assert first.rates == pytest.approx((-math.log(0.9) / 50, -math.log(0.98) / 50))
    assert "probability of 1" in " ".join(first.notes)
    assert second.rates[0] == second.rates[1]


def test_a_site_without_hazard_is_left_out_with_a_note():
    (curve,) = read(USGS)
    assert (curve.site, curve.im, curve.rates) == ("Here", "", (0.01, 0.0004))
    assert "row 3" in curve.notes[0]


def test_the_service_gives_a_curve_per_measure():
    assert [(c.im, c.site, c.rates) for c in read(SERVICE)] == [
        (im, "-80, 33", (0.01, 0.0004)) for im in ("PGA", "SA(0.75)")
    ]


@pytest.mark.parametrize(
    "text",
    [
        "0.1 0.01\n0.4 0.0004",
        "0,1\t1,0E-02\n0,4\t4,0E-04",
        "0,1\t0.01\n0,4\t0.0004\n1,001\t0.0",
        "0.4,2500\n0.1,100",
        "Return period (years);PGA (g)\n100;0,1\n2500;0,4",
        "My site\n\nSa (g),Annual rate,Return period\n0.1,0.01,100\n0.4,0.0004,2500",
        "PGA,Probability in 50 years\n0.1,39.346934%\n0.4,1.9801327%",
        "PGA,Annual probability of exceedance\n0.1,0.00995016625\n0.4,0.00039992",
    ],
)
def test_two_columns_however_stated(text):
    (curve,) = read(text)
    assert curve.levels == (0.1, 0.4)
    assert curve.rates == pytest.approx((0.01, 0.0004))


RATES = (0.01, 0.0004)
IN_50 = tuple(-math.expm1(-50 * rate) for rate in RATES)


def headed(heading, values, factor=1):
    return f'PGA (g),"{heading}"\n0.1,{values[0] * factor!r}\n0.4,{values[1] * factor!r}\n'


@pytest.mark.parametrize(
    ("headings", "values", "factor"),
    [
        ("PoE_50yr|PoE50yr|Exceedance in 50 years|P(PGA > x) in 50 yrs|50-year PoE", IN_50, 1),
        ("Probability (T=50)|Probabilité en 50 ans|ProbExceed50y", IN_50, 1),
        ("PoE in 50 years (%)|% exceedance in 50 y|Percent chance in 50 years", IN_50, 100),
        ("PoE 50 yr [%]|PoE_50yr_pct|Probability in 50 years", IN_50, 100),
        ("Annual exceedance|MAFE|AnnualRate|λ (1/yr)|Hazard (yr^-1)|1/Tr|Rate 84%", RATES, 1),
        ("Annual Frequency of Exceedence|Rate, site 100|Rate Vs30=760|Exceedances/year", RATES, 1),
        ("Annual rate (x10^-4)|Rate x 1e-4|MAFE (×10⁻⁴)|Rate [10-4/yr]|Rate (E-04)", RATES, 1e4),
        ("Rate × 10^4|Rate*10000|Rate (x 0.0001)|Rate per 10,000 years", RATES, 1e4),
        ("Annual rate (%)", RATES, 100),
        ("Annual rate of Sa(T=0.2)", RATES, 1),
        ("Return period|RP (yr)|Years|T (years)|Mean recurrence interval", (100, 2500), 1),
        ("Return period (x1000 years)|Return period (10^3 yr)", (100, 2500), 1e-3),
    ],
)
def test_every_way_to_head_one_hazard_gives_its_rates(headings, values, factor):
    for heading in headings.split("|"):
        assert read(headed(heading, values, factor))[0].rates == pytest.approx(RATES), heading


@pytest.mark.parametrize(
    "heading", ["Hazard", "Exceedance", "PoE50", "Probability in fifty years", "Rate in 50 years"]
)
def test_a_heading_without_a_meaning_or_a_time_needs_the_years(heading):
    with pytest.raises(InputError) as error:
        read(headed(heading, IN_50))
    assert error.value.settings == ("hazard-years",)
    (curve,) = read(headed(heading, IN_50), 50)
    assert (curve.rates, curve.years) == (pytest.approx(RATES), 50)


@pytest.mark.parametrize(
    "heading",
    [
        *("log10 rate", "Rate (x 5)", "Rate per million", "Rate (2.5e-4)", "Frequency (Hz)"),
        *("Return period (months)", "Non-exceedance in 50 years", "Rate per 1000"),
    ],
)
def test_a_factor_or_transform_that_is_not_read_is_refused(heading):
    with pytest.raises(InputError, match="not understood"):
        read(headed(heading, RATES))


@pytest.mark.parametrize(
    "text", [headed("Annual rate", RATES), headed("PoE in 50 years", IN_50), OPENQUAKE]
)
def test_years_that_contradict_the_file_are_refused(text):
    with pytest.raises(InputError, match="not probabilities in 30 years"):
        read(text, 30)


@pytest.mark.parametrize("years", [0, -1, math.nan, "50"])
def test_years_are_a_number_above_zero(years):
    with pytest.raises(InputError, match="time in years"):
        read(headed("PoE", IN_50), years)


def test_without_headings_rates_get_a_warning_and_near_certainties_are_refused():
    (note,) = (note for note in read("0.1,0.01\n0.4,0.0004")[0].notes if note.is_warning)
    assert note.settings == ("hazard-years",)
    text = f"0.01,0.999\n0.1,{IN_50[0]}\n0.4,{IN_50[1]}"
    with pytest.raises(InputError, match="look like probabilities"):
        read(text)
    assert read(text, 50)[0].rates[1:] == pytest.approx(RATES)


def test_a_row_per_site_takes_its_time_from_the_title_or_the_user():
    assert read(OPENQUAKE.split("\n", 1)[1], 50)[0].rates == read(OPENQUAKE)[0].rates
    rows = f"lon,lat,0.1,0.4\n10,40,{IN_50[0]},{IN_50[1]}\n"
    assert read(rows, 50)[0].rates == pytest.approx(RATES)
    assert read(f"Probability in 50 years\n{rows}")[0].rates == pytest.approx(RATES)


def test_the_static_and_the_current_service_are_read():
    place, levels = {"longitude": -80, "latitude": 33}, [0.1, 0.4]
    about = place | {"imt": {"value": "PGV"}, "xvals": levels}
    static = {"response": [{"metadata": about, "data": [{"yvals": RATES}]}]}
    parts = [
        {"component": "Grid", "values": {"xs": levels, "ys": [1e-3, 1e-5]}},
        {"component": "Total", "values": {"xs": levels, "ys": RATES}},
    ]
    curves = [{"imt": {"value": "PGV"}, "data": parts}]
    response = {"metadata": {"xlabel": "Ground Motion (g)"}, "hazardCurves": curves}
    for answer in (static, {"request": place, "response": response}):
        assert read(json.dumps(answer)) == (HazardCurve("-80, 33", "PGV", "cm/s", levels, RATES),)


def test_a_small_rise_is_levelled_with_a_note():
    (curve,) = read("PGA,Rate\n0.1,0.01\n0.2,0.0105\n0.4,0.001")
    assert curve.rates == (0.01, 0.01, 0.001)
    assert "5.0%" in curve.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PGA,Rate\n0.1,0.01\n0.2,0.1\n0.4,0.001", "rises at the level 0.2"),
        ("Sa,PoE (T=1.0)\n0.1,0.4\n0.4,0.02", "in what time"),
        ("PGA,Rate\n0.1,\n0.4,", "only one column"),
        ("PGA,PoE\n0.1,0.4\n0.4,0.02", "in what time"),
        ("0.1,0.05\n0.4,0.5\n0.8,0.9", "Head the columns"),
        ("0.01,0.1\n0.0004,0.4", "Head the columns"),
        (OPENQUAKE.split("\n", 1)[1], "investigation_time"),
        (USGS.replace("4e-4", "oops"), "row 2, column 5"),
        ('{"status": "error"}', "USGS"),
        ("PGA,Rate\n0.1,0.01\n0.4,0", "fewer than two"),
    ],
)
def test_what_is_no_hazard_curve_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("levels", "rates"),
    [
        ([1], [1]),
        ([2, 1], [2, 1]),
        ([1, 2], [1, 2]),
        ([1, 2], [1, 0]),
        ([1, math.nan], [2, 1]),
        (None, None),
    ],
)
def test_a_curve_is_checked_when_made(levels, rates):
    with pytest.raises(InputError):
        HazardCurve("", "", "", levels, rates)


@pytest.mark.parametrize(
    "text", [OPENQUAKE, USGS, SERVICE, "PGA,Rate\n0.1,0.01\n0.4,0.0004\n1,1e-5"], ids=range(4)
)
def test_a_mangled_file_raises_only_our_error(text):
    rng = random.Random(1)
    for _ in range(80):
        content = bytearray(text.encode())
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content))
            content[at : at + rng.randint(0, 4)] = rng.choice(
                [b"", b",", b"\n", b'"', b"-", b"e999", b"x", b"0"]
            )
        with suppress(InputError):
            read_hazard(bytes(content), "hazard.csv")


@pytest.mark.parametrize(
    ("name", "ims", "points", "rate"),
    [
        ("openquake_pga.csv", ["PGA"], 68, 0.0901355),
        ("usgs_pga.csv", [""] * 4, 19, 0.565751),
        ("usgs_service.json", ["PGA", "SA(0.2)", "SA(1)", "SA(2)"], 17, 0.0389953),
        ("two_columns.txt", [""], 6172, 0.426946),
    ],
)
def test_real_files(samples, name, ims, points, rate):
    curves = read_hazard((samples / "hazard" / name).read_bytes(), name)
    assert [curve.im for curve in curves] == ims
    assert (len(curves[0].levels), curves[0].rates[0]) == (points, pytest.approx(rate, rel=1e-5))


@pytest.mark.parametrize("heading", ["PGA (mg)", "PGA_mg", "PGA in mg"])
def test_levels_in_thousandths_of_g_convert(heading):
    (curve,) = read(f"{heading},Annual rate\n100,0.01\n400,0.0004\n")
    in_g = [level * conversion(curve.unit, "g") for level in curve.levels]
    assert in_g == pytest.approx([0.1, 0.4])


@pytest.mark.parametrize(
    ("top", "unit"),
    [
        ("PGA (gal)\nname,lon,lat,100,400", "cm/s2"),
        ("Hazard curves for PGA in mg\nname,lon,lat,100,400", "mg"),
        ("PGA\nname,lon,lat,100 gal,400 gal", "cm/s2"),
        ("PGV (m/s)\nname,lon,lat,100,400", "m/s"),
        ("PGA (site class B)\nname,lon,lat,100,400", "g"),
    ],
)
def test_a_table_of_sites_keeps_the_unit_that_it_states(top, unit):
    (curve,) = read(f"{top}\nHere,-118.25,34.05,0.01,0.0004\n")
    assert (curve.unit, curve.levels, curve.rates) == (unit, (100, 400), (0.01, 0.0004))


def test_a_table_of_sites_in_two_units_is_refused():
    with pytest.raises(InputError, match="in cm/s2 and g"):
        read("PGA (g)\nname,lon,lat,100 gal,400 gal\nHere,-118.25,34.05,0.01,0.0004\n")


def test_a_comma_in_openquakes_levels_is_a_decimal_mark():
    (curve,) = read("# investigation_time=50\nlon;lat;poe-0,500;poe-1,250\n14,5;41,5;0,1;0,02\n")
    assert curve.levels == (0.5, 1.25)


def test_one_type_of_source_does_not_pass_for_the_whole_hazard():
    answer = json.loads(SERVICE)
    parts = [{"component": name, "yvalues": [0.005, 0.0002]} for name in ("Grid", "Fault")]
    answer["response"][0]["data"][:0] = parts
    assert read(json.dumps(answer))[0].rates == (0.01, 0.0004)
    answer["response"][0]["data"] = parts
    with pytest.raises(InputError, match='not their "Total"'):
        read(json.dumps(answer))
