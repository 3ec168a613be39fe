"""Real files, against the values that their publishers and other readers give."""

import numpy as np
import pytest

from fragdash.errors import InputError
from fragdash.motions import pga, pseudo_sa
from fragdash.readers.records import read_record_files, read_records

GAL = 980.665  # in one g


def read_together(samples, pattern):
    files = [(path.name, path.read_bytes()) for path in (samples / "records").glob(pattern)]
    records = read_record_files(files)
    (motion,) = records.motions
    return motion, records.notes


@pytest.mark.parametrize(
    ("name", "points", "dt", "peak", "spectral"),
    [
        ("RSN763_LOMAP_GIL067.AT2", 7999, 0.005, 0.3585, 0.2428),
        ("NIS090.AT2", 4096, 0.01, 0.5027, 0.2874),
        ("H-E12140.AT2", 7802, 0.005, 0.1433, 0.1885),
        ("elCentro.AT2", 1559, 0.02, 0.3188, 0.4551),
    ],
)
def test_each_form_of_peer_header(samples, name, points, dt, peak, spectral):
    motion, notes = read_together(samples, name)
    assert (len(motion.first), motion.first.dt, notes) == (points, dt, ())
    assert pga(motion.first) == pytest.approx(peak, abs=5e-5)
    fine = motion.first.refined(0.001)  # the oscillator may peak between two samples
    assert pseudo_sa(fine, 1.0) == pytest.approx(spectral, abs=1e-4)  # the last digit given


def test_esm_components_make_one_motion(samples):
    motion, notes = read_together(samples, "HL.DLFA.*")
    assert (len(motion.first), motion.first.dt, notes) == (13876, 0.005, ())
    assert pga(motion.first) * GAL == pytest.approx(0.227973)
    (vertical,) = (samples / "records").glob("*HNZ*")
    assert motion.vertical.acceleration * GAL == pytest.approx(np.loadtxt(vertical, skiprows=64))


def test_knet_counts_are_scaled_and_lose_their_offset(samples):
    motion, notes = read_together(samples, "AOM*")
    peaks = [pga(part) * GAL for part in motion.components]
    assert peaks == pytest.approx([4.078, 4.954, 2.240], abs=5e-4)
    assert (motion.first.dt, notes) == (0.01, ())


def test_csmip_has_its_vertical_in_the_middle(samples):
    motion, (note,) = read_together(samples, "*.V2")
    peaks = [pga(part) * GAL for part in motion.components]
    assert peaks == pytest.approx([267.957, 256.231, 94.805])
    assert (len(motion.first), motion.first.dt) == (3251, 0.02)
    assert "padded" in note


def test_time_and_acceleration_below_prose(samples):
    motion, notes = read_together(samples, "Friuli.dat")
    assert (len(motion.first), motion.first.dt, notes) == (3633, 0.01, ())
    assert pga(motion.first) == pytest.approx(0.3513, abs=5e-5)


def test_a_bare_column_needs_its_step_and_unit(samples):
    path = samples / "records" / "19760911_1635_GMN_NS.acc"
    with pytest.raises(InputError) as error:
        read_records(path)
    assert error.value.settings == ("dt", "unit")
    (motion,) = read_records(path, dt=0.005, unit="m/s2").motions
    assert len(motion.first) == 1891
    assert pga(motion.first) == pytest.approx(0.3283, abs=5e-5)
