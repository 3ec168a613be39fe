"""What the user can say that a table's columns mean."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fragdash.declared import Choice, Declared, Listed, Number, Switch, Text, setting

_LONGEST_NAME = 2**20
_column = partial(Text, longest=_LONGEST_NAME, unset="found", form="COL")
_WORD = Text("A name", "", _LONGEST_NAME)

# Each kind of result, by the role that names it, with the other roles that it can use.
_OF_RUNS = ("im", "levels", "record", "collapse", "status", "largest_over")
KINDS = {
    "capacity": ("censored", "survived", "outcome", "states", "record"),
    "state_counts": ("im", "levels", "trials"),
    "failures": ("im", "levels", "trials"),
    "share": ("im", "levels", "trials"),
    "outcome": (*_OF_RUNS, "states", "ida", "count"),
    "edp": (*_OF_RUNS, "ida", "collapse_above", "edp_unit", "trials"),
}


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
        blank: Whether a blank demand is a row to ``drop``, a ``collapse`` or ``zero``.
        status, unconverged: What says that a run did not converge, and what to do with it.
        weight: Each run's sampling weight.
        capacity, censored, survived: The IM at which each specimen failed, with a column for each
            damage state if there are several; what marks those that had not; the last IM passed.
        state_counts, states: The columns with the number in each damage state, and the outcome's
            words. Both start with the undamaged.
        share: Failures as a fraction or a percentage of `trials`.
        levels: The IM of each stacked file or demand column, in order.
        by, where: The column with a case for each value, and conditions such as ``"Soil=C"``.
        largest_over: Rows that differ only in these columns are one run.
        lists: Whether a cell's list gives its ``largest`` value, or several ``runs``.
        im_log, im_unit, edp_unit: The base if the IM is a logarithm, ``e`` or ``10``, and units.
        count: How many runs each row of outcomes stands for.
        accept: Columns whose warnings become plain notes.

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
        "Runs", "How many runs each level has. Any missing from a stripe have collapsed.",
        _LONGEST_NAME,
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
        "Collapse flag", "Marks the runs that collapsed: they always fail.", key="collapse",
        form="COL[=VALUE]",
    ))
    collapse_above: float | None = setting(None, Number(
        "Collapse above", "A demand above this limit counts as a collapse.",
        key="collapse-above", unset="no limit",
    ))
    blank: str = setting("drop", Choice(
        "Runs with no result",
        "An empty demand may be a collapse or a lost run. Leaving out collapses is unsafe.",
        {"drop": "Leave out", "collapse": "Count as collapses", "zero": "Count as undamaged"},
        key="blank",
    ))
    status: str | None = setting(None, _column(
        "Status", "Says which runs did not converge.", key="status", form="COL[=VALUE]"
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
    capacity: tuple[str, ...] = setting((), _column(
        "Capacity", "The IM at which each specimen failed; several columns are damage states.",
        key="capacity", repeats=True,
    ))
    censored: str | None = setting(None, _column(
        "Not failed yet", "Marks the specimens that still stood when their test ended.",
        key="censored", form="COL[=VALUE]",
    ))
    survived: str | None = setting(None, _column(
        "Last IM passed", "The capacity lies between this and the IM of failure.", key="survived"
    ))
    state_counts: tuple[str, ...] = setting((), Listed(
        "Counts per state", "The columns with the number in each damage state, undamaged first.",
        _WORD, key="state-counts", form="COL,COL,...",
    ))
    states: tuple[str, ...] = setting((), Listed(
        "Order of states", "The outcome's words, from undamaged to worst, between commas.",
        _WORD, key="states", form="A,B,...",
    ))
    share: str | None = setting(None, _column(
        "Share that failed", "Failures at each level, as a fraction or a percentage of its runs.",
        key="share",
    ))
    levels: tuple[float, ...] = setting((), Listed(
        "Levels of IM", "The IM of each stacked file or demand column, in order, between commas.",
        Number("A level of IM", "", (0, 10**9)), key="levels", form="X,Y,...|FILE",
    ))
    by: str | None = setting(None, _column(
        "A case for each", "Splits the table by a class, such as the type of building.", key="by"
    ))
    where: tuple[str, ...] = setting((), _column(
        "Only rows where", "Such as Soil=C, Name=retro* or Storeys<4. Also !=, <=, > and >=.",
        key="where", repeats=True, form="COL=VALUE",
    ))
    largest_over: tuple[str, ...] = setting((), _column(
        "Largest over", "Rows that differ only in this column, such as a storey or a direction, "
        "are one run.", key="largest-over", repeats=True,
    ))
    lists: str | None = setting(None, Choice(
        "Lists in cells", "It may hold one run's storeys, or the results of several runs.",
        {"largest": "Its largest value", "runs": "A run for each value"}, key="lists",
        unset="found",
    ))
    im_log: str | None = setting(None, Choice(
        "Logarithm", "The base, if the column holds the IM's logarithm.",
        {"e": "ln IM", "10": "log10 IM"}, key="im-log", unset="none",
    ))
    im_unit: str | None = setting(None, Text(
        "IM unit", "Such as g or cm/s. A hazard curve and a model file are converted.",
        20, key="im-unit", unset="as named", form="UNIT",
    ))
    edp_unit: str | None = setting(None, Text(
        "Demand unit", "Such as % or mm. No value is converted.",
        20, key="edp-unit", unset="as named", form="UNIT",
    ))
    count: str | None = setting(None, _column(
        "Runs in each row", "How many buildings or runs share a row's IM and outcome.", key="count"
    ))
    accept: tuple[str, ...] = setting((), _column(
        "Accepted", "A column that is right as it is read: its warnings become plain notes.",
        key="accept", repeats=True,
    ))
    # fmt: on


def kind_of(roles: Roles) -> str | None:
    """The key in `KINDS` of the result, if one is chosen."""
    return next((kind for kind in KINDS if getattr(roles, kind)), None)


def foreign_roles(kind: str) -> set[str]:
    """Those that this kind of result cannot use."""
    return {role for key, own in KINDS.items() for role in (key, *own)} - {kind, *KINDS[kind]}


def overridden(base: Roles, given: Mapping[str, Any]) -> Roles:
    """With some roles changed. A new kind of result displaces what does not suit it."""
    if kind := next((kind for kind in KINDS if given.get(kind)), None):
        kind = "capacity" if base.capacity and kind == "outcome" else kind
        base = replace(base, **{role: getattr(Roles, role) for role in foreign_roles(kind)})
    return replace(base, **given)
