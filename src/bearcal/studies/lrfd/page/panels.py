"""A grid of charts: the closed forms as lines, and the simulation as points with error bars."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator

from bearcal.plots.charts import series_styles, spread
from bearcal.studies.lrfd.reading import error_of, heading, typed_index

# Beyond these a figure stops being readable; the tables always hold everything.
MOST_PANELS, MOST_CURVES = 6, 8
_DASHES = {"theory": "-", "table_2008": "--"}
_LABELS = {
    "v_c": "$V_c$ = {:g}",
    "r": "r = {:g} m",
    "theta": "θ = {:g} m",
    "p_m": "$p_m$ = {:.3g}",
    "phi_g": "$φ_g$ = {:.3g}",
}
_AXES = {
    "theta": "Scale of fluctuation θ (m)",
    "r": "Distance to the sounding r (m)",
    "p_f": "Failure probability",
    "beta": "Reliability index β",
    "phi_g": "Resistance factor $φ_g$",
    "gamma": "Partial factor γ",
}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _label(axis: str | None, value: float) -> str:
    if axis is None:
        return ""
    if axis in _LABELS and not (axis == "p_m" and typed_index(value)):
        return _LABELS[axis].format(value).replace("inf", "∞")
    return heading(axis, value).replace("$", r"\$")


def _draw(axes: Axes, rows: pd.DataFrame, x: str, y: str, style: dict[str, Any]) -> None:
    for method, part in rows.sort_values(x).groupby("method"):
        if method == "rfem":
            joined = ":" if rows.method.nunique() == 1 else ""
            error = 2 * error_of(part, y)
            axes.errorbar(part[x], part[y], error, ls=joined, lw=1, ms=5.5, mfc="white", zorder=3, **style)
        else:
            marked = slice(None, None, max(len(part) // 5, 1))
            axes.plot(part[x], part[y], _DASHES[str(method)], lw=1.2, ms=3, markevery=marked, **style)


def _logarithmic(axes: Axes, rows: pd.DataFrame, x: str, y: str) -> None:
    """Ticks are plain text, which is several times as quick to draw as Matplotlib's own."""
    if x == "theta":
        axes.set_xscale("log")
        decades = math.log10(rows.theta.max() / rows.theta.min())
        axes.xaxis.set_major_locator(LogLocator(subs=(1,) if decades > 1.7 else (1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
    if y == "p_f":
        highest = rows.p_f.max()
        # Six decades are enough for the curves, but no simulated point is cut off.
        lowest = min([max(rows.p_f.min(), highest * 1e-6), *rows.p_f[rows.method == "rfem"]])
        axes.set(yscale="log", ylim=(lowest / 4, min(4 * highest, 1)))
        axes.yaxis.set_major_formatter(lambda tick, _: "10" + f"{math.log10(tick):.0f}".translate(_RAISED))
    axes.minorticks_off()


def panels(
    rows: pd.DataFrame,
    x: str,
    y: str,
    panel: str | None,
    curve: str | None,
    fixed: Sequence[str],
    labels: Mapping[str, str] | None = None,
) -> Figure:
    """`y` against `x`, with a chart for each value of `panel` and a curve for each of `curve`."""
    names = _AXES | {axis: text.replace("$", r"\$") for axis, text in (labels or {}).items()}
    rows = rows.assign(panel=rows[panel] if panel else 0, curve=rows[curve] if curve else 0)
    titles, curves = spread(rows.panel, MOST_PANELS), spread(rows.curve, MOST_CURVES)
    styles, methods = series_styles(len(curves)), sorted(set(rows.method))
    key = [Line2D([], [], ms=4, label=_label(curve, v), **s) for v, s in zip(curves, styles, strict=True)]
    kinds = [
        Line2D([], [], c="0.3", ls=_DASHES.get(name, ""), marker="o" * (name == "rfem"), mfc="w", label=name)
        for name in methods
    ]

    # Fixed margins, in inches: a layout engine would take longer than the drawing.
    across = 2 if len(titles) == 4 else min(len(titles), 3)
    down, width = -(-len(titles) // across), (5.8, 6.8, 8.6)[across - 1]
    longest = max(len(_label(curve, one).replace("$", "")) for one in curves)
    in_a_line = max(int(width / (0.7 + 0.085 * longest)), 1)
    heading_room, key_room = 0.35 + 0.25 * bool(fixed), 0.25 * math.ceil(len(key) / in_a_line) + 0.35
    height = 2.75 * down + heading_room + key_room + 0.35
    figure = Figure(figsize=(width, height))
    margins = {"left": 0.8 / width, "right": 1 - 0.15 / width, "wspace": 0.08, "hspace": 0.17}
    margins |= {"bottom": (key_room + 0.55) / height, "top": 1 - heading_room / height}
    grid = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False, gridspec_kw=margins).ravel()
    for place, (axes, value) in enumerate(zip(grid, titles, strict=False)):
        for style, level in zip(styles, curves, strict=True):
            _draw(axes, rows[(rows.panel == value) & (rows.curve == level)], x, y, style)
        axes.set_title(_label(panel, value), fontsize="medium", y=1)
        axes.grid(alpha=0.25)
        if place + across >= len(titles):
            axes.tick_params(labelbottom=True)
            axes.set_xlabel(names.get(x, x.replace("$", r"\$")))
        if not place % across:
            axes.set_ylabel(names[y])
    for axes in grid[len(titles) :]:
        axes.remove()
    _logarithmic(grid[0], rows, x, y)
    if x == "sampling.count":
        grid[0].xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.suptitle(", ".join(_label(axis, rows[axis].iloc[0]) for axis in fixed), wrap=True, size="medium")
    for handles, foot in [(key, 0.25)] * bool(curve) + [(kinds, 0.0)]:
        anchor = (0.5, foot / height)
        figure.legend(
            handles=handles,
            loc="lower center",
            bbox_to_anchor=anchor,
            ncols=in_a_line if foot else 3,
            frameon=False,
        )
    return figure
