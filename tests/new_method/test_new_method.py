import os
import shutil
import subprocess
import sys
from pathlib import Path

import fragdash

HERE = Path(__file__).parent


def test_one_file_and_one_line_add_a_method_everywhere(tmp_path):
    package = shutil.copytree(Path(fragdash.__file__).parent, tmp_path / "fragdash")
    shutil.copy(HERE / "toy.py", package / "estimators")
    registry, last = package / "estimators" / "registry.py", '    "kde:KernelDensity",\n'
    registry.write_text(registry.read_text().replace(last, f'{last}    "toy:NearestRuns",\n'))
    run = subprocess.run(
        [sys.executable, HERE / "uses.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.stdout == "found everywhere\n", run.stderr
