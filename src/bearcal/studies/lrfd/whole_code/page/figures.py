"""The charts of a calibration."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

from bearcal.arrays import Array
from bearcal.studies.axes import spelled
from bearcal.studies.lrfd.reading import axis_heading, heading, source_text
from bearcal.studies.lrfd.whole_code.page.proposal import Proposal
from bearcal.studies.lrfd.whole_code.tables import today
from bearcal.studies.lrfd.whole_code.weights import axes_of
from bearcal.studies.presentation import Picture

_MOST_SETS, _MOST_AXES, _MOST_SOURCES, _MOST_TICKS = 24, 6, 7, 7
_SERIES: dict[str, dict[str, Any]] = {
    today("beta"): {"color": "#9a9a9a", "marker": "s", "label": "Today's factors"},
    "beta": {"color": "#2c4a8c", "marker": "o", "label": "Proposed"},
}
_HATCHES = "", "///", "", "...", "", "xx", "", "\\\\\\"


def _series(one: Proposal) -> list[str]:
    return list(_SERIES)[not one.has_today :]


def _statistics(rows: pd.DataFrame, column: str) -> Array:
    """The least, the quartiles, the greatest and the mean, by weight."""
    rows = rows[(rows.weight > 0) & rows[column].notna()].sort_values(column)
    if rows.empty:
        return np.full(5, np.nan)
    middles = (rows.weight.cumsum() - rows.weight / 2) / rows.weight.sum()
    return np.append(
        np.interp([0, 0.25, 0.75, 1], middles, rows[column]), np.average(rows[column], weights=rows.weight)
    )


def _some(one: Proposal) -> tuple[pd.DataFrame, str]:
    left_out = f" Only the first {_MOST_SETS} sets of factors are drawn." * (len(one.best) > _MOST_SETS)
    return one.best[:_MOST_SETS], left_out


def _rows_of_sets(one: Proposal, rows: pd.DataFrame, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.2, 1.3 + height * len(rows)), layout="constrained")
    axes = figure.subplots()
    names = [textwrap.fill(one.label(row)[:80], 40) or "All situations" for _, row in rows.iterrows()]
    axes.set_yticks(range(len(rows)), names, parse_math=False)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    return figure, axes


def before_and_after(one: Proposal) -> Picture:
    (rows, left_out), series = _some(one), _series(one)
    figure, axes = _rows_of_sets(one, rows, 0.42 if len(rows) > 3 else 0.7)
    for turn, column in enumerate(series):
        low, first, third, high, mean = np.transpose(
            [_statistics(one.of_set("situations", row), column) for _, row in rows.iterrows()]
        )
        places, style = np.arange(len(rows)) + 0.34 * (turn - (len(series) - 1) / 2), _SERIES[column]
        axes.hlines(places, low, high, style["color"], linewidth=1.2)
        axes.hlines(places, first, third, style["color"], linewidth=6)
        axes.plot(mean, places, linestyle="", markerfacecolor="white", markersize=6, **style)
    places = np.arange(float(len(rows)))
    axes.vlines(-ndtri(rows.p_m), places - 0.5, places + 0.5, "black", "dashed", linewidth=1, label="Target")
    axes.set_xlabel("Reliability index β")
    axes.grid(axis="x", alpha=0.25)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    caption = (
        f"β against {one.state.labels.failure} across the situations: the whole range, the middle half by "
    )
    return Picture(one.name("before_and_after"), f"{caption}weight, and the mean.{left_out}", figure)


def along_axes(one: Proposal) -> list[Picture]:
    """For the target that most situations have."""
    rows = one.table("situations")
    rows = rows[rows.method == one.best.method.iloc[0]]
    rows = rows[rows.p_m == (p_m := rows.p_m.mode().iloc[0])]
    named = [
        axis
        for axis in axes_of(one.study.grid, one.study.classes)
        if axis in rows and rows[axis].nunique() > 1
    ]
    if not (named := named[:_MOST_AXES]):
        return []
    across = min(len(named), 3 if len(named) != 4 else 2)
    down = -(-len(named) // across)
    figure = Figure(figsize=(max(3.1 * across, 5.5), 0.5 + 2.9 * down), layout="constrained")
    panels = figure.subplots(down, across, sharey=True, squeeze=False)
    for axis, axes in zip(named, panels.flat, strict=False):
        values, parts = zip(*rows.groupby(axis), strict=True)
        is_even = len(values) <= _MOST_TICKS or isinstance(values[0], str) or not np.isfinite(values).all()
        places = np.arange(len(values)) if is_even else np.array(values)
        for turn, column in enumerate(_series(one)):
            low, _, _, high, mean = np.transpose([_statistics(part, column) for part in parts])
            style = _SERIES[column]
            if is_even:
                spread = np.maximum([mean - low, high - mean], 0)
                axes.errorbar(
                    places + 0.16 * (turn - 0.5) * one.has_today,
                    mean,
                    spread,
                    linestyle="",
                    capsize=2,
                    **style,
                )
            else:
                axes.fill_between(places, low, high, color=style["color"], alpha=0.25, linewidth=0)
                axes.plot(places, mean, markevery=0.15, markersize=4, **style)
        if is_even:
            names = [spelled(value, 3).replace("inf", "∞")[:18] for value in values]
            slant = {"rotation": 30, "ha": "right"} if sum(map(len, names)) > 26 else {}
            axes.set_xticks(places, names, parse_math=False, **slant)
            axes.set_xlim(-0.5, len(values) - 0.5)
        axes.axhline(-ndtri(p_m), color="black", linestyle="dashed", linewidth=1)
        axes.set_xlabel(textwrap.fill(axis_heading(axis), 32), parse_math=False)
        axes.grid(axis="y", alpha=0.25)
    for axes in panels.flat[len(named) :]:
        axes.remove()
    for axes in panels[:, 0]:
        axes.set_ylabel("Reliability index β")
    figure.legend(
        *panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False
    )
    caption = (
        f"The weighted mean and the range of β along each axis, for {heading('p_m', p_m)}. Where the "
        "proposal still slopes, a factor for each value of that axis would even it out."
    )
    return [Picture(one.name("along_axes"), caption, figure)]


def shares(one: Proposal) -> list[Picture]:
    rows, left_out = _some(one)
    parts = [one.of_set("sensitivity", row) for _, row in rows.iterrows()]
    if not any(map(len, parts)):
        return []
    table = 100 * pd.DataFrame(
        [dict(zip(map(source_text, part.source), part.share, strict=True)) for part in parts]
    ).fillna(0)
    # The ground first, as in every other table of shares.
    table = table[sorted(table, key=lambda source: source.startswith(("Measurement", "Load", "Model")))]
    minor = table.mean().sort_values(ascending=False).index[_MOST_SOURCES:]
    table = table.drop(columns=minor).assign(**{"Others": table[minor].sum(axis=1)} if len(minor) else {})
    figure, axes = _rows_of_sets(one, rows, 0.33 if len(rows) > 3 else 0.6)
    colours, left = colormaps["viridis"](np.linspace(0.3, 1, table.shape[1])), np.zeros(len(table))
    for (source, own), colour, hatch in zip(table.items(), colours, _HATCHES, strict=False):
        bars = axes.barh(
            range(len(rows)), own, 0.75, left, color=colour, hatch=hatch, edgecolor="white", label=source[:30]
        )
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1, "alpha": 0.85}
        axes.bar_label(
            bars, [f"{x:.0f}" * (x >= 5) for x in own], label_type="center", fontsize="small", bbox=box
        )
        left += own
    axes.set(xlabel="Share of the variance at the design point, α² (%)", xlim=(0, 100))
    for text in figure.legend(
        loc="outside upper center", ncols=3, frameon=False, fontsize="small"
    ).get_texts():
        text.set_parse_math(False)
    caption = (
        "The share of each uncertainty at the proposed factors, as a weighted mean over the situations. The "
        f"soil's is what the soundings leave unknown of it. The table sensitivity has their errors.{left_out}"
    )
    return [Picture(one.name("sensitivity"), caption, figure)]
