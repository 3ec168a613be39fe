"""Which curves the first tab draws, with the main setting of each."""

from functools import partial
from typing import Any

from fragdash.estimators import METHODS
from fragdash.estimators.registry import RECOMMENDED
from fragdash.models.workspace import Workspace
from fragdash.plots.markup import render
from fragdash.plots.overview import dots_name, has_stripes
from fragdash.plots.palette import DASHED, Style
from fragdash.studies.appearance import NO_CURVE
from fragdash.ui.controls import cells, explained, fold, line, named, stack
from fragdash.ui.inputs import Menu
from fragdash.ui.methods_card import group_controls
from fragdash.ui.text import heading, markup

_TIP = (
    "Solid curves assume no shape, and have the bands. Dashed ones are lognormal. Dots are the "
    "shares of the runs themselves that fail."
)


class CurvesCard:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, display = workspace, workspace.groups["display"]
        self._menus = {
            name: Menu("", None, partial(setattr, display, name))
            for name in ("solid", "dashed", "dots")
        }
        looks = (Style(), "line"), (Style(dash=DASHED), "line"), (Style(), "circle")
        rows = [
            line(
                markup(
                    render("key.html", style=style, shape=shape),
                    sizing_mode="fixed",
                    width=28,
                    height=18,
                    align="center",
                ),
                named(menu.widget, display.param[name].label),
            )
            for (name, menu), (style, shape) in zip(self._menus.items(), looks, strict=True)
        ]
        self._sliders: dict[str, list[Any]] = {}
        self._shown_sliders = stack(gap=2)
        self.view = stack(
            explained(markup(heading("Curves")), _TIP),
            *rows,
            self._shown_sliders,
            fold("Bands", lambda: cells(*group_controls(workspace, ["bootstrap"]), columns=2)),
            gap=4,
        )
        display.param.watch(self._follow, list(self._menus))
        workspace.param.watch(self._follow, "case")
        self._follow()

    def _follow(self, *_: Any) -> None:
        data, display = self._workspace.case.dataset, self._workspace.groups["display"]
        for name in ("solid", "dashed"):
            options = {
                METHODS[key].names_for(data).label + " (recommended)" * (key == RECOMMENDED): key
                for key in (reversed(METHODS) if name == "solid" else METHODS)
                if METHODS[key].parametric == (name == "dashed")
                and (key == getattr(display, name) or not METHODS[key].reason_not_to_apply(data))
            }
            none = {"No lognormal": NO_CURVE} if name == "dashed" else {}
            self._menus[name].show(getattr(display, name), options=options | none)
        self._menus["dots"].show(display.dots, options={dots_name(data): True, "No dots": False})
        has_bins = display.dots and not has_stripes(data)
        in_use = dict.fromkeys([display.solid, *["bmcs"] * has_bins] * (data.kind != "capacities"))
        for key in in_use.keys() - self._sliders.keys():
            self._sliders[key] = group_controls(self._workspace, [key], sliders=True)
        sliders = [slider for key in in_use for slider in self._sliders[key]]
        if sliders != self._shown_sliders.objects:
            self._shown_sliders.objects = sliders
