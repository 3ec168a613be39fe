"""The methods' toggles, then their settings and the bootstrap's."""

from functools import partial
from typing import Any

import panel as pn

from fragdash.estimators import METHODS, why_not
from fragdash.models.workspace import Workspace
from fragdash.studies.options import apply_options
from fragdash.ui.controls import (
    WIDE,
    Controls,
    Echo,
    checkbox,
    explained,
    fold,
    from_position,
    line,
    log_slider,
    stack,
    to_position,
)
from fragdash.ui.text import heading, markup, paragraph

_TIPS = {
    "mle": "The lognormal curve that makes the runs' failures and survivals most likely.",
    "lr": "The lognormal curve from one straight line through the cloud, in logarithms.",
    "bilinear": "As regression, with two lines that meet at a fitted break, where the curve jumps.",
    "bmcs": "The share of nearby runs that fail once scaled to the same IM; it assumes no shape.",
    "kde": "The failing tail of a smoothed density of the runs; it assumes no shape.",
}
_SELECTORS = {
    "Smoothed cross-validation": "scv",
    "Plug-in": "plugin",
    "Least-squares cross-validation": "lscv",
    "Normal reference": "normal",
    "Typed in": "typed",
}
_TYPED = {  # what "Typed in" starts from
    "bandwidth": (0.04, 0.03, 0.04),
    "marginal": 0.15,
}


class MethodsCard:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._controls = workspace, Controls(workspace)
        self._echo = Echo()
        self._boxes = {key: checkbox(m.label) for key, m in METHODS.items()}
        for box in self._boxes.values():
            self._echo.on_change(box, self._toggle)
        self._reason = markup()
        kde, bmcs, link = workspace.kde, workspace.bmcs, self._controls.link
        smoothing = log_slider(kde.param.factor.label, 0.1, 10, " ×")
        width = pn.widgets.FloatSlider(
            label=bmcs.param.half_width.label,
            start=0.01,
            end=0.9,
            step=0.01,
            tooltips=False,
            **WIDE,
        )
        self.view = stack(
            markup(heading("Methods")),
            stack(*(explained(box, _TIPS[key]) for key, box in self._boxes.items()), gap=1),
            self._reason,
            explained(
                link(smoothing, kde, "factor", to_position, from_position), kde.param.factor.doc
            ),
            explained(
                link(width, bmcs, "half_width", meant=lambda w: round(w, 6)),
                bmcs.param.half_width.doc,
            ),
            fold("Kernel and bin settings", self._rare_settings),
            fold("Bootstrap settings", self._bootstrap_settings),
            gap=4,
        )
        workspace.choices.param.watch(self._follow, "methods")
        workspace.param.watch(self._follow, "source")
        self._follow()

    def _follow(self, *_: Any) -> None:
        dataset, chosen = self._workspace.source.dataset, self._workspace.choices.methods
        reasons = {key: why_not(dataset, method) for key, method in METHODS.items()}
        with self._echo.muted():
            for key, box in self._boxes.items():
                on = key in chosen and not reasons[key]
                box.param.update(value=box.values if on else [], disabled=bool(reasons[key]))
        reason = next(filter(None, reasons.values()), "")
        self._reason.param.update(object=paragraph(reason), visible=bool(reason))

    def _toggle(self, _: Any) -> None:
        methods = tuple(key for key, box in self._boxes.items() if box.value)
        self._controls.change(self._workspace.choices, methods=methods)

    def _rare_settings(self) -> pn.Column:
        kde, select = self._workspace.kde, self._controls.select
        shapes = {"Full": "full", "Diagonal": "diagonal", "Spherical": "spherical"}
        scales = {"Logarithmic": "log", "Original": "original"}
        joint = {"That of the joint kernel": "joint"}
        return stack(
            *self._selector(
                "bandwidth",
                "bandwidth",
                _SELECTORS,
                "Huu, Huv, Hvv",
                "The kernel's covariance matrix, with u for the IM and v for the demand.",
            ),
            line(select(kde, "matrix_class", shapes), select(kde, "scale", scales)),
            *self._selector(
                "marginal",
                "marginal-bandwidth",
                joint | _SELECTORS,
                "Width h",
                "The standard deviation of the kernel along the IM.",
            ),
            self._controls.number(self._workspace.bmcs, "min_runs", pn.widgets.IntInput),
        )

    def _selector(
        self, name: str, option: str, choices: dict[str, str], label: str, tip: str
    ) -> tuple[Any, Any]:
        """A choice of selector, and a box that appears for a value typed in."""
        kde = self._workspace.kde

        def parsed(text: str) -> Any:
            settings = apply_options(self._workspace.study.settings, {option: [text]})
            return getattr(settings.kde, name)

        def as_text(value: Any) -> str:
            numbers = value if isinstance(value, tuple) else [value] if _is_typed(value) else []
            return ", ".join(f"{number:g}" for number in numbers)

        select = self._controls.select(
            kde,
            name,
            choices,
            shown=lambda value: "typed" if _is_typed(value) else value or "joint",
            meant=lambda choice: _TYPED[name] if choice == "typed" else parsed(choice),
        )
        shown = pn.bind(_is_typed, kde.param[name])
        box = pn.widgets.TextInput(label=label, description=tip, visible=shown, **WIDE)
        return select, self._controls.link(box, kde, name, as_text, parsed)

    def _bootstrap_settings(self) -> pn.Column:
        bootstrap = self._workspace.bootstrap
        number = partial(self._controls.number, bootstrap)
        level = number(
            "level",
            pn.widgets.FloatInput,
            shown=lambda level: round(100 * level, 6),
            meant=lambda percent: round(percent / 100, 8),
        )
        bands = {"Corrected": "corrected", "Percentile": "percentile"}
        return stack(
            line(number("replicates", pn.widgets.IntInput, 50), level),
            line(
                self._controls.select(bootstrap, "band", bands), number("seed", pn.widgets.IntInput)
            ),
        )


def _is_typed(bandwidth: Any) -> bool:
    return not isinstance(bandwidth, str | None)
