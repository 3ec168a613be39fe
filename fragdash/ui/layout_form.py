"""The upload dialog's questions on how the file is laid out."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from fragdash.declared import settings_of
from fragdash.models.draft import Draft
from fragdash.readers.tables import Ambiguous, Layout
from fragdash.readers.tables.choices import DECIMALS, SEPARATORS
from fragdash.readers.tables.reading import EVERY_SHEET
from fragdash.ui.controls import cells, fold, stack
from fragdash.ui.inputs import Menu

_ENCODINGS = {
    "UTF-8": "utf-8",
    "UTF-16": "utf-16",
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Chinese": "gb18030",
    "Japanese": "cp932",
    "Korean": "cp949",
}
_OPTIONS: dict[str, dict[str, Any]] = {
    "separator": {name.title(): mark for name, mark in SEPARATORS.items()},
    "decimal": {name.title(): mark for name, mark in DECIMALS.items()},
    "encoding": _ENCODINGS,
    "header_row": {"No header": 0} | {f"Row {number}": number for number in range(1, 51)},
    "transpose": {"One per row": False, "One per column": True},
    "last_row": {},  # those at the end of the table that was read
}
_DETECT = "detect"
_EVERY = {"All, one below another": EVERY_SHEET}
_LAST_ROWS = 30


def answer_label(field: str, value: Any) -> str:
    """A choice for one of the layout's fields, in the form's own words."""
    options = _OPTIONS.get(field, {})
    return next((label for label, option in options.items() if option == value), str(value))


class LayoutForm:
    def __init__(self, change: Callable[[Layout], None]) -> None:
        self._change, self._layout = change, Layout()
        self._selects = {
            field: Menu(declared.label, declared.help, partial(self._set, field))
            for field, declared in settings_of(Layout).items()
        }
        self.sheet = self._selects["sheet"].widget
        self.sheet.param.update(sizing_mode=None, width=240)
        rare = [self._selects[field] for field in _OPTIONS]
        self.view = stack(fold("File layout", lambda: cells(*rare, columns=3)))

    def show(self, draft: Draft) -> None:
        self._layout, problem = draft.layout, draft.problem
        found = draft.table.layout if draft.table is not None else Layout()
        sheets = draft.table.sheets if draft.table is not None else ()
        if isinstance(problem, Ambiguous) and problem.field == "sheet":
            sheets = problem.choices
        elif draft.table is None and draft.layout.sheet:  # that sheet failed: keep the others
            sheets = tuple(name for name in self.sheet.values if name not in (_DETECT, EVERY_SHEET))
        self.view.visible = bool(draft.files)
        self.sheet.visible = bool(draft.files) and len(sheets) > 1
        for field, select in self._selects.items():
            given, detected = getattr(draft.layout, field), getattr(found, field)
            named = given is None and detected is not None
            options = {f"Found: {answer_label(field, detected)}" if named else "Detect": _DETECT}
            options |= (
                {name: name for name in sheets} | _EVERY if field == "sheet" else _OPTIONS[field]
            )
            if field == "last_row" and draft.table is not None:
                lines = draft.table.sources[0].lines[: -_LAST_ROWS - 1 : -1].tolist()
                options |= {f"Row {line}": line for line in lines}
            if given is not None and given not in options.values():
                options[str(given)] = given
            select.show(_DETECT if given is None else given, options=options)

    def _set(self, field: str, value: Any) -> None:
        self._change(replace(self._layout, **{field: None if value == _DETECT else value}))
