"""The few design loads at which a ground is simulated.

They are those whose footings on the mean soil have widths on a fixed ladder, so that a change of loads or of
factors only ever adds a rung. Under central loads the problem that is simulated has one load and a plain
rule, and so serves every code and every loading. Other loads stay as they are, since their direction reaches
the soil.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from bearcal.design.elementwise import rising_root
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import limit_state
from bearcal.limit_states.problem import Problem
from bearcal.reliability.constants import Reuse
from bearcal.studies.lrfd.blocks.component import Component
from bearcal.studies.lrfd.blocks.design import Design
from bearcal.studies.lrfd.blocks.loads import Loads, ModelFactor
from bearcal.studies.lrfd.settings import Variant

_SAFETY = 1.0, 16.0  # of the mean soil under the mean load, between which footings are simulated
_MORE_IF_LEANING = 3.0
_WIDEST = 2.0  # in depths of the soil
_LN_FACTORS = math.log(0.002), math.log(20)


class DesignLoad(NamedTuple):
    """`width` is that which the second of the `factors` gives on the mean soil."""

    state: LimitState
    factors: tuple[float, float, float]
    width: float


def rungs_per_doubling(model: Variant) -> int:
    """Under loads that lean, a sample covers only the β near its own."""
    return 1 if model.loads.central else 2


def _short(value: float) -> float:
    """So that no processor's rounding reaches a job's key."""
    return float(f"{value:.3g}")


def _with_plain_rule(model: Variant, loads: Loads) -> Problem:
    """With only that part of the design which reads the soundings. Its rule omits the footing's weight."""
    design = Design(**model.design.model_dump(include={"characteristic", "depth", "readings"}))
    limits = model.serviceability.model_copy(update={"beta": None, "model_factor": ModelFactor()})
    changes = {"design": design, "loads": loads, "model_factor": ModelFactor(), "serviceability": limits}
    if not any(layer.friction.mean for layer in model.profile().random_layers):  # then V_φ changes nothing
        changes["soil"] = model.soil.model_copy(update={"v_phi": None})
    changes["footing"] = model.footing.model_copy(update={"weight": "included"})
    return replace(model.model_copy(update=changes).problem(), footing=model.footing.footing(model.profile()))


def _under(model: Variant, name: str, load: float) -> LimitState:
    one = Component(name="load", mean=load, variation=Reuse.load_variation, factor=1)
    return limit_state(name, _with_plain_rule(model, Loads(components=(one,), total="lognormal")))


def ground_of(model: Variant, name: str) -> LimitState:
    """Models share their samples if this has the same problem, and they have the same `simulation`."""
    if model.loads.central:
        return _under(model, name, 100.0)
    unfactored = tuple(one.model_copy(update={"factor": 1.0}) for one in model.loads.components)
    plain = _with_plain_rule(
        model, model.loads.model_copy(update={"components": unfactored, "importance": 1.0})
    )
    own = model.problem()
    limits = (
        own.serviceability
        and plain.serviceability
        and replace(own.serviceability, rule=plain.serviceability.rule)
    )
    return limit_state(name, replace(own, rule=plain.rule, serviceability=limits))


def _factor_for(state: LimitState, width: float) -> float:
    def excess(ln_factor: float) -> float:
        return math.log(width / state.width(math.exp(ln_factor)))

    return _short(math.exp(rising_root(excess, *_LN_FACTORS, 1.0, -1.0, 1e-6)))


def design_load(model: Variant, name: str, rung: int) -> DesignLoad:
    width, state = 2 ** (rung / rungs_per_doubling(model)), ground_of(model, name)
    if model.loads.central:
        # A third of the resistance, so that this is also the trial footing of the designer's averages.
        factor = state.usual_factor if state.is_serviceability else 0.333

        def excess(ln_load: float) -> float:
            return math.log(_under(model, name, math.exp(ln_load)).width(factor) / width)

        state = _under(model, name, _short(math.exp(rising_root(excess, -5.0, 20.0, 1.0, 6.0, 1e-6))))
    else:
        factor = _factor_for(state, width)
    width = float(state.width(factor))
    smaller, larger = (_factor_for(state, width * math.exp(side * Reuse.size_step)) for side in (-1, 1))
    if not model.loads.central:  # the pilots cover the rung's own range
        smaller, larger = (_short(math.sqrt(one * factor)) for one in (smaller, larger))
    return DesignLoad(state, (smaller, factor, larger), float(f"{width:.6g}"))


def rungs_for(model: Variant, state: LimitState, bounds: Iterable[float], today: float | None) -> range:
    """Those nearest to the widths between the `bounds` that any code might ask for, and to today's."""
    steps = rungs_per_doubling(model)

    def nearest(width: float) -> int:
        return round(steps * math.log2(width))

    def is_needless(rung: int) -> bool:
        width = 2 ** ((rung - 0.5) / steps)
        most = _SAFETY[1] * (1 if model.loads.central else _MORE_IF_LEANING)
        return state.safety(width) > most or (bool(state.companion) and width > _WIDEST * model.soil.depth)

    low, high = sorted(map(nearest, bounds))
    while low < high and state.safety(2 ** ((low + 0.5) / steps)) < _SAFETY[0]:
        low += 1
    while low < high and is_needless(high):
        high -= 1
    own = nearest(today) if today and not is_needless(nearest(today)) else low
    return range(min(low, own), max(high, own) + 1)
