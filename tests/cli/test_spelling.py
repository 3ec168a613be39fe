"""Output in an encoding that lacks signs, as when a command is redirected on Windows."""

import os
import subprocess
import sys

import pytest

from fragdash import known_truth
from fragdash.cli.spelling import in_ascii


def run(encoding, *words):
    done = subprocess.run(
        [sys.executable, "-m", "fragdash", *map(str, words)],
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": encoding},
    )
    return done.stdout.decode(encoding), done.stderr.decode(encoding)


@pytest.fixture
def table(tmp_path):
    data, path = known_truth(300), tmp_path / "runs.csv"
    rows = [f"{im},{demand}" for im, demand in zip(data.intensity, data.demand, strict=True)]
    path.write_text("\n".join(["Sa (g),θmax (%)", *rows]), "utf-8")
    return path


def test_a_fit_in_cp1252_keeps_its_minus_signs_and_its_greek(table):
    words = ["fit", table, "--im", "1", "--edp", "2", "--threshold", "1.5"]
    whole, narrow = (run(encoding, *words)[0] for encoding in ("utf-8", "cp1252"))
    assert {"−", "θ"} <= set(whole)
    assert narrow == whole.replace("−", "-").replace("θ", "theta").replace("≤", "<=")


def test_an_error_is_spelled_out_too(table):
    assert '"Delta-zeta"' in run("cp1252", "fit", table, "--im", "Δ−ζ")[1]


@pytest.mark.parametrize("command", ["fit", "serve", "simulate", "check"])
def test_the_help_needs_no_more_than_ascii(command):
    printed, errors = run("ascii", command, "--help")
    assert (printed.split()[:3], errors) == (["usage:", "fragdash", command], "")
    assert "\\u" not in printed


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("a ≠ b ≥ c", "a != b >= c"),
        ("Φ(λ), 5 µm", "Phi(lambda), 5 mum"),
        ("m/s², 10⁻⁴", "m/s^2, 10^-4"),
        ("Düzce…", "Duzce..."),
        ("a ≮ b", "a <\\u0338 b"),  # and never "a < b"
    ],
)
def test_no_sign_is_lost_or_turned_into_another(text, spelled):
    assert in_ascii(text) == spelled
