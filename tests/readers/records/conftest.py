import numpy as np
import pytest

from fragdash.errors import InputError
from fragdash.readers.records import read_record_files


@pytest.fixture
def wave():
    """Forty values in g that change sign and have no offset."""
    return np.round(0.3 * np.sin(np.arange(1, 41) * np.pi / 4.1), 5)


@pytest.fixture
def at2(wave):
    """Writes a file as PEER's NGA-West2 does."""

    def write(direction="90", values=wave, *, dt=0.01, station="Hill", sizes=None, what=None):
        rows = [values[start : start + 5] for start in range(0, len(values), 5)]
        lines = [
            "PEER NGA STRONG MOTION DATABASE RECORD",
            f"Somewhere, 1/2/2003, {station}, {direction}",
            what or "ACCELERATION TIME SERIES IN UNITS OF G",
            sizes or f"NPTS= {len(values):6d}, DT= {dt:7.4f} SEC,",
            *("".join(f"{value:15.7E}" for value in row) for row in rows),
        ]
        return "\n".join(lines) + "\n"

    return write


@pytest.fixture
def read():
    """Reads files given as a mapping from name to text or bytes."""

    def read(files, **options):
        uploads = [(n, c.encode() if isinstance(c, str) else c) for n, c in files.items()]
        return read_record_files(uploads, **options)

    return read


@pytest.fixture
def refusal(read):
    """Why one file cannot be read. The error must carry just these ``settings``."""

    def refusal(content, name="record.txt", *, settings=(), **options):
        with pytest.raises(InputError) as error:
            read({name: content}, **options)
        assert name in str(error.value)
        assert error.value.settings == settings
        return str(error.value)

    return refusal
