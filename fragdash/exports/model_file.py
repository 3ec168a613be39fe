"""What OpenQuake's and pelicun's files all hold, and each writes in its own way."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from fragdash.diagnostics.pool_doubts import surrogate_notes
from fragdash.errors import InputError
from fragdash.estimators import Curve, FragilityModel
from fragdash.estimators.completion import LARGEST_BETA
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.registry import RECOMMENDED
from fragdash.estimators.threshold_fit import ThresholdFit
from fragdash.exports.functions import Function, function_of
from fragdash.exports.model_options import ModelIntensity, ModelOptions, model_intensity
from fragdash.exports.text import identifier
from fragdash.notes import Code, Note, notes_of_cases
from fragdash.studies.analysis import analyse, fit_models, resolved, verdict_on
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study
from fragdash.thresholds import Threshold

_LONGEST_ID = 60


@dataclass(frozen=True, eq=False)
class ModelFile:
    """One case's part."""

    im: ModelIntensity
    size: str  # of its data
    limit_states: tuple[Threshold, ...]  # rising, each value once
    functions: tuple[Function, ...]
    notes: tuple[Note, ...]
    data_notes: tuple[Note, ...]  # which the page and the terminal already show
    surrogate_notes: tuple[Note, ...]  # those of them that say that most demands are predicted


@dataclass(frozen=True, eq=False)
class ModelFiles:
    name: str
    cases: tuple[ModelFile, ...]
    ids: tuple[str, ...]  # of each case's functions in turn
    notes: tuple[Note, ...]
    data_notes: tuple[Note, ...]

    def functions(self) -> Iterator[tuple[ModelFile, Function, str]]:
        each = [(case, function) for case in self.cases for function in case.functions]
        return ((*pair, name) for pair, name in zip(each, self.ids, strict=True))


def model_files(study: Study, options: ModelOptions, allowed: str) -> ModelFiles:
    """Every case that has a model. `allowed` are the signs that an id may hold."""
    settings = replace(study.settings, thresholds=study.thresholds)
    several = bool(study.other_cases)
    files, names, left_out = {}, [], []
    for case in study.cases:
        im = model_intensity(case.dataset, options)
        try:
            files[case.name] = _model_file(Study(case, settings), im, options.tabulated)
        except InputError as error:
            if not files and case is study.cases[-1]:
                raise
            left_out.append(
                Note(
                    f'the case "{case.name}" is left out. {error}', Code.NOT_EXPORTED, warning=True
                )
            )
            continue
        own = f"{options.name or ''}_{case.name}" if several else options.name_for(case)
        names.append(identifier(own, allowed)[:_LONGEST_ID] or "structure")
    if len(set(names)) < len(names):
        names = [f"{name}_{number}" for number, name in enumerate(names, 1)]
    alone = (several or bool(options.name)) and len(settings.methods) == 1
    ids = [
        name if alone else f"{name}_{function.method}"
        for name, file in zip(names, files.values(), strict=True)
        for function in file.functions
    ]
    notes = [*left_out, *notes_of_cases({name: file.notes for name, file in files.items()})]
    data_notes = [
        *unlike_cases(study.cases),
        *notes_of_cases({name: file.data_notes for name, file in files.items()}),
    ]
    return ModelFiles(
        options.name_for(study.source),
        tuple(files.values()),
        tuple(ids),
        tuple(notes),
        tuple(data_notes),
    )


def _model_file(study: Study, im: ModelIntensity, tabulated: bool) -> ModelFile:
    """A method is in the file with all of the limit states, or not at all."""
    dataset = study.dataset
    settings = resolved(dataset, study.settings)
    by_value = {threshold.value: threshold for threshold in reversed(settings.thresholds)}
    states = tuple(by_value[value] for value in sorted(by_value))
    listed = "; ".join(f"{n} is {state.label(dataset)}" for n, state in enumerate(states, 1))
    texts = [f'The limit states of "{dataset.demand_name}", lowest first: {listed}.']
    if len(states) < len(settings.thresholds):
        texts.append("Thresholds of the same value are one limit state.")
    if settings.added_beta:
        texts.append(f"Every curve includes an added dispersion of {settings.added_beta:g}.")
    notes = [*im.notes, *(Note(text, Code.EXPORT_NAMES) for text in texts)]

    functions, left_out = [], []
    settings = replace(settings, thresholds=states)
    for model in fit_models(dataset, settings):
        method, curves = model.estimator.key, model.curves
        try:
            for state, fit, curve in zip(states, model.fits, curves, strict=True):
                if why := _reason_to_leave_out(fit, curve):
                    raise NoEstimate(f"It has no usable curve at {state.label(dataset)}. {why}")
            function = function_of(model, im, tabulated)
        except NoEstimate as reason:
            left_out.append(f"{method} is left out of the model. {reason}")
            notes.append(Note(left_out[-1], Code.NOT_EXPORTED, warning=True))
            continue
        functions.append(function)
        own = (*function.notes, *_cautions(model, settings))
        notes += [note.reworded(f"{method}: {note.text}") for note in own]
    if not functions:
        raise InputError(
            "No method has a usable curve at every threshold, so there is no model. "
            + " ".join([*left_out[:1], "Change the thresholds, or turn on another method."])
        )
    if RECOMMENDED not in settings.methods:
        text = "The recommended curves are not in this model. For them, choose the spline."
        notes.append(Note(text, Code.NOT_EXPORTED, settings=[f"method={RECOMMENDED}"]))
    predicted = surrogate_notes(dataset, [c for each in functions for c in each.model.curves])
    data_notes = dict.fromkeys([*analyse(dataset, replace(settings, methods=())).notes, *predicted])
    size = dataset.size
    if dataset.pool is not None:
        size = f"{dataset.pool.runs:,} runs among {len(dataset):,} motions"
    return ModelFile(
        im, size, states, tuple(functions), tuple(notes), tuple(data_notes), tuple(predicted)
    )


def _reason_to_leave_out(fit: ThresholdFit, curve: Curve) -> str | None:
    if not curve.exists:
        return curve.note
    if fit.method.parametric:
        flat = curve.median is None or (curve.beta or 0) > LARGEST_BETA
        return "The curve hardly rises with the IM. Check the IM column." if flat else None
    # A fitted line can be carried past the data. A share of runs that is 0 everywhere cannot.
    if not (curve.failures and fit.runs.survivals(fit.threshold)):
        which = "Every run" if curve.failures else "No run"
        return f"{which} reaches the threshold, so the data do not show where the curve rises."
    falling = fit.runs.failures_fall(fit.threshold)
    return "Failures do not become more frequent as the IM rises." if falling else None


def _cautions(model: FragilityModel, settings: Settings) -> list[Note]:
    """What the page says beside each curve, so that it travels with the file, which has no band."""
    states: dict[Note, list[str]] = {}
    for number, curve in enumerate(model.curves, 1):
        said = [note for note in curve.notes if note.code is not Code.REPLICATES]
        if model.estimator.parametric:
            verdict = verdict_on(model.dataset, settings, curve.method, curve.threshold)
            said += [Note(verdict.text, Code.DEPARTS)] if verdict.outcome == "departs" else []
        for note in said:
            states.setdefault(note, []).append(str(number))
    return [note.reworded(f"limit state {', '.join(ns)}: {note}") for note, ns in states.items()]
