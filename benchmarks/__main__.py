"""Every figure of docs/benchmarks.md, each beside its baseline.

Usage: python -m benchmarks [PART ...], where the parts are those of PARTS
"""

import os
import subprocess
import sys
import tempfile

PARTS = {
    "estimators": [],
    "spline": [],
    "page": [],
    "scale": [],
    "growth": [],
    "lab": [],
    "campaign": ["speed", "hinges"],
    "reading": [],
}

for part in sys.argv[1:] or PARTS:
    print(f"\n## {part}\n", flush=True)
    with tempfile.TemporaryDirectory() as folder:  # a cold cache for each
        folders = {"FRAGDASH_CACHE": folder, "FRAGDASH_STORE": folder}
        command = [sys.executable, "-m", f"benchmarks.{part}", *PARTS[part]]
        subprocess.run(command, env=os.environ | folders, check=True)
