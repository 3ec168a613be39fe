"""The structure view: drawing, periods and pushover, and the response to one motion."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import holoviews as hv

from fragdash.errors import InputError
from fragdash.models.simulation import Simulation
from fragdash.motions import GroundMotion, Parameters, synthesize
from fragdash.plots.structure import history_charts, structure_charts
from fragdash.server.pools import SOLVING
from fragdash.server.single_run import Run
from fragdash.simulation import Structure, describe, shake
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import cells, stack
from fragdash.ui.inputs import Menu
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.text import markup, paragraph

_EXPLORER = "The motion explorer's"


class _Pair:
    """Two charts side by side, or the reason why there are none."""

    def __init__(self) -> None:
        self._charts = [LiveChart(styles={"height": "max(225px, 50vh - 142px)"}) for _ in range(2)]
        self._row = cells(*(chart.view for chart in self._charts), columns=2, gap="24px", least=300)
        self._problem = markup()
        self._jobs = JobRunner(self._fail, lambda busy: setattr(self._row, "loading", busy))
        self._key: Any = None
        self.view = stack(self._problem, self._row, gap=0)

    def draw(self, work: Callable[..., list[hv.Overlay]], *key: Any) -> None:
        if key != self._key:
            self._key = key
            self._jobs.submit(partial(work, *key), partial(self._show, key), SOLVING)

    def _show(self, key: Any, charts: list[hv.Overlay]) -> None:
        self._problem.object, self._row.visible = "", True
        for live, chart in zip(self._charts, charts, strict=True):
            live.show(chart, key)

    def _fail(self, error: InputError) -> None:
        self._problem.object, self._row.visible = paragraph(str(error), "problem"), False


class StructureView:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._runs: dict[str, GroundMotion] = {}
        self._active = False
        tip = "The explorer's motion, an uploaded record, or a run clicked in the cloud."
        self._motion = Menu("Motion", tip, self._refresh, width=340)
        self._still, self._shaken = _Pair(), _Pair()
        self.view = stack(self._still.view, self._motion, self._shaken.view, gap=4)
        simulation.param.watch(self._refresh, ["structure", "records"])

    def activate(self, active: bool) -> None:
        self._active = active
        self._refresh()

    def choose_run(self, run: Run) -> None:
        self._runs = {run.title: run.motion}
        self._motion.show(run.title, options=list(self._motions()))
        self._refresh()

    def _motions(self) -> dict[str, Any]:
        simulation = self._simulation
        motions = simulation.records.motions if simulation.records else ()
        records = {f"Record {motion.name}": motion for motion in motions}
        return {_EXPLORER: simulation.explored} | self._runs | records

    def _refresh(self, *_: Any) -> None:
        if self._active:
            motions, structure = self._motions(), self._simulation.structure
            name = self._motion.value if self._motion.value in motions else _EXPLORER
            self._motion.show(name, options=list(motions))
            self._still.draw(_still, structure)
            self._shaken.draw(_shaken, structure, motions[name])


@lru_cache(maxsize=16)
def _still(structure: Structure) -> list[hv.Overlay]:
    return structure_charts(describe(structure), built_in=structure.built_in)


def _shaken(
    structure: Structure, motion: GroundMotion | tuple[Parameters, int]
) -> list[hv.Overlay]:
    if not isinstance(motion, GroundMotion):
        motion = GroundMotion("explorer", synthesize(*motion))
    return history_charts(shake(structure, motion), built_in=structure.built_in)
