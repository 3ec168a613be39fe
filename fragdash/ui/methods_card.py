"""The methods' toggles, then their settings and the bootstrap's."""

from collections.abc import Sequence
from typing import Any

from fragdash.estimators import METHODS
from fragdash.models.workspace import Workspace
from fragdash.ui.controls import cells, checkbox, explained, fold, stack
from fragdash.ui.inputs import Input, control
from fragdash.ui.text import heading, markup, paragraph


class MethodsCard:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._boxes = {
            key: Input(explained(checkbox(method.label), method.summary), self._toggle)
            for key, method in METHODS.items()
        }
        self._reason = markup()
        methods = tuple(reversed(METHODS))
        self._settings = stack(
            *group_controls(workspace, methods, sliders=True),
            fold("Method settings", lambda: stack(*group_controls(workspace, methods))),
            gap=4,
        )
        self.view = stack(
            markup(heading("Methods")),
            stack(*self._boxes.values(), gap=1),
            self._reason,
            self._settings,
            fold(
                "Bootstrap settings",
                lambda: cells(*group_controls(workspace, ("bootstrap",)), columns=2),
            ),
            gap=4,
        )
        workspace.choices.param.watch(self._follow, "methods")
        workspace.param.watch(self._follow, "case")
        self._follow()

    def _follow(self, *_: Any) -> None:
        dataset, chosen = self._workspace.case.dataset, self._workspace.choices.methods
        reasons = {key: method.reason_not_to_apply(dataset) for key, method in METHODS.items()}
        for key, box in self._boxes.items():
            is_on = key in chosen and not reasons[key]
            names = METHODS[key].names_for(dataset)
            if box.widget.options != [names.label]:
                explained(box.widget, names.summary)
            box.show([names.label] * is_on, options=[names.label], disabled=bool(reasons[key]))
        self._settings.visible = dataset.kind != "capacities"  # no fit to those has a setting
        reason = next(filter(None, reasons.values()), "")
        self._reason.param.update(object=paragraph(reason), visible=bool(reason))

    def _toggle(self, _: Any) -> None:
        self._workspace.choices.methods = [key for key, box in self._boxes.items() if box.value]


def group_controls(
    workspace: Workspace, groups: Sequence[str], *, sliders: bool = False
) -> list[Any]:
    """The groups' `sliders`, which are always in view; or the rest, which start folded."""
    return [
        control(part, name, workspace.refuse)
        for part in map(workspace.groups.__getitem__, groups)
        for name, declared in part.declared.items()
        if bool(getattr(declared, "slider", None)) == sliders
    ]
