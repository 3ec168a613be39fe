"""Chooses how OpenSees solves a model, and checks the choice.

No constraint handler is right for every model, and the wrong one gives no error. So a handler is
used only if its modes keep the ties, and its periods are those of another handler.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fragdash.errors import InputError
from fragdash.simulation.model import Option
from fragdash.simulation.script import Script
from fragdash.simulation.stepping import SolverOptions
from fragdash.simulation.ties import LARGEST_SLIP, NO_SLIP, Ties
from fragdash.simulation.vibration import Vibration, find_modes
from fragdash.simulation.worker import ModelError

_PLAIN: Option = ("Plain",)
_TRANSFORMATION: Option = ("Transformation",)
_MOST_BANDED = 100  # degrees of freedom; beyond this a sparse solver is faster on frames
_FORCE_TOLERANCE = 1e-6  # of the weight
_DISPLACEMENT_TOLERANCE = 1e-8  # of the lowest storey's height
_MODES_COMPARED = 3
_STIFF_MODE = 30  # times the first frequency
_PERIOD_TOLERANCE = 0.002
_SETTLED = 1e-5  # a change in the periods that no stiffer penalty need improve on
_PENALTIES = range(6, 19)  # powers of ten, times the mass
_SUPPORT_PENALTY = 1e8  # times that of the ties: on the diagonal alone it causes no round-off


@dataclass(frozen=True)
class SolverChoice:
    options: SolverOptions
    # The handler that gives the same periods, and the largest difference. None if there are no
    # ties, or if no second handler could be found.
    confirmed_by: tuple[Option, float] | None = None


def choose_solver(script: Script, ties: Ties, mass: float) -> SolverChoice:
    """For the model that ``script`` has just built, which must then be built again."""
    options = _usual_options(script, mass)
    _require_known(script, options)
    if not ties:
        return SolverChoice(options)
    trials = _Trials(script, ties, options, mass)
    penalty, settled = trials.settled_penalty() or (None, None)
    if script.model.constraints:
        candidates = [options.constraints]
    else:
        candidates = _exact_handlers(script, ties)
    for handler in candidates:
        if (modes := trials.modes_if_tied(handler)) is None:
            continue
        if penalty is None or settled is None:
            return SolverChoice(replace(options, constraints=handler))
        if (difference := _difference(modes, trials.modes(penalty))) <= _PERIOD_TOLERANCE:
            return SolverChoice(replace(options, constraints=handler), (penalty, difference))
    if penalty is None or script.model.constraints or ties.in_elements:
        raise trials.refusal(penalty)
    return SolverChoice(replace(options, constraints=penalty), settled)


def _usual_options(script: Script, mass: float) -> SolverOptions:
    ops, model = script.ops, script.model
    size = sum(len(ops.nodeDisp(node)) for node in ops.getNodeTags())
    movement = _DISPLACEMENT_TOLERANCE * min(drift.height for drift in model.drifts)
    # Forces pass a linear step in one iteration, but never settle beside very stiff springs.
    either = ("NormDispOrUnbalance", movement, _FORCE_TOLERANCE * mass * model.gravity, 25, 0)
    return SolverOptions(
        constraints=_words(
            model.constraints, _TRANSFORMATION if _moves_supports(script) else _PLAIN
        ),
        system=_words(model.system, ("BandGeneral",) if size <= _MOST_BANDED else ("UmfPack",)),
        test=_words(model.test, either),
        patient_test=_words(model.test, ("NormDispIncr", movement, 100)),
    )


def _words(given: str | Option | None, usual: Option) -> Option:
    return usual if given is None else (given,) if isinstance(given, str) else tuple(given)


def _require_known(script: Script, options: SolverOptions) -> None:
    for name in ("constraints", "system", "test"):
        try:
            script.ops.wipeAnalysis()
            getattr(script.ops, name)(*getattr(options, name))
        except script.ops.OpenSeesError:
            raise ModelError(
                f"{script.structure.name}: OpenSees does not take {name}={getattr(options, name)}. "
                f"In Model, give the arguments of its {name} command, or leave {name} out."
            ) from None


def _moves_supports(script: Script) -> bool:
    """The Plain handler takes every imposed displacement for zero."""
    return any(command.name == "sp" and command.arguments[2] for command in script.commands)


def _exact_handlers(script: Script, ties: Ties) -> list[Option]:
    """Those that may hold the ties without a penalty, the faster first."""
    # Plain would pull together the nodes of a tie that was made after they had moved.
    apart = (np.abs(ties.slips(script.ops.nodeDisp)) > NO_SLIP).any()
    plain = ties.all_equal and not apart and not _moves_supports(script)
    # A step under Penalty crashes on a joint element, so there it can only check the periods.
    return [_PLAIN] * plain + [_TRANSFORMATION] * bool(ties.in_elements or not ties.chained)


class _Trials:
    """The model's modes under one handler after another."""

    def __init__(self, script: Script, ties: Ties, options: SolverOptions, mass: float) -> None:
        self._script, self._ties, self._options, self._mass = script, ties, options, mass
        self._found: dict[Option, Vibration] = {}

    def modes(self, handler: Option) -> Vibration:
        if handler not in self._found:
            model = self._script.model
            count = max(_MODES_COMPARED, model.mode, *model.damping_modes)
            options = replace(self._options, constraints=handler)
            self._found[handler] = find_modes(self._script.ops, options, self._mass, count)
        return self._found[handler]

    def modes_if_tied(self, handler: Option) -> Vibration | None:
        modes = self.modes(handler)
        if not modes.stable or (handler == _PLAIN and not self._ties.share_equations()):
            return None
        model = self._script.model
        shape = modes.shapes[min(model.mode, len(modes.shapes)) - 1]
        slip = np.abs(self._ties.slips(shape.__getitem__)).max(initial=0)
        axes = len(self._script.ops.nodeCoord(model.drifts[0].lower))  # a mode may lie across
        drift = max(
            100 * np.abs(shape[d.upper][:axes] - shape[d.lower][:axes]).max() / d.height
            for d in model.drifts
        )
        return modes if slip <= LARGEST_SLIP / 5 * drift else None

    def settled_penalty(self) -> tuple[Option, tuple[Option, float]] | None:
        """The penalty whose periods change least at ten times itself, with that one and the change.

        One that is too soft lets the ties stretch, and one too stiff drowns the model in round-off.
        """
        sizes = (10.0 ** (round(np.log10(self._mass)) + power) for power in _PENALTIES)
        best, least = None, _PERIOD_TOLERANCE / 2
        for handler, stiffer in pairwise(("Penalty", _SUPPORT_PENALTY * x, x) for x in sizes):
            if (modes := self.modes_if_tied(handler)) is None:
                continue
            if (change := _difference(modes, self.modes(stiffer))) < least:
                best, least = (handler, (stiffer, change)), change
            elif best:
                break
            if least < _SETTLED:
                break
        return best

    def refusal(self, penalty: Option | None) -> InputError:
        name, given = self._script.structure.name, self._script.model.constraints
        if not given:
            return InputError(
                f"No constraint handler holds the ties of {name} and gives steady periods. Check "
                "its supports. Then make its stiffest springs softer, or tie each node once, to a "
                "node that is not tied itself. A joint element's nodes are tied already."
            )
        found = [self.modes(h) for h in (self._options.constraints, penalty) if h]
        periods = [f"{modes.periods[0]:.4g} s" if modes.stable else "none" for modes in found]
        should = f", where it should be {periods[1]}" if penalty else ""
        return InputError(
            f"{name}: constraints={given!r} does not hold the model's ties: they slip, or the "
            f"periods are wrong. Its first period is {periods[0]}{should}. Leave constraints "
            "out of Model, and one is chosen that does."
        )


def _difference(one: Vibration, other: Vibration) -> float:
    """The largest relative difference in period, but for the stiff modes that a penalty adds."""
    if not other.stable:
        return np.inf
    count = min(np.count_nonzero(one.omega < _STIFF_MODE * one.omega[0]), len(other.omega))
    return float(np.abs(other.omega[:count] / one.omega[:count] - 1).max())
