"""One visitor's choices on the Simulate tab."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass

import param

from fragdash.declared import Choice, Declared, Listed, Number, Switch, Text, setting
from fragdash.errors import InputError
from fragdash.models.parts import part_for
from fragdash.motions import Parameters, Scenario
from fragdash.readers.records import UNITS
from fragdash.readers.records.channel import LONGEST_STEP, SHORTEST_STEP
from fragdash.server.campaigns import MOST_MOTIONS
from fragdash.simulation import (
    Campaign,
    HuntAndFill,
    Recorded,
    Spread,
    Stripes,
    Structure,
    Synthetic,
)
from fragdash.simulation.adaptive import LEAST_RUNS, Adaptive
from fragdash.simulation.columns import INTENSITIES
from fragdash.simulation.scaling import MOST_RUNS, Scaling

_NUMBERS = Listed(
    "The levels or thresholds",
    "",
    Number("A level or threshold", ""),
    form="numbers between commas",
)


@dataclass(frozen=True)
class CampaignForm(Declared):
    # fmt: off
    motions: str = setting("synthetic", Choice(
        "Motions", "Drawn from the model of Rezaeian and Der Kiureghian, or your own files.",
        {"synthetic": "Synthetic", "recorded": "Recorded"},
    ))
    plan: str = setting("ida", Choice(
        "Campaign", "A cloud runs each motion as it is. Stripes scale each to the same levels. An "
        "incremental dynamic analysis (IDA) scales each up until the structure collapses. "
        "An adaptive one runs a few motions of a large pool, and predicts the rest.",
        {"ida": "IDA", "stripes": "Stripes", "cloud": "Cloud", "adaptive": "Adaptive"},
    ))
    scale_by: str = setting("PSa (g)", Choice(
        "Scale by", "The IM that is brought to each level. Spectral ones are at 5% damping.",
        {name: name for name in ("PSa (g)", "PGA (g)", "PGV (cm/s)", "Sa avg (g)")},
    ))
    runs: int = setting(HuntAndFill.runs, Number(
        "Runs of each", "About ten find a collapse to within 10%, and the rest fill in below it.",
        (3, MOST_RUNS), whole=True,
    ))
    levels: str = setting("0.2, 0.4, 0.7, 1, 1.5, 2", Text("Levels", "Of the IM, between commas."))
    curves_against: str = setting("PGA (g)", Choice(
        "For curves against", "The runs are chosen to fix the curves against this IM.",
        {name: name for name in INTENSITIES},
    ))
    chosen: int = setting(100, Number(
        "Runs", "How many of the pool's motions are run.", (LEAST_RUNS, MOST_MOTIONS), whole=True,
        step=50,
    ))
    drifts: str = setting("0.7, 1.5, 2.5", Text("Drift thresholds (%)", "Between commas."))
    each_component: bool = setting(False, Switch(
        "Both horizontals, apart", "For a 2D model: take each horizontal component as a record."
    ))
    count: int = setting(12, Number(
        "How many", "Motions to run. The command line runs more.", (1, MOST_MOTIONS),
        whole=True, step=10,
    ))
    seed: int = setting(0, Number(
        "Seed", "The same seed gives the same motions.", (0, 2**53), whole=True
    ))
    fixed: bool = setting(False, Switch(
        "Use the explorer's parameters",
        "Hold all six at the motion explorer's values, instead of drawing them.",
    ))
    spread: str | None = setting(None, Choice(
        "Spread over", "Pick motions evenly over this IM, to fill the thin upper tail.",
        {name: name for name in INTENSITIES}, unset="nothing",
    ))
    pool: int = setting(2000, Number(
        "From a pool of", "Motions to pick from.", (1, 100_000), whole=True, step=1000
    ))
    dt: float | None = setting(None, Number(
        "Time step (s)", "Only for files that state none.", (SHORTEST_STEP, LONGEST_STEP),
        step=0.005, unset="as stated",
    ))
    unit: str | None = setting(None, Choice(
        "Unit", "Only for files that state none.", {unit: unit for unit in UNITS}, unset="as stated"
    ))
    explorer_seed: int = setting(0, Number(
        "Seed", "Another seed gives another motion with the same six parameters.", (0, 10**9),
        whole=True,
    ))
    # fmt: on

    @property
    def adaptive(self) -> Adaptive | None:
        if self.plan != "adaptive":
            return None
        return Adaptive(self.chosen, self.curves_against, _NUMBERS.checked(self.drifts))

    @property
    def scaling(self) -> Scaling | None:
        if self.plan == "stripes":
            return Stripes(_NUMBERS.checked(self.levels), self.scale_by)
        return HuntAndFill(self.runs, self.scale_by) if self.plan == "ida" else None


class Simulation(param.Parameterized):
    structure = param.Parameter(doc="With its settings.")
    files = param.Parameter((), doc="The uploaded records, each a name with its content.")
    records = param.Parameter(doc="What has been read from them, once it has.")

    def __init__(self) -> None:
        super().__init__()
        self.form, self.motion = part_for(CampaignForm), part_for(Parameters)

    @property
    def explored(self) -> tuple[Parameters, int]:
        """The explorer's motion: its parameters and its seed."""
        return self.motion.value, self.form.explorer_seed

    def to_json(self) -> str:
        """The forms' values, for the browser to keep. Records are not kept."""
        parts = {"form": asdict(self.form.value), "motion": asdict(self.motion.value)}
        return json.dumps(
            parts | {"structure": self.structure.name, "settings": dict(self.structure.values)}
        )

    def restore(self, text: str, structures: Mapping[str, Structure]) -> None:
        """From `to_json`. What no longer fits, or was never ours, is left as it is."""
        with suppress(InputError, ValueError, TypeError, KeyError, AttributeError):
            kept = json.loads(text)
            self.form.change(**kept["form"])
            self.motion.change(**kept["motion"])
            self.structure = structures[kept["structure"]].with_settings(kept["settings"])

    def campaign(self) -> Campaign:
        form = self.form.value
        if form.motions == "synthetic":
            scenario = Scenario(asdict(self.motion.value) if form.fixed else {})
            spread = (
                Spread(form.spread, form.pool) if form.spread and form.plan == "cloud" else None
            )
            motions = Synthetic(
                form.pool if form.adaptive else form.count, form.seed, scenario, spread
            )
            return Campaign(self.structure, motions, scaling=form.scaling, adaptive=form.adaptive)
        if self.records is None:
            raise InputError(
                "No records have been read yet. Open some, or choose synthetic motions."
            )
        records = Recorded(self.records.motions, self.records.notes)
        records = records.each_component() if form.each_component else records
        return Campaign(self.structure, records, scaling=form.scaling, adaptive=form.adaptive)
