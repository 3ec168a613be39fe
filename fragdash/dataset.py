"""The one value that everything passes around: runs, each with an intensity and a demand."""

import copy
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragdash.arrays import Floats, Integers, require_rows
from fragdash.errors import InputError
from fragdash.frames import Kind, numbers_in, runs_in_frame
from fragdash.limits import MAX_ROWS
from fragdash.notes import Note
from fragdash.pool import Pool
from fragdash.quantities import Quantity, parse_quantity

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Dataset:
    """Runs of a structure, checked when made and never changed.

    Args:
        intensity: The intensity measure (IM) of each row, above zero.
        demand: Zero or more. ``inf`` is a collapse, which exceeds every threshold. For the kinds
            ``counts`` and ``outcomes`` it is 1 for a failure and 0 otherwise; for ``states`` it
            is the damage state, and for ``capacities`` the state whose onset the row gives.
        im_name, demand_name: Axis labels, with the unit in brackets where there is one.
        kind: How the runs were made, which decides the methods that apply and the resampling.
        count: How many identical runs each row stands for. A count of 2 is a doubled row.
        weight: The inverse of each run's chance of being sampled. It moves the estimate as a
            count does, but adds no information: a run of weight 50 is still one run.
        record: A label per row. Rows that share one are resampled together.
        other_intensities: Further IMs by name, for fragility surfaces.
        source_row: Where each row stands in the table it came from, from 0.
        notes: What was left out or reinterpreted while reading.
        period, damping: Of a spectral IM whose name does not give them, in seconds and as a ratio.
        record_names: Each row's ground motion, by which `compare` pairs two cases. By default,
            the labels of `record`; ``()`` says that those name nothing.
        state_names: What damage states 1, 2, … are called. Thresholds take these names.
        bounds: Of the kind ``capacities`` alone, which `from_capacities` makes: the lowest and
            the highest IM that each row's capacity can be, as (row, 2). They may be 0 and inf.

    >>> Dataset([0.2, 0.4], [0.5, float("inf")], demand_name="Drift (%)").collapses
    1
    """

    intensity: Floats
    demand: Floats
    im_name: str
    demand_name: str
    kind: Kind
    count: Integers
    weight: Floats
    record: Integers | None
    other_intensities: Mapping[str, Floats]
    source_row: Integers
    notes: tuple[Note, ...]
    period: float | None
    damping: float | None
    record_names: NDArray[np.object_] | None
    state_names: tuple[str, ...]
    bounds: Floats | None
    pool: Pool | None = field(init=False)  # of an adaptive campaign, whose reader sets it
    im_quantity: Quantity = field(init=False)
    demand_quantity: Quantity = field(init=False)

    def __init__(
        self,
        intensity: ArrayLike,
        demand: ArrayLike,
        *,
        im_name: str = "IM",
        demand_name: str = "Demand",
        kind: Kind = "cloud",
        count: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        record: ArrayLike | None = None,
        other_intensities: Mapping[str, ArrayLike] | None = None,
        source_row: ArrayLike | None = None,
        notes: Sequence[str] = (),
        period: float | None = None,
        damping: float | None = None,
        record_names: ArrayLike | None = None,
        state_names: Sequence[str] = (),
        bounds: ArrayLike | None = None,
    ) -> None:
        rows = int(np.size(intensity))
        if not 0 < rows <= MAX_ROWS:
            raise InputError(f"The data have {rows:,} rows. Give from 1 to {MAX_ROWS:,}.")
        if kind not in get_args(Kind):
            raise InputError(f'"{kind}" is no kind of data. Use one of {get_args(Kind)}.')
        ones = np.ones(rows)
        counts = _column("count", ones if count is None else count, rows)
        require_rows(
            "count", counts, (counts % 1 == 0) & (counts <= 1e9), "a whole number up to 1e9"
        )
        demands = _column("demand", demand, rows, positive=False)
        require_rows("demand", demands, demands >= 0, "zero or more, or inf for a collapse")
        if record is not None and np.shape(record) != (rows,):
            raise InputError(f"record needs one label for each of the {rows:,} rows.")
        intensities = _column("intensity", intensity, rows)
        if (kind == "capacities") != (bounds is not None):
            raise InputError(
                'The kind "capacities" needs bounds, and no other kind takes them. '
                "Make such data with Dataset.from_capacities."
            )
        values = {
            "intensity": intensities,
            "demand": demands,
            "im_name": im_name,
            "demand_name": demand_name,
            "kind": kind,
            "count": counts.astype(np.int64),
            "weight": _column("weight", ones if weight is None else weight, rows),
            "record": None
            if record is None
            else np.unique(np.asarray(record), return_inverse=True)[1].astype(np.int64),
            "other_intensities": MappingProxyType(
                {name: _column(name, x, rows) for name, x in (other_intensities or {}).items()}
            ),
            "source_row": np.arange(rows) if source_row is None else np.array(source_row, np.int64),
            "notes": tuple(map(Note.of, notes)),
            "period": period,
            "damping": damping,
            "record_names": _names(record if record_names is None else record_names, rows),
            "state_names": tuple(map(str, state_names)),
            "bounds": None if bounds is None else _bounds(bounds, intensities, demands),
            "pool": None,
            "im_quantity": _intensity_quantity(im_name, period, damping),
            "demand_quantity": parse_quantity(demand_name),
        }
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
            object.__setattr__(self, name, value)

    @classmethod
    def from_frame(
        cls,
        frame: "pd.DataFrame",
        im: str,
        demand: str,
        *,
        kind: Kind | None = None,
        collapse: str | None = None,
        record: str | None = None,
        weight: str | None = None,
        other_intensities: Sequence[str] = (),
    ) -> "Dataset":
        """One run from each row. A row that lacks its IM or demand is left out, with a warning.

        Args:
            frame: A pandas DataFrame. A heading such as ``Sa(0.6 s) (g)`` gives period and unit.
            im, demand, record, weight, other_intensities: The names of those columns.
            kind: By default ``ida`` if records climb one ladder of IMs and some stop early,
                ``stripes`` if the IMs repeat evenly, and else ``cloud``. In an IDA, a record that
                stops has collapsed from there on.
            collapse: A column that is true or 1 for a collapse, which then needs no demand.

        >>> import pandas as pd
        >>> frame = pd.DataFrame({"Sa (g)": [0.2, 0.4, 0.8], "Drift (%)": [0.3, 0.5, float("inf")]})
        >>> Dataset.from_frame(frame, im="Sa (g)", demand="Drift (%)")
        <Dataset: Drift (%) against Sa (g), 3 runs, 1 collapsed, cloud>
        """
        if kind == "capacities":
            raise InputError(
                "from_frame reads runs. For capacities, give the frame's columns to "
                "Dataset.from_capacities."
            )
        runs, found, notes = runs_in_frame(frame, im, demand, kind, collapse, record)
        others = () if found == "ida" else other_intensities  # its added runs have none
        return cls(
            runs.intensity,
            runs.demand,
            im_name=str(im),
            demand_name=str(demand),
            kind=found,
            weight=None if weight is None else numbers_in(frame, weight)[runs.row],
            record=None if record is None else runs.record,
            record_names=None if record is None else frame[record].astype(str).to_numpy()[runs.row],
            other_intensities={str(name): numbers_in(frame, name)[runs.row] for name in others},
            source_row=runs.row,
            notes=notes,
        )

    @classmethod
    def from_capacities(
        cls,
        capacity: ArrayLike,
        *,
        censored: ArrayLike | None = None,
        survived: ArrayLike | None = None,
        state: ArrayLike | None = None,
        **described: Any,
    ) -> "Dataset":
        """The IM at which each specimen failed, or first reached a damage state.

        Args:
            capacity: That IM. It is NaN where only `survived` is known.
            censored: True where the specimen had not failed yet at `capacity`.
            survived: The last IM that it passed, so that it failed between that and `capacity`.
                Zero says that it failed at the first; NaN, that `capacity` is exact.
            state: The damage state, from 1, whose onset each row gives.
            described: Other arguments of `Dataset`, such as ``im_name``, or ``record`` to name
                the specimens.

        >>> Dataset.from_capacities([0.8, 1.1, 1.5], censored=[0, 0, 1]).bounds[-1].tolist()
        [1.5, inf]
        """
        rows = int(np.size(capacity))
        lower, upper = _capacity_bounds(capacity, censored, survived, rows)
        names: dict[str, Any] = {"demand_name": "Failure" if state is None else "Damage state"}
        return cls(
            np.where(np.isinf(upper), lower, upper),
            np.ones(rows) if state is None else state,
            kind="capacities",
            bounds=np.column_stack([lower, upper]),
            **names | described,
        )

    def __repr__(self) -> str:
        runs = self.size + f", {self.collapses:,} collapsed" * bool(self.collapses)
        return f"<Dataset: {self.demand_name} against {self.im_name}, {runs}, {self.kind}>"

    def with_notes(self, notes: Iterable[str]) -> "Dataset":
        """The same runs, with other notes."""
        noted = copy.copy(self)
        object.__setattr__(noted, "notes", tuple(map(Note.of, notes)))
        return noted

    def with_demands(self, demand: Floats, pool: Pool | None = None) -> "Dataset":
        """The same motions with other demands, which are not checked."""
        changed = copy.copy(self)
        vars(changed).pop("fingerprint", None)
        vars(changed).update(demand=demand, pool=pool)
        return changed

    def require_real_runs(self, purpose: str) -> None:
        if self.pool is not None:
            raise InputError(
                f"{purpose} needs real runs on motions taken at random. Here {self.pool.runs:,} "
                "were chosen, and the other demands are predicted. Use a campaign that is not "
                "adaptive."
            )

    def __len__(self) -> int:
        return len(self.intensity)

    @property
    def runs(self) -> int:
        return int(self.count.sum())

    @property
    def collapses(self) -> int:
        return int(self.count[np.isinf(self.demand)].sum())

    @property
    def has_demands(self) -> bool:
        """Whether the demand is a measured size, and not an outcome or a damage state."""
        return self.kind in ("cloud", "stripes", "ida")

    @property
    def has_one_limit(self) -> bool:
        """Whether the data know only failure and survival, so that they need no threshold."""
        if self.kind == "capacities":
            return bool(self.demand.max() == 1)
        return self.kind in ("counts", "outcomes")

    @property
    def noun(self) -> str:
        """What one observation is called."""
        if self.pool is not None:
            return "motion"
        return "specimen" if self.kind == "capacities" else "run"

    @property
    def size(self) -> str:
        """Such as ``240 runs``. A specimen may have several capacities, so those are counted."""
        return f"{self.runs:,} {'capacities' if self.kind == 'capacities' else f'{self.noun}s'}"

    @property
    def im_unit(self) -> str:
        return self.im_quantity.unit

    @property
    def demand_unit(self) -> str:
        return self.demand_quantity.unit

    @cached_property
    def fingerprint(self) -> str:
        """A hash of everything that can change a curve. Names and notes are not part of it."""
        digest = hashlib.sha256(self.kind.encode())
        for column in (
            self.intensity,
            self.demand,
            self.count,
            self.weight,
            self.record,
            self.bounds,
        ):
            digest.update(b"-" if column is None else column.tobytes())
        digest.update(b"" if self.pool is None else self.pool.completions.tobytes())
        return digest.hexdigest()


def _capacity_bounds(
    capacity: ArrayLike, censored: ArrayLike | None, survived: ArrayLike | None, rows: int
) -> tuple[Floats, Floats]:
    def column(name: str, values: ArrayLike | None, default: float) -> Floats:
        return _column(
            name, np.full(rows, default) if values is None else values, rows, positive=False
        )

    failed, flags = column("capacity", capacity, np.nan), column("censored", censored, 0)
    passed = column("survived", survived, np.nan)
    require_rows("censored", flags, np.isin(flags, (0, 1)), "true or false")
    valid = np.isnan(passed) | (np.isfinite(passed) & (passed >= 0))
    require_rows("survived", passed, valid, "a finite number, zero or more")
    valid = (np.isfinite(failed) & (failed > 0)) | (np.isnan(failed) & (passed > 0))
    expected = "a finite number above zero, unless it is blank and the IM survived is given"
    require_rows("capacity", failed, valid, expected)
    standing = np.isnan(failed) | (flags == 1)
    require_rows("survived", passed, standing | ~(passed > failed), "no more than the capacity")
    lower = np.where(standing, np.fmax(passed, failed), np.fmin(passed, failed))
    return lower, np.where(standing, np.inf, failed)


def _bounds(given: ArrayLike, intensity: Floats, state: Floats) -> Floats:
    if np.shape(given) != (len(intensity), 2):
        raise InputError(f"bounds needs a lower and an upper for each of the {len(state):,} rows.")
    lower, upper = (_column("bounds", x, len(state), positive=False) for x in np.transpose(given))
    require_rows("the lower bound", lower, (lower >= 0) & (lower <= upper), "from 0 to the upper")
    agrees = np.isclose(intensity, np.where(np.isinf(upper), lower, upper), rtol=1e-9, atol=0)
    require_rows("intensity", intensity, agrees, "the row's highest finite bound")
    whole = np.isfinite(state) & (state >= 1) & (state == np.round(state))
    require_rows("state", state, whole, "a whole number from 1")
    return np.column_stack([lower, upper])


def _names(labels: ArrayLike | None, rows: int) -> NDArray[np.object_] | None:
    """As text, so that 7, 7.0 and "7" are one. Rows share their strings, to save memory."""
    if labels is None or (isinstance(labels, tuple) and not labels):
        return None
    if np.shape(labels) != (rows,):
        raise InputError(f"record_names needs one name for each of the {rows:,} rows.")
    distinct, index = np.unique(np.asarray(labels), return_inverse=True)
    return np.array([str(label).removesuffix(".0") for label in distinct.tolist()], object)[index]


def _intensity_quantity(name: str, period: float | None, damping: float | None) -> Quantity:
    stated = parse_quantity(name)
    if not stated.is_spectral:
        return stated
    return replace(stated, period=stated.period or period, damping=stated.damping or damping)


def _column(name: str, values: ArrayLike, rows: int, *, positive: bool = True) -> Floats:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers only: {error}.") from None
    if column.shape != (rows,):
        raise InputError(f"{name} needs a flat list of {rows:,} values, one for each row.")
    if positive:
        require_rows(name, column, np.isfinite(column) & (column > 0), "a finite number above zero")
    column.flags.writeable = False
    return column
