"""The collapse pressure of one pad on a given soil."""

import warnings
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bearcal.footings import soil_cells
from bearcal.footings.capacity import PadCapacity
from bearcal.footings.collapse import Loaded, pad
from bearcal.footings.crust import Crust
from bearcal.footings.given_soil import GivenSoil
from bearcal.footings.outcomes import Collapsed
from bearcal.footings.shapes import Footing
from bearcal.footings.subsoil import Grading
from bearcal.numerics.dilation import davis_factor, reduced_strength
from bearcal.numerics.extrapolation import LOSS_PER_SCATTER, extrapolated
from bearcal.numerics.solid.ladder import graded_layout
from bearcal.numerics.solid.mesh import Mesh

_MOST_REFINEMENT = 3
_TOLERANCE = 3e-3
_EXTENT_FACTORS = (1.0, 1.5, 2.25, 3.4)  # sizes of mesh to try, over what uniform soil needs
_LEAST_ERROR, _TARGET_ERROR = 0.005, 0.05


def _pressure(solved: Collapsed) -> float:
    return float(solved.result.pressure) if solved.result.carried else 0.0


def pad_capacity(
    cohesion: ArrayLike,
    friction: ArrayLike,
    cell: float = 0.1,
    width: float = 1.0,
    length: float | None = None,
    *,
    rough: bool | None = None,
    unit_weight: float = 0.0,
    surcharge: float = 0.0,
    refinement: int = 1,
    free: bool = False,
    eccentricity: float = 0.0,
    inclination: float = 0.0,
    dilation_ratio: float = 1.0,
    shape: str = "rectangle",
    direction: float = 0.0,
    embedment: float = 0.0,
    sides: str = "smooth",
) -> PadCapacity:
    """The collapse pressure of a rigid square, rectangle or circle, centred on or in Mohr-Coulomb soil.

    The soil rests on rough bedrock and is held at its sides. A `RuntimeWarning` says if the mechanism meets
    them, or if the error may exceed 5 %. It takes about ten seconds, or one if the soil is its own mirror
    image in both x and y, as layers are. Each step of `refinement` takes five times as long, and the last
    needs several GB for soil with no symmetry.

    Args:
        cohesion: In kPa, of shape (rows, y, x), with row 0 at the ground.
        friction: In degrees, of the same shape. Either of the two may be a single number.
        cell: The side of the cubic cells, in m.
        width: The footing's side along x, or its diameter, in m.
        length: Its side along y, in m. Left out, the footing is square.
        rough: Whether the base grips the soil. Left out, it is smooth unless the load is inclined.
        unit_weight: The soil's, in kN/m³.
        surcharge: On the ground beside the footing, in kPa.
        refinement: From 1 to 3: how finely to divide the elements.
        free: Whether the footing may tilt, slide and lift off. Otherwise it moves straight down.
        eccentricity: From the centre to where the load crosses the base, in m, along `direction`.
        inclination: Of the load from the vertical, in degrees, along `direction`.
        dilation_ratio: ψ / φ. Below 1 the soil takes Davis's (1968) reduced strength.
        shape: "rectangle", which includes "square", or "circle".
        direction: Of the load in plan, in degrees from x towards y.
        embedment: The depth of the base below the ground, in m. The footing fills the space above its base.
        sides: "smooth" or "rough". They carry no tension.

    Returns:
        The whole vertical load over the area in kPa, the footing's weight included, as `pressure`, with its
        `error` and its derivatives `per_cohesion` and `per_friction`. `plot()` draws the mechanism.

    Example:
        >>> import numpy as np, bearcal
        >>> clay = np.full((10, 30, 30), 50.0)  # 2 m deep, and 6 m each way
        >>> round(bearcal.pad_capacity(clay, 0, cell=0.2, width=1.5, rough=True).pressure / 50, 1)
        5.7
    """
    length = soil_cells.pad_length(shape, width, length)
    sizes = {
        "cell": cell,
        "width": width,
        "length": length,
        "unit_weight": unit_weight,
        "surcharge": surcharge,
    }
    c, phi = soil_cells.checked_strength(cohesion, friction, **sizes)
    soil_cells.check_options(refinement, _MOST_REFINEMENT, dilation_ratio)
    rough_sides = soil_cells.has_rough_sides(sides, embedment, len(c) * cell)
    through = soil_cells.width_towards(shape, width, length, direction)
    shear_ratio = soil_cells.shear_ratio(through, free, eccentricity, inclination, bool(embedment))
    along, across = soil_cells.leans(shear_ratio, eccentricity, direction)
    is_rough = bool(inclination if rough is None else rough)
    reduced = reduced_strength(c, phi, dilation_ratio)
    soil = GivenSoil(*reduced[:2], cell, min(width, length), unit_weight, surcharge, embedment)
    loaded = Loaded(soil, width, length, along.shear_ratio, along.eccentricity, across=across)
    footing = Footing(is_rough, bool(free), rough_sides=rough_sides)
    mirrors = soil.is_symmetric(2) and not any(along), soil.is_symmetric(1) and not any(across)

    def mesh(level: int, room: float, grading: Grading, on: Loaded = loaded) -> Mesh:
        layout = replace(graded_layout(level), mirrors=mirrors, is_round=shape == "circle")
        return pad.mesh_of(on, layout, room, grading)

    def solve(level: int, room: float, grading: Grading, on: Loaded = loaded) -> Collapsed:
        return pad.solve_on(mesh(level, room, grading, on), on, footing, _TOLERANCE)

    # Any cell may be weak, so every size of mesh is tried. The lowest load is the best.
    own, level = soil.grading(width), int(refinement) + 1
    choices = [(room, own._replace(crust=Crust())) for room in _EXTENT_FACTORS] + [(1.0, own)] * bool(
        own.crust.depth
    )
    distinct = {mesh(2, *one).nodes.tobytes(): one for one in choices[::-1]}
    tried = {one: solve(2, *one) for one in distinct.values()}
    best = min(tried, key=lambda one: _pressure(tried[one]))
    coarse, fine = tried[best] if level == 2 else solve(level, *best), solve(level + 1, *best)
    pressure, error = _estimate(coarse, fine, (level + 1) / level)

    cautions = []
    if not fine.result.carried:
        cause = "it slides or overturns" if is_rough or not inclination else "a smooth base slides"
        cautions.append(f"The footing can carry no load in this direction: {cause}.")
    else:
        if error > _TARGET_ERROR * pressure:
            advice = f": try refinement={level}" if refinement < _MOST_REFINEMENT else ""
            cautions.append(f"The pressure may be {error / pressure:.1%} off{advice}.")
        if fine.mesh.nodes[:, 0].max() - width / 2 > 0.95 * pad.margin(loaded):
            wide = loaded._replace(soil=soil.widened(max(width, length) / 2 + 1.75 * pad.margin(loaded)))
            wider = min(
                _pressure(solve(2, room, best[1], wide)) for room in (best[0], pad.ENLARGEMENT * best[0])
            )
            if (change := wider / _pressure(tried[best]) - 1) < -_LEAST_ERROR:
                cautions.append(
                    f"The mechanism meets the soil's sides. Wider soil would change the pressure by about "
                    f"{change:+.1%}: add cells in x and y."
                )
    for caution in cautions:
        warnings.warn(caution, RuntimeWarning, stacklevel=2)

    per_c, per_phi = (pressure * one for one in soil.gradient(fine.gradient().per_property))
    per_phi = per_phi * reduced.friction_slope + per_c * reduced.cohesion * reduced.ln_cohesion_slope
    return PadCapacity(
        pressure,
        (_pressure(coarse), _pressure(fine)),
        error,
        tuple(cautions),
        per_cohesion=per_c * davis_factor(phi, dilation_ratio * phi),
        per_friction=np.radians(per_phi),
        _mechanism=(fine.mesh, fine.result.velocity) if fine.result.carried else None,
    )


def _estimate(coarse: Collapsed, fine: Collapsed, ratio: float) -> tuple[float, float]:
    """The extrapolated pressure, and its error.

    That is the larger of the extrapolation's own size, and the effect of the scatter that the mesh hides.
    """
    before, last = _pressure(coarse), _pressure(fine)
    if not (before and last):
        return last, abs(last - before)
    pressure = extrapolated(before, last, ratio, (coarse.unresolved, fine.unresolved))
    return pressure, max(
        abs(pressure - last), max(LOSS_PER_SCATTER * fine.unresolved, _LEAST_ERROR) * pressure
    )
