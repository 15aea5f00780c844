"""Realisations as functions of one Gaussian vector: the fields, the designer's variables, then the loads'."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple, get_args

import numpy as np

from bearcal.arrays import Array
from bearcal.calibration.case import Case
from bearcal.calibration.designer import Design, Designer
from bearcal.footings.outcomes import Gradient, Outcome, Trial
from bearcal.limit_states.solvers import BaseSolver, MainSolver, solver_named
from bearcal.numerics.blocks import BLOCK, ahead, with_results
from bearcal.numerics.lean import Lean
from bearcal.reliability.model import NOT_CARRIED, Evaluator, Point
from bearcal.reliability.proposal import Proposal
from bearcal.reliability.sampler import Sampler
from bearcal.soil.cells import Cells
from bearcal.soil.profile import Property
from bearcal.soil.random_soil import RandomSoil, deviation_of
from bearcal.soil.rows import felt_depth

_LEAST_SPAN, _SUBDIVISION_STEP = 128, 32  # cells
_CELLS_AT_ONCE = 200_000
_DESIGNS = 400  # behind a mean width


class Realisation(NamedTuple):
    trial: Trial
    design: Design
    load_normals: Array


class Widths(NamedTuple):
    mean: float
    error: float
    governs: float  # the share of them that the case's own limit state sets


def _cells(case: Case, width: float, extent: tuple[float, ...]) -> Cells:
    """They span the soundings, and the `extent` of the soil that a footing on weak ground can feel."""
    problem, size = case.problem, case.cell
    soundings, half = problem.investigation.soundings, problem.investigation.width / 2
    places = [[one.across for one in soundings], [case.r + one.offset for one in soundings]][-len(extent) :]
    if case.method.generator == "subdivision":
        farthest = max(abs(x) for x in places[0]) + half
        across = max(_LEAST_SPAN, 2 * max(extent[0] / 1.25, farthest) / size + 1)
        columns = _SUBDIVISION_STEP * math.ceil(across / _SUBDIVISION_STEP)
        return Cells(problem.profile, size, (columns,), (columns // 2,))
    before, after = (
        [
            math.ceil(max(far, max(side * x for x in at) + half) / size)
            for far, at in zip(extent, places, strict=True)
        ]
        for side in (-1, 1)
    )
    spans = tuple(back + 1 + forward for back, forward in zip(before, after, strict=True))
    felt = felt_depth(width, float(case.limit_state.mean_soil.phi))
    return Cells(problem.profile, size, spans, tuple(before), case.method.row_heights, felt)


def _wide_footing(case: Case) -> float:
    """As wide as the footings that matter are likely to be. It must not depend on the pilot."""
    if case.width:
        return case.width
    layer, widths = case.problem.profile.layers[0], []
    ln_c, ln_young = (-deviation_of(name, layer, case.v_c) for name in ("ln_c", "ln_young"))
    for state, factor in case.designs(min(case.phi_g or 0.6, 0.6)):
        widths.append(float(state.width(factor, state.design_soil.changed(ln_c, 0.0, ln_young))))
    return min(max(widths), 4 * case.problem.profile.depth)


def soil_of(case: Case) -> RandomSoil:
    state, wide = case.limit_state, _wide_footing(case)
    cells = _cells(case, wide, solver_named(state.solvers(case.method)[1][0]).extent(state, wide))
    wanted = {name for one, _ in case.designs(1.0) for name in one.properties}
    return RandomSoil(cells, wanted, case.v_c, case.theta, case.method.generator)


class Realisations:
    """A case as the `Model` of the reliability package."""

    def __init__(self, case: Case) -> None:
        self.case, state = case, case.limit_state
        exact, guides = state.solvers(case.method)
        self.soil = soil_of(case)
        self.designer = Designer(case, self.soil)
        solvers = {name: solver_named(name)(state, case.method, self.soil) for name in {exact, *guides}}
        self.solver: BaseSolver = solvers[exact]
        self.main: MainSolver = solvers[guides[0]]
        self.guides: list[Evaluator] = [
            partial(self._evaluate, one) for name in guides for one in solvers[name].guides
        ]
        self._fields = math.prod(self.soil.shape)
        self.loads = slice(self._fields + self.designer.dimension, None)
        self.dimension = self.loads.start + state.demand.dimension

    @cached_property
    def weaknesses(self) -> list[Array]:
        """A plug-in's gradient may cost many evaluations, so one layer of its soil is taken as one part."""
        case = self.case
        if not (case.problem.profile.interfaces or case.analysis.ladder.has_boundaries):
            return []
        width = case.width or float(case.limit_state.width(case.phi_g or case.limit_state.usual_factor))
        return [np.append(one, np.zeros(self.dimension - one.size)) for one in self.soil.weaknesses(width)]

    def by_source(self, values: Array) -> Array:
        """Each property of each layer, and then the measurement."""
        soil, (errors, residuals) = self.soil, self.designer.by_layer(values[self._fields : self.loads.start])
        by_row = self._as_fields(values).reshape(*soil.shape[:2], -1).sum(axis=2)
        by_layer = np.transpose([by_row[:, rows].sum(axis=1) for rows in soil.cells.rows]) + residuals
        return np.append(np.transpose([soil.named(by_layer, name) for name in get_args(Property)]), errors)

    def draw(self, random: np.random.Generator) -> Array:
        return np.append(self.soil.draw(random), random.standard_normal(self.dimension - self._fields))

    def covariance_times(self, weights: Array) -> Array:
        return np.append(self.soil.covariance_times(self._as_fields(weights)), weights[self._fields :])

    def _as_fields(self, vector: Array) -> Array:
        return vector[: self._fields].reshape(self.soil.shape)

    def design(self, vector: Array, phi_g: float) -> Design:
        return self.designer.design(self._as_fields(vector), vector[self._fields : self.loads.start], phi_g)

    def build(self, point: Point) -> Realisation:
        design, normals = self.design(point.vector, point.factor), point.vector[self.loads].copy()
        soil = self.soil.properties(self._as_fields(point.vector))
        shear_ratio, eccentricity, *across = map(float, self.case.limit_state.demand.direction(normals))
        width, along_y = design.width * point.oversize, Lean(*across)
        trial = Trial(soil, width, shear_ratio, eccentricity, point.load, point.is_extended, along_y)
        return Realisation(trial, design, normals)

    def evaluate(self, points: Iterable[Point], level: int) -> Iterator["Solved"]:
        return self._evaluate(self.solver, points, level)

    def _evaluate(self, solver: BaseSolver, points: Iterable[Point], level: int) -> Iterator["Solved"]:
        block = min(_CELLS_AT_ONCE // self.dimension + 1, BLOCK)
        pairs = ((one.trial, one) for one in ahead(map(self.build, ahead(points, block)), block))
        for _, realisation, outcome in with_results(pairs, partial(solver.solve, level=level)):
            yield Solved(self, realisation, outcome)

    def widths(self, phi_g: float) -> Widths:
        """Of the footings that the rule designs on the soil as it truly is. Nothing is solved."""
        vectors = (self.draw(self.case.random("width", 0, index)) for index in range(_DESIGNS // 2))
        antithetic = [[self.design(sign * vector, phi_g) for sign in (1, -1)] for vector in vectors]
        widths = np.array([[one.width for one in pair] for pair in antithetic]).mean(axis=1)
        governs = np.mean([one.state is self.case.limit_state for pair in antithetic for one in pair])
        return Widths(float(widths.mean()), float(widths.std(ddof=1) / np.sqrt(len(widths))), float(governs))


@dataclass(frozen=True)
class Solved:
    """A realisation and its outcome, as the `Evaluation` of the reliability package."""

    model: Realisations
    realisation: Realisation
    outcome: Outcome

    @property
    def resistance(self) -> float:
        return self.outcome.resistance

    @property
    def size(self) -> float:
        return self.outcome.width

    @property
    def cell_error(self) -> float:
        return self.outcome.cell_error

    @property
    def per_ln_load(self) -> float:
        return self._slopes.per_ln_load

    @property
    def unresolved(self) -> float:
        return self.outcome.unresolved

    @property
    def attempts(self) -> int:
        return self.outcome.attempts

    @property
    def is_unattainable(self) -> bool:
        """No width helps a footing that is as wide as allowed, or that slides under any size of load."""
        trial, design, _ = self.realisation
        margin = math.log(self.resistance) - self.model.case.limit_state.demand.ln_median
        problem, offsets = self.model.case.problem, (trial.eccentricity, trial.across.eccentricity)
        is_within = problem.rule.plan.offset(trial.width, *offsets) < 0.5
        slides = margin < NOT_CARRIED and is_within and not problem.footing.weight
        return slides or self.model.designer.is_capped(design)

    def size_per_factor(self) -> float:
        return self.model.designer.per_ln_factor(self.realisation.design)

    @cached_property
    def _slopes(self) -> Gradient:
        return self.outcome.gradient()

    def gradient(self, per_ln_size: float) -> Array:
        """Through the soil, the design and the load's direction."""
        (trial, design, normals), model = self.realisation, self.model
        per_field, per_normal = model.designer.gradient(design)
        per_load = np.zeros(len(normals))
        if per_load.size:
            steps = 1e-3 * np.eye(per_load.size)
            above, below = (
                model.case.limit_state.demand.direction(normals + step) for step in (steps, -steps)
            )
            per_direction = [*self._slopes[1:3], *self._slopes.per_across][: len(above)]
            per_load = np.array(per_direction) @ np.subtract(above, below) / 2e-3
        fields = model.soil.pull_back(trial.soil, self._slopes.per_property) + per_ln_size * per_field
        return np.concatenate([fields.ravel(), per_ln_size * per_normal, per_load])

    def asymmetries(self) -> list[Array]:
        """Through the soil, about the footing's centre, along each horizontal axis."""
        soil, per_property = self.model.soil, self._slopes.per_property
        odd_parts = (
            (per_property - soil.cells.mirrored(per_property, axis)) / 2
            for axis in range(-len(soil.cells.spans), 0)
        )
        fields = (soil.pull_back(self.realisation.trial.soil, part) for part in odd_parts)
        return [np.append(one, np.zeros(self.model.dimension - one.size)) for one in fields]


def sampler_of(case: Case, proposal: Proposal | None = None) -> Sampler:
    return Sampler(case.analysis, Realisations(case), proposal)
