import json
import math
import random
from contextlib import suppress

import pytest

from fragdash.errors import InputError
from fragdash.readers.hazard import HazardCurve, read_hazard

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


def read(text):
    return read_hazard(text.encode(), "hazard.csv")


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


def test_a_small_rise_is_levelled_with_a_note():
    (curve,) = read("PGA,Rate\n0.1,0.01\n0.2,0.0105\n0.4,0.001")
    assert curve.rates == (0.01, 0.01, 0.001)
    assert "5.0%" in curve.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("PGA,Rate\n0.1,0.01\n0.2,0.1\n0.4,0.001", "rises at the level 0.2"),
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
