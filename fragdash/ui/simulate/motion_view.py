"""The motion explorer: six sliders and a seed."""

from functools import partial
from typing import Any

import holoviews as hv
import panel as pn

from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.plots.motion import motion_charts
from fragdash.ui.background import Latest
from fragdash.ui.controls import (
    WIDE,
    Controls,
    cells,
    explained,
    from_position,
    line,
    log_slider,
    stack,
    to_position,
)
from fragdash.ui.live_chart import LiveChart

_RANGES = {  # start, end and step: about those of the published distribution
    "duration": (5, 45, 0.1),
    "mid_time": (0.5, 40, 0.1),
    "frequency": (0.5, 20, 0.01),
    "frequency_slope": (-1, 0.5, 0.001),
    "bandwidth": (0.02, 0.99, 0.001),
}


class MotionView:
    def __init__(self, workspace: Workspace, simulation: Simulation) -> None:
        self._simulation, self._latest = simulation, Latest(workspace.refuse)
        link, motion = Controls(workspace).link, simulation.motion
        energy = log_slider(motion.param.arias.label, 0.001, 3, " s·g")
        sliders = {"arias": link(energy, motion, "arias", to_position, from_position)}
        for name, (start, end, step) in _RANGES.items():
            slider = pn.widgets.FloatSlider(
                label=motion.param[name].label,
                start=start,
                end=end,
                step=step,
                format="0.[000]",
                tooltips=False,
                **WIDE,
            )
            sliders[name] = link(slider, motion, name, meant=lambda value: round(value, 6))
        seed = pn.widgets.IntInput(
            label="Seed",
            value=simulation.seed,
            start=0,
            end=10**9,
            width=110,
            margin=0,
            description="Another seed gives another motion with the same six parameters.",
        )
        seed.param.watch(lambda event: simulation.param.update(seed=abs(event.new or 0)), "value")
        tipped = [explained(s, motion.param[name].doc) for name, s in sliders.items()]
        self._charts = [
            LiveChart(styles={"height": "max(250px, 50vh - 112px)", "flex": "none"})
            for _ in range(3)
        ]
        self.view = stack(
            line(cells(*tipped, columns=3, gap="4px 20px"), seed, gap=20),
            self._charts[0].view,
            cells(*(chart.view for chart in self._charts[1:]), columns=2, gap="24px"),
            gap=8,
        )
        self._drawn = False
        motion.param.watch(self._refresh, list(motion.param))
        simulation.param.watch(self._refresh, "seed")

    def activate(self, active: bool) -> None:
        if active and not self._drawn:
            self._refresh()

    def _refresh(self, *_: Any) -> None:
        self._drawn = True
        work = partial(motion_charts, self._simulation.motion.value, self._simulation.seed)
        self._latest.submit(work, self._show)

    def _show(self, charts: list[hv.Overlay]) -> None:
        for live, chart in zip(self._charts, charts, strict=True):
            live.show(chart)
