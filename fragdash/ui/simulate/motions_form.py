"""A campaign's motions: synthetic ones or uploaded records, and how they are scaled."""

from functools import partial
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.models.simulation import Simulation
from fragdash.readers.records import RecordSet, read_record_files
from fragdash.server.pools import pool_to_read
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import cells, fold, stack
from fragdash.ui.inputs import Refuse, control
from fragdash.ui.picker import FilePicker
from fragdash.ui.text import markup, note_list, paragraph

_MOST_FILES = 5_000


class MotionsForm:
    def __init__(self, simulation: Simulation, refuse: Refuse) -> None:
        self._simulation, form = simulation, simulation.form
        field = partial(control, form, refuse=refuse)

        def only_for(*plans: str) -> dict[str, Any]:
            return {"visible": pn.bind(lambda plan: plan in plans, form.param.plan)}

        synthetic = stack(
            cells(
                field("count", **only_for("ida", "stripes", "cloud")),
                field("pool", **only_for("adaptive")),
                field("seed"),
                columns=2,
            ),
            fold(
                "Scenario and sampling",
                lambda: stack(
                    field("fixed"),
                    cells(field("spread"), field("pool"), columns=2, **only_for("cloud")),
                ),
            ),
            visible=pn.bind(lambda kind: kind == "synthetic", form.param.motions),
        )
        self._report = markup(styles={"max-height": "26vh", "overflow-y": "auto"})
        self._reading = JobRunner(self._refuse)
        picker = FilePicker(
            lambda files: setattr(simulation, "files", files),
            self._refuse,
            most_files=_MOST_FILES,
            label="Open or drop records…",
            tip="PEER AT2, ESM, K-NET, CSMIP V2 or text; many files, or a zip or tar archive.",
            sizing_mode="stretch_width",
        )
        recorded = stack(
            picker,
            cells(field("dt"), field("unit"), columns=2),
            field("each_component"),
            self._report,
            visible=pn.bind(lambda kind: kind == "recorded", form.param.motions),
        )
        self.view = stack(
            cells(field("plan"), field("motions"), columns=2),
            cells(
                field("scale_by"),
                field("runs", **only_for("ida")),
                columns=2,
                **only_for("ida", "stripes"),
            ),
            field("levels", **only_for("stripes")),
            cells(field("curves_against"), field("chosen"), columns=2, **only_for("adaptive")),
            field("drifts", **only_for("adaptive")),
            synthetic,
            recorded,
        )
        simulation.param.watch(self._read, "files")
        form.param.watch(self._read, ["dt", "unit"])

    def _read(self, *_: Any) -> None:
        simulation, form = self._simulation, self._simulation.form
        if simulation.files:
            self._reading.cancel()
            simulation.records, self._report.object = None, paragraph("Reading…")
            work = partial(read_record_files, simulation.files, dt=form.dt, unit=form.unit)
            self._reading.submit(work, self._show, pool_to_read(simulation.files))

    def _show(self, records: RecordSet) -> None:
        self._simulation.records, count = records, len(records.motions)
        read = f"{count:,} {'motion is' if count == 1 else 'motions are'} ready."
        self._report.object = paragraph(read, "plain") + note_list(records.notes)

    def _refuse(self, error: InputError) -> None:
        self._report.object = paragraph(str(error), "problem")
