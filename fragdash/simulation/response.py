"""The peak drift under one motion: in full, or with OpenSees only where the structure yields."""

import math
from dataclasses import dataclass

import numpy as np

from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion, Parameters, synthesize
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.modal import ElasticResponse, Modes
from fragdash.simulation.transient import Shaking, excitation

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


def run_in_full(assembly: Assembly, motion: GroundMotion) -> Outcome:
    """Every step of the motion in OpenSees."""
    assembly.reset()
    shaking = Shaking(assembly, excitation(assembly, motion))
    for _ in shaking:
        pass
    return _outcome(shaking, "opensees")


def run_screened(modes: Modes, motion: GroundMotion) -> Outcome:
    """The modal solution for as long as it holds, and OpenSees from there."""
    (ground,) = excitation(modes.assembly, motion).values()
    elastic = modes.respond(ground)
    peak = float(np.abs(elastic.drifts).max())
    if peak >= modes.assembly.model.collapse_drift and elastic.stress_ratio.max() < ELASTIC_LIMIT:
        return run_in_full(modes.assembly, motion)
    if elastic.stress_ratio.max() < ELASTIC_LIMIT:
        return Outcome(peak, "finished", "modal")
    return _run_yielding_part(modes, elastic)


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


def _run_yielding_part(modes: Modes, elastic: ElasticResponse) -> Outcome:
    """Run OpenSees from just before the first yield until the peak can no longer be passed.

    Once yielding is over, the true drift differs from the elastic one by a permanent set and a
    free vibration that dies away. So no later drift exceeds the largest elastic drift still to
    come plus the largest difference over the last two periods.
    """
    assembly, ground = modes.assembly, elastic.ground
    period = _samples(assembly.periods[0], ground)
    start = max(int(np.argmax(elastic.stress_ratio >= _HANDOVER)) - period, 0)
    sizes = np.abs(elastic.drifts)
    if sizes[:, : start + 1].max() >= assembly.model.collapse_drift:
        start = 0
    last_yield = int(np.flatnonzero(elastic.stress_ratio >= ELASTIC_LIMIT)[-1])
    to_come = np.maximum.accumulate(sizes[:, ::-1], axis=1)[:, ::-1]

    if start:
        modes.impose(elastic, start)
    else:
        assembly.reset()
    shaking = Shaking(assembly, {assembly.model.directions[0]: ground}, start)
    shaking.peak = float(sizes[:, : start + 1].max())
    history = elastic.drifts.T.copy()
    for sample, drifts in enumerate(shaking, start + 1):
        history[sample] = drifts
        if sample >= last_yield + 2 * period and sample % 20 == 0:
            recent = slice(sample - 2 * period, sample + 1)
            difference = np.abs(history[recent].T - elastic.drifts[:, recent]).max(axis=1)
            if (to_come[:, sample] + difference).max() < _OUT_OF_REACH * shaking.peak:
                break
    return _outcome(shaking, "modal+opensees")


def _outcome(shaking: Shaking, solver: str) -> Outcome:
    return Outcome(shaking.peak, shaking.status, solver, shaking.stepper.retries, shaking.message)


def _samples(seconds: float, ground: Accelerogram) -> int:
    return math.ceil(seconds / ground.dt)
