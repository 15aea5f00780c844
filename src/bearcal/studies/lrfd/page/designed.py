"""What was designed: the loads as the designer and as nature see them, the soil, and the footing's width."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bearcal.soil.profile import Layer
from bearcal.studies.lrfd.collapse_rule import design_loads_of
from bearcal.studies.lrfd.page.cases import Designed
from bearcal.studies.lrfd.page.period import years
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.presentation import ReadingTable


def figures(value: float, count: int = 3) -> str:
    """So many significant figures, but never an exponent or a rounded whole number."""
    return f"{value:.0f}" if abs(value) >= 10 ** (count - 1) else f"{value:.{count}g}"


def span(values: ArrayLike, count: int = 3) -> str:
    low, high = (figures(float(end(values)), count) for end in (np.min, np.max))
    return low if low == high else f"{low} to {high}"


def loads_table(study: Study, footing: Designed) -> ReadingTable:
    model, rows = footing.model, []
    loads, code = model.loads, model.design.preset
    true, takes_turns = loads.model_copy(update={"leading": None}).true_loads(code), bool(loads.leaders)
    designed = zip(*design_loads_of(model.design, loads), strict=True)
    for one, load, each in zip(loads.components, true, designed, strict=True):
        factors, characteristic = list(dict.fromkeys(x.adverse for x in each)), one.characteristic_value
        row = {"Load": one.name, "Mean": figures(load.mean, 4), "Variation": f"{load.total_variation:.3g}"}
        if takes_turns:
            row["As companion"] = figures(load.companion.mean, 4) if load.companion else "–"
        if study.grid.targets or study.grid.phi_g:  # else nothing is designed, and so nothing is factored
            row |= {
                "Characteristic": figures(characteristic, 4),
                "bias": f"{characteristic / load.mean:.3g}",
                "λ": f"{load.mean / characteristic:.3g}",
                "Factor": " or ".join(f"{factor / loads.importance:g}" for factor in factors),
                "Factored": " or ".join(figures(factor * characteristic, 4) for factor in factors),
            }
        rows.append(row)
    cells, caption = pd.DataFrame(rows), f"Loads in {footing.state.load_unit}{footing.where}."
    caption += f" Each is the greatest in {years(model.period)}." if model.period else ""
    caption += " Means and variations take in each load's model error." * any(x.error for x in true)
    if any(one.has_forces for one in loads.components):
        caption += (
            " A load that is given by its forces is listed by its V, or else by its H, or else by its M."
        )
    if weight := model.problem().footing.weight:
        caption += f" The footing's weight adds {figures(weight)} kPa over its base."
    if "Factor" not in cells:
        return ReadingTable("loads", caption, cells)
    caption += (
        " A study's bias is characteristic over mean. "
        "AASHTO's bias λ is the inverse, mean over nominal: for a λ from there, give bias: 1 / λ."
    )
    if loads.importance != 1:
        caption += f" Factored loads include the importance factor of {loads.importance:g}."
    return ReadingTable("loads", caption, cells)


def trend(top: float, gradient: float, layer: Layer) -> str:
    """From the top of the layer to its bottom."""
    bottom = top + gradient * (layer.bottom - layer.top)
    return f"{figures(top)} → {figures(bottom)}" if gradient else figures(top)


def soil_table(study: Study, footing: Designed) -> ReadingTable:
    v_c, rows = np.array(study.grid.v_c), []
    profile = footing.model.problem().profile
    for layer in sorted(profile.all_layers if profile.is_buried else profile.layers, key=lambda one: one.top):
        phi, modulus = layer.friction, layer.modulus
        row = {
            "Depth (m)": f"{layer.top:g} to {layer.bottom:g}",
            "c (kPa)": trend(layer.mean_c, layer.gradient_c, layer),
            "V_c": span(layer.variation(v_c)) if layer.cohesive else "–",
            "φ (°)": figures(np.degrees(phi.mean)),
            "V_φ": span(phi.deviation(layer.variation(v_c)) / phi.mean, 2) if phi.mean else "–",
        }
        if modulus:
            row["E (kPa)"] = trend(modulus.mean, modulus.gradient, layer)
            row["V_E"] = span(layer.young_variation(v_c))
        rows.append(row)
    caption = f"The soil's means and coefficients of variation, below the footing's base{footing.where}."
    return ReadingTable("soil", caption, pd.DataFrame(rows))


def expected_widths(footings: Sequence[Designed]) -> list[str]:
    lines = []
    for structure, size in dict.fromkeys(
        (one.state.labels.structure, one.state.labels.size) for one in footings
    ):
        own = [
            one
            for one in footings
            if (one.state.labels.structure, one.state.labels.size) == (structure, size)
        ]
        ways = dict.fromkeys(footing.how for footing in own)
        widths = [f"{span([one.width for one in own if one.how == how])} m {how}" for how in ways]
        lines.append(f"The {structure}'s {size} on the mean soil: {'; '.join(widths)}.")
    return lines
