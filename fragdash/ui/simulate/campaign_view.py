"""A campaign: start it, watch its cloud fill in, cancel it, and use or download the result."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import holoviews as hv
import panel as pn

from fragdash.errors import InputError
from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.notes import Code
from fragdash.plots.cloud import runs_chart
from fragdash.plots.elements import chart
from fragdash.readers.campaign_table import IDA
from fragdash.server.campaigns import (
    Job,
    campaign_source,
    cancel_campaign,
    last_campaign,
    start_campaign,
)
from fragdash.server.pools import LATER
from fragdash.simulation import CampaignTable
from fragdash.studies.case import Case
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, cells, share_of_row, stack, wrapping
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.simulate.motions_form import MotionsForm
from fragdash.ui.text import markup, note_list, paragraph

_POLL_MS = 700
_EMPTY = chart(
    hv.Dimension("Sa (g)", range=(0.01, 3)),
    hv.Dimension("Drift (%)", range=(0.01, 10)),
    "The runs will appear here",
    log="xy",
)


class CampaignView:
    def __init__(
        self,
        workspace: Workspace,
        simulation: Simulation,
        browser: Browser,
        show_tab: Callable[[str], None],
    ) -> None:
        self._workspace, self._simulation = workspace, simulation
        self._browser, self._show_tab = browser, show_tab
        self._job: Job | None = None
        self._drawn: CampaignTable | None = None
        self._active = self._polling = False
        self._drawing, self._acting = JobRunner(workspace.refuse), JobRunner(workspace.refuse)
        self._looking = JobRunner(workspace.refuse)
        self._form = MotionsForm(simulation, workspace.refuse)
        self._start = button("Start", self._begin, color="primary", **WIDE)
        self._cancel = button("Cancel", self._stop, **WIDE)
        self._use = button("Use as the data", self._adopt, **WIDE)
        self._download = button("Download CSV", self._save, **WIDE)
        self._status, self._notes = markup(), markup()
        self._cloud = LiveChart(styles=share_of_row(1, "max(360px, 100vh - 215px)"))
        self._cloud.show(_EMPTY)
        side = stack(
            self._form.view,
            cells(self._start, self._cancel, columns=2),
            self._status,
            cells(self._use, self._download, columns=2),
            self._notes,
            gap=10,
            styles={"flex": "0 0 22em"},
        )
        self.view = wrapping(side, self._cloud.view, gap=24)
        self._follow(None)
        self._poll()

    def activate(self, active: bool) -> None:
        self._active = active
        self._follow(self._job)

    def _begin(self) -> None:
        try:
            campaign = self._simulation.campaign()
        except InputError as error:
            self._workspace.refuse(error)
            return
        self._workspace.message = ""
        self._ask(partial(start_campaign, campaign))

    def _stop(self) -> None:
        self._ask(cancel_campaign)

    def _ask(self, action: Callable[[str], Job | None]) -> None:
        def follow(job: Job | None) -> None:
            self._looking.cancel()  # its answer would be from before the action
            self._follow(job)

        self._acting.submit(partial(action, self._browser.visitor), follow)

    def _poll(self) -> None:
        self._polling = False
        self._looking.submit(partial(last_campaign, self._browser.visitor), self._follow, LATER)

    def _follow(self, job: Job | None) -> None:
        self._job = job
        active, table = job is not None and job.active, job.table if job else None
        self._start.disabled, self._cancel.disabled = active, not active
        self._use.disabled = self._download.disabled = not (table and table.runs)
        self._status.object = "" if job is None else _status(job)
        if self._active and table is not self._drawn:
            self._drawn = table
            self._drawing.submit(partial(_cloud, table), self._draw, LATER)
        if self._active and active and not self._polling:
            self._polling = True
            rows = len(table.rows) if table else 0  # a larger cloud is dearer to read
            pn.state.curdoc.add_timeout_callback(self._poll, _POLL_MS + rows // 5)

    def _draw(self, drawn: tuple[hv.Overlay, Any]) -> None:
        self._cloud.show(drawn[0], self._job and self._job.name)
        self._notes.object = note_list(drawn[1])

    def _adopt(self) -> None:
        def load(source: Case) -> None:
            self._workspace.take_data([source])
            self._show_tab("curves")

        if self._job and self._job.table:
            self._acting.submit(partial(campaign_source, self._job.table), load)

    def _save(self) -> None:
        if self._job and (table := self._job.table):
            name = table.header["structure"].removesuffix(".py") + "-campaign.csv"
            self._acting.submit(
                lambda: table.to_csv().encode(), partial(self._browser.download, name)
            )


def _cloud(table: CampaignTable | None) -> tuple[hv.Overlay, tuple[str, ...]]:
    if table is not None and table.runs:
        with suppress(InputError):  # no run has a result yet
            case = campaign_source(table)
            # The runs themselves, and not an IDA's curves at common levels.
            dataset = case.with_roles(replace(case.roles, ida=False)).dataset
            title = f"{table.header['structure']}, {table.header['motions']}"
            notes = tuple(note for note in dataset.notes if note.code != Code.UNFINISHED)
            return runs_chart(dataset, title, traced=IDA in table.header), notes
    return _EMPTY, ()


def _status(job: Job) -> str:
    table, progress = job.table, job.status
    done, total = (table.runs, int(table.planned)) if table else (0, 0)
    if job.state == "queued":
        text = f"Waiting for the server's workers: {job.ahead} ahead of you."
    elif job.state == "finished":
        text = f"Finished: {done:,} {'run' if done == 1 else 'runs'}."
    elif job.state == "stopped":
        has_records = table is not None and table.header.get("motions") == "records"
        same = "records and settings" if has_records else "settings"
        text = f"Stopped with {done:,} runs kept. Start with the same {same} to resume."
    elif job.state == "stopping":
        text = "Stopping…"
    elif not progress.stage:
        text = "Starting OpenSees…"
    else:
        done, total, left = progress.done, progress.total, progress.seconds_left
        text = f"{done:,} of {total:,} {'runs' if progress.stage == 'runs' else 'motions drawn'}"
        if left is not None:
            text += f", about {f'{left / 60:.0f} min' if left > 90 else f'{left:.0f} s'} left"
    value = f'value="{done}" max="{total}"' if total else "" if job.active else 'value="0"'
    bar = f'<progress {value} style="width: 100%" aria-label="Campaign"></progress>'
    return bar + paragraph(text, "plain") + paragraph(progress.problem, "problem")
