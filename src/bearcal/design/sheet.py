"""One footing's design checks, with every step that a reviewer would follow by hand."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from bearcal.design.actions import Action, Combination, PartialFactors
from bearcal.design.base_plan import WIDEST
from bearcal.design.combinations import LoadCase
from bearcal.design.equations import Bearing
from bearcal.design.punching import inclination_factor, punching_shear
from bearcal.design.rule import Characteristic, CollapseRule, DesignValues
from bearcal.design.settlement_rule import SettlementRule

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
    (whole, effective), taken = rule.on_base(action, width), soil.layers or (soil,)
    area = effective.area
    length = area / effective.width if rule.aspect else math.nan
    base = {"effective_width": effective.width, "length": length, "area": area}
    vertical, shear = (load / area for load in whole.inclining)
    for place, layer in enumerate(design.layers):
        bearing = rule.bearing(layer, place, effective, vertical, shear)
        pressure = rule.resistance(design, place, effective, vertical, shear)
        name = f"punching at {rule.strata[place].depth:g} m" if place else "bearing"
        needed = rule.bearing_width(design, action, place)
        row = _check(name, whole.vertical, design.on_bearing * pressure * area, needed) | base
        row |= _strengths((taken[place].c, taken[place].phi), layer[:2])
        row |= {"surcharge": rule.surcharge(place), "unit_weight": rule.weight(place, effective.width)}
        if whole.unfactored:
            row["unfactored_vertical"], row["unfactored_horizontal"] = whole.unfactored
        row |= _factors(rule, place, bearing)
        row |= _plug(rule, soil, design, place, bearing, effective.width) if place else {}
        yield row | {"pressure": pressure, "gamma_r": 1 / design.on_bearing}
    if action.shear:
        (c, tan_phi), cap = rule.interface(design), rule.greatest_sliding(design, whole)
        needed = math.nan if rule.always_slides(design, action) else rule.sliding_width(design, action)
        row = _check("sliding", action.shear, rule.sliding_resistance(design, whole, area), needed)
        row |= base | {"adhesion": c, "friction": tan_phi, "gamma_r": 1 / design.on_sliding}
        yield row | ({"sliding_cap": cap} if math.isfinite(cap) else {})
    if action.has_moment and (limit := rule.provisions.eccentricity_limit):
        offset = rule.plan.offset(1.0, whole.eccentricity, whole.eccentricity_y)
        row = _check("eccentricity", offset, limit * width, rule.eccentric_width(action, limit))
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
    whole, names = rule.on_base(action, width)[0], ["vertical", "horizontal", "moment", "eccentricity"]
    names += ["horizontal_y", "moment_y", "eccentricity_y"] * bool(action.horizontal_y or action.moment_y)
    loads = {name: getattr(whole, name) for name in names}
    if action.on_weight:
        loads["footing_weight"] = whole.vertical - action.vertical
    return [{"load_case": case.name} | row | loads for row in _checks(rule, soil, design, action, width)]


def settlement_checks(
    rule: SettlementRule, soil: Characteristic, factors: PartialFactors, width: float
) -> list[Row]:
    """Actions and resistances are in m, and for tilt in radians. The `influence` factor is δE / qB."""

    def check(name: str, own: SettlementRule, action: float, limit: float, steps: Row) -> Row:
        needed = float(own.width(soil, factors)) if own.attainable(soil, factors) else math.nan
        row = _check(name, action, factors["phi_g"] * limit, needed) | {"load_case": "", "young": soil.young}
        return row | steps | {"limit": limit, "gamma_r": 1 / factors["phi_g"]}

    area, unit = rule.plan.area(width), float(rule.flexibility(soil, width))
    settlement, vertical = float(rule.settlement(soil, width)), rule.service_load + rule.self_weight * area
    steps = {"vertical": vertical, "area": area, "influence": unit * soil.young * area / width}
    row = check("settlement", replace(rule, tilt=None), settlement, rule.limit, steps)
    row |= {"footing_weight": rule.self_weight * area} if rule.self_weight else {}
    row |= {"edge_settlement": settlement - vertical * unit} if rule.at_edge else {}
    if not (rule.tilt and (tilt := float(rule.greatest_tilt(soil, width)))):
        return [row]
    return [row, check("tilt", replace(rule, limit=math.inf), tilt, rule.tilt, {})]
