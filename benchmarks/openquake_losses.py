"""Whether the real OpenQuake engine reads our vulnerability models back to our mean losses.

Usage: python -m benchmarks.openquake_losses PYTHON

PYTHON is that of an environment with ``pip install --no-deps openquake.engine`` and numpy, scipy,
pandas, h5py, psutil, requests, pyzmq, h3, decorator, toml, numba, alpha_shapes, pyproj, shapely,
docutils and fiona. It exits with 1 if a mean loss is out by more than 0.0005.
"""

import json
import subprocess
import sys
import tempfile
from itertools import product

import numpy as np

from fragdash import Dataset, Settings, Study, assess_loss, export, fit, known_truth

IM = np.geomspace(0.02, 20, 2000)
TOLERANCE = 5e-4
IN_THE_ENGINE = """
import json, sys, numpy, pandas
import openquake.risklib.read_nrml
from openquake.hazardlib import nrml
im, found = numpy.array(json.load(sys.stdin)), {}
for (imt, name), function in nrml.to_python(sys.argv[1]).items():
    function.init()
    losses = function.interpolate(pandas.DataFrame({"eid": 0, "sid": 0, "gmv": im}), "gmv")
    found[name] = [losses["mean"].tolist(), losses["cov"].tolist()]
print(json.dumps(found))
"""


def main(python):
    data, worst = known_truth(500), 0.0
    cases = {
        name: Dataset(factor * data.intensity, data.demand, im_name="Sa(0.6 s) (g)")
        for name, factor in (("built", 1), ("retrofit", 1.4))
    }
    thresholds, methods = (0.4, 0.7, 1.5, 2.5), ("mle", "bilinear", "kde", "spline")
    for ratios, added in product(("hazus-offices", (0, 0, 0, 1)), (0, 0.35)):
        settings = Settings(thresholds, methods, loss_ratios=ratios, added_beta=added)
        with tempfile.TemporaryDirectory() as folder:
            export(Study.from_cases(cases, settings), path := f"{folder}/all.vulnerability.xml")
            command = [python, "-c", IN_THE_ENGINE, path]
            answer = subprocess.check_output(command, input=json.dumps(IM.tolist()), text=True)
        for name, values in json.loads(answer.splitlines()[-1]).items():
            (mean, cov), (case, method) = np.array(values), name.split("_")
            model = fit(cases[case], thresholds, method).with_added_beta(added)
            error = np.abs(mean - assess_loss(model, ratios, at=IM).vulnerability.mean).max()
            degenerate = np.count_nonzero((cov > 0) & (cov**2 * mean >= 1 - mean))
            worst = max(worst, error, degenerate)
            print(
                f"{name:18} ratios {ratios}, added {added}: out by {error:.1e}, {degenerate} "
                "degenerate"
            )
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
