"""Collapse loads by finite element limit analysis.

The load is maximised subject to equilibrium and to Mohr-Coulomb's criterion, unrounded, at every point.
With tension positive, a Mohr circle of centre p has at most the radius R = c cos φ - p sin φ, and the
criterion says that (p + R) I - σ and σ - (p - R) I are positive semidefinite for some p (Krabbenhøft,
Lyamin and Sloan 2008). That is a semidefinite programme, solved here by a primal-dual interior-point
method with the HKM direction and Mehrotra's corrector. Its dual variables are the mechanism.

Under level ground the soil's weight is carried by a hydrostatic stress γz, which adds γz tan φ to the
cohesion and changes nothing else. So stresses are in units of c, and weight enters as γR tan φ / c.
"""

from dataclasses import dataclass

import numpy as np

from bearcal.numerics.circular.model import Array, Model, SolveError
from bearcal.numerics.circular.stiffness import BorderedStiffness
from bearcal.numerics.circular.symmetric import (
    BASIS,
    IDENTITY,
    eigenvalues,
    inverse_root,
    matrices,
    vectors,
)
from bearcal.numerics.effort import count_solves

_TOLERANCE = 1e-4
_MAX_ITERATIONS = 120


@dataclass(frozen=True)
class Collapse:
    """Loads in units of cR², and the mechanism's velocities at any scale."""

    vertical: float
    horizontal: float
    velocity: Array
    iterations: int


def collapse(
    model: Model,
    friction: float,
    weight: float,
    direction: tuple[float, float] = (1.0, 0.0),
    start: tuple[float, float] = (0.0, 0.0),
) -> Collapse:
    """The last load (V, H) = `start` + λ `direction` that the soil carries. `weight` is γR tan φ / c."""
    count_solves()
    for boldness in (0.95, 0.7):
        path = _CentralPath(model, friction, weight, model.force(*start), model.force(*direction))
        try:
            with np.errstate(invalid="raise", divide="raise", over="raise"):
                iterations = path.follow(boldness)
        except (SolveError, FloatingPointError, np.linalg.LinAlgError) as error:
            failure = error
            continue
        vertical, horizontal = np.add(start, path.factor * np.asarray(direction))
        return Collapse(float(vertical), float(horizontal), path.velocity, iterations)
    raise SolveError(
        f"no collapse load for φ = {np.degrees(friction):.6g}°, γR tan φ / c = {weight:.6g}, "
        f"along {direction} from {start}: {failure}"
    )


@dataclass(frozen=True)
class _Step:
    unknowns: Array
    factor: float
    velocity: Array
    slack: Array
    flow: Array


class _CentralPath:
    """Each point has seven `unknowns` (σ, p), two `slack` matrices and their multipliers, the `flow`."""

    def __init__(self, model: Model, friction: float, weight: float, start: Array, direction: Array) -> None:
        self.start, self.direction = start, direction
        self.volume = model.volume.reshape(-1, 1)
        self.strain = model.strain_matrix
        self.stiffness = BorderedStiffness(model, direction)
        sine = np.sin(friction)
        # The slacks are c cos φ I - cone @ unknowns.
        halves = np.array(
            [
                np.column_stack([np.eye(6), (sine - 1) * IDENTITY]),
                np.column_stack([-np.eye(6), (sine + 1) * IDENTITY]),
            ]
        )
        self.cone = halves.reshape(12, 7)
        products = np.einsum("apq,iqr,brs,jsp->ijab", BASIS, BASIS, BASIS, BASIS, optimize=True)
        self.curvature = np.einsum("kax,ijab,kby->kijxy", halves, products, halves, optimize=True)

        cohesion = np.cos(friction) * (1 + weight * model.depth)
        # Start under an all-round pressure, of the order of the stresses at collapse.
        pressure = np.exp(np.pi * np.tan(friction)) * cohesion
        self.unknowns = -np.outer(pressure, np.append(IDENTITY, 1))
        radius = np.repeat(cohesion + pressure * sine, 2)[:, None, None]
        self.slack = radius * np.eye(3)
        self.flow = np.eye(3) / radius * 10 * pressure.mean() / len(radius)
        self.factor = 0.0
        self.velocity = np.zeros(model.size)

    def follow(self, boldness: float) -> int:
        """Iterate to the optimum, going the share `boldness` of the way to the cones' boundary each time."""
        infeasibility = 1.0
        for iteration in range(_MAX_ITERATIONS):
            gap = np.vdot(self.slack, self.flow)
            residual = self.start + self.factor * self.direction - self._forces(self.unknowns)
            load = np.linalg.norm(self.start + self.factor * self.direction)
            if max(gap, np.linalg.norm(residual)) < _TOLERANCE * load and infeasibility < _TOLERANCE:
                return iteration
            self._linearise(gap)
            trial = self._step(-self.flow, residual)
            primal, dual = self._reach(trial, 1.0)
            left = np.vdot(self.slack + primal * trial.slack, self.flow + dual * trial.flow) / gap
            target = max(left**2, 0.02) * gap / (3 * len(self.slack))
            centring = (target * np.eye(3) - trial.flow @ trial.slack) @ self.inverse - self.flow
            step = self._step(centring, residual)
            primal, dual = self._reach(step, boldness)
            self.unknowns += primal * step.unknowns
            self.slack += primal * step.slack
            self.factor += primal * step.factor
            self.velocity += dual * step.velocity
            self.flow += dual * step.flow
            infeasibility *= 1 - dual
        raise SolveError(f"the duality gap is still {gap / load:.1e} of the load")

    def _forces(self, unknowns: Array) -> Array:
        return (self.volume * unknowns[:, :6]).ravel() @ self.strain

    def _work(self, velocity: Array) -> Array:
        """What does work on each point's unknowns: volume × strain rate on σ, and nothing on p."""
        return np.pad(self.volume * (self.strain @ velocity).reshape(-1, 6), ((0, 0), (0, 1)))

    def _linearise(self, gap: float) -> None:
        self.roots = inverse_root(self.slack), inverse_root(self.flow)
        self.inverse = self.roots[0].swapaxes(1, 2).copy() @ self.roots[0]
        pairs = vectors(self.flow)[:, :, None] * vectors(self.inverse)[:, None, :]
        hessian = (pairs.reshape(-1, 72) @ self.curvature.reshape(72, 49)).reshape(-1, 7, 7)
        # Without friction nothing bounds the mean stress, so damp its steps.
        damping = 1e-5 * gap / len(self.slack) / (1 + self.unknowns[:, 6] ** 2)
        damping += 1e-13 * np.einsum("nii->n", hessian)
        root = np.linalg.inv(np.linalg.cholesky(hessian + damping[:, None, None] * np.eye(7)))
        self.moduli = root.swapaxes(1, 2).copy() @ root
        self.stiffness.factorise(self.moduli[:, :6, :6] * self.volume[:, :, None] ** 2)

    def _step(self, centring: Array, residual: Array) -> _Step:
        """Newton's step, in which the flow changes by `centring` less its response to the slacks."""
        misfit = self._work(self.velocity) - vectors(self.flow + centring).reshape(-1, 12) @ self.cone
        force = residual - self._forces(np.einsum("nij,nj->ni", self.moduli, misfit))
        velocity, factor = self.stiffness.solve(force, 1 - float(self.direction @ self.velocity))
        unknowns = np.einsum("nij,nj->ni", self.moduli, misfit + self._work(velocity))
        slack = matrices(-unknowns @ self.cone.T)
        flow = matrices(vectors(centring - self.flow @ slack @ self.inverse))
        return _Step(unknowns, factor, velocity, slack, flow)

    def _reach(self, step: _Step, boldness: float) -> list[float]:
        """The primal and dual step lengths, at most 1."""
        return [
            boldness / max(boldness, -eigenvalues(vectors(root @ change @ root.swapaxes(1, 2).copy())).min())
            for root, change in zip(self.roots, (step.slack, step.flow), strict=True)
        ]
