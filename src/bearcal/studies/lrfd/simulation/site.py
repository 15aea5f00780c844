"""Random sites: the soil and what the soundings read of it, as functions of one Gaussian vector.

The vector holds two independent fields of cell averages, then the two standardised measurement errors.
"""

import math
from dataclasses import dataclass

import numpy as np

from bearcal.numerics.fields.gaussian import GaussianField
from bearcal.numerics.fields.wrapped_subdivision import WrappedSubdivision
from bearcal.numerics.plane_strain.fan_mesh import mechanism_size
from bearcal.studies.lrfd.problem import Array, ln_variance
from bearcal.studies.lrfd.simulation.case import Case

_LEAST_SPAN = 128  # cells


@dataclass(frozen=True)
class Site:
    """`cells` is (2, rows, columns): ln c and φ. The design uses the characteristic `c_hat` and `phi_hat`."""

    cells: Array
    c_hat: float
    phi_hat: float


class SiteModel:
    def __init__(self, case: Case) -> None:
        self.problem = problem = case.problem
        self.cell: float = case.options["cell"]
        self.origin = -self.cell / 2  # the footing is centred on column 0, and columns wrap round
        self.ln_c_deviation = float(np.sqrt(ln_variance(case.v_c)))
        self.mean_ln_c = math.log(problem.mean_c) - self.ln_c_deviation**2 / 2
        self._steepness = float(problem.scale(case.v_c)) / (2 * math.pi)
        self._half_range = (problem.phi_max - problem.phi_min) / 2
        self._mixing = problem.rho, math.sqrt(1 - problem.rho**2)

        rows = math.ceil(problem.depth / self.cell - 1e-9)
        self.field = self._field(case, rows)
        self.shape = 2, rows, self.field.columns
        self.size = math.prod(self.shape) + 2
        self.sounding_shares = self._sounding_shares(case.r)

    def _field(self, case: Case, rows: int) -> GaussianField | WrappedSubdivision:
        span, scales = self._span(case), (self.cell, case.theta, float(self.problem.theta_z(case.theta)))
        if case.options["generator"] == "exact":
            return GaussianField(rows, span, *scales)
        # A subdivided field has ends, which must lie beyond every sounding.
        farthest = max(abs(case.r + offset) for offset, _, _ in self.problem.soundings)
        across = (2 * farthest + self.problem.sounding_width) / self.cell + 1
        columns = 32 * math.ceil(max(span, across) / 32)
        return WrappedSubdivision(rows, columns, *scales, columns // 2)

    def _span(self, case: Case) -> int:
        """Cells across which the covariance must be exact: the mechanism on weak soil, and the soundings."""
        problem = self.problem
        width = float(
            problem.design_width(math.exp(self.mean_ln_c - self.ln_c_deviation), problem.mean_phi, 0.6)
        )
        along, down = mechanism_size(problem.mean_phi)
        reach = width / 2 + along * min(width, 1.5 * problem.depth / down)
        places = [-reach, reach, *(case.r + offset for offset, _, _ in problem.soundings)]
        return max(_LEAST_SPAN, math.ceil((max(places) - min(places) + problem.sounding_width) / self.cell))

    def _sounding_shares(self, r: float) -> Array:
        """Each cell's share of the pooled readings."""

        def overlaps(start: float, end: float) -> tuple[np.ndarray, Array]:
            cells = np.arange(math.floor(start + 1e-9), math.ceil(end - 1e-9))
            return cells, np.minimum(cells + 1, end) - np.maximum(cells, start)

        shares = np.zeros(self.shape[1:])
        half = self.problem.sounding_width / 2
        for offset, top, bottom in self.problem.soundings:
            rows, down = overlaps(top / self.cell, bottom / self.cell)
            columns, across = overlaps(
                *((r + offset + side - self.origin) / self.cell for side in (-half, half))
            )
            shares[np.ix_(rows, columns % self.field.columns)] += np.outer(down, across)
        return shares / shares.sum()

    def draw(self, random: np.random.Generator) -> Array:
        return np.append(self.field.sample(random, 2), random.standard_normal(2))

    def covariance_times(self, weights: Array) -> Array:
        return np.append(self.field.covariance_times(weights[:-2].reshape(self.shape)), weights[-2:])

    def site(self, vector: Array) -> Site:
        """The transformations of 2007, eqs. 12 and 15, and the averages of eqs. 8 and 9."""
        problem, (first, second) = self.problem, vector[:-2].reshape(self.shape)
        cells = np.empty(self.shape)
        cells[0] = self.mean_ln_c + self.ln_c_deviation * first
        behind_phi = self._mixing[0] * first + self._mixing[1] * second
        cells[1] = problem.mean_phi + self._half_range * np.tanh(self._steepness * behind_phi)
        ln_c, phi = cells.reshape(2, -1) @ self.sounding_shares.ravel()
        ln_c += problem.ln_c_error[0] + problem.ln_c_error[1] * vector[-2]
        phi += problem.phi_error[0] + problem.phi_error[1] * vector[-1]
        return Site(cells, math.exp(ln_c), float(np.clip(phi, 0.0, math.radians(75))))

    def chain(self, site: Site, per_cell: Array, per_ln_c_hat: float, per_phi_hat: float) -> Array:
        """The gradient in the Gaussian vector of a quantity with these derivatives."""
        per_ln_c = per_cell[0] + per_ln_c_hat * self.sounding_shares
        per_phi = per_cell[1] + per_phi_hat * self.sounding_shares
        level = (site.cells[1] - self.problem.mean_phi) / (self._half_range or 1.0)
        per_behind = per_phi * self._half_range * self._steepness * (1 - level**2)
        fields = [self.ln_c_deviation * per_ln_c + self._mixing[0] * per_behind, self._mixing[1] * per_behind]
        errors = [per_ln_c_hat * self.problem.ln_c_error[1], per_phi_hat * self.problem.phi_error[1]]
        return np.append(fields, errors)
