"""Where the closed forms hold. `benchmarks/theory_range.py` maps their error against the finite elements."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bearcal.calibration.problem import Problem
from bearcal.studies.lrfd.theory_choice import TheoryChoice

WIDTH_OVER_DEPTH = 0.15, 2.0
MOST_FRICTION = 25.0  # degrees
MOST_FROM_WEIGHT = 0.15  # of the resistance, surcharge included


def share_from_weight(problem: Problem, width: float) -> float:
    soil, weightless = problem.mean_soil(), replace(problem.rule, unit_weight=0.0, water_table=None)
    return float(1 - weightless.pressure(soil, width) / problem.rule.pressure(soil, width))


def _beyond(problem: Problem, narrowest: float, widest: float) -> Iterator[str]:
    depth, phi = problem.profile.depth, math.degrees(problem.mean_soil().phi)
    for width in dict.fromkeys((narrowest, widest)):
        if not WIDTH_OVER_DEPTH[0] <= width / depth <= WIDTH_OVER_DEPTH[1]:
            yield (
                f"a footing {width:.3g} m wide on {depth:g} m of soil (checked from {WIDTH_OVER_DEPTH[0]:g} "
                f"to {WIDTH_OVER_DEPTH[1]:g} times the depth)"
            )
    if phi > MOST_FRICTION + 1e-9:
        yield f"a mean φ of {phi:.3g}° (checked to {MOST_FRICTION:g}°)"
    if (share := share_from_weight(problem, widest)) > MOST_FROM_WEIGHT:
        yield (
            f"{100 * share:.0f} % of the resistance from the soil's weight and embedment (checked to "
            f"{100 * MOST_FROM_WEIGHT:.0f} %)"
        )
    if problem.solid:
        yield "a pad (checked for strips)"


def range_doubt(choice: TheoryChoice, phi_g: ArrayLike = (), width: ArrayLike = ()) -> str | None:
    """For footings designed with any of these factors, or of any of these widths."""
    problem = choice.problem
    if choice.state == "sls":
        return None
    ends = np.array([np.min(phi_g), np.max(phi_g)] if np.size(phi_g) else [])
    widths = np.append(problem.rule.width(problem.mean_soil(), ends), width)
    causes = list(_beyond(problem, widths.min(), widths.max())) if widths.size else []
    if not causes:
        return None
    return (
        "The theory is outside the range in which it was checked against finite elements: "
        f"{'; '.join(causes)}. There its φ_g can be wrong by a third. Use methods: [rfem]."
    )
