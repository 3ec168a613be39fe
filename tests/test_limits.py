"""Past a limit the answer is a refusal, given before the memory is spent; and a full disk."""

import io
import subprocess
import sys
import zipfile

import pytest

from fragdash import InputError, open_study
from fragdash.server import store

resource = pytest.importorskip("resource", reason="caps on memory and time need POSIX")

CAPPED = """
import resource, sys
import fragdash.cli.fit, pandas, psutil, python_calamine, scipy.io
from fragdash.cli import main
room = psutil.Process().memory_info().vms + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (room, room))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
sys.exit(main(["fit", sys.argv[1]]))
"""


def bomb(*members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in members[:-1]:
            archive.writestr(name, text)
        with archive.open(members[-1], "w") as member:
            for _ in range(501):
                member.write(bytes(2**20))
    return content.getvalue()


FILES = {
    "rows.csv": (lambda: b"PGA,Drift\n" + b"1,2\n" * 5_000_000, "1,000,000 rows"),
    "columns.csv": (lambda: (b"1," * 3000 + b"2\n") * 3000, "2,000 columns"),
    "bytes.csv": (lambda: bytes(101 * 2**20), "100 MB"),
    "book.xlsx": (lambda: bomb(("xl/workbook.xml", ""), "xl/sharedStrings.xml"), "500 MB"),
    "study.fragdash": (lambda: bomb(("study.json", '{"format": 1}'), "table"), "500 MB"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize("name", FILES)
def test_a_file_past_a_limit_is_refused_under_a_cap_on_memory_and_time(name, tmp_path):
    content, limit = FILES[name]
    (tmp_path / name).write_bytes(content())
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path / name], capture_output=True, text=True
    )
    (tmp_path / name).unlink()
    assert run.returncode == 2, run.stderr
    assert limit in run.stderr


def test_a_disk_that_fills_up_keeps_what_was_stored_and_leaves_no_half(tmp_path, monkeypatch):
    monkeypatch.setenv("FRAGDASH_STORE", str(tmp_path))
    study = open_study("known-truth")
    token = store.share(study)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))  # a write then stops part-way
    try:
        with pytest.raises(InputError, match="disk has room"):
            store.share(study)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(list((tmp_path / "shared").iterdir())) == 1
    assert store.open_shared(token).dataset.fingerprint == study.dataset.fingerprint
