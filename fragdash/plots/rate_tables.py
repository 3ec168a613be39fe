"""The tables of annual rates."""

from collections.abc import Sequence

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS
from fragdash.plots.cells import NO_VALUE, number, percent, shared_cautions, title_of
from fragdash.plots.grid import Grid, Group, Heading, Row
from fragdash.plots.palette import threshold_colour
from fragdash.risk.comparison import RateRatio
from fragdash.risk.rates import YEARS, Risk, probability_in_life
from fragdash.studies.decisions import Consequences
from fragdash.studies.settings import Settings


def rates_table(cases: Sequence[Consequences]) -> Grid:
    """Of one method, for every case and threshold."""
    groups = []
    for found in cases:
        pairs = list(zip(found.model.thresholds, found.risks, strict=False))
        rows = tuple(
            Row(
                title_of(threshold.label(found.case.dataset)),
                risk_cells(risk)[:3],
                caution=" ".join(risk.notes),
                colour=threshold_colour(index),
            )
            for index, (threshold, risk) in enumerate(pairs)
        )
        groups += [Group(found.case.name * (len(cases) > 1), rows)] * bool(rows)
    headings = _rate_headings(cases[0].model.bootstrap.level)
    return Grid((Heading("Threshold"), *headings), tuple(groups))


def risk_table(dataset: Dataset, settings: Settings, risks: Sequence[Risk]) -> Grid:
    """`settings` must be complete, and `risks` in its order."""
    groups, each = [], len(settings.methods)
    for index, threshold in enumerate(settings.thresholds):
        some = risks[index * each : (index + 1) * each]
        shared, own = shared_cautions([risk.notes for risk in some])
        rows = tuple(
            Row(
                METHODS[risk.method].names_for(dataset).label,
                risk_cells(risk),
                risk.method,
                caution=caution,
            )
            for risk, caution in zip(some, own, strict=True)
        )
        groups.append(Group(title_of(threshold.label(dataset)), rows, caution=shared))
    headings = (
        Heading("Method"),
        *_rate_headings(settings.bootstrap.level),
        Heading(
            "Against spline",
            "This rate over the recommended curve's, with its interval. It is called too low or "
            "too high only where that interval excludes 1.",
        ),
        Heading("Outside", "The share of the rate that comes from intensities outside the data."),
        Heading(
            "Filled",
            "The share of the rate that comes from where this curve had to be filled in.",
        ),
    )
    return Grid(headings, tuple(groups))


def risk_cells(risk: Risk) -> tuple[str, ...]:
    if risk.annual_rate is None:
        return (NO_VALUE,) * 6
    rate = f"{risk.annual_rate:.2e}"
    period, life = number(risk.return_period), _chance(risk.annual_rate)
    if risk.lower is not None and risk.upper is not None:
        longest = number(1 / risk.lower, 2) if risk.lower else "∞"
        rate += f" ({risk.lower:.1e} to {risk.upper:.1e})"
        period += f" ({number(1 / risk.upper, 2)} to {longest})"
    shares = (percent(share, digits=0) for share in (risk.share_outside, risk.share_filled))
    return rate, period, life, _ratio(risk.ratio), *shares


def _rate_headings(level: float) -> tuple[Heading, ...]:
    interval = f"with its {level * 100:g}% interval"
    return (
        Heading("Annual rate", f"How often a year the threshold is exceeded, {interval}."),
        Heading("Return period (yr)", f"One over the annual rate, {interval}."),
        Heading(f"In {YEARS} years", f"The chance of exceeding it in {YEARS} years."),
    )


def _ratio(ratio: RateRatio | None) -> str:
    if ratio is None:
        return NO_VALUE
    error = (", too low" if ratio.value < 1 else ", too high") if ratio.is_beyond_chance else ""
    value, lower, upper = (number(x, 3 if 1 <= (x or 0) < 10 else 2) for x in ratio)
    return f"{value} ({lower} to {upper}){error}" if ratio.upper else value + error


def _chance(rate: float) -> str:
    return f"{number(100 * probability_in_life(rate), 2)}%"
