"""Random soils under a 2 m square, for the pads' benchmarks."""

from collections.abc import Iterator

import numpy as np

from bearcal.numerics.fields.generators import gaussian_field
from bearcal.numerics.fields.models import MARKOV
from bearcal.numerics.solid.averaging import to_points
from bearcal.numerics.solid.collapse import Ground, overburden
from bearcal.numerics.solid.ladder import collapse_mesh, mechanism_extent
from bearcal.numerics.solid.mesh import Layout

CELL, WIDTH, DEPTH, SPAN = 0.3, 2.0, 4.8, 40
FRICTION = {"clay": 0.0, "c-φ": np.radians(20), "sand": np.radians(35)}


def soils(kind: str, v_c: float, theta: float, count: int, seed: int = 1) -> Iterator[np.ndarray]:
    """ln c and φ, each (rows, y, x), with the footing at the middle. φ stays within 10° of its mean."""
    field = gaussian_field(
        "exact", round(DEPTH / CELL), (SPAN, SPAN), CELL, theta, theta, MARKOV, before=(0, 0), quick=True
    )
    random, deviation = np.random.default_rng(seed), np.sqrt(np.log1p(v_c**2))
    for _ in range(count):
        first, second = field.sample(random, 2)
        friction = FRICTION[kind] + (kind != "clay") * np.radians(10) * np.tanh(
            10 * v_c * second / (2 * np.pi)
        )
        yield np.stack([np.log(100) + deviation * first, friction])


def ground(kind: str, soil: np.ndarray, layout: Layout, length: float = WIDTH, room: float = 1.0) -> Ground:
    phi = FRICTION[kind]
    reach, depth = mechanism_extent(WIDTH, length, phi, DEPTH)
    mesh = collapse_mesh(layout, WIDTH, length, phi, room * reach, min(room * depth, DEPTH))
    ln_c, friction = to_points(mesh, soil, CELL, (-SPAN * CELL / 2, -SPAN * CELL / 2))
    if kind != "sand":
        return Ground(mesh, np.exp(ln_c), friction)
    weight = overburden(mesh, 18.0, 0.0)
    return Ground(mesh, weight * np.tan(friction), friction, overburden=weight)
