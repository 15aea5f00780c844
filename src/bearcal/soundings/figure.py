"""The soundings, the layer's strength and soil type, and the fitted correlations."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from bearcal.soundings.correlogram import correlogram
from bearcal.soundings.horizontal import Horizontal
from bearcal.soundings.layer import DEEPEST
from bearcal.soundings.resistance import STRONGEST, cone_resistance
from bearcal.soundings.site import Site
from bearcal.soundings.soils import CLAY_INDEX, Clay, behaviour_index
from bearcal.soundings.variability import Estimate
from bearcal.tabular.numbers import Array

_READINGS = ("#0b5394", "#38761d", "#741b47", "#00a2b3", "#7f6000", "#674ea7")
_FIT, _CLAY = "#c55a11", "#f3e3c3"


def draw_site(site: Site) -> Figure:
    compared = site.horizontal.distances.size > 0
    figure = Figure(figsize=(12, 5.5), layout="constrained")
    titles = list(site.layers)
    title = ", ".join(titles[:3]) + (f" and {len(titles) - 3} more" if len(titles) > 3 else "")
    figure.suptitle(title[:130], parse_math=False)
    panels = figure.subplot_mosaic("abcd;abce" if compared else "abcd", width_ratios=(2, 3, 1.5, 4.5))
    _draw_soundings(panels["a"], site)
    _draw_strength(panels["b"], site)
    panels["c"].sharey(panels["b"])
    _draw_soil_type(panels["c"], site)
    _draw_vertical(panels["d"], site)
    if compared:
        _draw_horizontal(panels["e"], site.horizontal)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    return figure


def _broken(values: Array, depth: Array) -> tuple[Array, Array]:
    """A profile whose line breaks at gaps."""
    steps = np.diff(depth)
    gaps = np.flatnonzero(steps > 4 * np.median(steps[steps > 0])) + 1
    return np.insert(values, gaps, np.nan), np.insert(depth, gaps, np.nan)


def _line(index: int) -> dict[str, Any]:
    return {"color": _READINGS[index % len(_READINGS)], "linewidth": 0.8}


def _draw_soundings(axes: Axes, site: Site) -> None:
    for index, layer in enumerate(site.layers.values()):
        resistance, depth = cone_resistance(layer.sounding), layer.sounding["depth"]
        rows = np.flatnonzero((resistance > 0) & (resistance <= STRONGEST) & (depth <= DEEPEST))
        rows = rows[depth[rows].argsort()]
        axes.semilogx(*_broken(resistance[rows] / 1e3, depth[rows]), **_line(index))
    axes.axhspan(*site.fit.trend.depths, color="0.88", zorder=0)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    left, right = axes.get_xlim()
    axes.set_xlim(10 ** np.floor(np.log10(max(left, 0.01))), 10 ** np.ceil(np.log10(right)))
    axes.set(title="The layer is shaded", xlabel="Cone resistance (MPa)", ylabel="Depth (m)")
    axes.invert_yaxis()


def _draw_strength(axes: Axes, site: Site) -> None:
    fit = site.fit
    depth, median = np.array(fit.trend.depths), np.array(fit.trend.strengths)
    spread = np.exp(1.645 * np.sqrt(np.log1p(fit.variation.value**2)))
    for index, profile in enumerate(site.profiles):
        label = None if index else "Readings"
        axes.plot(*_broken(profile.strength, profile.depth), label=label, **_line(index))
    axes.plot(site.mean_trend, depth, color=_FIT, label="Mean")
    axes.fill_betweenx(
        depth, median / spread, median * spread, color=_FIT, alpha=0.13, linewidth=0, label="5 to 95 %"
    )
    if isinstance(site.soil, Clay):
        symbol = "V_c"
        axes.set(xlabel=f"Undrained strength (kPa), $N_{{kt}}$ = {site.soil.cone_factor:g}", xlim=(0, None))
    else:
        symbol = r"V_\varphi"
        axes.set(xlabel="Friction angle (°)")
    axes.set(title="${}$ = {:.2g} ({:.2g} to {:.2g})".format(symbol, *fit.variation), ylim=depth[::-1])
    axes.legend(fontsize="small")


def _draw_soil_type(axes: Axes, site: Site) -> None:
    axes.axvspan(CLAY_INDEX, 4, color=_CLAY, zorder=0)
    for index, layer in enumerate(site.layers.values()):
        axes.plot(*_broken(behaviour_index(layer), layer.depth), **_line(index))
    axes.set(title="Clay is shaded", xlabel="Soil type $I_{SBT}$", xlim=(1, 4))
    axes.tick_params(labelleft=False)
    if all(np.isnan(layer.friction).all() for layer in site.layers.values()):
        axes.text(0.3, 0.5, "No sleeve friction", rotation=90, va="center", transform=axes.transAxes)


def _draw_markov(axes: Axes, theta: Estimate, longest: float, direction: str) -> None:
    lag = np.linspace(0, longest, 200)
    value, low, high = (np.exp(-2 * lag / length) for length in theta)
    axes.plot(lag, value, color=_FIT, label="exp(−2τ/θ)")
    axes.fill_between(lag, low, high, color=_FIT, alpha=0.13, linewidth=0, label="90 % interval of θ")
    axes.set_title("{} θ = {:.3g} m ({:.3g} to {:.3g})".format(direction, *theta))


def _draw_vertical(axes: Axes, site: Site) -> None:
    fit = site.fit
    longest = min(np.ptp(fit.trend.depths) / 2, max(4 * fit.theta.value, 12 * fit.spacing))
    lag, sample, expected = correlogram(site.profiles, fit)
    shown = np.flatnonzero(lag <= longest)
    dots = shown[:: len(shown) // 40 + 1]
    axes.plot(lag[dots], sample[dots], "o", color=_READINGS[0], markersize=4, label="Readings less the trend")
    _draw_markov(axes, fit.theta, longest, "Vertical")
    # Removing a trend lowers the sample correlation, so the dots belong on this curve, not on the fit.
    axes.plot(lag[shown], expected[shown], "--", color="0.2", label="The fit, less the trend")
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.set(xlabel="Vertical distance τ (m)", ylabel="Correlation", xlim=(0, longest))
    axes.legend(fontsize="small")


def _draw_horizontal(axes: Axes, horizontal: Horizontal) -> None:
    longest = 1.1 * horizontal.distances.max()
    dots = horizontal.distances, horizontal.correlations
    axes.plot(*dots, "o", color=_READINGS[0], markersize=4, label="Pairs of soundings")
    if horizontal.theta:
        _draw_markov(axes, horizontal.theta, longest, "Horizontal")
    else:
        axes.set_title("Horizontal θ: too far apart to tell")
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.set(xlabel="Horizontal distance τ (m)", ylabel="Correlation", xlim=(0, longest), ylim=(None, 1.05))
    axes.legend(fontsize="small")
