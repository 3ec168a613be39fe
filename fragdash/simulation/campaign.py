"""What a campaign runs: a structure, its motions, and which of them are analysed."""

import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.motions import GroundMotion, Scenario
from fragdash.ranges import require_number
from fragdash.readers.campaign_table import RUNS
from fragdash.simulation.adaptive import Adaptive
from fragdash.simulation.columns import find_intensity, plain_text
from fragdash.simulation.scaling import Scaling
from fragdash.simulation.structure import Structure

_USUAL_DAMPING = 0.05  # of hazard curves


@dataclass(frozen=True)
class Spread:
    """Generate ``pool`` motions, and analyse only some, evenly spread over ln ``im``."""

    im: str
    pool: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "im", find_intensity(self.im))
        require_number("The pool", self.pool, 1, MAX_ROWS, whole=True)


@dataclass(frozen=True)
class Synthetic:
    """``count`` motions of the series that ``seed`` starts, which is numbered from 1."""

    count: int
    seed: int = 0
    scenario: Scenario = field(default_factory=Scenario)
    spread: Spread | None = None

    def __post_init__(self) -> None:
        require_number("The number of motions", self.count, 1, MAX_ROWS, whole=True)
        require_number("The seed", self.seed, 0, 2**63 - 1, whole=True)
        if self.spread and self.spread.pool < self.count:
            raise InputError(
                f"A pool of {self.spread.pool:,} cannot supply {self.count:,} motions. "
                "Make the pool larger than the number to analyse."
            )

    def settings(self) -> dict[str, str]:
        return {
            "motions": "synthetic",
            "count": str(self.count),
            "seed": str(self.seed),
            **{f"fixed.{name}": repr(value) for name, value in self.scenario.fixed.items()},
            **{f"shifted.{name}": repr(value) for name, value in self.scenario.shifted.items()},
            **({"spread": self.spread.im, "pool": str(self.spread.pool)} if self.spread else {}),
        }


@dataclass(frozen=True, eq=False)
class Recorded:
    """Recorded motions. Their names are made unique, and safe to put in a table.

    ``notes``, such as those of ``read_records``, are stored with the table.
    """

    motions: Sequence[GroundMotion]
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        require_number("The number of records", len(self.motions), 1, MAX_ROWS, whole=True)
        taken: Counter[str] = Counter()
        renamed = []
        for motion in self.motions:
            name = plain_text(motion.name)
            while taken[name]:
                taken[name] += 1
                name = f"{name} ({taken[name]})"
            taken[name] = 1
            renamed.append(replace(motion, name=name))
        object.__setattr__(self, "motions", tuple(renamed))

    @property
    def count(self) -> int:
        return len(self.motions)

    def each_component(self) -> "Recorded":
        """With every second horizontal component as a record of its own, for a 2D model."""
        motions = []
        for motion in self.motions:
            motions.append(replace(motion, second=None))
            if motion.second is not None:
                name = f"{motion.name} (second)"
                motions.append(replace(motion, name=name, first=motion.second, second=None))
        return Recorded(motions, self.notes)

    def settings(self) -> dict[str, str]:
        digest = hashlib.sha256()
        for motion in self.motions:
            digest.update(f"{motion.name} {motion.first.dt!r} {len(motion.first)}".encode())
            for part in motion.components:
                digest.update(b"-" if part is None else part.acceleration.astype("<f8").tobytes())
        return {"motions": "records", "count": str(self.count), "records": digest.hexdigest()}


@dataclass(frozen=True)
class Campaign:
    """Everything that decides a table's numbers.

    Args:
        screen: Whether elastic response is solved modally.
        scaling: `Stripes` or `HuntAndFill`. Without it, each motion is run once as it is.
        adaptive: With it, the motions are a pool, of which only some are run.
        sa_damping: Of the spectral columns. By default 5% with scaling, and else the structure's.
        drift_only: Whether to measure the peak drift alone, which lets the screen stop early.
    """

    structure: Structure
    motions: Synthetic | Recorded
    screen: bool = True
    _: KW_ONLY
    scaling: Scaling | None = None
    adaptive: Adaptive | None = None
    sa_damping: float | None = None
    drift_only: bool = False

    def __post_init__(self) -> None:
        if self.sa_damping is not None:
            require_number("The damping of Sa, as a ratio,", self.sa_damping, 0, 0.5)
        if self.scaling and isinstance(self.motions, Synthetic) and self.motions.spread:
            raise InputError(
                "Scaled motions need no spreading over an IM. Leave one of the two out."
            )
        if self.adaptive and (self.scaling or getattr(self.motions, "spread", None)):
            raise InputError(
                "An adaptive campaign is neither scaled nor spread. Choose one of them."
            )
        if self.adaptive and self.adaptive.runs >= self.motions.count:
            raise InputError(
                f"A pool of {self.motions.count:,} motions leaves no choice of "
                f"{self.adaptive.runs:,}. "
                "Make the pool larger, or run all of it."
            )
        require_number("The number of runs", self.runs, 1, MAX_ROWS, whole=True)

    @property
    def runs(self) -> int:
        if self.adaptive:
            return self.adaptive.runs
        return self.motions.count * (self.scaling.runs if self.scaling else 1)

    @property
    def spectral_damping(self) -> float | None:
        """None leaves it to the structure."""
        return _USUAL_DAMPING if self.sa_damping is None and self.scaling else self.sa_damping

    def settings(self) -> dict[str, str]:
        """The table's ``#`` lines that two runs of one campaign share."""
        structure = self.structure
        return {
            "structure": plain_text(structure.name),
            **({} if structure.built_in else {"source": structure.fingerprint}),
            **structure.script_settings,
            **{f"set.{name}": repr(value) for name, value in structure.values.items()},
            **self.motions.settings(),
            "screen": "on" if self.screen else "off",
            **(self.scaling.settings() | {RUNS: str(self.runs)} if self.scaling else {}),
            **(self.adaptive.settings() if self.adaptive else {}),
            **({"demands": "drift"} if self.drift_only else {}),
        }
