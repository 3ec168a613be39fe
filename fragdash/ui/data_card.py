"""The data: an example or a file, and its IM and demand columns."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property, partial
from typing import Any
from urllib.parse import parse_qs

from fragdash.errors import InputError
from fragdash.limits import MAX_STACKED_FILES
from fragdash.models.workspace import Workspace
from fragdash.plots.reading import describe
from fragdash.readers.tables.roles import kind_of
from fragdash.readers.tables.wording import counted
from fragdash.server import store
from fragdash.server.pools import SLOW, pool_to_read
from fragdash.studies.carrying import with_more_cases
from fragdash.studies.case import Case
from fragdash.studies.examples import EXAMPLES, open_example
from fragdash.studies.opening import column_choices, with_columns
from fragdash.studies.study import Study
from fragdash.studies.study_file import ENDING, study_from_bytes
from fragdash.ui.address import name_of_data
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import cells, line, stack, text_button
from fragdash.ui.inputs import Menu
from fragdash.ui.picker import FilePicker, Upload
from fragdash.ui.text import markup, note_list, paragraph
from fragdash.ui.unfinished import UnfinishedChoices
from fragdash.ui.upload_dialog import UploadDialog

_OWN = "own"
_EXAMPLES_TIP = "\n\n".join(f"**{item.title}.** {item.summary}" for item in EXAMPLES.values())


class DataCard:
    def __init__(self, workspace: Workspace, browser: Browser) -> None:
        self._workspace, self._browser = workspace, browser
        self._jobs = JobRunner(self._refuse, lambda busy: setattr(self.view, "loading", busy))
        self._own: Study | None = None  # the visitor's last data, kept while an example is shown
        self._data = Menu("Data", _EXAMPLES_TIP, self._choose_data)
        self._case = Menu(
            "First case",
            "The others are set against this one. Methods, Assumptions and Surface show it alone.",
            self._choose_case,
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
        self._notes = markup(visible=False)
        files = partial(
            FilePicker,
            refuse=workspace.refuse,
            most_files=MAX_STACKED_FILES,
            sizing_mode="stretch_width",
        )
        compare = files(
            self._receive_more,
            label="Compare with…",
            tip="Add a case, such as a retrofit, under the same thresholds.",
        )
        remove = text_button("Remove it", self._remove_case, align="end", margin=(0, 0, 7, 0))
        self._cases = line(self._case, remove)
        picker = files(
            self._receive,
            whole_page=True,
            label="Open a file…",
            tip="Or drop it anywhere: CSV, text, a spreadsheet, MATLAB, JSON, NumPy or a study. "
            "Choose several files for cases, for stripes, or for IMs and demands that are apart.",
        )
        self.view = stack(
            self._data,
            line(picker, compare),
            line(
                text_button(
                    "Paste cells", lambda: self._dialog.open_paste(self._accept, self._own_case)
                ),
                text_button(
                    "Columns…", lambda: self._dialog.open_cases(workspace.study.cases, self._accept)
                ),
                styles={"justify-content": "space-between"},
            ),
            self._cases,
            cells(self._im, self._demand, columns=2, gap="6px"),
            *self._unfinished.menus,
            self._summary,
            self._notes,
            gap=4,
        )
        browser.param.watch(self._follow, "recent")
        workspace.param.watch(self._remember, "study")
        workspace.param.watch(self._follow, ["case", "other_cases"], precedence=1)
        self._remember()
        self._follow()

    @cached_property
    def _dialog(self) -> UploadDialog:
        return UploadDialog(self._browser)

    @property
    def _own_case(self) -> Case | None:
        """The one whose IM and demand new data should have too."""
        return None if self._workspace.case.example else self._workspace.case

    def _remember(self, *_: Any) -> None:
        if self._workspace.case.example not in EXAMPLES:
            self._own = self._workspace.study

    def _follow(self, *_: Any) -> None:
        source: Case = self._workspace.case
        example = EXAMPLES.get(source.example or "")
        own = source if example is None else self._own and self._own.source
        options = {item.title: name for name, item in EXAMPLES.items()}
        if own:
            options[f"Yours: {own.table.name}"] = _OWN
        options |= {
            f"Recent: {name}": f"?{name}"
            for name in self._recent
            if not own or name != self._own_name
        }
        self._data.show(source.example if example else _OWN, options=options)
        for entry, (current, names) in zip(
            (self._im, self._demand), column_choices(source), strict=True
        ):
            entry.show(current, options=names, disabled=len(names) < 2)
        cases = (source, *self._workspace.other_cases)
        if {case.name for case in cases} != set(self._case_names):  # else they keep their order
            self._case_names = [case.name for case in cases]
        self._case.show(source.name, options=self._case_names)
        self._cases.visible = len(cases) > 1
        notes = [note for note in source.dataset.notes if not note.is_warning]
        count = f"<summary>{counted(len(notes), 'note')} on how it was read</summary>"
        self._notes.param.update(
            object=f"<details>{count}{note_list(notes)}</details>", visible=bool(notes)
        )
        self._unfinished.show(cases)
        self._summary.object = paragraph(describe(source.dataset).removesuffix(", read as a cloud"))

    @property
    def _own_name(self) -> str:
        return name_of_data(self._own or self._workspace.study)

    @property
    def _recent(self) -> dict[str, str]:
        """The queries of this browser's data, by name. The browser may send anything."""
        pairs = (
            item for item in self._browser.recent[:20] if isinstance(item, list) and len(item) == 2
        )
        return {str(name)[:200]: str(query) for name, query in pairs}

    def _choose_data(self, name: str) -> None:
        if name in EXAMPLES:
            self._load(partial(open_example, name))
        elif name == _OWN and (own := self._own) is not None:
            self._load(lambda: own)
        elif query := parse_qs(self._recent.get(name[1:], ""), keep_blank_values=True):
            visitor, start = self._browser.visitor, self._workspace.study
            self._load(lambda: store.open_link(query, visitor, start)[0])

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
        self._jobs.submit(
            work, lambda new: self._accept(new.cases), pool_to_read(cases=study.cases)
        )

    def _receive(self, files: list[Upload]) -> None:
        name, content = files[0]
        if name.lower().endswith(ENDING):
            self._load(partial(study_from_bytes, content, name), pool_to_read(files))
        else:
            self._dialog.open_files(files, self._accept, self._own_case)

    def _load(self, work: Callable[[], Any], pool: Executor = SLOW) -> None:
        self._jobs.submit(work, self._workspace.load, pool)

    def _accept(self, cases: tuple[Case, ...]) -> None:
        self._workspace.take_data(cases)

    def _receive_more(self, files: list[Upload]) -> None:
        name, content = files[0]
        if name.lower().endswith(ENDING):
            work = partial(study_from_bytes, content, name)
            self._jobs.submit(work, lambda study: self._add(study.cases), pool_to_read(files))
        else:
            self._dialog.open_files(files, self._add, self._workspace.case)

    def _add(self, cases: tuple[Case, ...]) -> None:
        try:
            self._workspace.load(with_more_cases(self._workspace.study, cases))
        except InputError as error:
            self._workspace.refuse(error)

    def _remove_case(self) -> None:
        study = self._workspace.study
        if study.other_cases:
            self._workspace.load(Study(study.other_cases[0], study.settings, study.other_cases[1:]))

    def _refuse(self, error: Any) -> None:
        self._follow()
        self._workspace.refuse(error)
