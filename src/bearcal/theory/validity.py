"""Where the closed forms hold, and how far taking the total load as one lognormal moves a factor.

`benchmarks/theory_range.py` maps their error against the finite elements.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.design.demand import demand_of
from bearcal.design.loads import Loading
from bearcal.limit_states.base import LimitState
from bearcal.theory.choice import TheoryChoice, uncovered
from bearcal.theory.worst_theta import in_batches

NARROWEST, WIDEST = 0.15, 1.7  # in depths of the soil
# Past this, a sounding beneath the footing and the averaging zone cancel too well, and the theory is unsafe.
WIDEST_OVER_A_SOUNDING = 0.75
MOST_FRICTION = 35.0  # degrees
# Shares of the resistance. The equation adds its terms, and so misses how weight confines frictional soil.
MOST_FROM_WEIGHT, MOST_FROM_EMBEDMENT = 0.03, 0.25
_LOGNORMAL_TOLERANCE = 0.01


def shares(state: LimitState, width: float) -> tuple[float, float]:
    """Of the resistance, from the soil's weight and from the surcharge."""
    rule, soil = state.problem.rule, state.mean_soil
    weightless = replace(rule, unit_weight=0.0, water_table=None, cover_weight=None)
    whole, narrow, cohesive = (
        rule.pressure(soil, width),
        rule.pressure(soil, 1e-6),
        weightless.pressure(soil, 1.0),
    )
    return max(1 - narrow / whole, 0.0), max(narrow - cohesive, 0.0) / whole


def _beyond_collapse(state: LimitState, widths: Array, r: Array) -> Iterator[str]:
    problem = state.problem
    depth, phi = problem.profile.depth, math.degrees(state.mean_soil.phi)
    nearest = np.min([np.abs(r + one.offset) for one in problem.investigation.soundings], axis=0)
    over_a_sounding = widths[nearest < widths / 2].max(initial=0)
    for width, outside, checked in (
        (widths.min(), widths.min() < NARROWEST * depth, f"from {NARROWEST:g} times the depth"),
        (widths.max(), widths.max() > WIDEST * depth, f"to {WIDEST:g} times the depth"),
        (
            over_a_sounding,
            widths.max() <= WIDEST * depth and over_a_sounding > WIDEST_OVER_A_SOUNDING * depth,
            f"to {WIDEST_OVER_A_SOUNDING:g} times the depth with a sounding beneath it, and unsafe beyond",
        ),
    ):
        if outside:
            yield f"a footing {width:.3g} m wide on {depth:g} m of soil (checked {checked})"
    if phi > MOST_FRICTION + 1e-9:
        yield f"a mean φ of {phi:.3g}° (checked to {MOST_FRICTION:g}°)"
    limits = {"the soil's weight": MOST_FROM_WEIGHT, "embedment": MOST_FROM_EMBEDMENT}
    for (source, most), share in zip(limits.items(), shares(state, widths.max()), strict=True):
        if share > most:
            yield f"{100 * share:.0f} % of the resistance from {source} (checked to {100 * most:.0f} %)"


def _beyond_settlement(state: LimitState, widths: Array, r: Array) -> Iterator[str]:
    depth = state.problem.profile.depth
    if outside := [
        width for width in (widths.min(), widths.max()) if not NARROWEST <= width / depth <= WIDEST
    ]:
        yield (
            f"a footing {outside[0]:.3g} m wide on {depth:g} m of soil (checked from {NARROWEST:g} to "
            f"{WIDEST:g} times the depth)"
        )


_RANGES = {
    "collapse": (_beyond_collapse, "can be wrong by a third"),
    "settlement": (_beyond_settlement, "for settlement is unchecked"),
}


def range_doubt(choice: TheoryChoice, phi_g: ArrayLike, r: ArrayLike, given: ArrayLike = ()) -> str | None:
    """For footings designed with `phi_g` from soundings at `r`, which broadcast, and for `given` widths."""
    state = choice.limit_state
    factors, distances = (part.ravel() for part in np.broadcast_arrays(phi_g, r))
    widths = np.append(state.width(factors), given)
    distances = np.append(distances, np.full(np.shape(given), np.inf))
    if not widths.size:
        return None
    (beyond, error), shape = _RANGES[str(state.closed_form)], state.problem.shape
    causes = [
        *beyond(state, widths, distances),
        *[f"a {shape.family} (checked for strips)"] * (shape.dimensions > 2),
    ]
    if not causes:
        return None
    return (
        f"The theory is outside the range in which it holds against finite elements: {'; '.join(causes)}. "
        f"There its φ_g {error}. Use methods: [rfem]."
    )


def _load_shift(loading: Loading, p: ArrayLike) -> np.ndarray:
    """The true load at `p` over the lognormal one, less 1, for each line of action in turn."""
    upright = (
        tuple(replace(x, inclination=0, eccentricity=0, given_line=()) for x in line)
        for line in loading.lines.values()
    )
    lines = [replace(loading, components=loads) for loads in upright]
    return np.expm1(
        [demand_of(replace(line, total="exact")).ln_level(p) - demand_of(line).ln_level(p) for line in lines]
    )


def lognormal_doubt(
    choice: TheoryChoice, v_c: ArrayLike, theta: ArrayLike, r: ArrayLike, p: ArrayLike
) -> str | None:
    """At any of these points, with `p` its failure probability.

    The soil's scatter dilutes the load's error. Where no closed form says how far, the whole is given.
    """
    state = choice.limit_state
    loading, p = state.loading, np.clip(p, 1e-9, 0.5)
    if (
        loading.total != "lognormal"
        or np.abs(shifts := _load_shift(loading, p)).max() <= _LOGNORMAL_TOLERANCE
    ):
        return None
    amount = "up to"
    if not uncovered("theory", state):
        exact = replace(choice, problem=state.with_loading(replace(loading, total="exact")))
        fitted, true = (
            in_batches(one.theory().resistance_factor, v_c, theta, r, p) for one in (choice, exact)
        )
        shifts = fitted / true - 1
        amount = "as much as"
    shift = float(shifts.flat[np.abs(shifts).argmax()])
    if abs(shift) <= _LOGNORMAL_TOLERANCE:
        return None
    remedy = "Use theory or rfem" if choice.name == "table_2008" else "Set loads.total: exact"
    return (
        f"{'table_2008 takes' if choice.name == 'table_2008' else 'loads.total: lognormal takes'} the total "
        f"load as one lognormal, which makes φ_g {amount} {100 * abs(shift):.1f} % too "
        f"{'high, and so unsafe' if shift > 0 else 'low'}. {remedy} for the true sum of the loads."
    )
