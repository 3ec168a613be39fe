"""What a campaign runs: a structure, its motions, and which of them are analysed."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.motions import GroundMotion, Scenario
from fragdash.simulation.columns import find_intensity
from fragdash.simulation.structure import Structure


@dataclass(frozen=True)
class Spread:
    """Generate ``pool`` motions, and analyse only some, evenly spread over ln ``im``."""

    im: str
    pool: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "im", find_intensity(self.im))
        _require_whole("The pool", self.pool, 1, MAX_ROWS)


@dataclass(frozen=True)
class Synthetic:
    """``count`` motions of the series that ``seed`` starts, which is numbered from 1."""

    count: int
    seed: int = 0
    scenario: Scenario = field(default_factory=Scenario)
    spread: Spread | None = None

    def __post_init__(self) -> None:
        _require_whole("The number of motions", self.count, 1, MAX_ROWS)
        _require_whole("The seed", self.seed, 0, 2**63 - 1)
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
    """Recorded motions, unscaled. Their names are made unique, and safe to put in a table.

    ``notes``, such as those of ``read_records``, are stored with the table.
    """

    motions: Sequence[GroundMotion]
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        _require_whole("The number of records", len(self.motions), 1, MAX_ROWS)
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

    def settings(self) -> dict[str, str]:
        digest = hashlib.sha256()
        for motion in self.motions:
            digest.update(f"{motion.name} {motion.first.dt!r} {len(motion.first)}".encode())
            for part in motion.components:
                digest.update(b"-" if part is None else part.acceleration.astype("<f8").tobytes())
        return {"motions": "records", "count": str(self.count), "records": digest.hexdigest()}


@dataclass(frozen=True)
class Campaign:
    """Everything that decides a table's numbers. ``screen`` solves elastic response modally."""

    structure: Structure
    motions: Synthetic | Recorded
    screen: bool = True

    def settings(self) -> dict[str, str]:
        """The table's ``#`` lines that two runs of one campaign share."""
        structure = self.structure
        return {
            "structure": plain_text(structure.name),
            **({} if structure.built_in else {"source": structure.fingerprint}),
            **{f"set.{name}": repr(value) for name, value in structure.values.items()},
            **self.motions.settings(),
            "screen": "on" if self.screen else "off",
        }


def plain_text(name: str) -> str:
    """A name that no spreadsheet takes for a formula, and no reader for a separator or comment.

    >>> plain_text("=SUM(A1,B1)")
    '_SUM(A1_B1)'
    """
    printable = "".join(letter if letter.isprintable() else "_" for letter in name).strip()
    return re.sub(r'^[=+\-@]|[,;"#]', "_", printable[:200].strip()) or "unnamed"


def _require_whole(what: str, value: int, low: int, high: int) -> None:
    if not (low <= value <= high and hasattr(value, "__index__")):
        raise InputError(f"{what} is {value}. Give a whole number from {low} to {high:,}.")
