"""The collapse pressure of one strip footing on a given soil."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bearcal.numerics.angles import radians_doubt
from bearcal.numerics.bearing import n_c
from bearcal.numerics.plane_strain.averaging import to_points
from bearcal.numerics.plane_strain.collapse import collapse, overburden
from bearcal.numerics.plane_strain.element import Array
from bearcal.numerics.plane_strain.fan_mesh import Layout
from bearcal.numerics.plane_strain.ground import Ground

# Smaller fans than a simulation's, so that more of the mesh can follow layers.
_LAYOUT = Layout(fan=2, rings=2, inner=4, outer=15, deep=12)
_MOST_REFINEMENT = 4


@dataclass(frozen=True)
class StripCapacity:
    """`pressure` (kPa) is extrapolated to a vanishing element size from the two `mesh_pressures`."""

    pressure: float
    mesh_pressures: tuple[float, float]


def _checked(cohesion: ArrayLike, friction: ArrayLike, **numbers: float) -> tuple[Array, Array]:
    for name, value in numbers.items():
        may_be_zero = name in ("unit_weight", "surcharge")
        if not np.isfinite(value) or value < 0 or (value == 0 and not may_be_zero):
            raise ValueError(f"{name} must be {'zero or more' if may_be_zero else 'positive'}, not {value}")
    c, phi = np.asarray(cohesion, float), np.asarray(friction, float)
    if c.ndim and phi.ndim and c.shape != phi.shape:
        raise ValueError(f"cohesion has shape {c.shape}, but friction has shape {phi.shape}")
    c, phi = np.broadcast_arrays(c, phi)
    if c.ndim != 2 or not c.size:
        raise ValueError(f"cohesion and friction must have shape (rows, columns), not {c.shape}")
    if not (np.isfinite(c) & (c >= 0)).all():
        raise ValueError("cohesion must be finite and not negative")
    if not ((phi >= 0) & (phi <= 60)).all():
        raise ValueError("friction must be from 0 to 60 degrees")
    confined = numbers["unit_weight"] > 0 or numbers["surcharge"] > 0
    if ((c == 0) & ~(confined & (phi > 0))).any():
        raise ValueError("a cell without cohesion needs friction, and unit_weight or surcharge")
    if c.shape[1] * numbers["cell"] <= numbers["width"] * (1 + 1e-9):
        raise ValueError(f"the soil is {c.shape[1] * numbers['cell']:g} m wide: no wider than the footing")
    if doubt := radians_doubt([phi.max()]):
        warnings.warn(f"friction: {doubt}", RuntimeWarning, stacklevel=3)
    return c, np.radians(phi)


def _interfaces(ln_strength: Array, cell: float) -> list[float]:
    """Depths at which the strength jumps right across the soil, the largest jump first."""
    jumps = np.diff(ln_strength, axis=0)
    size = np.abs(jumps.mean(axis=1))
    across = np.flatnonzero(size > np.maximum(jumps.std(axis=1), 0.05))
    return [float(row + 1) * cell for row in across[np.argsort(-size[across], kind="stable")]]


def strip_capacity(
    cohesion: ArrayLike,
    friction: ArrayLike,
    cell: float = 0.1,
    width: float = 1.0,
    *,
    rough: bool = False,
    unit_weight: float = 0.0,
    surcharge: float = 0.0,
    refinement: int = 1,
) -> StripCapacity:
    """The collapse pressure of a rigid footing of this `width` (m), centred on the soil's surface.

    `cohesion` (kPa) and `friction` (degrees) have shape (rows, columns), in square cells of side `cell`
    with row 0 at the surface; one of them may be a single number. The soil rests on rough bedrock between
    smooth walls. `surcharge` (kPa) loads the surface beside the footing. `refinement` divides the elements.
    """
    c, phi = _checked(
        cohesion, friction, cell=cell, width=width, unit_weight=unit_weight, surcharge=surcharge
    )
    if refinement not in range(1, _MOST_REFINEMENT + 1):
        raise ValueError(f"refinement must be a whole number from 1 to {_MOST_REFINEMENT}, not {refinement}")
    depth, reach = c.shape[0] * cell, c.shape[1] * cell / 2
    # Adding the overburden's share first keeps the logarithm finite in cohesionless soil.
    floor = (surcharge + unit_weight * width / 2) * np.tan(phi)
    layers = _interfaces(np.log((c + floor) * n_c(phi)), cell)
    middle, near = c.shape[1] // 2, int(np.ceil(width / cell))
    typical_phi = float(phi[:near, max(middle - near, 0) : middle + near].mean())

    pressures = []
    for layout in (_LAYOUT.refined(int(refinement)), _LAYOUT.refined(2 * int(refinement))):
        mesh = layout.mesh(width, typical_phi, reach, depth, layers)
        ln_c, angle, added = to_points(mesh, np.stack([np.log(c + floor), phi, floor]), cell, -reach)
        strength = np.maximum(np.exp(ln_c) - added, 0) + overburden(mesh, unit_weight, surcharge) * np.tan(
            angle
        )
        (result,) = collapse(layout.topology, [Ground(mesh, strength, angle)], rough)
        pressures.append(result.pressure)
    coarse, fine = pressures
    # Slip lines are smeared over an element, so the error is of first order in its size.
    return StripCapacity(surcharge + fine * fine / coarse, (surcharge + coarse, surcharge + fine))
