"""The demands under one motion: in full, or with OpenSees only where the structure yields."""

import math
from collections import deque
from dataclasses import dataclass, field, replace

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion, Parameters, synthesize
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.demands import SETTLING_PERIODS, Peaks, residual_drift
from fragdash.simulation.modal import ElasticResponse, Modes
from fragdash.simulation.transient import TimeHistory, excitation

ELASTIC_LIMIT = 0.9  # of the yield stress: a motion that stays below is solved modally
_HANDOVER = 0.8  # of the yield stress: OpenSees takes over one period before this is reached
_OUT_OF_REACH = 0.9  # of the peak drift: OpenSees stops once later drifts are bound below this


@dataclass(frozen=True)
class Outcome:
    """How a run ended."""

    drift: float | None  # percent; the largest reached
    status: str
    solver: str
    retries: int = 0
    message: str = ""  # why it broke off
    demands: dict[str, float | None] = field(default_factory=dict)  # the others, by column


def run_in_full(assembly: Assembly, motion: GroundMotion, *, drift_only: bool = True) -> Outcome:
    """Every step of the motion in OpenSees."""
    assembly.reset()
    components = excitation(assembly, motion, settle=not drift_only)
    analysis = TimeHistory(assembly, components)
    if not drift_only:
        peaks = Peaks(np.zeros(len(assembly.model.drifts)))
        return _measured(analysis, components[assembly.model.directions[0]], 0, peaks, "opensees")
    for _ in analysis:
        pass
    return _outcome(analysis, "opensees")


def run_screened(modes: Modes, motion: GroundMotion, *, drift_only: bool = True) -> Outcome:
    """The modal solution for as long as it holds, and OpenSees from there."""
    assembly = modes.assembly
    (ground,) = excitation(assembly, motion, settle=not drift_only).values()
    elastic = modes.respond(ground)
    peak = float(np.abs(elastic.drifts).max())
    if elastic.stress_ratio.max() >= ELASTIC_LIMIT:
        analysis, start = _hand_over(modes, elastic)
        if drift_only:
            return _until_out_of_reach(analysis, elastic, start)
        peaks = _elastic_peaks(modes, elastic, start + 1)
        return _measured(analysis, ground, start, peaks, "modal+opensees")
    if peak >= assembly.model.collapse_drift:
        return run_in_full(assembly, motion, drift_only=drift_only)
    if drift_only:
        return Outcome(peak, "finished", "modal")
    demands = _elastic_peaks(modes, elastic, len(ground)).columns(assembly.storeys, 0.0)
    return Outcome(peak, "finished", "modal", demands=demands)


def check_screen(modes: Modes) -> None:
    """Refuse a model whose modal solution is not its own response to a weak motion."""
    assembly = modes.assembly
    shake = synthesize(Parameters(arias=1e-7, duration=1.0, mid_time=0.7, bandwidth=0.6))
    motion = GroundMotion("weak", shake)
    full, screened = run_in_full(assembly, motion).drift, run_screened(modes, motion).drift
    if not (full and screened and math.isclose(full, screened, rel_tol=0.005)):
        raise InputError(
            f"{assembly.structure.name}: under a weak motion its modes give a drift of "
            f"{screened:.4g}% and OpenSees gives {full:.4g}%. stress_ratios needs masses at the "
            "nodes and Rayleigh damping in every element. Remove it, or turn the screen off."
        )


def _elastic_peaks(modes: Modes, elastic: ElasticResponse, samples: int) -> Peaks:
    floors = modes.floor_accelerations(elastic)[:, :samples]
    return Peaks(np.abs(elastic.drifts[:, :samples]).max(axis=1), float(np.abs(floors).max()))


def _measured(
    analysis: TimeHistory, ground: Accelerogram, start: int, peaks: Peaks, solver: str
) -> Outcome:
    """Run from the sample ``start`` to the end, and add to the ``peaks`` on the way."""
    assembly = analysis.assembly
    model, acceleration = assembly.model, assembly.ops.nodeAccel
    custom = peaks.custom = dict.fromkeys(model.demands, 0.0)
    last: deque[Floats] = deque(maxlen=_samples(SETTLING_PERIODS * assembly.periods[0], ground))
    for drifts, base in zip(analysis, ground.acceleration[start + 1 :].tolist(), strict=False):
        last.append(drifts)
        np.maximum(peaks.drifts, np.abs(drifts), out=peaks.drifts)
        for node in assembly.floor_nodes:
            absolute = abs(acceleration(node, model.directions[0]) / model.gravity + base)
            peaks.floor_acceleration = max(peaks.floor_acceleration, absolute)
        if assembly.has_two_directions:
            across = float(np.abs(assembly.cross_drifts()).max())
            peaks.cross_drift = max(peaks.cross_drift or 0.0, across)
        if custom:
            with assembly.script.locating_errors():
                for name, measure in model.demands.items():
                    custom[name] = max(custom[name], abs(float(measure())))
    residual = residual_drift(last) if analysis.status == "finished" else None
    return replace(_outcome(analysis, solver), demands=peaks.columns(assembly.storeys, residual))


def _hand_over(modes: Modes, elastic: ElasticResponse) -> tuple[TimeHistory, int]:
    """OpenSees, ready to go on from just before the first yield; and that sample."""
    assembly, ground = modes.assembly, elastic.ground
    period = _samples(assembly.periods[0], ground)
    start = max(int(np.argmax(elastic.stress_ratio >= _HANDOVER)) - period, 0)
    sizes = np.abs(elastic.drifts)
    if sizes[:, : start + 1].max() >= assembly.model.collapse_drift:
        start = 0
    if start:
        modes.impose(elastic, start)
    else:
        assembly.reset()
    analysis = TimeHistory(assembly, {assembly.model.directions[0]: ground}, start)
    analysis.peak = float(sizes[:, : start + 1].max())
    return analysis, start


def _until_out_of_reach(analysis: TimeHistory, elastic: ElasticResponse, start: int) -> Outcome:
    """Run until the peak drift can no longer be passed. That bounds no other demand.

    Once yielding is over, the true drift differs from the elastic one by a permanent set and a
    free vibration that dies away. So no later drift exceeds the largest elastic drift still to
    come plus the largest difference over the last two periods.
    """
    period = _samples(analysis.assembly.periods[0], elastic.ground)
    last_yield = int(np.flatnonzero(elastic.stress_ratio >= ELASTIC_LIMIT)[-1])
    to_come = np.maximum.accumulate(np.abs(elastic.drifts)[:, ::-1], axis=1)[:, ::-1]
    history = elastic.drifts.T.copy()
    for sample, drifts in enumerate(analysis, start + 1):
        history[sample] = drifts
        if sample >= last_yield + 2 * period and sample % 20 == 0:
            recent = slice(sample - 2 * period, sample + 1)
            difference = np.abs(history[recent].T - elastic.drifts[:, recent]).max(axis=1)
            if (to_come[:, sample] + difference).max() < _OUT_OF_REACH * analysis.peak:
                break
    return _outcome(analysis, "modal+opensees")


def _outcome(analysis: TimeHistory, solver: str) -> Outcome:
    return Outcome(
        analysis.peak, analysis.status, solver, analysis.stepper.retries, analysis.message
    )


def _samples(seconds: float, ground: Accelerogram) -> int:
    return math.ceil(seconds / ground.dt)
