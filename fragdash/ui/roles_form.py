"""The upload dialog's questions on what the columns mean."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from fragdash.declared import settings_of
from fragdash.errors import InputError
from fragdash.models.draft import Draft
from fragdash.readers.tables import Roles, Table
from fragdash.ui.controls import WIDE, cells, fold, stack
from fragdash.ui.inputs import Input, Menu
from fragdash.ui.text import markup, paragraph
from fragdash.ui.unfinished import UnfinishedChoices

_KINDS = {
    "Cloud or stripes": "edp",
    "Incremental (IDA)": "ida",
    "Counts of failures": "failures",
    "0/1, or damage states": "outcome",
}
_RUNS = ("edp", "ida", "outcome")
_DEMANDS, _COUNTS = ("edp", "ida"), ("failures",)
_RARE = ("record", "collapse", "status", "weight")
_DECLARED = settings_of(Roles)
_COLUMNS = {  # the kinds of data that have each
    "im": (*_RUNS, *_COUNTS),
    "edp": _DEMANDS,
    "failures": _COUNTS,
    "trials": _COUNTS,
    "outcome": ("outcome",),
    **dict.fromkeys(_RARE, _RUNS),
}
_WRAPPING = ".bk-input-group.bk-inline { flex-wrap: wrap; gap: 2px 14px; white-space: normal; }"
_NO_COLUMN = dict.fromkeys(_RARE, "None") | {
    "edp": "One column per record",
    "trials": "The same at each level",
}


class RolesForm:
    def __init__(
        self, change: Callable[[Roles], None], refuse: Callable[[InputError], None]
    ) -> None:
        self._change, self._refuse = change, refuse
        self._draft = Draft()
        self._kind = Menu(
            "Kind of data", "What each row of the table holds.", self._choose_kind, options=_KINDS
        )
        self._columns = {
            role: Menu(declared.label, declared.help, partial(self._choose_column, role))
            for role, declared in _DECLARED.items()
            if role in _COLUMNS
        }
        # Not a MultiChoice, which would read the columns' names as HTML.
        self._more = Input(
            pn.widgets.CheckBoxGroup(inline=True, stylesheets=[_WRAPPING], **WIDE),
            lambda _: self._choose_column("edp", self._columns["edp"].value),
        )
        largest = markup(paragraph("A run's demand is the largest absolute value among them."))
        self._storeys = fold(
            "More demand columns, such as one per storey", lambda: stack(self._more, largest)
        )
        trials = pn.widgets.IntInput(label="Runs at each level", start=1, **WIDE)
        self._trials = Input(trials, lambda count: self._set(trials=count))
        above = _DECLARED["collapse_above"]
        limit = pn.widgets.TextInput(
            label=above.label, placeholder="No limit", description=above.help, **WIDE
        )
        self._limit = Input(limit, self._type_limit)
        self._unfinished = UnfinishedChoices(self._set)
        main = [self._columns[role] for role in ("im", "edp", "failures", "trials", "outcome")]
        rare = [self._columns[role] for role in _RARE]
        self._rare = fold(
            "Records, collapses and weights", lambda: cells(*rare, self._limit, columns=5)
        )
        self.view = stack(
            cells(self._kind, *main, self._trials, *self._unfinished.menus, columns=4),
            self._storeys,
            self._rare,
        )

    def show(self, draft: Draft) -> None:
        self._draft, roles = draft, draft.roles
        self.view.visible = draft.table is not None
        if draft.table is None:
            return
        kind = next((k for k in ("failures", "outcome", "ida") if getattr(roles, k)), "edp")
        self._kind.show(kind)
        for role, select in self._columns.items():
            kinds, none = _COLUMNS[role], _NO_COLUMN.get(role)
            value = roles.edp[0] if role == "edp" and roles.edp else getattr(roles, role)
            value = value if value in draft.table.columns else ""
            none = None if (role, kind) == ("edp", "edp") else none
            options = {f"({none or 'Choose'})": ""} if none or not value else {}
            options |= {name: name for name in _candidates(draft.table, role)}
            select.show(value, options=options, visible=kind in kinds)
        others = [n for n in _candidates(draft.table, "edp") if n not in (roles.im, *roles.edp[:1])]
        more = [name for name in roles.edp[1:] if name in others]
        self._more.show(more, options=others)
        self._storeys.visible = bool(roles.edp and others)
        counted = kind == "failures" and not isinstance(roles.trials, str)
        self._trials.show(roles.trials if counted else None, visible=counted)
        limit = f"{roles.collapse_above:g}" if roles.collapse_above else ""
        self._limit.show(limit, visible=kind in _DEMANDS)
        self._rare.visible = kind != "failures"
        if draft.source is not None:
            self._unfinished.show(draft.source)

    def _choose_kind(self, kind: str) -> None:
        roles, table = self._draft.roles, self._draft.table
        assert table is not None
        self._unfinished.hide()
        if kind == "ida":
            self._change(Roles(ida=True))
            return
        free = [name for name in _candidates(table, kind) if name != roles.im]
        column = next(filter(None, (*roles.edp, roles.failures, roles.outcome, *free[-1:])), None)
        result: Any = (column,) if kind == "edp" and column else column or ()
        self._change(Roles(im=roles.im, **{kind: result} if column else {}))

    def _choose_column(self, role: str, name: str) -> None:
        if role == "edp":
            self._set(edp=tuple(dict.fromkeys([name, *self._more.value])) if name else ())
        elif role == "trials" and not name:
            self._trials.widget.visible = True
        else:
            self._set(**{role: name})

    def _type_limit(self, text: str) -> None:
        try:
            limit = float(text) if text.strip() else None
        except ValueError:
            self._refuse(InputError(f'The collapse limit "{text}" is not a number, such as 0.1.'))
        else:
            self._set(collapse_above=limit)

    def _set(self, **changes: Any) -> None:
        try:
            self._change(replace(self._draft.roles, **changes))
        except InputError as error:
            self._refuse(error)


def _candidates(table: Table, role: str) -> tuple[str, ...]:
    if role == "im":
        return table.side("im")
    return table.side("demand" if role in ("edp", "failures", "outcome") else "any")
