"""The page: a header, a sidebar of controls, and one tab at a time. Each visitor gets their own."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import Any

import panel as pn
from bokeh.core.properties import validate
from bokeh.models import CustomJS

from fragdash.errors import InputError
from fragdash.models.workspace import Workspace
from fragdash.server.pools import SLOW
from fragdash.server.store import open_link
from fragdash.studies.examples import DEFAULT_EXAMPLE, open_example
from fragdash.studies.link import Anchor, shows_every_method, tab_of
from fragdash.studies.study import Study
from fragdash.ui.address import Address
from fragdash.ui.assumptions_tab import AssumptionsTab
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import button, line, stack, wrapping
from fragdash.ui.curves_card import CurvesCard
from fragdash.ui.curves_tab import CurvesTab
from fragdash.ui.data_card import DataCard
from fragdash.ui.export_dialog import ExportDialog
from fragdash.ui.inputs import beside_label
from fragdash.ui.methods_card import MethodsCard
from fragdash.ui.methods_tab import MethodsTab
from fragdash.ui.risk_tab import RiskTab
from fragdash.ui.share_dialog import ShareDialog
from fragdash.ui.simulate.tab import SimulateTab
from fragdash.ui.surface_tab import SurfaceTab
from fragdash.ui.text import ASSETS, markup, paragraph
from fragdash.ui.thresholds_card import ThresholdsCard
from fragdash.ui.tour import Tour
from fragdash.ui.tour_steps import Step
from fragdash.ui.visit import begin_visit

_TEMPLATE = (ASSETS / "page.html").read_text(encoding="utf-8")
_NAV_STYLE = [(ASSETS / "nav.css").read_text(encoding="utf-8")]
_NOTICE = {
    "position": "fixed", "inset": "auto auto 10px 8px", "z-index": "30", "width": "280px",
    "padding": "8px 14px", "border-radius": "6px",
    "background": "#17324a", "color": "#fff", "box-shadow": "0 4px 16px #0004",
}  # fmt: skip
_CARDS: dict[str, type] = {"curves": CurvesCard} | dict.fromkeys(
    ("methods", "assumptions", "surface"), MethodsCard
)
_FIRST_PAINT = 0.25  # seconds that a new page may hold up the server, to arrive with its curves


def open_page(start: Study | None = None) -> Any:
    """The page for the current visitor. It opens on what the address names, or else on `start`."""
    try:
        begin_visit()
    except InputError as error:
        logging.getLogger("fragdash").error("A visitor was refused: %s", error)
        return markup(paragraph(str(error), "problem"), margin=20)
    return Page(start or open_example(DEFAULT_EXAMPLE)).template


def _notice_bar(workspace: Workspace) -> Any:
    """It floats, so that the page below it does not move."""
    text = markup(align="center", styles={"color": "#fff"})
    dismiss = button("OK", lambda: setattr(workspace, "notice", ""), align="center")
    bar = line(text, dismiss, gap=14, styles=_NOTICE, visible=False)

    def follow(event: Any) -> None:
        text.object, bar.visible = (
            f'<div role="status">{paragraph(event.new, "plain")}</div>',
            bool(event.new),
        )

    workspace.param.watch(follow, "notice")
    return bar


def _log_out_button() -> Any:
    leave = pn.widgets.Button(label="Log out", margin=0, stylesheets=_NAV_STYLE)
    leave.js_on_click(code="location.assign('logout')")
    return leave


class _Frame(pn.Template):
    def __repr__(self) -> str:
        """Panel's own lists every widget, once for each root: a quarter of a page's cost."""
        return "fragdash"

    def _init_doc(self, doc: Any = None, *others: Any, **named: Any) -> Any:
        """Bokeh would check each default, and list all the models again after each root."""
        document = doc or pn.state.curdoc
        with validate(False), document.models.freeze() if document else nullcontext():
            return super()._init_doc(doc, *others, **named)


class Page:
    def __init__(self, start: Study) -> None:
        workspace = self.workspace = Workspace(start)
        browser = self.browser = Browser()
        self._address = Address(workspace, browser)
        self._makers: dict[str, Callable[[], Any]] = {
            "curves": partial(CurvesTab, workspace, browser, self.show_tab, self._open_run),
            "methods": partial(MethodsTab, workspace, self._open_run),
            "assumptions": partial(AssumptionsTab, workspace),
            "risk": lambda: RiskTab(workspace, with_every_method=self._with_every_method),
            "surface": partial(SurfaceTab, workspace),
            "simulate": partial(SimulateTab, workspace, browser, self.show_tab),
        }
        self._tabs: dict[str, Any] = {}
        self._nav = pn.widgets.RadioButtonGroup(
            options={name.title(): name for name in self._makers},
            stylesheets=_NAV_STYLE,
            margin=0,
            styles={"max-width": "100%"},
        )
        self._shown = stack(markup(paragraph("Opening…")))
        self._message = markup(
            visible=False, styles={"position": "sticky", "top": "0", "z-index": "20"}
        )
        workspace.param.watch(self._show_message, "message")
        self._cards: dict[type, Any] = {}
        self._card, self._tab_before_tour = stack(), ""
        tour = Tour(workspace, browser, self._present)
        share = ShareDialog(browser, self._address)
        action = partial(button, stylesheets=_NAV_STYLE)
        undo, redo = (
            action("Undo", workspace.undo, disabled=True),
            action("Redo", workspace.redo, disabled=True),
        )
        workspace.history.param.watch(
            lambda event: setattr(undo, "disabled", not event.new), "can_undo"
        )
        workspace.history.param.watch(
            lambda event: setattr(redo, "disabled", not event.new), "can_redo"
        )
        browser.commands |= {"undo": workspace.undo, "redo": workspace.redo}
        self._side = stack(
            DataCard(workspace, browser).view,
            ThresholdsCard(workspace).view,
            self._card,
            beside_label(workspace.choices, "added_beta", workspace.refuse),
            gap=8,
            visible=False,
        )
        roots = {
            "nav": wrapping(
                self._nav,
                pn.Spacer(styles={"flex": "1 1 0"}),
                undo,
                redo,
                action("Tour", tour.start),
                action("Export", lambda: ExportDialog(workspace, browser, self._nav.value).open()),
                action("Share", lambda: share.open(workspace.study)),
                *([_log_out_button()] if pn.state.user else []),
                gap=0,
            ),
            "side": self._side,
            "main": stack(self._message, tour.view, self._shown, _notice_bar(workspace), gap=8),
            "dialog": browser.dialog,
            "browser": browser,
        }
        self.template = _Frame(_TEMPLATE, items=roots)
        self._follow_address(start)
        if pn.state.curdoc is not None:
            lost = CustomJS(code="document.body.classList.add('disconnected')")
            pn.state.curdoc.js_on_event("connection_lost", lost)

    def show_tab(self, name: str) -> None:
        self._nav.value = name

    def _follow_address(self, start: Study) -> None:
        query = {
            name: [value.decode(errors="replace") for value in values]
            for name, values in pn.state.session_args.items()
        }
        self._with_every_method = shows_every_method(query)
        if (tab := tab_of(query)) in self._makers:
            self._nav.value = tab

        def opened(found: tuple[Study, Anchor]) -> None:
            study, self._address.anchor = found
            if study.source is not start.source or study.settings != start.settings:
                self.workspace.load(study, undoable=False)
            self._begin()

        def refused(error: InputError) -> None:
            self._begin()
            name = start.source.example or start.source.table.name
            self.workspace.message = f"The link cannot be opened, so this is {name}. {error}"

        work = partial(open_link, query, self.browser.visitor, start)
        stored = "upload" in query or "shared" in query
        JobRunner(refused).submit(work, opened, *([SLOW] if stored else []), patience=_FIRST_PAINT)

    def _begin(self) -> None:
        self._side.visible = True
        self._switch(_FIRST_PAINT)
        self._nav.param.watch(self._follow_nav, "value")

    def _follow_nav(self, _event: Any) -> None:
        self._switch()
        self._address.update()

    def _switch(self, patience: float = 0.0) -> None:
        """A tab is built when it is first shown, and computes only while it is."""
        name = self._nav.value
        shown = self._tab(name)
        for key, tab in self._tabs.items():
            tab.activate(key == name, patience)
        self._shown.objects = [shown.view]
        if (card := _CARDS.get(name)) and card not in self._cards:
            self._cards[card] = card(self.workspace)
            self._card.append(self._cards[card].view)
        for kind, made in self._cards.items():
            made.view.visible = kind is card
        self._address.tab = "" if name == "curves" else name

    def _tab(self, name: str) -> Any:
        if name not in self._tabs:
            self._tabs[name] = self._makers[name]()
        return self._tabs[name]

    def _present(self, step: Step | None) -> None:
        if step is None:
            self.show_tab(self._tab_before_tour)
            self._tab_before_tour = ""
            if "simulate" in self._tabs:
                self._tab("simulate").end_presentation()
            return
        self._tab_before_tour = self._tab_before_tour or self._nav.value
        self._with_every_method = True
        if step.view:
            self._tab("simulate").present(step.view, "steel-frame")
        self.show_tab(step.tab)

    def _open_run(self, row: int) -> None:
        if self.workspace.case.can_rerun:
            self._tab("simulate").open_run(row, partial(self.show_tab, "simulate"))

    def _show_message(self, event: Any) -> None:
        self._message.param.update(object=paragraph(event.new, "problem"), visible=bool(event.new))
