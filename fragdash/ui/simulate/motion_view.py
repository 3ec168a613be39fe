"""The motion explorer: six sliders and a seed."""

from functools import partial
from typing import Any

import holoviews as hv

from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.plots.motion import motion_charts
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import cells, line, stack
from fragdash.ui.inputs import control
from fragdash.ui.live_chart import LiveChart


class MotionView:
    def __init__(self, workspace: Workspace, simulation: Simulation) -> None:
        self._simulation, self._jobs = simulation, JobRunner(workspace.refuse)
        motion, refuse = simulation.motion, workspace.refuse
        sliders = [control(motion, name, refuse) for name in motion.declared]
        seed = control(simulation.form, "explorer_seed", refuse, width=110)
        self._charts = [
            LiveChart(styles={"height": "max(250px, 50vh - 112px)", "flex": "none"})
            for _ in range(3)
        ]
        self.view = stack(
            line(cells(*sliders, columns=3, gap="4px 20px"), seed, gap=20),
            self._charts[0].view,
            cells(*(chart.view for chart in self._charts[1:]), columns=2, gap="24px"),
            gap=8,
        )
        self._drawn = False
        motion.param.watch(self._refresh, list(motion.param))
        simulation.form.param.watch(self._refresh, "explorer_seed")

    def activate(self, active: bool) -> None:
        if active and not self._drawn:
            self._refresh()

    def _refresh(self, *_: Any) -> None:
        self._drawn = True
        work = partial(motion_charts, *self._simulation.explored)
        self._jobs.submit(work, self._show)

    def _show(self, charts: list[hv.Overlay]) -> None:
        for live, chart in zip(self._charts, charts, strict=True):
            live.show(chart)
