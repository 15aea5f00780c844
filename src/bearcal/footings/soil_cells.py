"""Soil that a user gives as an array of cells: the checks on it, and its layers."""

import math
import warnings

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.footings.subsoil import CellGrid
from bearcal.numerics.angles import radians_doubt
from bearcal.numerics.lean import Lean

_SMALLEST_JUMP = 0.05  # in the logarithm of a property
_MOST_ASPECT = 100.0


def check_sizes(may_be_zero: tuple[str, ...] = (), **numbers: float) -> None:
    for name, value in numbers.items():
        if not np.isfinite(value) or value < 0 or (value == 0 and name not in may_be_zero):
            raise ValueError(
                f"{name} must be {'zero or more' if name in may_be_zero else 'positive'}, not {value}"
            )


def check_options(refinement: int, most_refinement: int, dilation_ratio: float) -> None:
    if refinement not in range(1, most_refinement + 1):
        raise ValueError(f"refinement must be a whole number from 1 to {most_refinement}, not {refinement}")
    if not 0 <= dilation_ratio <= 1:
        raise ValueError(f"dilation_ratio must be from 0 to 1, not {dilation_ratio}")


def paired(
    cell: float, width: float, length: float | None = None, /, **properties: ArrayLike
) -> tuple[Array, Array]:
    """Two properties as arrays of one shape, wider than the footing. One may be a single number.

    A footing with a `length` stands on three dimensions.
    """
    (first, a), (second, b) = ((name, np.asarray(values, float)) for name, values in properties.items())
    if a.ndim and b.ndim and a.shape != b.shape:
        raise ValueError(f"{first} has shape {a.shape}, but {second} has shape {b.shape}")
    a, b = np.broadcast_arrays(a, b)
    if a.ndim != (3 if length else 2) or not a.size:
        axes = "y, x" if length else "columns"
        raise ValueError(f"{first} and {second} must have shape (rows, {axes}), not {a.shape}")
    if a.shape[-1] * cell <= width * (1 + 1e-9):
        raise ValueError(f"the soil is {a.shape[-1] * cell:g} m wide: no wider than the footing")
    if length and a.shape[1] * cell <= length * (1 + 1e-9):
        raise ValueError(f"the soil is {a.shape[1] * cell:g} m long: no longer than the footing")
    return a, b


def checked_strength(cohesion: ArrayLike, friction: ArrayLike, **numbers: float) -> tuple[Array, Array]:
    """c, and φ in radians. `numbers` holds the cell, width, unit weight, surcharge and a pad's length."""
    check_sizes(("unit_weight", "surcharge"), **numbers)
    c, phi = paired(
        numbers["cell"], numbers["width"], numbers.get("length"), cohesion=cohesion, friction=friction
    )
    if not (np.isfinite(c) & (c >= 0)).all():
        raise ValueError("cohesion must be finite and not negative")
    if not ((phi >= 0) & (phi <= 60)).all():
        raise ValueError("friction must be from 0 to 60 degrees")
    confined = numbers["unit_weight"] > 0 or numbers["surcharge"] > 0
    if ((c == 0) & ~(confined & (phi > 0))).any():
        raise ValueError("a cell without cohesion needs friction, and unit_weight or surcharge")
    if advice := radians_doubt([phi.max()]):
        warnings.warn(f"friction: {advice}", RuntimeWarning, stacklevel=3)
    return c, np.radians(phi)


def has_rough_sides(sides: str, embedment: float, depth: float) -> bool:
    """If a footing can stand so deep in soil of this `depth`."""
    check_sizes(("embedment",), embedment=embedment)
    if embedment >= depth * (1 - 1e-9):
        raise ValueError(
            f"an embedment of {embedment:g} m leaves no soil beneath the base: row 0 is at the ground, and "
            f"the rows reach {depth:g} m"
        )
    if sides not in ("smooth", "rough"):
        raise ValueError(f"sides must be 'smooth' or 'rough', not {sides!r}")
    if sides == "rough" and not embedment:
        raise ValueError("a footing on the surface has no sides in the soil: give its embedment")
    return sides == "rough"


def grips(rough: bool | None, inclination: float, embedment: float) -> bool:
    """Whether a base on elastic soil is rough."""
    if inclination and rough is not None and not (rough or embedment):
        raise ValueError("a smooth base slides under any inclined load: use rough=True")
    return bool(inclination if rough is None else rough)


def given_grid(shape: tuple[int, ...], cell: float, embedment: float) -> CellGrid:
    """With the footing at the middle of the cells, and row 0 at the ground."""
    x, y = (-count * cell / 2 for count in shape[:-3:-1])
    return CellGrid(cell, (x, y), cell * np.arange(shape[0] + 1.0) - embedment)


def shear_ratio(
    width: float, free: bool, eccentricity: float, inclination: float, is_buried: bool = False
) -> float:
    """H / V, if the footing can take a load in this direction. Sides hold one that misses the base."""
    if not abs(eccentricity) < (np.inf if is_buried else width / 2):
        raise ValueError(
            f"an eccentricity of {eccentricity:g} m puts the load outside a footing {width:g} m wide"
        )
    if not abs(inclination) < 90:
        raise ValueError(f"inclination must be less than 90 degrees from the vertical, not {inclination:g}")
    if (eccentricity or inclination) and not free:
        raise ValueError("a held footing passes moment and shear to its restraints: add free=True")
    return float(np.tan(np.radians(inclination)))


def pad_length(shape: str, width: float, length: float | None) -> float:
    if shape not in ("square", "rectangle", "circle"):
        raise ValueError(f"shape must be 'square', 'rectangle' or 'circle', not {shape!r}")
    if shape != "rectangle" and length not in (None, width):
        raise ValueError(f"a {shape} has only a width: leave length out")
    length = width if length is None else length
    check_sizes(width=width, length=length)
    if max(width / length, length / width) > _MOST_ASPECT:
        raise ValueError(
            f"one side is over {_MOST_ASPECT:g} times the other: use strip_capacity or strip_settlement"
        )
    return length


def in_plan(direction: float) -> tuple[float, float]:
    """The x and y of a unit step in this direction, in degrees from x."""
    if not np.isfinite(direction):
        raise ValueError(f"direction must be an angle in degrees, not {direction}")
    return round(math.cos(math.radians(direction)), 15), round(math.sin(math.radians(direction)), 15)


def width_towards(shape: str, width: float, length: float, direction: float) -> float:
    """Of a pad, through its centre."""
    x, y = in_plan(direction)
    return width if shape == "circle" else 1 / max(abs(x) / width, abs(y) / length)


def leans(shear_ratio: float, eccentricity: float, direction: float) -> tuple[Lean, Lean]:
    """Along x and y."""
    along_x, along_y = (Lean(share * shear_ratio, share * eccentricity) for share in in_plan(direction))
    return along_x, along_y


def checked_stiffness(
    young: ArrayLike, poisson: ArrayLike, cell: float, width: float, length: float | None = None
) -> tuple[Array, Array]:
    modulus, ratio = paired(cell, width, length, young=young, poisson=poisson)
    if not (np.isfinite(modulus) & (modulus > 0)).all():
        raise ValueError("young must be finite and positive")
    if not ((ratio >= 0) & (ratio <= 0.4999)).all():
        raise ValueError("poisson must be from 0 to 0.4999; undrained soil is well served by 0.499")
    return modulus, ratio


def layer_boundaries(ln_property: Array, cell: float, embedment: float = 0.0) -> list[float]:
    """Depths below the base at which a property jumps right across the soil, the largest jump first.

    A jump must stand out from the scatter along its row, and from the steps about it, which a trend shares.
    """
    jumps = np.diff(ln_property, axis=0)
    steps = jumps.mean(axis=1)
    # The lesser step above or below, where both go its way. Beyond an end stands the second step from it.
    padded = np.pad(steps, 1, "reflect") if len(steps) > 1 else np.zeros(len(steps) + 2)
    above, below = (np.maximum(near * np.sign(steps), 0) for near in (padded[:-2], padded[2:]))
    size = np.abs(steps) - 4 * np.minimum(above, below)
    across = np.flatnonzero(size > np.maximum(jumps.std(axis=1), _SMALLEST_JUMP))
    depths = (float(row + 1) * cell - embedment for row in across[np.argsort(-size[across], kind="stable")])
    return [depth for depth in depths if depth > 1e-6 * cell]
