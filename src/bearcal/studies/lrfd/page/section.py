"""The sketch of the governing footing."""

import math
from itertools import groupby

from bearcal.design.loads import CENTRAL, in_full
from bearcal.limit_states.problem import Problem
from bearcal.plots.sketch import Arrow, Borehole, Build, Plan, Sketch, Stratum
from bearcal.soil.profile import Layer
from bearcal.studies.lrfd.blocks.component import Component
from bearcal.studies.lrfd.page.cases import Designed
from bearcal.studies.lrfd.page.designed import figures, trend
from bearcal.studies.lrfd.settings import Variant
from bearcal.studies.presentation import Picture

_LONGEST_NAME = 22


def _arrows(model: Variant, unit: str) -> list[Arrow]:
    """One for the loads along each line of action."""
    arrows, true = [], model.loads.by_name(model.design.preset)
    components = sorted(model.loads.components, key=lambda one: (abs(one.inclination), one.line))
    for _, group in groupby(components, lambda one: one.line):
        loads = list(group)
        first, names = loads[0], " + ".join(" ".join(one.name.split()) for one in loads)
        if len(names) > _LONGEST_NAME:
            names = f"{len(loads)} loads" if len(loads) > 1 else names[: _LONGEST_NAME - 1] + "…"
        size = sum(true[one.name].mean for one in loads)
        arrows.append(
            _by_its_forces(first, names, size, unit) if first.has_forces else _arrow(first, names, size, unit)
        )
    return arrows


def _direction(load: Component) -> float | None:
    """In plan: that of its moment, or else of its horizontal part."""
    _, h_x, m_x, h_y, m_y = in_full(load.line)
    x, y = (m_x, m_y) if m_x or m_y else (h_x, h_y)
    return None if load.line == CENTRAL else math.degrees(math.atan2(y, x)) % 360


def _arrow(load: Component, names: str, size: float, unit: str) -> Arrow:
    """In the vertical plane in which it acts, seen from the side of −y."""
    height, side = (
        load.height if load.inclination else 0,
        math.copysign(1, math.cos(math.radians(load.direction))),
    )
    parts = [f"{figures(size)} {unit}", *[f"{load.inclination:g}°"] * (0 < abs(load.inclination) < 90)]
    parts += [f"h = {height:g} m"] * bool(height) + [f"e = {load.eccentricity:g} m"] * bool(load.eccentricity)
    return Arrow(
        f"{names}: {', '.join(parts)}",
        side * load.inclination,
        side * load.eccentricity,
        height,
        _direction(load),
    )


def _by_its_forces(load: Component, names: str, size: float, unit: str) -> Arrow:
    """Their resultant at the base."""
    vertical, h_x, m_x, h_y, m_y = (size * part for part in in_full(load.line))
    shear, moment = math.copysign(math.hypot(h_x, h_y), h_x), math.copysign(math.hypot(m_x, m_y), m_x)
    forces = ("V", vertical, unit), ("H", shear, unit), ("M", moment, unit.replace("kN", "kNm"))
    label = ", ".join(f"{symbol} = {figures(abs(value))} {own}" for symbol, value, own in forces if value)
    return Arrow(
        f"{names}: {label}",
        math.degrees(math.atan2(shear, vertical)),
        moment / vertical if vertical else 0,
        abs(moment / shear) if shear and not vertical else 0,
        _direction(load),
        0 if vertical or shear else moment,
    )


def _build(model: Variant, problem: Problem) -> Build:
    keys, profile = model.footing, problem.profile
    cover = f"surcharge {figures(profile.surcharge)} kPa"
    if keys.is_buried:
        soil = _stratum(profile.cover).label.replace(", E", "\nE") if profile.cover else "soil as below"
        cover = f"{soil}\n{keys.sides} sides"
    return Build(
        cover * bool(keys.embedment),
        keys.sides * keys.is_buried,
        f"own weight {figures(problem.footing.weight)} kPa" * bool(problem.footing.weight),
        (keys.thickness or 0) / (keys.embedment or 1) * bool(problem.footing.weight),
        bool(profile.cover),
    )


def _stratum(layer: Layer) -> Stratum:
    parts = [f"c = {trend(layer.mean_c, layer.gradient_c, layer)} kPa"] * layer.cohesive
    parts += [f"φ = {math.degrees(layer.friction.mean):.3g}°"] * bool(layer.friction.mean)
    parts += [f"E = {figures(layer.modulus.mean / 1000)} MPa"] if layer.modulus else []
    return Stratum(layer.bottom - layer.top, ", ".join(parts))


def sketch(footing: Designed, which: str = "The governing case") -> Picture:
    model, problem = footing.model, footing.model.problem()
    keys, width = model.footing, f"{figures(footing.width)} m"
    soundings = problem.investigation.soundings
    length, built = problem.shape.length(footing.width), problem.footing
    label = f"B × L = {figures(footing.width)} × {figures(length)} m" if length else f"B = {width}"
    has_plan = built.is_round or problem.loading.is_biaxial
    drawn = Sketch(
        footing.width,
        f"diameter {width}" if built.is_round else label,
        _arrows(model, footing.state.load_unit),
        [_stratum(layer) for layer in problem.profile.layers],
        keys.embedment,
        model.soil.water_table,
        [Borehole(footing.r + one.offset, one.top, one.bottom) for one in soundings if footing.r is not None],
        build=_build(model, problem),
        plan=Plan(built.aspect or 1.0, built.is_round) if has_plan else None,
    )
    caption = (
        f"{which}{footing.where}, with its mean loads and soil. The {keys.base} {keys.shape} is "
        f"{width} wide {footing.how}. Not to scale."
    )
    if problem.loading.is_biaxial:
        caption += " Each load is turned into the section, and the plan gives its direction."
    if footing.r is not None and any(one.across for one in soundings):
        across = ", ".join(f"{one.across:g}" for one in soundings)
        caption += f" The soundings stand {across} m out of the section."
    return Picture("sketch", caption, drawn.figure())
