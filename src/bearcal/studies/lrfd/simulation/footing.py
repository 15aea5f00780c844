"""Designs a footing from a site's soundings, and finds its collapse load on that site."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bearcal.numerics.plane_strain.averaging import add_to_cells, to_points
from bearcal.numerics.plane_strain.collapse import collapse, overburden
from bearcal.numerics.plane_strain.fan_mesh import PRODUCTION, Layout, ample_extent
from bearcal.numerics.plane_strain.interior_point import Collapse, Ground
from bearcal.studies.lrfd.problem import Array
from bearcal.studies.lrfd.simulation.site import Site, SiteModel


@dataclass(frozen=True)
class Footing:
    model: SiteModel
    site: Site
    ground: Ground
    averages: Array  # of ln c, φ and their squares, by Gauss point

    @property
    def width(self) -> float:
        return self.ground.mesh.width


@dataclass(frozen=True)
class Outcome:
    footing: Footing
    collapse: Collapse

    @property
    def pressure(self) -> float:
        return self.collapse.pressure + self.footing.model.problem.surcharge

    @property
    def excess(self) -> float:
        """ln(design pressure / collapse pressure): how far the designer overrates the soil."""
        footing, site = self.footing, self.footing.site
        return math.log(
            footing.model.problem.design_pressure(site.c_hat, site.phi_hat, footing.width) / self.pressure
        )

    def _elasticities(self) -> Array:
        """Derivatives of ln(collapse pressure) in ln c and φ, by Gauss point."""
        problem, ground = self.footing.model.problem, self.footing.ground
        per_c, per_phi = self.collapse.per_cohesion, self.collapse.per_friction
        if problem.unit_weight:
            confinement = overburden(ground.mesh, problem.unit_weight, problem.surcharge)
            per_phi = per_phi + per_c * confinement / np.cos(ground.friction) ** 2
        return np.stack([per_c * np.exp(self.footing.averages[0]), per_phi]) / self.pressure

    @property
    def unresolved(self) -> float:
        """The scatter of strength that the mesh averages away along the mechanism.

        A slip line would use it to find weaker soil, so the mesh's error is close to proportional to it.
        """
        averages = self.footing.averages
        variances = np.maximum(averages[2:] - averages[:2] ** 2, 0.0)
        return float(np.sqrt((self._elasticities() ** 2 * variances).sum(axis=0)).sum())

    def per_cell(self) -> Array:
        """Derivatives of `excess` in each cell's ln c and φ, for a footing of fixed design."""
        model = self.footing.model
        per_cell = np.zeros(model.shape)
        add_to_cells(self.footing.ground.mesh, -self._elasticities(), model.cell, model.origin, per_cell)
        return per_cell

    def gradient(self, slope: float) -> Array:
        """Of `excess` in the Gaussian vector. `slope` is ∂ excess / ∂ ln φ_g, through the width."""
        model, site = self.footing.model, self.footing.site
        per_ln_c, per_phi = model.problem.sensitivities(site.c_hat, site.phi_hat, self.footing.width)
        return model.chain(site, self.per_cell(), (1 + slope) * float(per_ln_c), (1 + slope) * float(per_phi))


def design(model: SiteModel, site: Site, phi_g: float, layout: Layout) -> Footing:
    problem = model.problem
    width = float(problem.design_width(site.c_hat, site.phi_hat, phi_g))
    near = min(int(width / model.cell / 2) + 1, model.field.columns // 2)
    local_phi = site.cells[1, :near, :near].mean() + site.cells[1, :near, -near:].mean()
    grading_phi = float(local_phi / 2 + problem.mean_phi) / 2
    mesh = layout.mesh(width, grading_phi, *ample_extent(width, grading_phi, problem.depth))
    averages = to_points(mesh, np.concatenate([site.cells, site.cells**2]), model.cell, model.origin)
    cohesion, friction = np.exp(averages[0]), averages[1]
    if problem.unit_weight:
        cohesion = cohesion + overburden(mesh, problem.unit_weight, problem.surcharge) * np.tan(friction)
    return Footing(model, site, Ground(mesh, cohesion, friction), averages)


def load_to_collapse(
    model: SiteModel, sites: Iterable[Site], phi_g: float, refinement: int
) -> Iterator[Outcome]:
    layout = PRODUCTION.refined(refinement)
    waiting: deque[Footing] = deque()

    def grounds() -> Iterator[Ground]:
        for site in sites:
            waiting.append(design(model, site, phi_g, layout))
            yield waiting[-1].ground

    for result in collapse(layout.topology, grounds(), model.problem.rough):
        yield Outcome(waiting.popleft(), result)
