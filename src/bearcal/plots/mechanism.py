"""Draws a soil, its footing and its mechanism on Matplotlib axes, from plain arrays.

Points are (x, z) in a section, with z the depth, and (x, y) in a plan. The footing is centred on the origin.
Everything can be read in grey as well as in colour.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Colormap, LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.patches import Circle, Polygon, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import NullLocator

from bearcal.arrays import Array

# Colours for a rate of shearing: alone, and as a translucent layer over a pale soil.
RATE = "Reds"
RATE_OVER_SOIL = LinearSegmentedColormap.from_list("rate", [(0.9, 0.35, 0, 0), (0.75, 0.05, 0, 0.95)])
PALE_SOIL = LinearSegmentedColormap.from_list("soil", ["#f7f9fb", "#7f93a8"])

_INK = "#1b1b1b"
_HALO = [withStroke(linewidth=2.8, foreground="white")]  # keeps a line visible on dark soil
_STILL = 0.05  # soil slower than this share of a typical speed is at rest
_SINKING: dict[str, Any] = {
    "hatch": "////",
    "facecolor": "none",
    "edgecolor": (1, 1, 1, 0.55),
    "linewidth": 0,
}


def cells(
    axes: Axes, values: Array, extent: Sequence[float], colours: Colormap | str, norm: Normalize | None = None
) -> ScalarMappable:
    """A property of the soil. `extent` is (left, right, bottom, top), and row 0 has the least z or y."""
    left, right, bottom, top = extent
    origin: Any = "lower" if bottom < top else "upper"
    frame = left, right, bottom, top
    return axes.imshow(
        values, colours, norm, aspect="auto", interpolation="none", origin=origin, extent=frame
    )


def shade(
    axes: Axes,
    polygons: Array,
    values: Array,
    colours: Colormap | str,
    norm: Normalize,
    *,
    edges: bool = False,
) -> ScalarMappable:
    """One value on each of the `polygons`, (count, corners, 2)."""
    # Antialiasing would leave pale seams between polygons that have no edges.
    style: dict[str, Any] = {"edgecolor": "0.2", "linewidth": 0.2}
    if not edges:
        style = {"linewidth": 0, "antialiased": False, "rasterized": True}
    shading = PolyCollection(list(polygons), array=values, cmap=colours, norm=norm, **style)
    axes.add_collection(shading, autolim=False)
    return shading


def contours(axes: Axes, points: Array, rates: Array, levels: Array) -> ScalarMappable:
    """Rates at scattered points of a section, between logarithmic `levels`."""
    rates = rates.clip(levels[0] * 1.001, levels[-1] * 0.999)
    # A mirror image above the ground carries the contours from the top points to the surface.
    x, z = np.vstack([points, points * (1, -1)]).T
    filled = axes.tricontourf(x, z, np.tile(rates, 2), levels, norm=LogNorm(), cmap="magma_r")
    axes.set_facecolor(filled.to_rgba(np.sqrt(levels[:1] * levels[1:2]))[0])
    return filled


def colour_bar(axes: Axes, shading: ScalarMappable, label: str, ticks: Any = None) -> Colorbar:
    """Beside `axes`, and as tall."""
    bar = axes.figure.colorbar(shading, cax=axes.inset_axes((1.015, 0, 0.025, 1)), label=label)
    bar.ax.yaxis.set(major_formatter="{x:g}", minor_locator=NullLocator())
    if ticks is not None:
        bar.set_ticks(ticks)
    return bar


def arrows(axes: Axes, points: Array, vectors: Array, weight: float, pivot: str = "tail") -> None:
    """To the scale of the axes. `weight` is a shaft's width, as a share of theirs."""
    style: dict[str, Any] = {"width": weight, "pivot": pivot, "color": _INK, "headwidth": 4}
    halo = [withStroke(linewidth=0.9, foreground="white", alpha=0.6)]
    axes.quiver(*points.T, *vectors.T, angles="xy", scale_units="xy", scale=1, path_effects=halo, **style)


def velocities(
    axes: Axes,
    points: Array,
    velocity: Array,
    spacing: float,
    unit: float | None = None,
    weight: float = 0.0022,
) -> None:
    """One arrow from each square of a grid, since one from each point would crowd the fans.

    An arrow fills its square at the speed `unit`, which is by default that of the faster soil.
    """
    squares = np.floor(points / spacing)
    order = np.argsort(np.hypot(*(points / spacing - squares - 0.5).T))
    nearest = order[np.unique(squares[order], axis=0, return_index=True)[1]]
    points, velocity = points[nearest], velocity[nearest]
    speed = np.hypot(*velocity.T)
    if not speed.any():
        return
    unit = unit or float(np.quantile(speed[speed > _STILL * speed.max()], 0.9))
    vectors = 0.9 * spacing * velocity / np.maximum(speed, unit)[:, None]
    moving = speed > _STILL * unit
    arrows(axes, points[moving], vectors[moving], weight, "middle")


def footing(axes: Axes, width: float, thickness: float, settlement: float = 0.0, colour: str = "0.7") -> None:
    """In section, standing on z = 0."""
    corner = -width / 2, settlement - thickness
    axes.add_patch(
        Rectangle(corner, width, thickness, facecolor=colour, edgecolor=_INK, lw=0.8, clip_on=False, zorder=2)
    )


def moved_footing(axes: Axes, width: float, thickness: float, velocity: Sequence[float]) -> None:
    """Dashed, a little further along its `velocity`: down, towards +x, and d(down)/dx."""
    x, z = np.array([-1, 1, 1, -1]) * width / 2, np.array([0, 0, -1, -1]) * thickness
    down, sideways, rotation = velocity
    movement = np.column_stack([sideways - rotation * z, down + rotation * x])
    movement *= min(0.6 * thickness, 0.15 * width) / np.abs(movement).max()
    axes.add_patch(
        Polygon(np.column_stack([x, z]) + movement, fill=False, color=_INK, ls="--", lw=0.8, zorder=2)
    )


def load(axes: Axes, eccentricity: float, shear_ratio: float, length: float) -> None:
    """An arrow on the load's line of action, with H / V = `shear_ratio`, that ends on the base."""
    rise = length / np.hypot(1, shear_ratio)
    tail = eccentricity - shear_ratio * rise, -rise
    axes.annotate("", (eccentricity, 0), tail, arrowprops={"arrowstyle": "-|>", "color": _INK})


def outline(axes: Axes, box: Sequence[float]) -> None:
    """Of (x0, x1, z0, z1) or (x0, x1, y0, y1), through which the soil still shows."""
    x0, x1, z0, z1 = box
    axes.add_patch(Rectangle((x0, z0), x1 - x0, z1 - z0, fill=False, color=_INK, lw=1, path_effects=_HALO))


def pad_outline(axes: Axes, width: float, length: float, is_round: bool = False) -> None:
    """In plan."""
    if is_round:
        axes.add_patch(Circle((0, 0), width / 2, fill=False, color=_INK, lw=1, path_effects=_HALO))
    else:
        outline(axes, (-width / 2, width / 2, -length / 2, length / 2))


def soundings(axes: Axes, places: Array) -> None:
    """In section, from rows of (x, top, bottom)."""
    for x, top, bottom in places:
        axes.plot([x, x], [top, bottom], color="white", linewidth=3)
        axes.plot([x, x], [top, bottom], color=_INK, linewidth=1.2, linestyle="--")


def soundings_in_plan(axes: Axes, x: Array, y: Array) -> None:
    axes.plot(x, y, "o", color=_INK, markeredgecolor="white")


def pad_movement(
    axes: Sequence[Axes],
    slices: Sequence[Array],
    width: float,
    length: float,
    bar: Axes,
    is_round: bool = False,
) -> None:
    """The plan and the section of a pad's soil, as far as it moves, with their colour bar on `bar`.

    Each row of a slice holds the four corners of a quadrilateral, then its velocity along x, y and z.
    """
    corners = [one[:, :8].reshape(-1, 4, 2) for one in slices]
    scaled, embedment = corners[0].mean(axis=1) / (width / 2, length / 2), -float(corners[1][..., 1].min())
    beneath = np.linalg.norm(scaled, 2 if is_round else np.inf, axis=1) < 1
    base_speed = float(np.median(np.linalg.norm(slices[0][beneath, 8:], axis=1))) or 1.0
    relative = [one[:, 8:] / base_speed for one in slices]
    in_plan, in_section = (
        1.1 * np.abs(polygons[np.linalg.norm(velocity, axis=1) > _STILL]).max(axis=(0, 1), initial=0)
        for polygons, velocity in zip(corners, relative, strict=True)
    )
    across = max(in_plan[0], in_section[0], 1.1 * width)
    along, depth = max(in_plan[1], across - (width - length) / 2), max(in_section[1], across / 2)

    for one, polygons, velocity, shown in zip(axes, corners, relative, ([0, 1], [0, 2]), strict=True):
        shading = shade(one, polygons, -velocity[:, 2], "RdBu_r", Normalize(-1.5, 1.5))
        # In grey, only the hatching tells sinking from heave.
        sinking = PolyCollection(list(polygons[velocity[:, 2] > _STILL]), rasterized=True, **_SINKING)
        one.add_collection(sinking, autolim=False)
        velocities(one, polygons.mean(axis=1), velocity[:, shown], across / 10, unit=1.0, weight=0.004)
        one.set(xlim=(-across, across), xlabel="x (m)", aspect="equal")
    plan, section = axes
    pad_outline(plan, width, length, is_round)
    footing(section, width, embedment + across / 16)
    plan.set(ylim=(-along, along), ylabel="y (m)")
    section.set(ylim=(depth, -embedment - across / 12), ylabel="Depth (m)")
    bar.figure.colorbar(shading, cax=bar, label="Relative upward movement")
    bar.axhspan(shading.get_clim()[0], -_STILL, **_SINKING)
