"""A campaign's motions: synthetic ones, or uploaded records."""

from dataclasses import asdict
from functools import partial
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.models.simulation import Simulation
from fragdash.motions import Scenario
from fragdash.readers.records import UNITS, RecordSet, read_record_files
from fragdash.simulation import Recorded, Spread, Synthetic
from fragdash.simulation.columns import INTENSITIES
from fragdash.ui.background import SLOW, Latest
from fragdash.ui.controls import WIDE, cells, checkbox, explained, fold, stack
from fragdash.ui.picker import FilePicker, Upload
from fragdash.ui.text import markup, note_list, paragraph

_MOST_FILES = 5_000
_LARGEST_POOL = 100_000


class MotionsForm:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._files: list[Upload] = []
        self._kind = pn.widgets.Select(
            label="Motions",
            options=["Synthetic", "Recorded"],
            description="Drawn from the model of Rezaeian and Der Kiureghian, or your own files.",
            **WIDE,
        )
        whole = partial(pn.widgets.IntInput, **WIDE)
        self._count = whole(label="How many", value=200, step=50, description="Motions to run.")
        self._seed = whole(
            label="Seed", value=0, description="The same seed gives the same motions."
        )
        self._fixed = checkbox("Use the explorer's parameters")
        self._spread = pn.widgets.Select(
            label="Spread over",
            options={"Nothing": ""} | {name: name for name in INTENSITIES},
            description="Pick motions evenly over this IM, to fill the thin upper tail.",
            **WIDE,
        )
        self._pool = whole(
            label="From a pool of", value=2000, step=1000, description="Motions to pick from."
        )
        fixed = explained(
            self._fixed, "Hold all six at the motion explorer's values, instead of drawing them."
        )
        synthetic = stack(
            cells(self._count, self._seed, columns=2),
            fold(
                "Scenario and sampling",
                lambda: stack(fixed, cells(self._spread, self._pool, columns=2)),
            ),
            visible=pn.bind(lambda kind: kind == "Synthetic", self._kind),
        )

        self._report = markup(styles={"max-height": "26vh", "overflow-y": "auto"})
        self._reading = Latest(self._refuse)
        picker = FilePicker(
            self._receive,
            self._refuse,
            most_files=_MOST_FILES,
            label="Open or drop records…",
            tip="PEER AT2, ESM, K-NET, CSMIP V2 or text; many files, or a zip or tar archive.",
            sizing_mode="stretch_width",
        )
        self._dt = pn.widgets.FloatInput(
            label="Time step (s)",
            value=None,
            step=0.005,
            placeholder="As stated",
            description="Only for files that state none.",
            **WIDE,
        )
        self._unit = pn.widgets.Select(
            label="Unit",
            options={"As stated": ""} | {unit: unit for unit in UNITS},
            description="Only for files that state none.",
            **WIDE,
        )
        for widget in (self._dt, self._unit):
            widget.param.watch(self._read, "value")
        recorded = stack(
            picker,
            cells(self._dt, self._unit, columns=2),
            self._report,
            visible=pn.bind(lambda kind: kind == "Recorded", self._kind),
        )
        self.view = stack(self._kind, synthetic, recorded)

    def motions(self) -> Synthetic | Recorded:
        if self._kind.value == "Recorded":
            if self._reading.is_running or not self._simulation.records:
                raise InputError(
                    "No records have been read yet. Open some, or choose synthetic motions."
                )
            return Recorded(self._simulation.records, self._simulation.record_notes)
        pool = self._pool.value or 0
        if self._spread.value and pool > _LARGEST_POOL:
            raise InputError(f"The page takes a pool of at most {_LARGEST_POOL:,} motions.")
        return Synthetic(
            self._count.value or 0,
            self._seed.value or 0,
            Scenario(asdict(self._simulation.motion.value) if self._fixed.value else {}),
            Spread(self._spread.value, pool) if self._spread.value else None,
        )

    def _receive(self, files: list[Upload]) -> None:
        self._files = files
        self._read()

    def _read(self, *_: Any) -> None:
        if self._files:
            self._simulation.records, self._report.object = (), paragraph("Reading…")
            work = partial(
                read_record_files, self._files, dt=self._dt.value, unit=self._unit.value or None
            )
            self._reading.submit(work, self._show, SLOW)

    def _show(self, records: RecordSet) -> None:
        self._simulation.param.update(records=records.motions, record_notes=records.notes)
        count = len(records.motions)
        read = f"{count:,} {'motion is' if count == 1 else 'motions are'} ready."
        self._report.object = paragraph(read, "plain") + note_list(records.notes)

    def _refuse(self, error: InputError) -> None:
        self._report.object = paragraph(str(error), "problem")
