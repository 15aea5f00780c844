"""One soil with its soundings, footing and mechanism of collapse or strain energy."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bearcal.studies.lrfd.pad_figure import pad_picture
from bearcal.studies.lrfd.reading import case_heading
from bearcal.studies.presentation import Picture, Section

# From an element's corners to those of the quarter round each Gauss point.
_QUARTER = np.array([[1, 0, 0, 0], [0.5, 0.5, 0, 0], [0.25, 0.25, 0.25, 0.25], [0.5, 0, 0, 0.5]])
_QUARTERS = np.concatenate([np.roll(_QUARTER, corner, axis=1) for corner in range(4)])

_FIELDS = {
    "cohesion": ("Cohesion (kPa)", "cividis"),
    "friction": ("Friction angle (°)", "viridis"),
    "young": ("Modulus (kPa)", "cividis"),
}
_PAGE, _LEFT, _PANEL, _GAP, _FOOT = 7.4, 0.65, 5.6, 0.15, 0.5  # inches


def _shade(axes: Axes, soil: Any, density: Any) -> PolyCollection:
    quarters = (_QUARTERS @ soil.corners.reshape(-1, 4, 2)).reshape(-1, 4, 2)
    rate = np.maximum(density / (np.quantile(density, 0.98) or 1.0), 1e-9)
    shading = PolyCollection(list(quarters), array=rate, cmap="Reds", norm=LogNorm(0.003, 1), rasterized=True)
    shading.set_edgecolor("face")
    axes.add_collection(shading)
    return shading


def _velocities(axes: Axes, soil: Any) -> None:
    """One arrow from each square of a regular grid, or they would crowd the fans."""
    points, velocity = soil.points.reshape(-1, 2), soil.velocity.reshape(-1, 2)
    spacing = (soil.extent[1] - soil.extent[0]) / 45
    squares = np.round(points / spacing)
    order = np.argsort(np.hypot(*(points / spacing - squares).T))
    chosen = order[np.unique(squares[order], axis=0, return_index=True)[1]]
    speed = np.hypot(*velocity[chosen].T)
    chosen = chosen[speed > 0.05]
    scale = np.quantile(speed[speed > 0.05], 0.9) / spacing if len(chosen) else 1.0
    axes.quiver(
        *points[chosen].T, *velocity[chosen].T, angles="xy", scale_units="xy", scale=scale, width=0.002
    )


def _strip_picture(soil: Any) -> Picture:
    left, right = soil.extent[:2]
    thickness = (right - left) / 60
    fields = [name for name in _FIELDS if name in soil and np.ptp(soil[name])]
    true_height = _PANEL * (soil.depth + 1.5 * thickness) / (right - left)
    tall = float(np.clip(true_height, 1.3, 3.4))
    height = (len(fields) + 1) * (tall + _GAP) + _FOOT
    figure = Figure(figsize=(_PAGE, height))
    for place, name in enumerate([None, *reversed(fields)]):
        frame = _LEFT / _PAGE, (_FOOT + place * (tall + _GAP)) / height, _PANEL / _PAGE, tall / height
        axes = figure.add_axes(frame)
        if name:
            (label, colours), ticks = _FIELDS[name], None
            cells = soil[name].reshape(soil.rows, -1)
            layer: Any = axes.imshow(
                cells, colours, extent=tuple(soil.extent), aspect="auto", interpolation="none"
            )
            axes.tick_params(labelbottom=False)
        else:
            collapses, ticks = "dissipation" in soil, [0.01, 0.1, 1]
            layer = _shade(axes, soil, soil.dissipation if collapses else soil.energy)
            label = "Dissipation" if collapses else "Strain energy"
            if collapses:
                _velocities(axes, soil)
            axes.set_xlabel("Distance from the footing's centre (m)")
        axes.add_patch(Rectangle((-soil.width / 2, -thickness), soil.width, thickness, color="0.2"))
        for x, top, bottom in soil.soundings.reshape(-1, 3):
            axes.plot([x, x], [top, bottom], color="white", linewidth=3)
            axes.plot([x, x], [top, bottom], color="black", linewidth=1.2, linestyle="--")
        axes.set(xlim=(left, right), ylim=(soil.depth, -1.5 * thickness), ylabel="Depth (m)")
        bar = axes.inset_axes((1.015, 0, 0.025, 1))
        figure.colorbar(layer, cax=bar, label=label, ticks=ticks, format="%g").minorticks_off()
    shown = "the mechanism of collapse with its velocities" if "dissipation" in soil else "its strain energy"
    caption = f"The soil with its footing{' and sounding (dashed)' * bool(len(soil.soundings))}, and {shown}."
    return Picture("realisation", caption + " Depths are not to scale." * bool(tall != true_height), figure)


def _story(soil: Any) -> str:
    settles, designed = soil.get("limit_state") == "sls", not np.isnan(soil.phi_g)
    case = soil[["v_c", "theta", "r"] if designed else ["v_c", "theta", "width"]]
    text = f"Realisation {soil['index']} for {case_heading(case)}. "
    if designed:
        read = [f"c = {soil.c_hat:.1f} kPa"] * bool(soil.c_hat) + [f"φ = {soil.phi_hat:.1f}°"] * bool(
            soil.phi_hat
        )
        read = [f"E = {soil.young_hat:.0f} kPa"] if settles else read
        text += (
            f"The sounding gives {' and '.join(read)}, so the "
            f"designer expects {soil.design_pressure:.1f} kPa and, with φ_g = {soil.phi_g:.3f}, builds a "
            f"footing {soil.width:.2f} m wide. "
        )
    if soil.get("shear_ratio") or soil.get("eccentricity"):
        text += f"The load has H / V = {soil.shear_ratio:.2f} and e = {soil.eccentricity:.2f} m. "
    if "dissipation" in soil and not soil.dissipation.any():
        text += "The footing slides or overturns under any load in that direction, so no mechanism is drawn."
    else:
        text += (
            f"The footing {'settles by the limit' if settles else 'collapses'} at {soil.pressure:.1f} kPa, "
            f"or {soil.fine_pressure:.1f} kPa on the finer mesh that is drawn here."
        )
    if soil.shifted:
        text += " Importance sampling draws sites like this, which tend to fail, far more often than nature."
    if "uniform_width" in soil:
        text += (
            f" The study itself uses the uniform mesh, on which the footing is {soil.uniform_width:.2f} m "
            f"wide and carries {soil.uniform_pressure:.1f} kPa."
        )
    return text


def soil_section(exhibit: pd.DataFrame) -> Section:
    soil = exhibit.iloc[0]
    picture = pad_picture(soil, _FIELDS) if "length" in soil else _strip_picture(soil)
    return Section("One realisation", [_story(soil), picture])
