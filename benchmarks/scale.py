"""Time and peak memory as the rows grow: read a CSV, fit, judge and lay out the cloud.

Each size runs in a process of its own. Imports are not timed, and their memory is given apart.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from fragdash import Bootstrap, Settings, analyse, judge, known_truth, open_study
from fragdash.plots.cloud import cloud_chart

SIZES = ((20_000, 100), (200_000, 100), (1_000_000, 1000))


def measure(path, replicates):
    memory = psutil.Process().memory_info
    seen, done = [memory().rss], threading.Event()

    def watch():
        while not done.wait(0.005):
            seen.append(memory().rss)

    threading.Thread(target=watch).start()
    began = time.perf_counter()
    dataset = open_study(path).dataset
    settings = Settings((0.7, 1.5, 2.5), bootstrap=Bootstrap(replicates))
    analysis = analyse(dataset, settings)
    judge(dataset, settings)
    drawn = len(cloud_chart(analysis).get(0))
    seconds = time.perf_counter() - began
    done.set()
    assert all(curve.upper.count() for curve in analysis.curves)
    return seconds, max(seen) / 2**20, (max(seen) - seen[0]) / 2**20, drawn


def main():
    print("| Rows | Replicates | Time | Peak memory | Of it, beyond imports | Points drawn |")
    print("|---|---|---|---|---|---|")
    first = None
    for rows, replicates in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            path, dataset = Path(folder) / "runs.csv", known_truth(rows)
            columns = np.column_stack([dataset.intensity, dataset.demand])
            np.savetxt(path, columns, "%.6g", ",", header="Sa (g),Drift (%)", comments="")
            command = [sys.executable, "-m", "benchmarks.scale", str(path), str(replicates)]
            *figures, drawn = json.loads(subprocess.check_output(command))
        first = first or figures
        cells = [
            f"{value:{form}} {unit}" + (f" ({value / base:.1f} times)" if rows == 200_000 else "")
            for value, base, form, unit in zip(
                figures, first, (".2f", ",.0f", ",.0f"), ("s", "MB", "MB"), strict=True
            )
        ]
        print(f"| {rows:,} | {replicates:,} | {' | '.join(cells)} | {drawn:,} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with threadpool_limits(1):
            print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
    else:
        main()
