"""How many runs have no result or did not converge, and the choice of what they mean."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragdash.studies.study import Case
from fragdash.ui.controls import WIDE, Echo

_CHOICES = {
    "blank": (
        "with no result",
        {"Leave out": "drop", "Count as collapses": "collapse"},
        "An empty demand may be a collapse or a lost run. Leaving out collapses is unsafe.",
    ),
    "unconverged": (
        "did not converge",
        {
            "Keep those with a result": "auto",
            "Keep all": "keep",
            "Leave out": "drop",
            "Count as collapses": "collapse",
        },
        "A run that did not converge may have collapsed, or the solver may have failed.",
    ),
}


class UnfinishedChoices:
    def __init__(self, change: Callable[..., Any]) -> None:
        self._change, self._echo = change, Echo()
        self.widgets = []
        for role, (_, options, tip) in _CHOICES.items():
            select = pn.widgets.Select(options=options, description=tip, visible=False, **WIDE)
            self._echo.on_change(select, partial(self._choose, role))
            self.widgets.append(select)

    def _choose(self, role: str, value: str) -> None:
        self._change(**{role: value})

    def show(self, source: Case) -> None:
        with self._echo.muted():
            for select, (role, (words, _, _)) in zip(self.widgets, _CHOICES.items(), strict=True):
                count = getattr(source.unfinished, role)
                label = f"{count:,} {'run' if count == 1 else 'runs'} {words}"
                select.param.update(
                    label=label, value=getattr(source.roles, role), visible=count > 0
                )

    def hide(self) -> None:
        for select in self.widgets:
            select.visible = False
