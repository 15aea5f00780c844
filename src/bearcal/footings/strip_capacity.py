"""The collapse pressure of one strip footing on a given soil."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bearcal.footings import soil_cells
from bearcal.footings.capacity import StripCapacity, StripMechanism
from bearcal.footings.collapse import Loaded, strip
from bearcal.footings.given_soil import GivenSoil
from bearcal.footings.outcomes import Collapsed
from bearcal.footings.shapes import Footing
from bearcal.numerics.dilation import reduced_strength
from bearcal.numerics.extrapolation import extrapolated
from bearcal.numerics.plane_strain.collapse import TOLERANCE
from bearcal.numerics.plane_strain.fan_mesh import Layout, ample_extent
from bearcal.numerics.plane_strain.ground import Ground

# Smaller fans than a simulation's, so that more of the mesh can follow layers.
_LAYOUT = Layout(fan=2, rings=2, inner=4, outer=15, deep=12)
_HALF_LAYOUT = Layout(fan=1, rings=1, inner=2, outer=8, deep=6)
_MOST_FANS_ABOVE = 8  # the rows beside a buried footing, over those of a fan
_MOST_REFINEMENT = 4
_TARGET_ERROR, _WARNING_ERROR = 0.01, 0.015
_LEAST_WALL_SPEED = 0.01  # of the footing's speed
# The most that scatter within the elements may cost, in random soils.
_ERROR_PER_SCATTER = 0.45


class _Solve(NamedTuple):
    fineness: float
    found: Collapsed

    @property
    def pressure(self) -> float:
        return float(self.found.result.pressure) if self.found.result.carried else 0.0


def strip_capacity(
    cohesion: ArrayLike,
    friction: ArrayLike,
    cell: float = 0.1,
    width: float = 1.0,
    *,
    rough: bool | None = None,
    unit_weight: float = 0.0,
    surcharge: float = 0.0,
    refinement: int = 1,
    free: bool = False,
    eccentricity: float = 0.0,
    inclination: float = 0.0,
    dilation_ratio: float = 1.0,
    embedment: float = 0.0,
    sides: str = "smooth",
) -> StripCapacity:
    """The collapse pressure of a rigid strip footing, centred on or in Mohr-Coulomb soil.

    The soil rests on rough bedrock between smooth walls. The mesh is refined until the estimated error is
    below 1 %. A `RuntimeWarning` says if it stays above 1.5 %, or if the mechanism meets a wall.

    - `cohesion`: in kPa, of shape (rows, columns), with row 0 at the ground.
    - `friction`: in degrees, of the same shape. Either of the two may be a single number.
    - `cell`: the side of the square cells, in m.
    - `width`: the footing's width B, in m.
    - `rough`: whether the base grips the soil. Left out, it is smooth unless the load is inclined.
    - `unit_weight`: the soil's, in kN/m³.
    - `surcharge`: on the ground beside the footing, in kPa.
    - `refinement`: from 1 to 4: how finely to divide the elements to begin with.
    - `free`: whether the footing may tilt, slide and lift off. Otherwise it moves straight down.
    - `eccentricity`: from the centre to where the load crosses the base, in m, towards the last column.
    - `inclination`: of the load from the vertical, in degrees, towards the last column.
    - `dilation_ratio`: ψ / φ. Below 1 the soil takes Davis's (1968) reduced strength.
    - `embedment`: the depth of the base below the ground, in m. The footing fills the space above its base.
    - `sides`: "smooth" or "rough". They carry no tension.

    The result has `pressure`, the whole vertical load over the width in kPa, the footing's weight included,
    with its `error`, `mesh_pressures` and `warnings`. Its `plot()` draws the mechanism.

    For example:

    >>> import numpy as np, bearcal
    >>> clay = np.full((20, 80), 50.0)  # 2 m deep and 8 m wide
    >>> round(bearcal.strip_capacity(clay, 0, cell=0.1, width=1).pressure)
    257
    >>> round(bearcal.strip_capacity(clay, 0, cell=0.1, width=1, free=True, eccentricity=0.1).pressure)
    206
    """
    c, phi = soil_cells.checked_strength(
        cohesion, friction, cell=cell, width=width, unit_weight=unit_weight, surcharge=surcharge
    )
    soil_cells.check_options(refinement, _MOST_REFINEMENT, dilation_ratio)
    shear_ratio = soil_cells.shear_ratio(width, free, eccentricity, inclination, bool(embedment))
    rough_sides = soil_cells.has_rough_sides(sides, embedment, len(c) * cell)
    is_rough = bool(inclination if rough is None else rough)
    strength = reduced_strength(c, phi, dilation_ratio)[:2] if dilation_ratio < 1 else (c, phi)
    given = GivenSoil(*strength, cell, width, unit_weight, surcharge, embedment)
    footing = Footing(is_rough, bool(free), rough_sides=rough_sides)

    fans_above = min(2 + math.ceil(2 * embedment / width), _MOST_FANS_ABOVE) if embedment else 0

    def solve(fineness: float, soil: GivenSoil = given) -> _Solve:
        layout = _LAYOUT if fineness >= 1 else _HALF_LAYOUT
        layout = replace(layout, above=fans_above * layout.fan).refined(math.ceil(fineness))
        loaded = Loaded(soil, width, None, shear_ratio, eccentricity)
        (found,) = strip.solve([loaded], layout, footing, TOLERANCE)
        return _Solve(fineness, found)

    solves = [solve(fineness) for fineness in (refinement // 2 or 0.5, refinement, 2 * refinement)]
    pressure, error = _estimate(*solves)
    if error > _TARGET_ERROR * pressure and refinement == 1:
        solves.append(solve(4))
        pressure, error = _estimate(*solves[1:])
    coarse, fine = solves[-2:]

    cautions = []
    if not fine.pressure:
        smooth = inclination and not is_rough
        cause = "a smooth base slides" if smooth else "it slides, or the surcharge heaves the soil"
        cautions.append(f"The footing can carry no load in this direction: {cause}.")
    else:
        if error > _WARNING_ERROR * pressure:
            advice = f": try refinement={_MOST_REFINEMENT}" if refinement < _MOST_REFINEMENT else ""
            cautions.append(
                f"The pressure may be {error / pressure:.1%} off, even on the finest mesh used{advice}."
            )
        cautions += _wall_cautions(solves[1], fine, lambda: solve(refinement, _widened(given)))
    for caution in cautions:
        warnings.warn(caution, RuntimeWarning, stacklevel=2)
    at_points = fine.found.strength
    ground = Ground(fine.found.mesh, at_points.cohesion, at_points.friction, shear_ratio, eccentricity)
    mechanism = StripMechanism(ground, fine.found.result, c, phi, cell) if fine.pressure else None
    return StripCapacity(pressure, (coarse.pressure, fine.pressure), error, tuple(cautions), mechanism)


def _widened(soil: GivenSoil) -> GivenSoil:
    """Until its walls are ample for a mechanism, and twice as far apart."""
    phi, crust, _ = soil.grading(soil.width)
    return soil.widened(
        max(
            ample_extent(soil.width, phi, soil.bedrock, crust.depth, soil.embedment)[0],
            -2 * soil.grid.origin[0],
        )
    )


def _estimate(first: _Solve, coarse: _Solve, fine: _Solve) -> tuple[float, float]:
    """The extrapolated pressure, and its error.

    That is the largest of half the extrapolation's last change, a quarter of its own size, the solver's
    tolerance, and the effect of the scatter that refining does not remove at the same rate.
    """
    before, middle, last = (solve.pressure for solve in (first, coarse, fine))
    if not (before and middle and last):
        return last, abs(last - middle)
    scatter = [solve.found.unresolved for solve in (first, coarse, fine)]
    pressure = extrapolated(middle, last, 2.0, (scatter[1], scatter[2]))
    change = pressure - extrapolated(
        before, middle, coarse.fineness / first.fineness, (scatter[0], scatter[1])
    )
    from_scatter = _ERROR_PER_SCATTER * (2 * scatter[2] - scatter[1])
    return pressure, max(abs(change) / 2, abs(pressure - last) / 4, max(from_scatter, TOLERANCE) * pressure)


def _wall_cautions(plain: _Solve, fine: _Solve, in_wider_soil: Callable[[], _Solve]) -> list[str]:
    """A wall can confine a mechanism, and it can also help one, because soil slides on it freely."""
    if np.abs(fine.found.result.velocity[fine.found.mesh.topology.walls]).max() < _LEAST_WALL_SPEED:
        return []
    change = in_wider_soil().pressure / plain.found.result.pressure - 1
    if abs(change) < _TARGET_ERROR / 2:
        return []
    return [f"The mechanism meets a wall. More columns would change the pressure by about {change:+.1%}."]
