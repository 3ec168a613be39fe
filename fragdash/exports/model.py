"""A study as a fragility model, which OpenQuake and pelicun each write in their own way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragdash.dataset import Dataset
from fragdash.diagnostics.verdict import judge_one
from fragdash.errors import InputError
from fragdash.estimators import METHODS, Bootstrap, Curve
from fragdash.estimators.estimate import NoEstimate
from fragdash.exports.functions import LARGEST_BETA, Function, function_of
from fragdash.exports.model_options import ModelIntensity
from fragdash.studies.analysis import analyse, complete
from fragdash.studies.settings import Threshold
from fragdash.studies.study import Study


@dataclass(frozen=True, eq=False)
class Model:
    limit_states: tuple[Threshold, ...]  # rising, each value once
    functions: tuple[Function, ...]
    notes: tuple[str, ...]
    data_notes: tuple[str, ...]  # which the page and the terminal already show


def model_of(study: Study, im: ModelIntensity, tabulated: bool) -> Model:
    """A method is in the model with all of the limit states, or not at all."""
    dataset = study.dataset
    settings = complete(dataset, study.settings)
    by_value = {threshold.value: threshold for threshold in reversed(settings.thresholds)}
    states = tuple(by_value[value] for value in sorted(by_value))
    analysis = analyse(dataset, replace(settings, thresholds=states, bootstrap=Bootstrap(0)))
    listed = "; ".join(f"{n} is {state.label(dataset)}" for n, state in enumerate(states, 1))
    notes = [*im.notes, f'The limit states of "{dataset.demand_name}", lowest first: {listed}.']
    if len(states) < len(settings.thresholds):
        notes.append("Thresholds of the same value are one limit state.")

    functions, left_out = [], []
    for method in settings.methods:
        curves = [curve for curve in analysis.curves if curve.method == method]
        try:
            for state, curve in zip(states, curves, strict=True):
                if why := _why_unusable(dataset, curve):
                    raise NoEstimate(f"It has no usable curve at {state.label(dataset)}. {why}")
            function = function_of(dataset, settings.estimator(method), curves, im, tabulated)
        except NoEstimate as reason:
            left_out.append(f"{method} is left out of the model. {reason}")
            notes.append(f"Warning: {left_out[-1]}")
            continue
        functions.append(function)
        notes += [_about(method, note) for note in (*function.notes, *_cautions(dataset, curves))]
    if not functions:
        raise InputError(
            "No method has a usable curve at every threshold, so there is no model. "
            + " ".join([*left_out[:1], "Change the thresholds, or turn on another method."])
        )
    return Model(states, tuple(functions), tuple(notes), analysis.notes)


def _why_unusable(dataset: Dataset, curve: Curve) -> str | None:
    if not curve.exists:
        return curve.note
    if METHODS[curve.method].parametric:
        flat = curve.median is None or (curve.beta or 0) > LARGEST_BETA
        return "The curve hardly rises with the IM. Check the IM column." if flat else None
    # A fitted line can be carried past the data. A share of runs that is 0 everywhere cannot.
    if curve.failures in (0, dataset.runs):
        which = "Every run" if curve.failures else "No run"
        return f"{which} reaches the threshold, so the data do not show where the curve rises."
    failed, mass = dataset.demand >= curve.threshold, dataset.count * dataset.weight
    failing, standing = (
        np.average(np.log(dataset.intensity[rows]), weights=mass[rows])
        for rows in (failed, ~failed)
    )
    return None if failing > standing else "Failures do not become more frequent as the IM rises."


def _cautions(dataset: Dataset, curves: Sequence[Curve]) -> list[str]:
    """What the page says beside each curve, so that it travels with the model."""
    states: dict[str, list[str]] = {}
    for number, curve in enumerate(curves, 1):
        said = [curve.note or ""]
        if METHODS[curve.method].parametric:
            verdict = judge_one(dataset, METHODS[curve.method](), curve.threshold)
            said += [verdict.text] if verdict.outcome == "departs" else []
        for text in filter(None, said):
            states.setdefault(text, []).append(str(number))
    return [f"Limit state {', '.join(numbers)}: {text}" for text, numbers in states.items()]


def _about(method: str, note: str) -> str:
    text = note.removeprefix("Warning: ")
    return f"{'Warning: ' * (text != note)}{method}: {text[0].lower()}{text[1:]}"
