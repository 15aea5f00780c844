"""One footing's design checks, with every step that a reviewer would follow by hand."""

import math
from collections.abc import Iterator
from typing import Any

from bearcal.design.combinations import LoadCase
from bearcal.design.equations import Bearing
from bearcal.design.punching import inclination_factor, punching_shear
from bearcal.design.rule import (
    WIDEST,
    Action,
    Characteristic,
    CollapseRule,
    Combination,
    DesignValues,
    PartialFactors,
    SettlementRule,
)

Row = dict[str, Any]
_TERMS = ("c", "q", "gamma")


def _check(name: str, action: float, resistance: float, needed: float) -> Row:
    """`width` is the least that passes this check, or NaN if none does."""
    return {
        "check": name,
        "action": action,
        "resistance": resistance,
        "utilisation": action / resistance if resistance > 0 else math.inf,
        "width": needed if needed < 0.99 * WIDEST else math.nan,
    }


def _strengths(taken: tuple[float, float], design: tuple[float, float], prefix: str = "") -> Row:
    """Characteristic and design values of c and φ, and the divisors between them."""
    (c, phi), (c_d, tan_phi) = taken, design
    row = {"c_k": c, "gamma_c": c / c_d, "c_d": c_d} if c else {}
    if phi:
        row |= {"phi_k": math.degrees(phi), "gamma_phi": math.tan(phi) / tan_phi}
        row["phi_d"] = math.degrees(math.atan(tan_phi))
    return {prefix + name: value for name, value in row.items()}


def _factors(rule: CollapseRule, place: int, bearing: Bearing) -> Row:
    """An equation gives only their products. Each factor is what its own effect changes, so any has them."""
    upright = bearing._replace(horizontal=0.0)
    shallow = upright._replace(depth=0.0)
    row: Row = {}
    before = (1.0, 1.0, 1.0)
    for symbol, each in zip("nsdi", (shallow._replace(ratio=0.0), shallow, upright, bearing), strict=True):
        now = rule.bearing_factors(place, each)
        row |= {
            f"{symbol}_{term}": a / b if b else 1.0 for term, a, b in zip(_TERMS, now, before, strict=True)
        }
        before = now
    return row


def _plug(
    rule: CollapseRule,
    soil: Characteristic,
    design: DesignValues,
    place: int,
    bearing: Bearing,
    effective: float,
) -> Row:
    row, layers = {}, rule.punched(design, place)
    for number, (taken, (height, c, tan_phi, stress, k_s)) in enumerate(
        zip(soil.layers, layers, strict=False), 1
    ):
        row[f"plug_{number}_thickness"] = height
        row |= _strengths((taken.own_c, taken.own_phi), (c, tan_phi), f"plug_{number}_")
        row |= {f"plug_{number}_stress": stress, f"plug_{number}_k_s": k_s} if tan_phi else {}
    slope = math.atan(bearing.horizontal / bearing.vertical)
    return row | {
        "i_s": inclination_factor(slope),
        "side_shear": punching_shear(layers, effective, bearing.ratio, slope),
        "plug_weight": rule.surcharge(place) - rule.surcharge(),
    }


def _checks(
    rule: CollapseRule, soil: Characteristic, design: DesignValues, action: Action, width: float
) -> Iterator[Row]:
    effective = max(width - 2 * action.eccentricity, 1e-9)
    area, taken = rule.effective_area(effective, width), soil.layers or (soil,)
    base = {"effective_width": effective, "length": (rule.aspect or math.nan) * width, "area": area}
    vertical, shear = (load / area for load in action.inclining)
    for place, layer in enumerate(design.layers):
        bearing = rule.bearing(layer, place, effective, width, vertical, shear)
        pressure = rule.resistance(design, place, effective, width, vertical, shear)
        name = f"punching at {rule.strata[place].depth:g} m" if place else "bearing"
        needed = rule.bearing_width(design, action, place)
        row = _check(name, action.vertical, design.on_bearing * pressure * area, needed) | base
        row |= _strengths((taken[place].c, taken[place].phi), layer[:2])
        row |= {"surcharge": rule.surcharge(place), "unit_weight": rule.weight(place, effective)}
        if action.unfactored:
            row["unfactored_vertical"], row["unfactored_horizontal"] = action.unfactored
        row |= _factors(rule, place, bearing)
        row |= _plug(rule, soil, design, place, bearing, effective) if place else {}
        yield row | {"pressure": pressure, "gamma_r": 1 / design.on_bearing}
    if action.horizontal:
        (c, tan_phi), cap = rule.interface(design), rule.greatest_sliding(design, action)
        can_pass = abs(action.horizontal) <= rule.sliding_resistance(design, action, 1e12)
        needed = rule.sliding_width(design, action) if can_pass else math.nan
        row = _check("sliding", abs(action.horizontal), rule.sliding_resistance(design, action, area), needed)
        row |= base | {"adhesion": c, "friction": tan_phi, "gamma_r": 1 / design.on_sliding}
        yield row | ({"sliding_cap": cap} if math.isfinite(cap) else {})
    if action.moment and (limit := rule.provisions.eccentricity_limit):
        row = _check("eccentricity", action.eccentricity, limit * width, action.eccentricity / limit)
        yield row | {"eccentricity_limit": limit}


def collapse_checks(
    rule: CollapseRule,
    soil: Characteristic,
    factors: PartialFactors,
    combination: Combination,
    case: LoadCase,
    width: float,
) -> list[Row]:
    """Of a footing of this width, under one load case of that combination."""
    design, action = rule.design_values(soil, combination.applied(factors)), case.action
    loads = {name: getattr(action, name) for name in ("vertical", "horizontal", "moment", "eccentricity")}
    return [{"load_case": case.name} | row | loads for row in _checks(rule, soil, design, action, width)]


def settlement_check(
    rule: SettlementRule, soil: Characteristic, factors: PartialFactors, width: float
) -> Row:
    """Its action and resistance are in m. The `influence` factor is δE / qB."""
    settlement, area = (
        float(rule.settlement(soil, width)),
        width * (rule.aspect * width if rule.aspect else 1),
    )
    needed = float(rule.width(soil, factors)) if rule.attainable(soil, factors) else math.nan
    return _check("settlement", settlement, factors["phi_g"] * rule.limit, needed) | {
        "load_case": "",
        "vertical": rule.service_load,
        "area": area,
        "young": soil.young,
        "influence": settlement * soil.young * area / (rule.service_load * width),
        "limit": rule.limit,
        "gamma_r": 1 / factors["phi_g"],
    }
