"""The SMC format of the USGS."""

import pytest

GAL = 980.665  # in one g


def smc(values, tilt=90, azimuth=360, *, kind="2 CORRECTED ACCELEROGRAM", rate=200, site="Hill"):
    integers, reals = [-32768] * 48, [1.7e38] * 50
    integers[12:17], reals[1] = [tilt, azimuth, 101, 1, len(values)], rate
    text = [kind, "*", "*", "2003 01 02 0304", "*", f"station = {site} component= x", *"*****"]

    def block(numbers, width, form):
        starts = range(0, len(numbers), width)
        return ["".join(map(form.format, numbers[n : n + width])) for n in starts]

    header = [*text, *block(integers, 8, "{:10d}"), *block(reals, 5, "{:15.7E}"), "| a comment"]
    return "\n".join([*header, *block(values, 8, "{:10.3E}")]) + "\n"


def test_components_share_a_station_and_up_is_positive(read, wave):
    files = {"a": smc(wave), "b": smc(2 * wave, 180), "c": smc(3 * wave, 90, 270)}
    hill, dale = read(files | {"d": smc(4 * wave, site="Dale")}).motions
    for part, size in zip([*hill.components, dale.first], [1, 3, -2, 4], strict=True):
        assert part.acceleration * GAL == pytest.approx(size * wave, rel=1e-3)
    assert hill.first.dt == 0.005


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"rate": 1.7e38}, "states no sampling rate"),
        ({"kind": "1 UNCORRECTED ACCELEROGRAM"}, "uncorrected"),
        ({"kind": "3 VELOCITY"}, "velocity"),
        ({"kind": "5 RESPONSE SPECTRA"}, "a spectrum"),
        ({"tilt": -32768}, "horizontal or vertical"),
    ],
)
def test_what_is_no_corrected_accelerogram_is_refused_for_its_reason(
    refusal, wave, changes, reason
):
    assert reason in refusal(smc(wave, **changes), dt=0.01, unit="g")


@pytest.mark.parametrize("kept", [20, 30])
def test_a_truncated_file_is_refused(refusal, wave, kept):
    assert "truncated" in refusal("\n".join(smc(wave).split("\n")[:kept]))
