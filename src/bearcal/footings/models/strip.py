"""A strip, in plane strain."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.collapse import strip
from bearcal.footings.crust import deepest_crust
from bearcal.footings.models import FootingModel
from bearcal.footings.outcomes import Collapsed, Settled, Trial
from bearcal.footings.service_limits import ServiceLimits
from bearcal.footings.shapes import Shape
from bearcal.numerics.blocks import with_results
from bearcal.numerics.plane_strain import element
from bearcal.numerics.plane_strain.elastic import ElasticGround, settle
from bearcal.numerics.plane_strain.fan_mesh import COARSE, PRODUCTION, Layout, burial_spread, mechanism_size
from bearcal.soil.profile import Profile

# The duality gap. Extrapolated to a gap of zero, a load has a bias below 0.04 % and a scatter of 0.05 %.
_TOLERANCE = 1e-2
_ROWS_FOR_LAYERS = 0.5  # further rows, as a share: some follow the layers, and punching goes deep
_LAYOUTS = (COARSE, 1), (PRODUCTION, 1), (PRODUCTION, 2)  # by level, with how finely each is divided


class Model(FootingModel):
    @staticmethod
    def collapse_extent(shape: Shape, profile: Profile, width: float, phi: float) -> tuple[float, ...]:
        along, down = mechanism_size(phi)
        crust = deepest_crust(profile, width)
        # In layers the weak soil's own mechanism, under the spread load, may be the larger.
        beside = max(
            along * min(width, 1.5 * profile.depth / down),
            (width + 3 * crust) * bool(crust and profile.interfaces),
        )
        return (width / 2 + crust + 1.25 * (beside + along * burial_spread(phi, profile.burial)),)

    @staticmethod
    def settlement_extent(shape: Shape, profile: Profile, width: float) -> tuple[float, ...]:
        return (width / 2 + 1.5 * (profile.depth + profile.burial),)

    def _layout(self, level: int, more_rows: float = 0.0) -> Layout:
        layout, times = _LAYOUTS[level]
        layout = layout.buried() if self.profile.burial else layout
        return replace(layout, deep=round(layout.deep * (1 + more_rows))).refined(self.refinement * times)

    def collapse(self, trials: Iterable[Trial], level: int, phi: float) -> Iterator[Collapsed]:
        layout = self._layout(level, _ROWS_FOR_LAYERS * bool(self.profile.interfaces))
        loaded = (self._loaded(trial, phi) for trial in trials)
        return strip.solve(loaded, layout, self.footing, _TOLERANCE, self._enlargements(level))

    def settle(
        self, trials: Iterable[Trial], level: int, poisson: float, limits: ServiceLimits
    ) -> Iterator[Settled]:
        layout, profile = self._layout(level), self.profile

        def ground_of(trial: Trial) -> tuple[ElasticGround, list[Any]]:
            mesh = layout.elastic_mesh(
                trial.width, profile.depth, profile.interfaces, embedment=profile.burial
            )
            young, *soil = self._stiffness(mesh, trial, strip.to_points, strip.to_cells)
            return ElasticGround(mesh, young, poisson, trial.shear_ratio, trial.eccentricity), soil

        footing = self.footing
        solve = partial(
            settle, layout.topology, rough=footing.rough, free=footing.free, rough_sides=footing.rough_sides
        )
        for (mesh, *_), soil, result in with_results(map(ground_of, trials), solve):
            yield Settled(limits, footing, mesh, result, *soil)

    def elements(self, trial: Trial, level: int, phi: float, is_elastic: bool) -> int:
        more_rows = _ROWS_FOR_LAYERS * bool(self.profile.interfaces and not is_elastic)
        return len(self._layout(level, more_rows).topology.elements)

    def soil_arrays(self, soil: Array, width: float, places: list[float]) -> dict[str, Any]:
        cells, margin = self.soil.cells, (max(places) - min(places)) / 10
        first, last = (
            math.floor((min(places) - margin) / cells.size),
            math.ceil((max(places) + margin) / cells.size),
        )
        arrays = self._in_even_rows(soil[..., np.arange(first, last) % cells.spans[-1]])
        extent = [
            (first - 0.5) * cells.size,
            (last - 0.5) * cells.size,
            cells.row_depths[-1],
            -self.profile.burial,
        ]
        return arrays | self._outline | {"extent": np.array(extent), "rows": len(arrays["cohesion"])}

    def collapse_arrays(self, soil: Array, solved: Collapsed, places: list[float]) -> dict[str, Any]:
        mesh, dissipation = solved.mesh, solved.dissipation
        moving = mesh.points[dissipation > 0.05 * dissipation.mean(), 0]
        return self.soil_arrays(soil, mesh.width, [*moving, *places, -2 * mesh.width, 2 * mesh.width]) | {
            "corners": mesh.corners,
            "points": mesh.points,
            "velocity": element.SHAPES @ solved.result.velocity[mesh.topology.elements],
            "dissipation": np.asarray(dissipation / mesh.areas),
        }

    def settlement_arrays(self, soil: Array, solved: Settled, places: list[float]) -> dict[str, Any]:
        mesh, (extent,) = solved.mesh, self.settlement_extent(self.footing.shape, self.profile, solved.width)
        return self.soil_arrays(soil, mesh.width, [*places, -0.7 * extent, 0.7 * extent]) | {
            "corners": mesh.corners,
            "points": mesh.points,
            "energy": np.abs(solved.shares) / mesh.areas,
        }
