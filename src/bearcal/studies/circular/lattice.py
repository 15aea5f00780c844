"""Where the finite element model is solved. The collapse lattice is the same for every study."""

import math

# (divisions of the meridian mesh, harmonics). A study's mesh is checked against the next.
MESHES = {"coarse": (2, 3), "medium": (3, 4), "fine": (4, 5), "finest": (5, 6)}
SOLVE_SECONDS = {"coarse": 0.5, "medium": 2.5, "fine": 9.0, "finest": 30.0}

FRICTIONS = (0.0, 10.0, 20.0, 30.0, 40.0, 50.0)
# γR tan φ / c, at Chebyshev points of ln(1 + weight).
WEIGHTS = (0.0, 0.65, 4.6, 17.7, 30.0)
# H / (V tan φ + c π R²), at Chebyshev-Radau points of its arcsine: at 1 the programme has no interior.
SHEARS = (0.0, 0.068, 0.257, 0.516, 0.763, 0.924, 0.9888, 0.99985)

POISSONS = (0.0, 0.17, 0.35, 0.49)
INCLINATION_STEP = 5.0
# Prescribed displacements, as the multiple of the collapse load that would reach them elastically.
STEPS = (0.04, 0.1, 0.18, 0.28, 0.4, 0.55, 0.75, 1.0, 1.3, 1.7, 2.2, 3.0, 4.0, 5.5, 8.0)

# (φ, weight, inclination), between the lattice's points, where the interpolation is compared with solves.
BETWEEN = (
    (5.0, 0.2, 8.0),
    (15.0, 10.0, 12.0),
    (25.0, 0.3, 4.0),
    (26.0, 0.5, 16.0),
    (27.0, 2.0, 27.0),
    (35.0, 0.2, 30.0),
    (35.0, 2.0, 0.0),
    (35.0, 10.0, 20.0),
    (45.0, 0.3, 14.0),
    (45.0, 2.0, 35.0),
)


def inclinations(steepest: float) -> list[float]:
    """The curves that put two on each side of any inclination up to `steepest`, in degrees."""
    last = min(max(math.ceil(steepest / INCLINATION_STEP) + 1, 3), round(90 / INCLINATION_STEP))
    return [INCLINATION_STEP * index for index in range(last + 1)]
