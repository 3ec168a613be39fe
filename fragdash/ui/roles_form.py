"""The upload dialog's questions on what the columns mean."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragdash.declared import Listed, as_listed, settings_of
from fragdash.errors import InputError
from fragdash.models.draft import Draft
from fragdash.models.parts import menu_of
from fragdash.readers.tables import Roles, Table
from fragdash.readers.tables.roles import KINDS, foreign_roles, kind_of
from fragdash.studies.options import from_text, to_text
from fragdash.ui.controls import WIDE, cells, fold, stack
from fragdash.ui.inputs import Input, Menu
from fragdash.ui.text import markup, paragraph
from fragdash.ui.unfinished import UnfinishedChoices

_KINDS = {
    "Cloud or stripes": "edp",
    "Incremental (IDA)": "ida",
    "0/1, or damage states": "outcome",
    "Counts of failures": "failures",
    "Shares that fail": "share",
    "Counts per damage state": "state_counts",
    "Capacities": "capacity",
}
_DECLARED: dict[str, Any] = settings_of(Roles)
_MAIN = ("im", "levels", "edp", "capacity", "state_counts", "failures", "share", "trials",
         "outcome", "states", "censored", "survived")  # fmt: skip
_FOLDS = {
    "Records, collapses and weights": (
        "record",
        "collapse",
        "collapse_above",
        "status",
        "largest_over",
        "weight",
        "count",
    ),
    "Cases, rows and units": ("by", "where", "im_log", "im_unit", "edp_unit", "lists"),
}
_TYPED = ("levels", "states", "where", "im_unit", "edp_unit", "collapse_above")
_CHOSEN = ("im_log", "lists")
_SEVERAL = {  # the roles that take more columns, with what those mean
    "edp": "A run's demand is the largest absolute value among them.",
    "capacity": "They are the next damage states, in the table's order.",
    "state_counts": "They are the damage states 1, 2, …, in the table's order.",
}
_NO_COLUMN = {
    "im": "Levels, typed in",
    "trials": "The same at each level",
    "edp": "One column per record",
}
_WRAPPING = ".bk-input-group.bk-inline { flex-wrap: wrap; gap: 2px 14px; white-space: normal; }"


class RolesForm:
    """`change` gets the roles that differ, by field. `restart` gets all of them anew."""

    def __init__(
        self,
        change: Callable[[dict[str, Any]], None],
        restart: Callable[[Roles], None],
        refuse: Callable[[InputError], None],
    ) -> None:
        self._change, self._restart, self._refuse = change, restart, refuse
        self._roles = Roles()
        self._table: Table | None = None
        self._kind = Menu(
            "Kind of data", "What each row of the table holds.", self._choose_kind, options=_KINDS
        )
        self._fields = {
            role: self._field(role) for roles in (_MAIN, *_FOLDS.values()) for role in roles
        }
        # Not a MultiChoice, which would read the columns' names as HTML.
        self._more = Input(
            pn.widgets.CheckBoxGroup(inline=True, stylesheets=[_WRAPPING], **WIDE),
            lambda _: self._choose_column(self._result, self._fields[self._result].value),
        )
        self._meaning = markup()
        self._several = fold(
            "More columns, such as one per storey or state",
            partial(stack, self._more, self._meaning),
        )
        trials = pn.widgets.IntInput(label="Runs at each level", start=1, **WIDE)
        self._trials = Input(trials, lambda count: self._set(trials=count))
        self._unfinished = UnfinishedChoices(self._set)
        main = [self._fields[role] for role in _MAIN]
        self.view = stack(
            cells(self._kind, *main, self._trials, *self._unfinished.menus, columns=4),
            self._several,
            *(
                fold(title, partial(cells, *map(self._fields.get, roles), columns=6))
                for title, roles in _FOLDS.items()
            ),
        )

    @property
    def _result(self) -> str:
        return kind_of(self._roles) or "edp"

    def _field(self, role: str) -> Input:
        declared = _DECLARED[role]
        if role in _TYPED:
            hint = (declared.unset or "").capitalize().replace("Found", "")
            box = pn.widgets.TextInput(
                label=declared.label, description=declared.help, placeholder=hint, **WIDE
            )
            return Input(box, partial(self._type, role))
        label = "Undamaged" if role == "state_counts" else declared.label
        return Menu(label, declared.help, partial(self._choose_column, role))

    def show(self, draft: Draft) -> None:
        roles, table = self._roles, self._table = draft.roles, draft.table
        self.view.visible = table is not None
        if table is None:
            return
        result, hidden = self._result, foreign_roles(self._result)
        self._kind.show("ida" if roles.ida and result == "edp" else result)
        doubts = (
            [draft.problem] if draft.problem else [n for c in draft.cases for n in c.dataset.notes]
        )
        wanted = {key for doubt in doubts for key in doubt.settings}
        worded = bool(
            roles.outcome and roles.outcome in table.columns and table[roles.outcome].codes.any()
        )
        hidden |= {"levels"} - wanted if not roles.levels else set()
        hidden |= {"trials"} if result == "edp" and not roles.trials else set()
        hidden |= {"states"} if not (worded or roles.states) else set()
        for role, entry in self._fields.items():
            value, visible = getattr(roles, role), role not in hidden
            if role in _TYPED:
                entry.show(_as_text(role, value), visible=visible)
            elif role in _CHOSEN:
                entry.show(value, options=menu_of(_DECLARED[role]), visible=visible)
            else:
                first = next(iter(value), "") if isinstance(value, tuple) else value
                first = first if isinstance(first, str) else ""
                entry.show(first, options=self._options(table, role, first), visible=visible)
        chosen = getattr(roles, result) if result in _SEVERAL else ()
        others = [name for name in table.side("demand") if name not in (roles.im, *chosen[:1])]
        self._more.show([name for name in chosen[1:] if name in others], options=others)
        self._several.visible = bool(chosen and others)
        self._meaning.object = paragraph(_SEVERAL.get(result, ""))
        counted = "trials" not in hidden and not isinstance(roles.trials, str)
        self._trials.show(roles.trials if counted else None, visible=counted)
        if draft.cases:
            self._unfinished.show(draft.cases)

    def _options(self, table: Table, role: str, current: str) -> dict[str, str]:
        needed = role == self._result and not (role == "edp" and self._roles.ida)
        none = (
            "Choose"
            if needed or (role == "im" and not current and not self._roles.levels)
            else _NO_COLUMN.get(role, "None")
        )
        names = table.side("im" if role == "im" else "demand" if role in KINDS else "any")
        options = {name: name for name in (*names, *filter(None, [current]))}
        # Panel takes an empty value to mean the first option, so that is where it must stand.
        return options if needed and current else {f"({none})": ""} | options

    def _choose_kind(self, kind: str) -> None:
        roles, table = self._roles, self._table
        assert table is not None
        self._unfinished.hide()
        kept: dict[str, Any] = {"by": roles.by, "where": roles.where}
        if kind == "ida":
            self._restart(Roles(ida=True, **kept))
            return
        im = None if kind == "capacity" else roles.im or next(iter(roles.capacity), None)
        free = [name for name in table.side("demand") if name != im]
        counts = [name for name in free if table[name].is_whole] or free
        used = [*roles.edp, *roles.state_counts, roles.failures, roles.share, roles.outcome]
        likely = [roles.im if kind == "capacity" else None, *used, *free[::-1]]
        fitting = [
            name for name in likely if name and (kind == "outcome" or table[name].is_numeric)
        ]
        kept[kind] = counts if kind == "state_counts" else next(iter(fitting), getattr(Roles, kind))
        self._restart(Roles(im=im, **kept))

    def _choose_column(self, role: str, name: Any) -> None:
        if role == "trials" and not name:
            self._trials.widget.visible = True
        elif role == "im" and not name:
            self._fields["levels"].widget.visible = True
        elif role in _SEVERAL:
            ticked = [other for other in self._more.widget.options if other in self._more.value]
            self._set(**{role: tuple(dict.fromkeys([name, *ticked])) if name else ()})
        elif role == "im":
            self._set(im=name, levels=(), im_unit=None, im_log=None)
        else:
            self._set(**{role: tuple(filter(None, [name])) if role == "largest_over" else name})

    def _type(self, role: str, text: str) -> None:
        if role == "where":
            self._set(where=tuple(filter(None, map(str.strip, text.split(";")))))
        elif role == "levels" and not self._roles.levels:  # the columns are then guessed anew
            self._set(levels=text, im=None, edp=(), ida=False, record=None)
        else:
            try:
                self._set(
                    **{
                        role: from_text(_DECLARED[role], text)
                        if text.strip()
                        else getattr(Roles, role)
                    }
                )
            except InputError as error:
                self._refuse(error)

    def _set(self, **changes: Any) -> None:
        self._change(changes)


def _as_text(role: str, value: Any) -> str:
    if isinstance(_DECLARED[role], Listed):
        return as_listed(value)
    return "; ".join(value) if role == "where" else "" if value is None else to_text(value)
