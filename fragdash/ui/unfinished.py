"""How many runs have no result or did not converge, and the choice of what they mean."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fragdash.studies.case import Case
from fragdash.ui.inputs import Menu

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
        def choose(role: str, value: str) -> None:
            change(**{role: value})

        self.menus = [
            Menu("", tip, partial(choose, role), options=options, visible=False)
            for role, (_, options, tip) in _CHOICES.items()
        ]

    def show(self, source: Case) -> None:
        for entry, (role, (words, _, _)) in zip(self.menus, _CHOICES.items(), strict=True):
            count = getattr(source.unfinished, role)
            label = f"{count:,} {'run' if count == 1 else 'runs'} {words}"
            entry.show(getattr(source.roles, role), label=label, visible=count > 0)

    def hide(self) -> None:
        for entry in self.menus:
            entry.widget.visible = False
