"""One realisation's soil with its soundings and, where the exhibit has them, its footing and mechanism."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.sources import with_load_name
from bearcal.numerics.solid.slices import COLUMNS
from bearcal.plots import mechanism
from bearcal.studies.lrfd.reading import case_heading, source_text, with_error
from bearcal.studies.presentation import Item, Picture, Section

# From an element's corners to those of the quarter round each Gauss point.
_QUARTER = np.array([[1, 0, 0, 0], [0.5, 0.5, 0, 0], [0.25, 0.25, 0.25, 0.25], [0.5, 0, 0, 0.5]])
_QUARTERS = np.concatenate([np.roll(_QUARTER, corner, axis=1) for corner in range(4)])

_FIELDS = {
    "cohesion": ("Cohesion (kPa)", "cividis"),
    "friction": ("Friction angle (°)", "viridis"),
    "young": ("Modulus (kPa)", "cividis"),
}
_PAGE, _LEFT, _PANEL, _GAP, _FOOT = 7.4, 0.65, 5.6, 0.15, 0.5  # inches


def realisation_picture(soil: pd.Series) -> Picture:
    """`soil` is the row of an exhibit, whose arrays are flat.

    It needs one of `cohesion`, `friction` and `young`, with `extent`, `rows`, `depth` and `soundings`, and in
    three dimensions the `plan_*` columns. An `outline`, (x0, x1, z0, z1), is drawn in place of the footing.
    """
    figure, caption = _plan_and_section(soil) if "plan_extent" in soil else _section(soil)
    return Picture("realisation", caption, figure)


def _is_solved(soil: pd.Series) -> bool:
    return "corners" in soil or "plan_movement" in soil


def _shown_fields(soil: pd.Series) -> list[str]:
    """Those that vary, or one that does not if there is nothing else to draw."""
    given = [name for name in _FIELDS if name in soil]
    varying = [name for name in given if np.ptp(soil[name]) or np.ptp(soil.get(f"plan_{name}", 0))]
    return varying if varying or _is_solved(soil) else given[:1]


def _subject(soil: pd.Series) -> str:
    foundation = ["foundation (outlined)"] if "outline" in soil else ["footing"] * _is_solved(soil)
    parts = foundation + ["sounding (dashed)"] * bool(len(soil.soundings))
    return f"The soil with its {' and '.join(parts)}" if parts else "The soil"


def _mark_section(axes: Axes, soil: pd.Series, thickness: float, depth: float) -> None:
    top = -soil.get("embedment", 0.0)
    if "outline" in soil:
        mechanism.outline(axes, soil.outline)
        top, depth = min(top, *soil.outline[2:]), max(depth, *soil.outline[2:])
    elif _is_solved(soil):
        mechanism.footing(axes, soil.width, thickness - top)
    mechanism.soundings(axes, np.reshape(soil.soundings, (-1, 3)))
    axes.set(xlim=soil.extent[:2], ylim=(depth, top - 1.5 * thickness), ylabel="Depth (m)")


def _section(soil: pd.Series) -> tuple[Figure, str]:
    fields, span = _shown_fields(soil), soil.extent[1] - soil.extent[0]
    count, thickness = len(fields) + _is_solved(soil), span / 60
    true_height = _PANEL * (soil.depth + soil.get("embedment", 0.0) + 1.5 * thickness) / span
    tall = float(np.clip(true_height, 1.3, 3.4))
    height = count * (tall + _GAP) + _FOOT
    figure = Figure(figsize=(_PAGE, height))
    frame = {"left": _LEFT / _PAGE, "right": (_LEFT + _PANEL) / _PAGE, "hspace": _GAP / tall}
    frame |= {"bottom": _FOOT / height, "top": 1 - _GAP / height}
    panels = figure.subplots(count, sharex=True, squeeze=False, gridspec_kw=frame)[:, 0]
    for axes, name in zip(panels, fields, strict=False):
        label, colours = _FIELDS[name]
        values = soil[name].reshape(soil.rows, -1)
        mechanism.colour_bar(axes, mechanism.cells(axes, values, soil.extent, colours), label)
    caption = _subject(soil)
    if _is_solved(soil):
        caption += f", and {_strip_mechanism(panels[-1], soil, span)}"
    for axes in panels:
        _mark_section(axes, soil, thickness, soil.depth)
    panels[-1].set_xlabel("Distance from the footing's centre (m)" if _is_solved(soil) else "x (m)")
    return figure, caption + "." + " Depths are not to scale." * bool(tall != true_height)


def _strip_mechanism(axes: Axes, soil: pd.Series, span: float) -> str:
    """Returns the caption's words for it."""
    collapses = "dissipation" in soil
    density, label = (soil.dissipation, "Dissipation") if collapses else (soil.energy, "Strain energy")
    quarters = (_QUARTERS @ soil.corners.reshape(-1, 4, 2)).reshape(-1, 4, 2)
    relative = np.maximum(density / (np.quantile(density, 0.98) or 1.0), 1e-9)
    shading = mechanism.shade(axes, quarters, relative, mechanism.RATE, LogNorm(0.003, 1))
    mechanism.colour_bar(axes, shading, label)
    if not collapses:
        return "its strain energy"
    mechanism.velocities(axes, soil.points.reshape(-1, 2), soil.velocity.reshape(-1, 2), span / 45)
    return "the mechanism of collapse with its velocities"


def _plan_and_section(soil: pd.Series) -> tuple[Figure, str]:
    fields, (left, right, front, back) = _shown_fields(soil), soil.plan_extent
    span, count = right - left, len(fields) + _is_solved(soil)
    figure = Figure(figsize=(9, 3.1 * count + 0.4))
    frame = {"left": 0.07, "right": 0.88, "bottom": 0.16 / count, "top": 1 - 0.11 / count}
    panels = figure.subplots(count, 2, squeeze=False, gridspec_kw=frame | {"wspace": 0.2, "hspace": 0.18})
    # Beside the space that each section was given, however little of it its aspect leaves.
    spaces = [section.get_position() for section in panels[:, 1]]
    bars = [figure.add_axes((space.x1 + 0.015, space.y0, 0.015, space.height)) for space in spaces]
    for (plan, section), bar, name in zip(panels, bars, fields, strict=False):
        label, colours = _FIELDS[name]
        above, beside = soil[f"plan_{name}"].reshape(soil.plan_rows, -1), soil[name].reshape(soil.rows, -1)
        norm = Normalize(min(above.min(), beside.min()), max(above.max(), beside.max()))
        mechanism.cells(plan, above, soil.plan_extent, colours, norm)
        figure.colorbar(mechanism.cells(section, beside, soil.extent, colours, norm), cax=bar, label=label)
        _mark_plan(plan, soil)
        _mark_section(section, soil, span / 40, min(soil.depth, 0.8 * span))
        plan.set(xlim=(left, right), ylim=(front, back), ylabel="y (m)", aspect="equal")
        section.set_aspect(max(0.15 * span / soil.depth, 1.0))  # a thin soil is stretched
    for top, bottom, title in zip(panels[0], panels[-1], ("Plan", "Section through the centre"), strict=True):
        top.set_title(title)
        bottom.set_xlabel("x (m)")
    in_plan = f"In plan the soil is the mean of its top {soil.plan_depth:.2g} m"
    if "embedment" in soil:
        in_plan = f"In plan the soil is the mean of the {soil.plan_depth:.2g} m beneath the base"
    if not _is_solved(soil):
        return figure, f"{_subject(soil)}. {in_plan}."
    slices = soil.plan_movement.reshape(-1, COLUMNS), soil.section_movement.reshape(-1, COLUMNS)
    mechanism.pad_movement(panels[-1], slices, soil.width, soil.length, bars[-1], "is_round" in soil)
    shown = "its displacements" if "young" in soil else "the mechanism of collapse"
    return figure, f"{_subject(soil)}, and closer up {shown}. {in_plan}, and the movement is the surface's."


def _mark_plan(axes: Axes, soil: pd.Series) -> None:
    if "length" in soil:
        mechanism.pad_outline(axes, soil.width, soil.length, "is_round" in soil)
    if len(x := np.ravel(soil.soundings)[::3]):
        mechanism.soundings_in_plan(axes, x, soil.get("soundings_y", 0 * x))


def _story(soil: pd.Series, state: LimitState) -> str:
    labels, unit, designed = state.labels, state.pressure_unit, not np.isnan(soil.phi_g)
    case = soil[["v_c", "theta", "r"] if designed else ["v_c", "theta", "width"]]
    text = f"Realisation {soil['index']} for {case_heading(case, labels.symbol)}. "
    if designed:
        taken = {"ln_c": ("c = {:.1f} kPa", "c_hat"), "phi": ("φ = {:.1f}°", "phi_hat")}
        taken["ln_young"] = "E = {:.0f} kPa", "young_hat"
        read = [
            form.format(soil[column])
            for form, column in map(taken.__getitem__, state.properties)
            if soil[column]
        ]
        expects = f" expects {soil.design_pressure:.1f} {unit} and" * bool(np.isfinite(soil.design_pressure))
        text += (
            f"The sounding gives {' and '.join(read)}, so the designer{expects}, with φ_g = "
            f"{soil.phi_g:.3f}, builds a {labels.structure} {soil.width:.2f} m {labels.adjective}. "
        )
    if any(soil.get(name) for name in ("shear_ratio", "eccentricity", "shear_ratio_y", "eccentricity_y")):
        text += f"The load has H / V = {soil.shear_ratio:.2f} and e = {soil.eccentricity:.2f} m. "
    if soil.get("shear_ratio_y") or soil.get("eccentricity_y"):
        text += f"Along y it has H / V = {soil.shear_ratio_y:.2f} and e = {soil.eccentricity_y:.2f} m. "
    if weight := state.problem.footing.weight:
        text += f"Loads and pressures here are besides the footing's own {weight:.3g} kPa. "
    if "dissipation" in soil and not soil.dissipation.any():
        text += "The footing slides or overturns under any load in that direction, so no mechanism is drawn."
    else:
        text += f"The {labels.structure} {state.fails} at {soil.pressure:.1f} {unit}"
        finer = (
            f", or {soil.fine_pressure:.1f} {unit} on the finer mesh"
            + " that is drawn here" * _is_solved(soil)
        )
        text += finer * (len(state.seconds) > 1) + "."
    if soil.shifted:
        text += " Importance sampling draws sites like this, which tend to fail, far more often than nature."
    if "uniform_width" in soil:
        text += (
            f" The study itself uses the uniform mesh, on which the footing is {soil.uniform_width:.2f} m "
            f"wide and carries {soil.uniform_pressure:.1f} kPa."
        )
    return text


def realisation_section(exhibit: pd.DataFrame, state: LimitState, loads: Sequence[str] = ()) -> Section:
    """With a row for each way to fail, if the exhibit tells them apart. `loads` are their names."""
    items: list[Item] = []
    for place, (_, soil) in enumerate(exhibit.iterrows(), 1):
        story, picture = _story(soil, state), realisation_picture(soil)
        if "way" in soil:
            share = with_error(100 * soil.way_share, 100 * soil.way_share_se * (soil.way_share < 0.995), 0)
            cause = source_text(with_load_name(soil.way, loads))
            story = f"In {share} % of the failures the leading cause is “{cause}”. {story}"
        items += [story, replace(picture, name=picture.name + f"_{place}" * (place > 1))]
    return Section("How it fails" if "way" in exhibit else "One realisation", items)
