"""What the user can say that a table's columns mean."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fragdash.declared import Choice, Declared, Number, Switch, Text, setting

_LONGEST_NAME = 2**20
_column = partial(Text, longest=_LONGEST_NAME, unset="found", form="COL")


class _ColumnOrCount(Text):
    def checked(self, value: Any) -> Any:
        if isinstance(value, str) and not (value.isdecimal() and len(value) < 20):
            return super().checked(value)
        count = int(value) if isinstance(value, str) else value
        return Number(self.label, self.help, (1, 10**9), whole=True).checked(count)


@dataclass(frozen=True)
class Roles(Declared):
    """What the columns mean. What is None is guessed; an empty name says that there is none.

    Args:
        im: The intensity measure.
        edp: The demand. Several give the largest absolute value; in a wide IDA, the records.
        failures, trials: How many runs failed, and of how many: a column, or one number.
        outcome: 0 or 1, or a damage state.
        ida, record: Whether a record that stops has collapsed, and what names each record.
        collapse, collapse_above: A column that flags a collapse, or the demand that means one.
        blank: Whether a blank demand is a row to ``drop`` or a ``collapse``.
        status, unconverged: What says that a run did not converge, and what to do with it.
        weight: Each run's sampling weight.

    >>> Roles(im="PGA (g)", edp="Drift (%)").edp
    ('Drift (%)',)
    """

    # fmt: off
    im: str | None = setting(None, _column(
        "Intensity (IM)", "The strength of shaking, such as PGA or Sa.", key="im"
    ))
    edp: tuple[str, ...] = setting((), _column(
        "Demand", "The structure's response, such as drift; several columns give the largest "
        "absolute value.", key="edp", repeats=True,
    ))
    failures: str | None = setting(None, _column(
        "Failures", "How many runs failed at each level.", key="failures"
    ))
    trials: str | int | None = setting(None, _ColumnOrCount(
        "Runs", "How many runs each level has.", _LONGEST_NAME,
        key="trials", unset="found", form="COL|N",
    ))
    outcome: str | None = setting(None, _column(
        "Outcome", "1 or 0 for failed or not, or a damage state.", key="outcome"
    ))
    ida: bool = setting(False, Switch(
        "IDA", "An incremental analysis: a column or two for each record, or rows that name it.",
        key="ida",
    ))
    record: str | None = setting(None, _column(
        "Record", "Names each run's motion; its runs are resampled together.", key="record"
    ))
    collapse: str | None = setting(None, _column(
        "Collapse flag", "Marks the runs that collapsed: they always fail.", key="collapse"
    ))
    collapse_above: float | None = setting(None, Number(
        "Collapse above", "A demand above this limit counts as a collapse.",
        key="collapse-above", unset="no limit",
    ))
    blank: str = setting("drop", Choice(
        "Runs with no result",
        "An empty demand may be a collapse or a lost run. Leaving out collapses is unsafe.",
        {"drop": "Leave out", "collapse": "Count as collapses"}, key="blank",
    ))
    status: str | None = setting(None, _column(
        "Status", "Says which runs did not converge.", key="status"
    ))
    unconverged: str = setting("auto", Choice(
        "Runs that did not converge",
        "A run that did not converge may have collapsed, or the solver may have failed.",
        {"auto": "Keep those with a result", "keep": "Keep all", "drop": "Leave out",
         "collapse": "Count as collapses"}, key="unconverged",
    ))
    weight: str | None = setting(None, _column(
        "Weight", "The inverse of each run's chance of being sampled.", key="weight"
    ))
    # fmt: on
