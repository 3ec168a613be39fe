"""The data: an example or a file, and its IM and demand columns."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from fragdash.limits import MAX_STACKED_FILES
from fragdash.models.workspace import Workspace
from fragdash.plots.reading import describe
from fragdash.readers.tables.roles import kind_of
from fragdash.server import store
from fragdash.server.pools import SLOW
from fragdash.studies.case import Case
from fragdash.studies.examples import EXAMPLES, open_example
from fragdash.studies.opening import column_choices, with_cases, with_columns
from fragdash.studies.study import Study
from fragdash.studies.study_file import ENDING, study_from_bytes
from fragdash.ui.address import Address
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import button, cells, line, stack, text_button
from fragdash.ui.inputs import Menu
from fragdash.ui.picker import FilePicker, Upload
from fragdash.ui.text import markup, paragraph
from fragdash.ui.unfinished import UnfinishedChoices
from fragdash.ui.upload_dialog import UploadDialog

_OWN = "own"
_EXAMPLES_TIP = "\n\n".join(f"**{item.title}.** {item.summary}" for item in EXAMPLES.values())


class DataCard:
    def __init__(self, workspace: Workspace, browser: Browser, address: Address) -> None:
        self._address = address
        self._workspace, self._browser = workspace, browser
        self._jobs = JobRunner(self._refuse, lambda busy: setattr(self.view, "loading", busy))
        self._own: Study | None = None  # the visitor's last data, kept while an example is shown
        self._data = Menu("Data", _EXAMPLES_TIP, self._choose_data)
        self._case = Menu(
            "Case", "The one that is shown. All share the settings.", self._choose_case
        )
        self._case_names: list[str] = []
        self._im = Menu(
            "Intensity (IM)",
            "The column with the strength of shaking.",
            lambda name: self._change_roles(im=name, im_unit=None, im_log=None),
        )
        self._demand = Menu(
            "Demand", "The column with the structure's response.", self._choose_result
        )
        self._unfinished = UnfinishedChoices(self._change_roles)
        self._summary = markup()
        picker = FilePicker(
            self._receive,
            workspace.refuse,
            most_files=MAX_STACKED_FILES,
            whole_page=True,
            label="Open or drop a file…",
            sizing_mode="stretch_width",
            tip="CSV, text, a spreadsheet, MATLAB, JSON, NumPy or a .fragdash study. Choose "
            "several files for cases, for stripes, or for IMs and demands that are apart.",
        )
        self.view = stack(
            self._data,
            line(picker, button("Paste cells", lambda: self._dialog.open_paste())),
            self._case,
            cells(self._im, self._demand, columns=2, gap="6px"),
            *self._unfinished.menus,
            line(
                self._summary,
                text_button("Columns…", lambda: self._dialog.open_cases(workspace.study.cases)),
            ),
        )
        workspace.param.watch(self._follow, ["case", "other_cases"])
        workspace.param.watch(self._remember, "study")
        self._follow()
        self._remember()

    @cached_property
    def _dialog(self) -> UploadDialog:
        return UploadDialog(self._browser, self._accept)

    def _remember(self, *_: Any) -> None:
        if self._workspace.case.example not in EXAMPLES:
            self._own = self._workspace.study

    def _follow(self, *_: Any) -> None:
        source: Case = self._workspace.case
        example = EXAMPLES.get(source.example or "")
        own = source if example is None else self._own and self._own.source
        options = {item.title: name for name, item in EXAMPLES.items()}
        if own or self._address.last_upload:
            options[f"Yours: {own.table.name if own else 'the last upload'}"] = _OWN
        self._data.show(source.example if example else _OWN, options=options)
        for entry, (current, names) in zip(
            (self._im, self._demand), column_choices(source), strict=True
        ):
            entry.show(current, options=names, disabled=len(names) < 2)
        cases = (source, *self._workspace.other_cases)
        if {case.name for case in cases} != set(self._case_names):  # else they keep their order
            self._case_names = [case.name for case in cases]
        self._case.show(source.name, options=self._case_names, visible=len(cases) > 1)
        self._unfinished.show(cases)
        self._summary.object = paragraph(describe(source.dataset).removesuffix(", read as a cloud"))

    def _choose_data(self, name: str) -> None:
        if name != _OWN:
            self._load(partial(open_example, name))
        elif (own := self._own) is not None:
            self._load(lambda: own)
        else:
            self._load(partial(store.recall, self._address.last_upload, self._browser.visitor))

    def _choose_case(self, name: str) -> None:
        self._workspace.load(self._workspace.study.with_first(name))

    def _choose_result(self, name: str) -> None:
        role = kind_of(self._workspace.case.roles) or "edp"
        # What was said of the old column does not hold for the new.
        self._change_roles(**{role: name}, collapse_above=None, edp_unit=None, states=())

    def _change_roles(self, **changes: Any) -> None:
        study = self._workspace.study
        work = partial(with_columns, study, replace(study.source.roles, **changes))
        # Settings that change while the columns are read are kept.
        self._jobs.submit(work, lambda new: self._accept(new.cases), SLOW)

    def _receive(self, files: list[Upload]) -> None:
        name, content = files[0]
        if name.lower().endswith(ENDING):
            self._load(partial(study_from_bytes, content, name))
        else:
            self._dialog.open_files(files)

    def _load(self, work: Callable[[], Any]) -> None:
        self._jobs.submit(work, self._workspace.load, SLOW)

    def _accept(self, cases: tuple[Case, ...]) -> None:
        self._workspace.load(with_cases(self._workspace.study, cases))

    def _refuse(self, error: Any) -> None:
        self._follow()
        self._workspace.refuse(error)
