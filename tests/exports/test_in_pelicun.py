"""The probabilities come back from pelicun's damage calculation.

pelicun needs older pandas and SciPy than fragdash is tested with, so it gets an environment of
its own, whose interpreter FRAGDASH_PELICUN_PYTHON names.
"""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from fragdash import analyse, export, fit, known_truth
from fragdash.estimators import METHODS
from fragdash.exports import ModelOptions, render
from fragdash.pool import Pool
from tests.exports.reading import nrml_functions, nrml_probability
from tests.exports.tables import FLAGS, saved, study_of, table_of
from tests.exports.test_of_capacities import study_of as study_of_capacities

LEVELS = np.array([0.2, 0.45, 0.7, 1.0, 1.8])  # in the data's unit
CASES = [  # the kind, the options, pelicun's demand and its unit, and the data's unit in the NRML's
    ("cloud", ModelOptions(), "PGA", "g", 1),
    ("collapses", ModelOptions("SA", 0.61, "m/s2"), "SA_0.61", "mps2", 1 / 9.80665),
    ("counts", ModelOptions("PGV", im_unit="m/s", tabulated=True), "PGV", "mps", 100),
]


@pytest.fixture
def pelicun_python():
    python = os.environ.get("FRAGDASH_PELICUN_PYTHON")
    if not python:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("set FRAGDASH_PELICUN_PYTHON to the interpreter of an environment that has pelicun")
    return python


def damage_in_pelicun(python, requests):
    done = subprocess.run(
        [python, "-I", Path(__file__).with_name("pelicun_damage.py")],
        input=json.dumps(requests),
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout.splitlines()[-1])


def test_pelicun_takes_capacities_in_drift(pelicun_python, tmp_path):
    study, path = study_of_capacities("Drift (%)"), tmp_path / "walls.pelicun.csv"
    export(study, path, ModelOptions("PID"))
    percent = np.array([0.33, 0.62, 1.4])
    request = {"path": str(path), "demand": "PID", "unit": "unitless", "levels": [*percent / 100]}
    (answer,) = damage_in_pelicun(pelicun_python, [request])
    assert len(answer) == len(study.settings.methods)
    for component, shares in answer.items():
        expected = fit(study.dataset, estimator=component.rpartition("_")[2]).predict(percent)
        assert np.transpose(shares) == pytest.approx(expected, abs=0.02), component


def test_pelicun_passes_over_the_note_on_a_surrogate(pelicun_python, tmp_path):
    runs, path = known_truth(300), tmp_path / "pool.pelicun.csv"
    pool = Pool(np.arange(300) < 100, np.tile(runs.demand, (10, 1)), guides=(0.7,))
    model = fit(runs.with_demands(runs.demand, pool), [0.7, 1.5], "mle")
    export(model, path, ModelOptions(period=0.6))
    assert "rests on the surrogate" in path.read_text("utf-8")
    request = {"path": str(path), "demand": "SA_0.6", "unit": "g", "levels": list(LEVELS)}
    ((shares,),) = (answer.values() for answer in damage_in_pelicun(pelicun_python, [request]))
    assert np.transpose(shares) == pytest.approx(model.predict(LEVELS), abs=0.02)


def test_pelicun_gives_the_probabilities_back(pelicun_python, tmp_path):
    studies, requests = [], []
    for kind, options, demand, unit, _ in CASES:
        source = saved(table_of(kind), tmp_path, f"{kind}-runs.csv")
        methods = (key for key in METHODS if kind != "counts" or not METHODS[key].needs_demands)
        flags = [*FLAGS[kind].split(), *(f"--method={key}" for key in methods), "--bootstrap", 0]
        studies.append(study_of(source, *flags))
        path = tmp_path / f"{kind}.pelicun.csv"
        export(studies[-1], path, options)
        requests.append({"path": str(path), "demand": demand, "unit": unit, "levels": list(LEVELS)})
    answers = damage_in_pelicun(pelicun_python, requests)
    for (_, options, _, _, size), study, answer in zip(CASES, studies, answers, strict=True):
        analysis = analyse(study.dataset, study.settings, at=LEVELS)
        tables = nrml_functions(render(study, ".xml", options).content)
        assert len(answer) == len(analysis.settings.methods)
        for component, shares in answer.items():
            method = component.rpartition("_")[2]
            expected = [curve.probability for curve in analysis.curves if curve.method == method]
            if method in ("bmcs", "kde"):  # these were made to rise
                expected = nrml_probability(tables[method], LEVELS * size)
            # Four standard errors of 10,000 samples.
            assert np.transpose(shares) == pytest.approx(np.array(expected), abs=0.02), component
