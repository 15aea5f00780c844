"""A square, a rectangle or a circle, on soil that varies in three dimensions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.collapse import pad
from bearcal.footings.crust import Crust, deepest_crust
from bearcal.footings.drawn_soil import mean_grading
from bearcal.footings.models import FootingModel
from bearcal.footings.outcomes import Collapsed, Settled, Trial
from bearcal.footings.service_limits import ServiceLimits
from bearcal.footings.shapes import Shape
from bearcal.numerics.solid.ladder import (
    COARSE,
    PRODUCTION,
    elastic_mesh,
    graded_layout,
    mechanism_share,
)
from bearcal.numerics.solid.mesh import Layout, Mesh
from bearcal.numerics.solid.settlement import settle
from bearcal.numerics.solid.slices import sliced
from bearcal.soil.profile import Profile

_LAYOUTS = COARSE, PRODUCTION, graded_layout(2), graded_layout(3)  # a refinement moves each level one up
# By level. The middle of a duality gap of 1 % is within 0.2 % of the load, and the next level removes that.
_TOLERANCES = 2e-2, 1e-2, 1e-2
# Room for a mechanism to seek out weak soil, over what uniform soil needs. The coarse mesh has none to spare.
_ROOMS = 1.0, 1.2, 1.2


def _sides(shape: Shape, width: float) -> tuple[float, float]:
    return width, shape.length(width) or width


class Model(FootingModel):
    @staticmethod
    def collapse_extent(shape: Shape, profile: Profile, width: float, phi: float) -> tuple[float, ...]:
        sides, grading = _sides(shape, width), mean_grading(profile, width, phi)
        share = mechanism_share(grading.phi, grading.from_weight, 0.0, 0.0)
        grading = grading._replace(crust=Crust(deepest_crust(profile, width)))
        beside, _ = pad.mesh_extent(
            sides, grading, profile.depth, bool(profile.interfaces), share, profile.burial
        )
        return tuple(side / 2 + _ROOMS[-1] * beside for side in sides[::-1])

    @staticmethod
    def settlement_extent(shape: Shape, profile: Profile, width: float) -> tuple[float, ...]:
        """Soil further off repeats. It holds under 1 % of the strain energy, or 3 % in very deep soil."""
        return tuple(
            side / 2 + min(profile.depth + profile.burial, 5 * width) for side in _sides(shape, width)[::-1]
        )

    def _layout(self, level: int) -> Layout:
        return replace(_LAYOUTS[self.refinement - 1 + level], is_round=self.footing.is_round)

    def _elastic_mesh(self, width: float, level: int) -> Mesh:
        profile, sides = self.profile, _sides(self.footing.shape, width)
        return elastic_mesh(self._layout(level), *sides, profile.depth, profile.interfaces, profile.burial)

    def collapse(self, trials: Iterable[Trial], level: int, phi: float) -> Iterator[Collapsed]:
        loaded, layout = (self._loaded(trial, phi) for trial in trials), self._layout(level)
        return pad.solve(
            loaded, layout, self.footing, _TOLERANCES[level], self._enlargements(level), _ROOMS[level]
        )

    def settle(
        self, trials: Iterable[Trial], level: int, poisson: float, limits: ServiceLimits
    ) -> Iterator[Settled]:
        footing = self.footing

        def solve(trial: Trial) -> Settled:
            mesh = self._elastic_mesh(trial.width, level)
            young, variances, to_cells = self._stiffness(mesh, trial, pad.to_points, pad.to_cells)
            result = settle(
                mesh,
                young,
                poisson,
                footing.rough,
                free=footing.free,
                shear_ratio=trial.shear_ratio,
                eccentricity=trial.eccentricity,
                across=trial.across,
                rough_sides=footing.rough_sides,
            )
            return Settled(limits, footing, mesh, result, variances, to_cells)

        return pad.each(solve, trials)

    def elements(self, trial: Trial, level: int, phi: float, is_elastic: bool) -> int:
        one, layout = self._loaded(trial, phi), self._layout(level)
        if is_elastic:
            mesh = self._elastic_mesh(one.width, level)
        else:
            mesh = pad.mesh_of(one, layout, _ROOMS[level], one.soil.grading(one.width))
        return len(mesh.topology.elements)

    def soil_arrays(self, soil: Array, width: float, places: list[float]) -> dict[str, Any]:
        """All of the section y = 0, and the plan as the mean from the base down to `plan_depth`."""
        cells, (before_y, before_x) = self.soil.cells, self.soil.cells.before
        values = self._in_even_rows(np.roll(soil, cells.before, axis=(-2, -1)))
        count, top, bottom = len(values["cohesion"]), -self.profile.burial, cells.row_depths[-1]
        first = min(round(-top / (bottom - top) * count), count - 1)
        near = min(max(round(width / 2 / (bottom - top) * count), 1), count - first)
        left, front = (np.array([-before_x, -before_y]) - 0.5) * cells.size
        right, back = left + cells.spans[1] * cells.size, front + cells.spans[0] * cells.size
        return {
            **{name: one[:, before_y] for name, one in values.items()},
            **{f"plan_{name}": one[first : first + near].mean(axis=0) for name, one in values.items()},
            "extent": np.array([left, right, bottom, top]),
            "rows": count,
            "plan_extent": np.array([left, right, front, back]),
            "plan_rows": cells.spans[0],
            "plan_depth": near * (bottom - top) / count,
            **self._outline,
        }

    def _arrays(self, soil: Array, mesh: Mesh, movement: Array) -> dict[str, Any]:
        slices = {f"{view}_movement": sliced(mesh, movement, view) for view in ("plan", "section")}
        return self.soil_arrays(soil, mesh.width, []) | {"length": mesh.length} | slices

    def collapse_arrays(self, soil: Array, solved: Collapsed, places: list[float]) -> dict[str, Any]:
        return self._arrays(soil, solved.mesh, solved.result.velocity)

    def settlement_arrays(self, soil: Array, solved: Settled, places: list[float]) -> dict[str, Any]:
        return self._arrays(soil, solved.mesh, solved.result.displacement)
