"""The settlement of one rigid pad on a given elastic soil."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bearcal.footings import soil_cells
from bearcal.footings.collapse import pad
from bearcal.footings.shapes import Footing
from bearcal.numerics.movement import SWAYS
from bearcal.numerics.solid.ladder import elastic_mesh, graded_layout
from bearcal.numerics.solid.settlement import Settlement, settle

_TARGET_ERROR, _WARNING_ERROR = 0.005, 0.01
_MOST_BEYOND = 0.05  # of the settlement, from the soil beyond the array


@dataclass(frozen=True)
class PadSettlement:
    """How a pad moves. `error` estimates what the mesh leaves in `settlement`."""

    settlement: float  # m, at the centre
    edge: float  # m, of the point that settles most
    tilt: float  # degrees, of the steepest slope
    tilt_direction: float  # degrees from x towards y, in which it sinks more
    sway: float  # m, of the base's centre
    error: float  # m
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        moves = f"settlement {1e3 * self.settlement:.4g} ± {1e3 * self.error:.1g} mm"
        if self.tilt or self.sway:
            moves += f", edge {1e3 * self.edge:.4g} mm, tilt {self.tilt:.3g}°, sway {1e3 * self.sway:.3g} mm"
        return "\n".join([moves, *self.warnings])


def pad_settlement(
    young: ArrayLike,
    poisson: ArrayLike,
    cell: float,
    width: float,
    pressure: float,
    length: float | None = None,
    *,
    rough: bool | None = None,
    free: bool = False,
    eccentricity: float = 0.0,
    inclination: float = 0.0,
    shape: str = "rectangle",
    direction: float = 0.0,
    embedment: float = 0.0,
    sides: str = "smooth",
) -> PadSettlement:
    """The immediate settlement of a rigid square, rectangle or circle, centred on or in linear elastic soil.

    The soil is bonded to bedrock, and goes on beyond its sides as its own mirror image. A `RuntimeWarning`
    says if that soil matters, if the finest mesh still changes the settlement by 1 %, or if the base may
    lift off, which is not modelled. It takes a second or a few.

    Args:
        young: Young's modulus in kPa, of shape (rows, y, x), with row 0 at the ground.
        poisson: Poisson's ratio, from 0 to 0.4999: one number, or one for each cell.
        cell: The side of the cubic cells, in m.
        width: The footing's side along x, or its diameter, in m.
        pressure: The vertical load over the area, in kPa.
        length: Its side along y, in m. Left out, the footing is square.
        rough: Whether the soil sticks to the base. Left out, it is smooth unless the load is inclined.
        free: Whether the footing may tilt and sway.
        eccentricity: From the centre to where the load crosses the base, in m, along `direction`.
        inclination: Of the load from the vertical, in degrees, along `direction`.
        shape: "rectangle", which includes "square", or "circle".
        direction: Of the load in plan, in degrees from x towards y.
        embedment: The depth of the base below the ground, in m. The footing fills the space above its base.
        sides: "smooth", or "rough" if the soil sticks to them. Either way it stays against them.

    Returns:
        `settlement` at the centre with its `error`, that of the lowest `edge`, and `sway`, all in m; `tilt`
        and `tilt_direction` in degrees; and `warnings`.

    Example:
        >>> import numpy as np, bearcal
        >>> young = np.full((10, 20, 20), 30_000.0)  # 4 m deep
        >>> round(bearcal.pad_settlement(young, 0.3, cell=0.4, width=2, pressure=150).settlement, 4)
        0.006
    """
    length = soil_cells.pad_length(shape, width, length)
    soil_cells.check_sizes(("pressure",), cell=cell, pressure=pressure)
    modulus, ratio = soil_cells.checked_stiffness(young, poisson, cell, width, length)
    rough_sides = soil_cells.has_rough_sides(sides, embedment, len(modulus) * cell)
    through = soil_cells.width_towards(shape, width, length, direction)
    shear_ratio = soil_cells.shear_ratio(through, free, eccentricity, inclination, bool(embedment))
    along, across = soil_cells.leans(shear_ratio, eccentricity, direction)
    is_rough, is_round = soil_cells.grips(rough, inclination, embedment), shape == "circle"
    cells, grid = np.stack([np.log(modulus), ratio]), soil_cells.given_grid(modulus.shape, cell, embedment)
    layers = soil_cells.layer_boundaries(cells[0].reshape(len(modulus), -1), cell, embedment)
    # Cells repeat sideways, so one image each way makes them all.
    mirrored = np.pad(cells, [(0, 0), (0, 0), *((0, count) for count in modulus.shape[1:])], "symmetric")
    mirror_x, mirror_y = (
        np.array_equal(cells, np.flip(cells, axis)) and not any(lean)
        for axis, lean in ((3, along), (2, across))
    )

    def solved(level: int) -> tuple[Settlement, float]:
        """And the share of its settlement that comes from beyond the array."""
        layout = replace(graded_layout(level), mirrors=(mirror_x, mirror_y), is_round=is_round)
        mesh = elastic_mesh(layout, width, length, grid.row_depths[-1], layers, embedment)
        ln_e, nu = pad.to_points(mesh, mirrored, grid)
        found = settle(
            mesh,
            np.exp(ln_e),
            nu,
            is_rough,
            free=bool(free),
            shear_ratio=along.shear_ratio,
            eccentricity=along.eccentricity,
            across=across,
            rough_sides=rough_sides,
        )
        return found, float(found.shares @ (np.abs(mesh.points[:, :2]) > np.abs(grid.origin)).any(axis=1))

    found = solved(1)[0]
    for level in (2, 3):
        before, (found, beyond) = found, solved(level)
        error = abs(found.settlement - before.settlement)
        if error <= _TARGET_ERROR * abs(found.settlement):
            break

    cautions, plan = [], Footing(aspect=length / width, is_round=is_round).shape
    if error > _WARNING_ERROR * abs(found.settlement):
        cautions.append(
            f"The finest mesh still changed the settlement by {error / abs(found.settlement):.1%}."
        )
    if beyond > _MOST_BEYOND and np.ptp(cells, axis=(2, 3)).any():
        cautions.append(
            f"{beyond:.0%} of the settlement comes from beyond the soil's sides: add cells in x and y."
        )
    if plan.may_lift(width, along.eccentricity, across.eccentricity):
        cautions.append("The load is outside the kern, so the base may lift off, and move more than this.")
    for caution in cautions:
        warnings.warn(caution, RuntimeWarning, stacklevel=2)
    settlement, (x, y) = pressure * found.settlement, (pressure * one for one in found.tilt)
    return PadSettlement(
        settlement,
        settlement + float(np.dot(plan.lowest_point(width, x, y), (x, y))),
        math.degrees(math.atan(math.hypot(x, y))),
        math.degrees(math.atan2(y, x)),
        pressure * math.hypot(*found.moves[SWAYS]),
        pressure * error,
        tuple(cautions),
    )
