"""The settlement of one rigid strip footing on a given elastic soil."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from bearcal.footings import soil_cells
from bearcal.numerics.plane_strain.averaging import to_points
from bearcal.numerics.plane_strain.elastic import ElasticGround, Settlement, settle
from bearcal.numerics.plane_strain.fan_mesh import Layout

_LAYOUT = Layout(fan=2, rings=2, inner=4, outer=12, deep=12)
_BURIED = replace(_LAYOUT, above=6)
_TARGET_ERROR = 0.005
_WARNING_ERROR = 0.01


@dataclass(frozen=True)
class StripSettlement:
    """How a footing moves. `error` estimates what the mesh leaves in `settlement`."""

    settlement: float  # m, at the centre
    tilt: float  # degrees; positive when the side towards +x sinks more
    sway: float  # m, towards +x
    error: float  # m
    warnings: tuple[str, ...] = ()
    edge: float = math.nan  # m, of the edge that settles more

    def __str__(self) -> str:
        moves = f"settlement {1e3 * self.settlement:.4g} ± {1e3 * self.error:.1g} mm"
        if self.tilt or self.sway:
            moves += f", tilt {self.tilt:.3g}°, sway {1e3 * self.sway:.3g} mm"
        return "\n".join([moves, *self.warnings])


def strip_settlement(
    young: ArrayLike,
    poisson: ArrayLike,
    cell: float,
    width: float,
    pressure: float,
    *,
    rough: bool | None = None,
    free: bool = False,
    eccentricity: float = 0.0,
    inclination: float = 0.0,
    embedment: float = 0.0,
    sides: str = "smooth",
) -> StripSettlement:
    """The immediate settlement of a rigid strip footing, centred on or in linear elastic soil.

    The soil is bonded to bedrock and lies between smooth walls. The mesh is refined until the settlement
    changes by less than 0.5 %. A `RuntimeWarning` says if it does not, if the walls matter, or if the base
    would lift off, which is not modelled.

    - `young`: Young's modulus in kPa, of shape (rows, columns), with row 0 at the ground.
    - `poisson`: Poisson's ratio, from 0 to 0.4999: one number, or one for each cell.
    - `cell`: the side of the square cells, in m.
    - `width`: the footing's width B, in m.
    - `pressure`: the vertical load over the width, V / B, in kPa.
    - `rough`: whether the soil sticks to the base. Left out, it is smooth unless the load is inclined.
    - `free`: whether the footing may tilt and sway.
    - `eccentricity`: from the centre to where the load crosses the base, in m, towards the last column.
    - `inclination`: of the load from the vertical, in degrees, towards the last column.
    - `embedment`: the depth of the base below the ground, in m. The footing fills the space above its base.
    - `sides`: "smooth", or "rough" if the soil sticks to them. Either way it stays against them.

    The result has `settlement` at the centre with its `error`, that of the lower `edge`, and `sway`, all in
    m; `tilt` in degrees; and `warnings`.

    For example:

    >>> import numpy as np, bearcal
    >>> young = np.full((40, 400), 30_000.0)  # 4 m deep and 40 m wide
    >>> round(bearcal.strip_settlement(young, 0.3, cell=0.1, width=2, pressure=150).settlement, 5)
    0.00924
    """
    soil_cells.check_sizes(("pressure",), cell=cell, width=width, pressure=pressure)
    modulus, ratio = soil_cells.checked_stiffness(young, poisson, cell, width)
    shear_ratio = soil_cells.shear_ratio(width, free, eccentricity, inclination, bool(embedment))
    rough_sides = soil_cells.has_rough_sides(sides, embedment, len(modulus) * cell)
    is_rough, rows = (
        soil_cells.grips(rough, inclination, embedment),
        cell * np.arange(len(modulus) + 1.0) - embedment,
    )
    depth, lateral_extent = float(rows[-1]), modulus.shape[1] * cell / 2
    cells = np.stack([np.log(modulus), ratio])
    layers = soil_cells.layer_boundaries(cells[0], cell, embedment)

    def solved(refinement: int, margin: int = 0) -> Settlement:
        """With `margin` more columns on each side, which mirror the soil."""
        layout, wall = (_BURIED if embedment else _LAYOUT).refined(refinement), lateral_extent + margin * cell
        mesh = layout.elastic_mesh(width, depth, layers, wall, embedment)
        ln_e, nu = to_points(
            mesh, np.pad(cells, ((0, 0), (0, 0), (margin, margin)), "symmetric"), cell, -wall, rows
        )
        ground = ElasticGround(mesh, np.exp(ln_e), nu, shear_ratio, eccentricity)
        return next(settle(layout.topology, [ground], is_rough, free=bool(free), rough_sides=rough_sides))

    first = found = solved(1)
    for refinement in (2, 4):
        before, found = found, solved(refinement)
        error = abs(found.settlement - before.settlement)
        if error <= _TARGET_ERROR * abs(found.settlement):
            break

    cautions = []
    if error > _WARNING_ERROR * abs(found.settlement):
        cautions.append(
            f"The finest mesh still changed the settlement by {error / abs(found.settlement):.1%}."
        )
    if (margin := math.ceil((width / 2 + 4 * (depth + embedment) - lateral_extent) / cell)) > 0:
        change = solved(1, margin).settlement / first.settlement - 1
        if abs(change) > _WARNING_ERROR:
            cautions.append(f"The walls are near: wider soil would change the settlement by {change:+.1%}.")
    if abs(eccentricity) > width / 4:
        cautions.append("Beyond an eccentricity of B / 4 the base would lift off, and move more than this.")
    for caution in cautions:
        warnings.warn(caution, RuntimeWarning, stacklevel=2)
    tilt = math.degrees(math.atan(pressure * found.tilt))
    edge = pressure * (found.settlement + abs(found.tilt) * width / 2)
    return StripSettlement(
        pressure * found.settlement, tilt, pressure * found.sway, pressure * error, tuple(cautions), edge
    )
