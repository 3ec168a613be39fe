"""The lognormal and the steps of a dataset's capacities at a threshold, with their replicates."""

from contextlib import suppress

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import Bootstrap, Resamples, resamples_of
from fragdash.estimators.capacities.bounds import Capacities, pooled
from fragdash.estimators.capacities.lognormal import Lognormals, fit_lognormals
from fragdash.estimators.capacities.steps import Steps, fit_steps
from fragdash.estimators.estimate import Estimate, NoEstimate, Probabilities
from fragdash.estimators.probit import FALLING
from fragdash.estimators.runs import CapacityRuns
from fragdash.notes import Code, Note

FEWEST_SPECIMENS = 5

# With more distinct rows than the first number, bounds move to as many nodes as the second.
_OF_DATA, _OF_REPLICATES = (20_000, 4_000), (600, 160)
_WITHIN_BRACKETS = Note(
    "The data do not say where in a bracket the curve rises, so there it is straight in ln IM.",
    Code.COMPLETION,
)


def sample_at(runs: CapacityRuns, threshold: float) -> Capacities:
    """The capacities of the threshold's state, with the data's column alone."""
    return _pooled(runs, threshold, resamples_of(runs, Bootstrap(0)), _OF_DATA)


def replicates_at(runs: CapacityRuns, threshold: float, resamples: Resamples) -> Capacities:
    """With a column for each replicate too, and more coarsely pooled if they are many."""
    return _pooled(runs, threshold, resamples, _OF_REPLICATES)


def _pooled(
    runs: CapacityRuns, threshold: float, resamples: Resamples, limits: tuple[int, int]
) -> Capacities:
    def sample() -> Capacities:
        rows, group = runs.rows_at(threshold), np.zeros(len(runs), np.int64)
        with np.errstate(divide="ignore"):
            # Rounded, so that a bracket that ends at 0.1 + 0.2 meets one that starts at 0.3.
            lower, upper = np.log(runs.bounds[rows].T).round(10)
        lower, upper, group[rows] = pooled(lower, upper, *limits)
        return Capacities(lower, upper, resamples.group_sums(group, len(lower), [rows])[0])

    return runs.remember(("capacities", runs.state_at(threshold), resamples.key, limits), sample)


def require_scatter(runs: CapacityRuns, threshold: float) -> None:
    """Raises `NoEstimate` unless the capacities at this threshold can give a curve."""
    rows = runs.rows_at(threshold)
    if not rows.any():
        raise NoEstimate(
            f"No specimen has a capacity for state {np.ceil(threshold):g}. The data hold those of "
            f"state {', '.join(f'{state:g}' for state in runs.states[:20])}."
        )
    specimens, (lower, upper) = runs.independent_among(rows), runs.bounds[rows].T
    survived, failed = lower.max(), upper.min()
    if specimens < FEWEST_SPECIMENS:
        raise NoEstimate(
            f"A curve needs at least {FEWEST_SPECIMENS} specimens, and there "
            f"{'is' if specimens == 1 else 'are'} {specimens}."
        )
    if np.isinf(failed):
        raise NoEstimate(
            f"No specimen failed, at IMs up to {survived:.4g}, so the data give only lower bounds. "
            "Carry the tests further."
        )
    if not survived:
        raise NoEstimate(
            f"Every specimen failed at its first test, at IMs down to {failed:.4g}, so the data "
            "give only upper bounds. Start the tests lower."
        )
    if not sample_at(runs, threshold).show_scatter()[0]:
        low, high = f"{survived:.4g}", f"{failed:.4g}"
        where = f"of {low}" if low == high else f"between {low} and {high}"
        raise NoEstimate(
            f"One capacity {where} would suit every specimen, so the data cannot give its "
            "scatter. Add specimens, or test at closer levels."
        )


def lognormal_estimate(
    runs: CapacityRuns, threshold: float, thresholds: tuple[float, ...], resamples: Resamples
) -> Estimate:
    """With one beta for the states of those `thresholds` that can give a curve."""
    require_scatter(runs, threshold)
    usable = set()
    for each in (threshold, *thresholds):
        with suppress(NoEstimate):
            require_scatter(runs, each)
            usable.add(runs.state_at(each))
    states = tuple(sorted(usable))
    log_medians, beta = runs.remember(
        ("lognormal capacities", states, resamples.key),
        lambda: _lognormals(runs, states, resamples),
    )
    own = states.index(runs.state_at(threshold))
    log_median = log_medians[own]
    if np.isnan(log_median[0]):
        raise NoEstimate(FALLING)
    is_reversed = (log_medians[:, 0] - log_median[0]) * (np.arange(len(states)) - own) < 0
    return Estimate(
        lambda im: Probabilities(ndtr((np.log(im)[:, None] - log_median) / beta)),
        log_median=log_median,
        beta=beta,
        notes=(states_out_of_order(),) if is_reversed.any() else (),
    )


def states_out_of_order(consequence: str = "") -> Note:
    text = f"In these data a higher state comes at lower IMs than a lower one{consequence}."
    return Note(f"{text} Check the order of the states.", Code.FALLING)


def _lognormals(runs: CapacityRuns, states: tuple[float, ...], resamples: Resamples) -> Lognormals:
    """Each replicate is less the error of its pooling, as the data's own column shows that."""
    own = fit_lognormals([sample_at(runs, state) for state in states])
    if not resamples.replicates:
        return own
    log_median, beta = fit_lognormals([replicates_at(runs, state, resamples) for state in states])
    log_median += np.nan_to_num(own.log_median - log_median[:, :1])
    beta *= np.nan_to_num(own.beta / beta[0], nan=1)
    log_median[:, :1], beta[:1] = own
    return Lognormals(log_median, beta)


def steps_at(runs: CapacityRuns, threshold: float) -> Steps:
    """The data's own."""
    key = "steps", runs.state_at(threshold)
    return runs.remember(key, lambda: fit_steps(sample_at(runs, threshold)))


def steps_estimate(runs: CapacityRuns, threshold: float, resamples: Resamples) -> Estimate:
    require_scatter(runs, threshold)
    sample, own = sample_at(runs, threshold), steps_at(runs, threshold)
    drawn = fit_steps(replicates_at(runs, threshold, resamples)) if resamples.replicates else own
    specimens_per_mass = runs.effective_number(threshold) / sample.mass.sum()
    # The data do not say where within a step the curve rises, so the band takes in both ends.
    early_or_late = np.resize([0.0, 1.0], 1 + resamples.replicates)

    def probabilities(im: Floats) -> Probabilities:
        u = np.log(im)
        value, plain, either = own.at(u), drawn.at(u), drawn.at(u, early_or_late)
        pooling_error = plain[:, :1] - value
        plain, either = (
            np.column_stack([value, (x[:, 1:] - pooling_error).clip(0, 1)]) for x in (plain, either)
        )
        known = sample.known_at(u) * specimens_per_mass
        return Probabilities(plain, either if resamples.replicates else None, known)

    log_median, median = drawn.log_medians(), own.log_medians()[0]
    if np.isfinite([median, log_median[0]]).all():
        log_median += median - log_median[0]
    log_median[0] = median
    notes = (
        (_WITHIN_BRACKETS,)
        if (np.isfinite(own.end - own.start) & (own.end > own.start)).any()
        else ()
    )
    return Estimate(probabilities, log_median=log_median, notes=notes)
