"""One soil under a pad, and how it moves, in plan and in section."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bearcal.numerics.solid.slices import COLUMNS, draw_movement
from bearcal.studies.presentation import Picture


def _mark(plan: Axes, section: Axes, soil: Any, thickness: float) -> None:
    corner = -soil.width / 2, -soil.length / 2
    for colour, weight in (("white", 2.6), ("black", 1.0)):
        plan.add_patch(Rectangle(corner, soil.width, soil.length, fill=False, color=colour, linewidth=weight))
    section.add_patch(Rectangle((corner[0], -thickness), soil.width, thickness, color="0.2"))
    for (x, top, bottom), y in zip(soil.soundings.reshape(-1, 3), soil.soundings_y, strict=False):
        plan.plot(x, y, "o", color="black", markeredgecolor="white")
        section.plot([x, x], [top, bottom], color="white", linewidth=3)
        section.plot([x, x], [top, bottom], color="black", linewidth=1.2, linestyle="--")


def _legend(figure: Figure, axes: Axes, shading: Any, label: str) -> None:
    """Beside the space that `axes` was given, however little of it their aspect leaves them."""
    frame = axes.get_position(original=True)
    figure.colorbar(
        shading, cax=figure.add_axes((frame.x1 + 0.015, frame.y0, 0.015, frame.height)), label=label
    )


def pad_picture(soil: Any, fields: dict[str, tuple[str, str]]) -> Picture:
    """`soil` is the row of an exhibit, and `fields` gives each property's label and colours."""
    shown = [
        field for field in fields if field in soil and (np.ptp(soil[field]) or np.ptp(soil[f"plan_{field}"]))
    ]
    left, right, front, back = soil.plan_extent
    span, thickness, rows = right - left, (right - left) / 40, len(shown) + 1
    depth = min(soil.depth, 0.8 * span)
    figure = Figure(figsize=(9, 3.1 * rows + 0.4))
    margins = {"left": 0.07, "right": 0.88, "bottom": 0.16 / rows, "top": 1 - 0.11 / rows}
    panels = figure.subplots(rows, 2, squeeze=False, gridspec_kw=margins | {"wspace": 0.2, "hspace": 0.18})
    for (plan, section), field in zip(panels, shown, strict=False):
        label, colours = fields[field]
        above, beside = soil[f"plan_{field}"].reshape(soil.plan_rows, -1), soil[field].reshape(soil.rows, -1)
        scale = {
            "cmap": colours,
            "vmin": min(above.min(), beside.min()),
            "vmax": max(above.max(), beside.max()),
        }
        plan.imshow(above, extent=tuple(soil.plan_extent), origin="lower", **scale)
        _legend(figure, section, section.imshow(beside, extent=tuple(soil.extent), **scale), label)
        _mark(plan, section, soil, thickness)
        plan.set(xlim=(left, right), ylim=(front, back), ylabel="y (m)")
        section.set(xlim=(left, right), ylim=(depth, -1.5 * thickness), ylabel="Depth (m)")
        section.set_aspect(max(0.15 * span / depth, 1.0))  # a thin soil is stretched
    slices = soil.plan_movement.reshape(-1, COLUMNS), soil.section_movement.reshape(-1, COLUMNS)
    shading = draw_movement(tuple(panels[-1]), *slices, soil.width, soil.length)
    _legend(figure, panels[-1, 1], shading, "Relative upward movement")
    for axes, title in zip(panels[0], ("Plan", "Section through the centre"), strict=True):
        axes.set_title(title)
    moving = "its displacements" if "young" in soil else "the mechanism of collapse"
    caption = (
        f"The soil with its soundings and footing, and closer up {moving}. "
        f"In plan the soil is the mean of its top {soil.plan_depth:.2g} m, and the movement is the surface's."
    )
    return Picture("realisation", caption, figure)
