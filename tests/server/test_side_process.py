import gc
import os
import signal
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np
import pytest

from fragdash import InputError, Settings, Study, known_truth, open_study
from fragdash.exports import render
from fragdash.models.draft import Draft
from fragdash.models.workspace import Workspace
from fragdash.plots.bokeh_options import source_columns
from fragdash.readers.tables import Ambiguous
from fragdash.server import pools, side_process
from fragdash.server.side_process import SideProcess
from fragdash.studies.overview import brief_of
from fragdash.ui.assumptions_tab import AssumptionsTab
from fragdash.ui.browser import Browser
from fragdash.ui.curves_tab import CurvesTab
from fragdash.ui.methods_tab import MethodsTab
from fragdash.ui.risk_tab import RatesByMethod, RiskTab
from fragdash.ui.surface_tab import SurfaceTab

TABS = {
    "curves": lambda workspace: CurvesTab(workspace, Browser(), print, print),
    "methods": lambda workspace: MethodsTab(workspace, print),
    "assumptions": AssumptionsTab,
    "risk": RiskTab,
    "rates": RatesByMethod,
    "surface": SurfaceTab,
}


@pytest.fixture(scope="module")
def process():
    return SideProcess("test", niceness=5)


@pytest.fixture(scope="module")
def study():
    found = open_study("bridge-pier")
    return found.with_settings(replace(found.settings, thresholds=found.thresholds[:2]))


def run(process, function, *arguments):
    return process.submit(partial(function, *arguments)).result()


def drawn(value):
    """The text and the charts' numbers within a result, in one list."""
    if hasattr(value, "kdims"):
        value = [value.group, value.label, *([*source_columns(e).values()] for e in value)]
    if isinstance(value, np.ndarray):
        return value.ravel().tolist()
    if isinstance(value, tuple | list):
        return [leaf for part in value for leaf in drawn(part)]
    return [value] if isinstance(value, str | float) else []


@pytest.mark.parametrize("name", TABS)
def test_a_tab_shows_the_same_from_another_process(process, study, name):
    tab = TABS[name](Workspace(study))
    work = tab.work_for(study)
    result = process.submit(work).result()
    close = partial(pytest.approx, rel=1e-5, abs=1e-9, nan_ok=True)
    expected = [leaf if isinstance(leaf, str) else close(leaf) for leaf in drawn(work())]
    assert drawn(result) == expected != []
    tab.show(study, result)


def test_advice_and_exports_cross_the_pipe(process, study):
    assert run(process, brief_of, study) == brief_of(study)
    assert run(process, render, study, ".csv") == render(study, ".csv")


def test_data_go_once_come_back_as_themselves_and_are_forgotten(process):
    own = Study.from_cases({"a": known_truth(60)}, Settings([1]))
    assert run(process, attrgetter("source"), own) is own.source
    assert process.holds(own.dataset)
    count = partial(eval, f"len(__import__('sys').modules['{side_process.__name__}']._held)")
    before = run(process, count)
    del own
    gc.collect()
    assert run(process, count) == before - 3  # its case, table and dataset


def test_an_upload_is_read_there_with_its_notes_and_questions(process):
    rows = "".join(f"{n / 10},{n % 7 + n}\n" for n in range(1, 40))
    files = [("runs.csv", f"PGA (g),Drift (%)\n{rows}0.5,\n".encode())]
    there, here = run(process, Draft.of_files, files), Draft.of_files(files)
    assert there.cases[0].dataset.fingerprint == here.cases[0].dataset.fingerprint
    notes = [[vars(note) for note in draft.cases[0].dataset.notes] for draft in (there, here)]
    assert notes[0] == notes[1] != []
    assert run(process, Draft.with_roles, there, there.roles).table is there.table
    question = run(process, Ambiguous, "Two sheets.", "Choose.", "sheet", ["a", "b"])
    assert (str(question), question.choices) == ("Two sheets. Choose.", ("a", "b"))


def test_errors_come_back_and_a_killed_process_is_replaced(process):
    with pytest.raises(InputError, match="no-such"):
        run(process, open_study, "no-such.csv")
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run(process, divmod, 1, 0)
    first = run(process, os.getpid)
    with pytest.raises(InputError, match="did not finish"):
        run(process, os.kill, first, signal.SIGTERM)
    assert run(process, os.getpid) not in (first, os.getpid())
    if hasattr(os, "nice"):
        assert run(process, os.nice, 0) == min(os.nice(0) + 5, 19)


def test_only_large_work_leaves_a_lone_visitors_process(study):
    large = Study.from_cases({"a": known_truth(300_000)}, Settings([1]))
    assert pools.pool_for(study) is pools.QUICK
    assert pools.pool_to_read([("small.csv", b"1,2")], study.cases[:0]) is pools.SLOW
    assert isinstance(pools.pool_for(large), SideProcess)
    assert isinstance(pools.pool_to_read(cases=large.cases), SideProcess)
