"""Compares results that were computed apart, as by the command and by the library.

Bands are summed in single precision, so they differ by about 3e-7 with the number of threads.
"""

import pytest


def approx(value):
    """As ``pytest.approx``, for JSON of any depth."""
    if isinstance(value, dict):
        return {key: approx(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [approx(inner) for inner in value]
    return pytest.approx(value, rel=1e-5, abs=2e-6) if isinstance(value, float) else value


def assert_prints_curve(printed, curve):
    expected = curve.to_dict()
    assert {key: printed[key] for key in expected} == approx(expected)
