"""The linear response of a structure, from the modes of its OpenSees model."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.motions import Accelerogram
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.model import OWN_TAG

_PROBE = 1e-4  # g; small enough to leave any structure linear


@dataclass(frozen=True)
class ElasticResponse:
    """Histories of the structure as if it never yielded, with one column per sample."""

    ground: Accelerogram
    coordinates: Floats  # one row per mode
    drifts: Floats  # one row per drift, in percent
    stress_ratio: Floats  # the largest in the structure, with gravity's share


class Modes:
    """Every mode that has mass, with the drifts and stresses that a unit of it causes."""

    def __init__(self, assembly: Assembly) -> None:
        ops, model = assembly.ops, assembly.model
        if assembly.rayleigh is None or model.stress_ratios is None or any(model.directions[1:]):
            raise InputError(
                f"{assembly.structure.name}: stress_ratios needs damping_modes and one direction "
                "of shaking. Remove it, or turn the screen off."
            )
        self.assembly = assembly
        assembly.reset()
        masses = [ops.nodeMass(node) for node in assembly.nodes]
        self._masses = np.concatenate(masses)
        self._splits = np.cumsum([len(mass) for mass in masses])[:-1]
        axes = np.concatenate([np.arange(1, len(mass) + 1) for mass in masses])
        modes = assembly.find_modes(max(1, int(np.count_nonzero(self._masses))))
        self.omega = modes.omega
        shapes = np.array([np.concatenate([s[n] for n in assembly.nodes]) for s in modes.shapes])
        generalised = shapes**2 @ self._masses
        if not (generalised > 0).all():
            raise InputError(
                f"{assembly.structure.name}: stress_ratios needs the masses at the nodes. "
                "Move them there, or turn the screen off."
            )
        self._shapes = shapes / np.sqrt(generalised)[:, None]
        self._participation = self._shapes @ (self._masses * (axes == model.directions[0]))
        self._viscosity = assembly.rayleigh[0] + assembly.rayleigh[1] * self.omega**2  # 2ζω

        self._stresses_at_rest = self._stress_ratios()
        sizes = _PROBE * model.gravity * np.sqrt(self._masses.sum()) / self.omega**2
        drifts, stresses = [], []
        for coordinates, size in zip(np.diag(sizes), sizes, strict=True):
            self._deflect(coordinates)
            drifts.append(assembly.drifts() / size)
            stresses.append((self._stress_ratios() - self._stresses_at_rest) / size)
        self._drifts, self._stresses = np.transpose(drifts), np.transpose(stresses)

    def respond(self, ground: Accelerogram) -> ElasticResponse:
        """Integrate each mode by Newmark's average acceleration, exactly as OpenSees would."""
        force = -self.assembly.model.gravity * ground.acceleration
        force[0] = 0.0  # OpenSees starts at rest, with no acceleration
        rate = 2 / ground.dt
        coordinates = np.empty((len(self.omega), len(force)))
        for mode, (k, c) in enumerate(zip(self.omega**2, self._viscosity, strict=True)):
            denominator = [rate**2 + c * rate + k, 2 * (k - rate**2), rate**2 - c * rate + k]
            coordinates[mode] = self._participation[mode] * lfilter([1, 2, 1], denominator, force)
        # A place whose stress cannot reach the largest at rest never governs.
        at_rest = np.abs(self._stresses_at_rest)
        reach = at_rest + np.abs(self._stresses) @ np.abs(coordinates).max(axis=1)
        places = reach >= at_rest.max()
        stresses = self._stresses[places] @ coordinates
        stresses += self._stresses_at_rest[places, None]
        largest = np.abs(stresses, out=stresses).max(axis=0)
        return ElasticResponse(ground, coordinates, self._drifts @ coordinates, largest)

    def floor_accelerations(self, response: ElasticResponse) -> Floats:
        """Absolute, in g, with a row for each floor's node."""
        model, ground, position = self.assembly.model, response.ground, response.coordinates
        velocity = lfilter([1, -1], [1, 1], position) * 2 / ground.dt  # by Newmark's rule
        modal = -(self._viscosity * velocity.T + self.omega**2 * position.T).T / model.gravity
        modal -= np.outer(self._participation, ground.acceleration)
        starts = dict(zip(self.assembly.nodes, [0, *self._splits], strict=True))
        places = [starts[node] + model.directions[0] - 1 for node in self.assembly.floor_nodes]
        return self._shapes[:, places].T @ modal + ground.acceleration

    def impose(self, response: ElasticResponse, sample: int) -> None:
        """Give the OpenSees model the displacement, velocity and acceleration at ``sample``."""
        ops, ground = self.assembly.ops, response.ground
        position = response.coordinates[:, sample]
        # Newmark's rule is v[k] + v[k−1] = 2 (u[k] − u[k−1]) / dt, from v[0] = 0.
        steps = np.diff(response.coordinates[:, : sample + 1]) * 2 / ground.dt
        velocity = steps[:, ::-1] @ (-1.0) ** np.arange(sample)
        force = -self._participation * self.assembly.model.gravity * ground.acceleration[sample]
        acceleration = force - self._viscosity * velocity - self.omega**2 * position
        self._deflect(position)
        for setter, modal in ((ops.setNodeVel, velocity), (ops.setNodeAccel, acceleration)):
            for node, values in self._by_node(modal @ self._shapes):
                for axis, value in enumerate(values, 1):
                    setter(node, axis, value, "-commit")

    def _deflect(self, coordinates: Floats) -> None:
        """Bend a fresh model into a sum of modes, by the static forces ω² M φ."""
        ops = self.assembly.ops
        self.assembly.reset()
        ops.timeSeries("Linear", OWN_TAG)
        ops.pattern("Plain", OWN_TAG, OWN_TAG)
        forces = self._masses * ((self.omega**2 * coordinates) @ self._shapes)
        for node, values in self._by_node(forces):
            ops.load(node, *values)
        if not self.assembly.stepper().load(steps=1):
            raise InputError(
                f"{self.assembly.structure.name} is not linear below its stress_ratios. "
                "Correct them, or turn the screen off."
            )
        ops.remove("loadPattern", OWN_TAG)

    def _by_node(self, vector: Floats) -> list[tuple[int, list[float]]]:
        parts = np.split(vector, self._splits)
        return [(n, part.tolist()) for n, part in zip(self.assembly.nodes, parts, strict=True)]

    def _stress_ratios(self) -> Floats:
        measure = self.assembly.model.stress_ratios
        assert measure is not None
        with self.assembly.script.locating_errors():
            return np.array(measure(), dtype=np.float64).ravel()
