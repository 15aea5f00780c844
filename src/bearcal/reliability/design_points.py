"""Finds one design point, by a few rounds of coarse evaluations that no estimate uses.

It is the iteration of Hasofer and Lind (1974) and Rackwitz and Fiessler (1978), with the gradient averaged
over antithetic draws round the current point, since g is rough on the scale of single variables. A search
that misplaces its design point costs precision, and adds no bias.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from bearcal.arrays import Array
from bearcal.reliability.constants import Draws, Factor, Pilot, Ways
from bearcal.reliability.curvature import Probe, curvature_directions
from bearcal.reliability.model import (
    COARSE,
    NOT_CARRIED,
    PRODUCTION,
    Analysis,
    Demand,
    Evaluation,
    Evaluator,
    Model,
    Point,
)
from bearcal.reliability.proposal import Component, Way
from bearcal.reliability.sample import EquivalentNormal


class DesignPoint(NamedTuple):
    component: Component
    way: Way
    factor: float
    bias: float
    per_ln_size: float
    elasticity: float  # −∂ ln R / ∂ ln factor
    distance: float  # from the mean, in the standard deviations of u
    per_coordinate: Array  # u, for each unit of that distance

    @property
    def beta(self) -> float:
        return self.way.beta


class Search:
    """For one design point. With a `target` the factor moves too, as in inverse FORM.

    What the mesh and the size do is taken from a `known` design point, until the search measures its own.
    """

    def __init__(
        self,
        analysis: Analysis,
        model: Model,
        guide: Evaluator,
        factor: float,
        target: float | None,
        start: Array | None = None,
        known: DesignPoint | None = None,
    ) -> None:
        self.analysis, self.model, self.guide, self.factor, self.target = (
            analysis,
            model,
            guide,
            factor,
            target,
        )
        self.centre = np.zeros(model.dimension) if start is None else start
        # −∂g/∂u; the same, scaled to give a standard normal coordinate; and u for each unit of that.
        self.descent, self.direction, self.per_coordinate = np.zeros((3, model.dimension))
        self.per_ln_size, self.bias = (known.per_ln_size, known.bias) if known else (1.0, 0.0)
        self.per_size, self.elasticity, self.scatter, self.load_index = 1.0, 1.0, 0.0, 2.0
        self.beta, self.distance, self.deviation, self.slope = math.inf, 0.0, 1.0, 0.0
        self.probes: list[Probe] = []

    def run(self, is_idle: Callable[[DesignPoint], bool] | None = None) -> DesignPoint:
        """It ends early if the point that it has come to `is_idle`."""
        for number, count in enumerate(Pilot.rounds):
            if is_idle and number == Ways.least_rounds and is_idle(found := self._found()):
                return found
            self._round(number, count)
        return self._found()

    @property
    def point(self) -> Point:
        return self._points([self.centre])[0]

    def turn(self, evaluation: Evaluation, radius: float, next_radius: float) -> DesignPoint:
        """From the `evaluation` of its `point`, at this `radius`: the design point of the tangent there.

        The point then turns halfway towards that one. It comes in slowly, so that its own mode still governs.
        """
        before, self.descent = self.centre / radius, 0 * self.descent
        self._update([self.point], [evaluation])
        length = math.sqrt(max(2 + 2 * float(self.direction @ before), 1e-6))
        self.centre = next_radius * (before + self.per_coordinate) / length
        return self._found()

    def _found(self) -> DesignPoint:
        curved, deviations = np.empty((0, self.model.dimension)), np.empty(0)
        if self.distance > 1 and len(self.probes) > Pilot.few:
            curved, deviations = curvature_directions(
                self.probes, self.direction, self.slope, self.model.covariance_times
            )
        # Where the limit state is curved, the heaviest terms come from failures short of the design point.
        mean = self.distance - Draws.shortfall * self.deviation * bool(len(curved))
        component = Component(
            np.vstack([self.direction, curved]), mean, np.append(self.deviation, deviations)
        )
        return DesignPoint(
            component,
            self._way(),
            self.factor,
            self.bias,
            self.per_ln_size,
            self.elasticity,
            self.distance,
            self.per_coordinate,
        )

    def _way(self) -> Way:
        model, along = self.model, self.per_coordinate * float(self.descent @ self.per_coordinate)
        variances = np.maximum(model.by_source(self.descent * along), 0.0)
        each = [model.by_source(one.descent * along) for one in self.probes]
        # A variance is quadratic in the gradient.
        errors = 2 * np.std(each, axis=0) / math.sqrt(len(each)) if each else 0 * variances
        return Way(
            self.beta, self.per_size, self.scatter, self.descent[model.loads].copy(), variances, errors
        )

    def _ln_resistances(self, points: list[Point], level: int = COARSE) -> Array:
        return np.log([one.resistance for one in self.guide(points, level)])

    def _points(self, vectors: list[Array]) -> list[Point]:
        demand = self.analysis.demand.given([vector[self.model.loads] for vector in vectors])
        loads = np.exp(np.broadcast_to(demand.ln_median, len(vectors)))
        factor = self.factor
        if self.analysis.scales_demand:
            factor, loads = self.analysis.factor or 1.0, self.factor * loads
        return [Point(vector, factor, load) for vector, load in zip(vectors, loads, strict=True)]

    def _round(self, number: int, count: int) -> None:
        draws = (self.model.draw(self.analysis.random("pilot", number, pair)) for pair in range(count // 2))
        # Antithetic pairs cancel most of the noise in the mean gradient; all keep the centre's coordinate.
        across = (one - (self.direction @ one) * self.per_coordinate for one in draws)
        points = self._points(
            [self.centre + sign * one for one in across for sign in (1, -1)] or [self.centre]
        )
        self._update(points, list(self.guide(points, COARSE)), number)

    def _update(self, points: list[Point], evaluations: list[Evaluation], number: int = -1) -> None:
        model, analysis = self.model, self.analysis
        ln_resistances = np.log([one.resistance for one in evaluations])
        margins = ln_resistances - np.log([one.load for one in points])
        # A load that cannot be carried at all gives no gradient.
        carried = np.flatnonzero(margins > NOT_CARRIED).tolist()
        if 2 * len(carried) < len(points):
            self.centre, self.distance = Pilot.retreat * self.centre, Pilot.retreat * self.distance
            self.factor *= Pilot.retreat if self.target and not self.centre.any() else 1.0
            return
        few, ln_few = [points[k] for k in carried[: Pilot.few]], ln_resistances[carried[: Pilot.few]]
        if number in Pilot.size_rounds and (analysis.target or analysis.factor):
            larger = [one._replace(oversize=math.exp(Factor.size_step)) for one in few]
            self.per_ln_size = float(np.mean(self._ln_resistances(larger) - ln_few)) / Factor.size_step
        if number == Pilot.mesh_round:
            step = float(np.median(self._ln_resistances(few, PRODUCTION) - ln_few))
            self.bias = step * (Pilot.whole_mesh_error if analysis.ladder.extrapolates else 1.0)

        latest = np.zeros(model.dimension)
        for k in carried:
            descent = -evaluations[k].gradient(self.per_ln_size)
            latest += descent / len(carried)
            if number >= len(Pilot.rounds) - Pilot.curvature_rounds:
                self.probes.append(
                    Probe.of(points[k].vector - self.centre, descent, evaluations[k].asymmetries())
                )
        self.per_size = 1 - float(np.mean([evaluations[k].per_ln_load for k in carried]))
        latest[model.loads] += self.per_size * self._median_gradient()
        # Bounded variables bend the limit state so much that whole steps overshoot.
        self.descent += (Pilot.relaxation if self.descent.any() else 1.0) * (latest - self.descent)
        demand = analysis.demand.given([one.vector[model.loads] for one in points])
        self._step(margins[carried], demand, [evaluations[k] for k in carried[: Pilot.few]])

    def _median_gradient(self) -> Array:
        """The median of the load, given its direction, depends on that direction."""
        count = self.analysis.demand.dimension
        if not count:
            return np.empty(0)
        steps = Pilot.difference * np.vstack([np.eye(count), -np.eye(count)])
        medians = self.analysis.demand.given(self.centre[self.model.loads] + steps).ln_median
        return np.asarray(medians[:count] - medians[count:]) / (2 * Pilot.difference)

    def _step(self, margins: Array, demand: Demand, few: list[Evaluation]) -> None:
        """To the design point of the linearised limit state."""
        along = self.model.covariance_times(self.descent)
        explained = math.sqrt(max(float(self.descent @ along), 0.0))
        scale = 1 / explained if explained > 1e-7 else 0.0
        self.direction, self.per_coordinate = scale * self.descent, scale * along
        self.scatter = float(margins.std())
        at_origin = float(margins.mean() + self.descent @ self.centre) + self.bias
        for _ in range(3):
            load = EquivalentNormal.of(demand, self.load_index)
            residual = math.hypot(load.deviation, self.scatter)
            total, margin = math.hypot(residual, explained), at_origin - load.mean
            self.beta = -float(ndtri(self.target)) if self.target else margin / total
            self.load_index = self.beta * load.deviation / total
        if self.target:
            elasticity = -self.per_ln_size * float(np.mean([one.size_per_factor() for one in few]))
            self.elasticity = 1.0 if self.analysis.scales_demand else max(elasticity, Factor.least_elasticity)
            step = (margin - self.beta * total) / self.elasticity
            step = np.clip(step, -Pilot.longest_step, Pilot.longest_step)
            self.factor = float(np.clip(self.factor * math.exp(step), *Pilot.factors))
        # Given g = 0, the first coordinate has this mean and a deviation of residual / total.
        self.distance = float(np.clip(self.beta * explained / total, 0.0, Pilot.greatest_distance))
        self.deviation = (
            float(np.clip(Draws.narrowing * residual / total, Draws.narrowest, 1.0)) if self.beta > 0 else 1.0
        )
        self.centre, self.slope = self.distance * self.per_coordinate, max(self.beta, 0.0) / total
