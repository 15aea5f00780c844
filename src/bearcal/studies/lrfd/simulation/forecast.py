"""The time and the memory of a simulation's job, from the cells and the meshes that it will use.

The rates are those of one AMD EPYC core with AVX2. benchmarks/pipeline/forecast.py checks them. Nothing here
steers a result: `Level.seconds` does that, and is the same on every machine.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bearcal.calibration.case import Case
from bearcal.calibration.realisations import soil_of
from bearcal.footings.models import model_of
from bearcal.footings.outcomes import Trial
from bearcal.reliability import wide_sampler
from bearcal.reliability.allocation import finer_solves, oversized_solves
from bearcal.reliability.constants import Draws, Levels, Pilot, Reuse
from bearcal.reliability.model import COARSE, FINE, PRODUCTION
from bearcal.soil.random_soil import RandomSoil
from bearcal.soil.rows import vertical_theta
from bearcal.studies.jobs import BASE_MEGABYTES


class _Rates(NamedTuple):
    iteration: tuple[
        tuple[float, float], ...
    ]  # seconds, as terms: a coefficient, and a power of the elements
    megabytes: tuple[float, float]  # one such term
    meshing: float  # seconds for each element of a solve
    analysis: float  # seconds for each element of a new topology
    iterations: tuple[float, float]  # on clay, and further ones on sand
    failure: float  # the iterations that a solve costs if it fails
    free: float  # the cost under a free base, over that under a held one
    shares: tuple[float, float]  # of a long sample, on the production and the fine mesh


# By the soil's dimensions.
_RATES = {
    2: _Rates(((4e-7, 1), (9e-8, 1.5)), (0.06, 1), 3e-6, 2e-4, (7, 12), 600, 1.2, (0.25, 0.05)),
    3: _Rates(((2.2e-5, 1), (1.1e-7, 2)), (0.007, 1.4), 3e-5, 6e-4, (6.5, 4), 60, 1.5, (0.4, 0.1)),
}
_ELASTIC_ITERATIONS = 2  # that cost as much as an elastic solve
_MORE_ON_SAND, _ROUGH_SHARES = 1.7, (0.5, 0.3)  # of those shares
# For each Gaussian variable of the field: to draw it and carry it to a mesh, to find a gradient as well, and
# to set the field up.
_DRAW_SECONDS, _GRADIENT_SECONDS, _SETUP_SECONDS = 1e-7, 2e-7, 3e-6
_SMALLEST_SECONDS = 6e-4, 2e-3  # of an evaluation and of a gradient, however small the field
_FIELD_MEGABYTES, _PILOT_MEGABYTES = 8e-4, 7e-4  # for each variable; the second for each search
_MOST_IN_BLOCKS = 100  # megabytes
_EXTENDED = 1.4  # elements of a mesh that tests the domain, or that a weak realisation needs
_WEAK = -1.0  # in ln c, of the lower layers at the design point
# Width over depth, times the tangent of a weak φ: where the coarse and the production mesh start to lock,
# and where they always do.
_LOCKING = (1.0, 3.0), (3.4, 5.0)


@dataclass(frozen=True)
class Sizes:
    """Of one case."""

    case: Case
    cells: tuple[int, ...]
    variables: int
    elements: tuple[int, ...]  # by mesh; none where the solver has meshes of its own
    is_elastic: bool
    sand: float  # the share of the strength near the footing that friction gives
    locked: tuple[float, ...]  # by mesh, the share of the solves that fail and move to the next
    is_rough: bool  # the soil varies far below the size of an element
    searches: float  # for design points

    @property
    def _rates(self) -> _Rates:
        return _RATES[len(self.cells)]

    def solve_seconds(self, mesh: int) -> float:
        state, rates = self.case.limit_state, self._rates
        if not self.elements or (self.case.method.mesh == "uniform" and mesh == PRODUCTION):
            levels = state.ladder(self.case.method).levels
            return min(levels, key=lambda level: abs(level.mesh - mesh)).seconds
        count = self.elements[mesh]
        iterations = rates.iterations[0] + rates.iterations[1] * self.sand
        iterations *= (1 + self.locked[COARSE]) * rates.free ** (
            state.problem.footing.free or state.problem.profile.is_buried
        )
        iterations = _ELASTIC_ITERATIONS if self.is_elastic else iterations
        iteration = sum(rate * count**power for rate, power in rates.iteration)
        own = rates.meshing * count + iterations * iteration
        if mesh == FINE:
            return own
        return own + self.locked[mesh] * (rates.failure * iteration + self.solve_seconds(mesh + 1))

    @property
    def draw_seconds(self) -> float:
        return _SMALLEST_SECONDS[0] + _DRAW_SECONDS * self.variables

    @property
    def field_megabytes(self) -> float:
        """Of a process that only draws fields. Small ones are made in blocks."""
        return (
            BASE_MEGABYTES + _FIELD_MEGABYTES * self.variables + min(3e-3 * self.variables, _MOST_IN_BLOCKS)
        )

    @property
    def megabytes(self) -> float:
        rate, power = self._rates.megabytes
        uniform = math.prod(self.cells) * (self.case.method.mesh == "uniform")
        pilot = _PILOT_MEGABYTES * self.variables * self.searches
        return self.field_megabytes + pilot + rate * (_EXTENDED * max([uniform, *self.elements])) ** power

    @property
    def widths_seconds(self) -> float:
        """To design on further soils, where no closed form gives the mean width."""
        is_drawn = self.case.p_m and not self.case.limit_state.has_closed_width
        return (_SETUP_SECONDS * self.variables + 400 * self.draw_seconds) if is_drawn else 0.0

    def chunk_seconds(self, first: int, count: int) -> dict[str, float]:
        """By what they are spent on."""
        case, ladder = self.case, self.case.analysis.ladder
        meshes = [level.mesh for level in ladder.levels]
        usual = [min(share * _MORE_ON_SAND**self.sand, Levels.greatest_share) for share in self._rates.shares]
        shares = list(_ROUGH_SHARES) if self.is_rough else usual
        counts = [count + oversized_solves(first, count) * bool(case.p_m)]
        counts += finer_solves(shares[: len(meshes) - 1], first, count)
        solves = dict(zip(meshes, counts, strict=True))
        spent = {"samples": sum(number * self.solve_seconds(mesh) for mesh, number in solves.items())}
        spent["fields"] = _SETUP_SECONDS * self.variables + sum(counts) * self.draw_seconds
        if first:
            return spent
        gradients = self.searches * sum(Pilot.rounds)
        plain = self.searches * 2 * Pilot.few * (not case.width) + Draws.trial * bool(case.p_m)
        spent["pilots"] = (gradients + plain) * self.solve_seconds(COARSE)
        spent["pilots"] += self.searches * Pilot.few * self.solve_seconds(PRODUCTION)
        spent["pilots"] += gradients * case.limit_state.gradient_seconds
        spent["fields"] += gradients * (_SMALLEST_SECONDS[1] + _GRADIENT_SECONDS * self.variables)
        spent["fields"] += (gradients + plain) * self.draw_seconds
        probes = Levels.probes * self.solve_seconds(PRODUCTION) * _EXTENDED**2 * ladder.has_boundaries
        spent["samples"] += probes + Levels.probes * self.solve_seconds(FINE) * (
            len(meshes) == 1 < len(self.elements)
        )
        return spent

    def wide_seconds(self, count: int) -> dict[str, float]:
        """Likewise, for a sample that many situations share."""
        meshes, pilots = [level.mesh for level in self.case.analysis.ladder.levels], len(Reuse.indices)
        counts = len(wide_sampler.SIZES) * count, *wide_sampler.finer_solves(len(meshes), count)
        spent = {part: pilots * seconds for part, seconds in self.chunk_seconds(0, 0).items()}
        spent["samples"] = sum(
            number * self.solve_seconds(mesh) for mesh, number in zip(meshes, counts, strict=True)
        )
        spent["fields"] += (sum(counts) + 2 * count) * self.draw_seconds
        return spent

    @property
    def illustration_seconds(self) -> float:
        layers = len(self.case.problem.profile.layers)
        drawn = min(layers, 2) * (self.solve_seconds(COARSE) + self.solve_seconds(FINE))
        return drawn + _SETUP_SECONDS * self.variables + self._rates.analysis * sum(self.elements)


def _weak_below(soil: RandomSoil) -> np.ndarray:
    by_row = np.zeros(soil.shape[:2])
    if "ln_c" in soil.names:
        by_row[soil.names.index("ln_c"), soil.cells.rows[0].stop :] = _WEAK
    return np.broadcast_to(by_row.reshape(*by_row.shape, *[1] * len(soil.cells.spans)), soil.shape)


def _sand(case: Case, width: float) -> float:
    profile = case.problem.profile
    depths = (np.arange(8) + 0.5) / 8 * min(width, profile.depth)
    tangents = np.tan([profile.layers[place].friction.mean for place in profile.layer_at(depths)])
    friction = profile.effective_stress(depths) * tangents
    return float(np.mean(friction / (friction + profile.mean_c(depths) + 1e-9)))


@functools.lru_cache(maxsize=256)
def _sizes(case: Case) -> Sizes:
    state, problem, soil = case.limit_state, case.problem, soil_of(case)
    width = case.width or min(float(state.width(case.phi_g or state.usual_factor)), 4 * problem.profile.depth)
    guides, phi = state.solvers(case.method)[1], float(state.mean_soil.phi)
    is_elastic, elements = guides[0] == "settlement", []
    if is_elastic or guides[0] == "collapse":
        model = model_of(problem.shape)(problem.footing, soil, case.method.refinement)
        trial = Trial(_weak_below(soil), width)
        elements = [model.elements(trial, mesh, phi, is_elastic) for mesh in (COARSE, PRODUCTION, FINE)]
    least_phi = min(
        one.friction.mean - 2 * one.friction.deviation(case.v_c) for one in problem.profile.layers
    )
    squeeze = width / problem.profile.depth * math.tan(least_phi) * (not is_elastic)
    searches = 1.25 + state.demand.dimension + 0.25 * len(problem.profile.interfaces)
    searches += problem.shape.dimensions * ("tilt" in guides)
    return Sizes(
        case,
        soil.cells.shape,
        math.prod(soil.shape),
        tuple(elements),
        is_elastic,
        _sand(case, width),
        tuple(float(np.interp(squeeze, span, (0.0, 1.0))) for span in _LOCKING),
        min(map(vertical_theta, problem.profile.layers)) < width / 4 and not is_elastic,
        searches * (case.method.sampling == "importance" or bool(case.p_m)),
    )


def sizes(case: Case) -> Sizes:
    """θ and the target seldom change cells or meshes, so the cases that differ in them share one look."""
    return _sizes(
        replace(case, theta=1.0 if case.cell == case.method.cell else case.theta, p_m=case.p_m and 1e-3)
    )
