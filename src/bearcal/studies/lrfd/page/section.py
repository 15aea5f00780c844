"""The sketch of the governing footing."""

import math
from itertools import groupby

from bearcal.plots.sketch import Arrow, Borehole, Sketch, Stratum
from bearcal.soil.profile import Layer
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
        height = first.height if first.inclination else 0
        parts = [f"{figures(sum(true[one.name].mean for one in loads))} {unit}"]
        parts += [f"{first.inclination:g}°"] * (0 < abs(first.inclination) < 90)
        parts += [f"h = {height:g} m"] * bool(height) + [f"e = {first.eccentricity:g} m"] * bool(
            first.eccentricity
        )
        arrows.append(Arrow(f"{names}: {', '.join(parts)}", first.inclination, first.eccentricity, height))
    return arrows


def _stratum(layer: Layer) -> Stratum:
    parts = [f"c = {trend(layer.mean_c, layer.gradient_c, layer)} kPa"] * layer.cohesive
    parts += [f"φ = {math.degrees(layer.friction.mean):.3g}°"] * bool(layer.friction.mean)
    parts += [f"E = {figures(layer.modulus.mean / 1000)} MPa"] if layer.modulus else []
    return Stratum(layer.bottom - layer.top, ", ".join(parts))


def sketch(footing: Designed, which: str = "The governing case") -> Picture:
    model, problem = footing.model, footing.model.problem()
    keys, width = model.footing, f"{figures(footing.width)} m"
    soundings = problem.investigation.soundings
    drawn = Sketch(
        footing.width,
        f"B × L = {figures(footing.width)} × {figures(length)} m"
        if (length := problem.shape.length(footing.width))
        else f"B = {width}",
        _arrows(model, footing.state.load_unit),
        [_stratum(layer) for layer in problem.profile.layers],
        keys.embedment,
        model.soil.water_table,
        [Borehole(footing.r + one.offset, one.top, one.bottom) for one in soundings if footing.r is not None],
    )
    caption = (
        f"{which}{footing.where}, with its mean loads and soil. The {keys.base} {keys.shape} is "
        f"{width} wide {footing.how}. Not to scale."
    )
    if footing.r is not None and any(one.across for one in soundings):
        across = ", ".join(f"{one.across:g}" for one in soundings)
        caption += f" The soundings stand {across} m out of the section."
    return Picture("sketch", caption, drawn.figure())
