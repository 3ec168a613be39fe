"""How many runs have no result or did not converge, and the choice of what they mean."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fragdash.declared import settings_of
from fragdash.models.parts import menu_of
from fragdash.readers.tables import Roles
from fragdash.studies.case import Case
from fragdash.ui.inputs import Menu

_WORDS = {"blank": "with no result", "unconverged": "did not converge"}


class UnfinishedChoices:
    def __init__(self, change: Callable[..., Any]) -> None:
        def choose(role: str, value: str) -> None:
            change(**{role: value})

        declared: Any = settings_of(Roles)
        self.menus = [
            Menu(
                "",
                declared[role].help,
                partial(choose, role),
                options=menu_of(declared[role]),
                visible=False,
            )
            for role in _WORDS
        ]

    def show(self, cases: Sequence[Case]) -> None:
        for entry, (role, words) in zip(self.menus, _WORDS.items(), strict=True):
            count = sum(getattr(case.unfinished, role) for case in cases)
            label = f"{count:,} {'run' if count == 1 else 'runs'} {words}"
            entry.show(getattr(cases[0].roles, role), label=label, visible=count > 0)

    def hide(self) -> None:
        for entry in self.menus:
            entry.widget.visible = False
