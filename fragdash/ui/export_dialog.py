"""Export: one button for each kind of file."""

import re
from functools import partial
from pathlib import PurePath
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.exports import FORMATS, IM_TYPES, IM_UNITS, Exported, ModelOptions, render
from fragdash.models.workspace import Workspace
from fragdash.ui.background import SLOW, Latest
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, cells, checkbox, explained, stack
from fragdash.ui.text import heading, markup, note_list, paragraph


class ExportDialog:
    def __init__(self, workspace: Workspace, browser: Browser) -> None:
        self._study, self._browser = workspace.study, browser
        source = self._study.source
        kind, period = source.dataset.im_quantity.kind, source.dataset.im_quantity.period
        unit = source.dataset.im_unit
        self._type = pn.widgets.Select(
            label="IM type",
            options={"(Choose)": ""} | {name: name for name in IM_TYPES},
            value=kind,
            description="Which measure the IM column holds.",
            **WIDE,
        )
        self._period = pn.widgets.FloatInput(
            label="Period (s)",
            value=period,
            step=0.01,
            description="Of the spectral acceleration.",
            disabled=pn.bind(lambda chosen: chosen != "SA", self._type),
            **WIDE,
        )
        units = {f"As named: {unit}" if unit else "(Choose)": ""} | {
            name: name for name in IM_UNITS
        }
        self._unit = pn.widgets.Select(
            label="Unit of the IM column",
            options=units,
            description="The unit that your data are in; they are converted for the model.",
            **WIDE,
        )
        self._tabulated = checkbox("Tabulate every curve")
        tabulated = explained(self._tabulated, "Write the lognormal fits as tables too.")
        tabulated.align = "end"
        self._outcome = markup()
        self._latest = Latest(self._refuse)
        self._body = stack(
            cells(*self._buttons(models=False), columns=5),
            markup(heading("Fragility models for risk software"), margin=(8, 0, 0, 0)),
            cells(self._type, self._period, self._unit, tabulated, columns=5),
            cells(*self._buttons(models=True), columns=5),
            self._outcome,
            gap=10,
        )

    def open(self) -> None:
        self._browser.open_dialog("Export", self._body)

    def _buttons(self, *, models: bool) -> list[Any]:
        return [
            stack(
                button(
                    item.title,
                    partial(self._export, ending),
                    color="primary",
                    variant="outline",
                    **WIDE,
                ),
                markup(paragraph(item.summary)),
                gap=3,
            )
            for ending, item in FORMATS.items()
            if item.needs_model_options == models
        ]

    def _export(self, ending: str) -> None:
        self._outcome.object = paragraph("Preparing the file…")
        self._latest.submit(
            partial(self._render, ending, self._chosen()), partial(self._save, ending), SLOW
        )

    def _chosen(self) -> dict[str, Any]:
        return {
            "im_type": self._type.value or None,
            "period": self._period.value if self._type.value == "SA" else None,
            "im_unit": self._unit.value or None,
            "tabulated": bool(self._tabulated.value),
        }

    def _render(self, ending: str, chosen: dict[str, Any]) -> Exported:
        options = ModelOptions(**chosen if FORMATS[ending].needs_model_options else {})
        return render(self._study, ending, options)

    def _save(self, ending: str, exported: Exported) -> None:
        words = self._study.source.words
        stem = re.sub(r"[^\w-]+", "-", PurePath(words[0]).stem)[:60] if words else "study"
        name = stem + ("" if ending == ".fragdash" else "-fragility") + ending
        self._browser.download(name, exported.content)
        self._outcome.object = paragraph(f"{name} is in your downloads.", "plain") + note_list(
            exported.notes
        )

    def _refuse(self, error: InputError) -> None:
        self._outcome.object = paragraph(str(error), "problem")
