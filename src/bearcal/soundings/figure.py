"""The sounding, the layer's strength and soil type, and the fitted correlation."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from bearcal.errors import InputError
from bearcal.soundings.checks import CLAY_INDEX, behaviour_index
from bearcal.soundings.layer import STRONGEST, Layer, cone_resistance
from bearcal.soundings.likelihood import Array
from bearcal.soundings.sounding import Sounding
from bearcal.soundings.variability import Variability

_READINGS, _FIT, _CLAY = "#0b5394", "#c55a11", "#f3e3c3"


def draw_site(path: Path, title: str, sounding: Sounding, layer: Layer, fit: Variability) -> None:
    figure = Figure(figsize=(12, 5.5), layout="constrained")
    figure.suptitle(title, parse_math=False)
    whole, strength, soil, correlation = figure.subplots(1, 4, width_ratios=(2, 3, 1.5, 4.5))
    _draw_sounding(whole, sounding, layer)
    _draw_strength(strength, layer, fit)
    soil.sharey(strength)
    _draw_soil_type(soil, layer)
    _draw_correlation(correlation, fit)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a file may be named in any script
            figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(
            f"cannot write {path} ({error.strerror}); give another path with --figure"
        ) from error


def _broken(values: Array, depth: Array) -> tuple[Array, Array]:
    """A profile whose line breaks at gaps."""
    steps = np.diff(depth)
    gaps = np.flatnonzero(steps > 4 * np.median(steps[steps > 0])) + 1
    return np.insert(values, gaps, np.nan), np.insert(depth, gaps, np.nan)


def _draw_sounding(axes: Axes, sounding: Sounding, layer: Layer) -> None:
    resistance, depth = cone_resistance(sounding), sounding["depth"]
    rows = np.flatnonzero((resistance > 0) & (resistance <= STRONGEST) & np.isfinite(depth))
    rows = rows[depth[rows].argsort()]
    axes.semilogx(*_broken(resistance[rows] / 1e3, depth[rows]), color=_READINGS, linewidth=0.8)
    axes.axhspan(layer.depth[0], layer.depth[-1], color="0.88", zorder=0)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    left, right = axes.get_xlim()
    axes.set_xlim(10 ** np.floor(np.log10(left)), 10 ** np.ceil(np.log10(right)))
    axes.set(title="The layer is shaded", xlabel="Cone resistance (MPa)", ylabel="Depth (m)")
    axes.invert_yaxis()


def _draw_strength(axes: Axes, layer: Layer, fit: Variability) -> None:
    trend = fit.trend(layer.depth)
    spread = np.exp(1.645 * np.sqrt(np.log1p(fit.v_c.value**2)))
    axes.plot(*_broken(layer.strength, layer.depth), color=_READINGS, linewidth=0.8, label="Readings")
    axes.plot(trend, layer.depth, color=_FIT, label="Trend")
    axes.fill_betweenx(
        layer.depth, trend / spread, trend * spread, color=_FIT, alpha=0.13, linewidth=0, label="5 to 95 %"
    )
    axes.set(
        title="$V_c$ = {:.2f} ({:.2f} to {:.3g})".format(*fit.v_c),
        xlabel=f"Undrained strength (kPa), $N_{{kt}}$ = {layer.interpretation.cone_factor:g}",
        xlim=(0, None),
        ylim=(layer.depth[-1], layer.depth[0]),
    )
    axes.legend(fontsize="small")


def _draw_soil_type(axes: Axes, layer: Layer) -> None:
    index = behaviour_index(layer)
    axes.axvspan(CLAY_INDEX, 4, color=_CLAY, zorder=0)
    axes.plot(*_broken(index, layer.depth), color=_READINGS, linewidth=0.8)
    axes.set(title="Clay is shaded", xlabel="Soil type $I_{SBT}$", xlim=(1, 4))
    axes.tick_params(labelleft=False)
    if np.isnan(index).all():
        axes.text(0.3, 0.5, "No sleeve friction", rotation=90, va="center", transform=axes.transAxes)


def _draw_correlation(axes: Axes, fit: Variability) -> None:
    distance = np.abs(fit.depth[:, None] - fit.depth)
    steps = np.rint(distance / fit.spacing).astype(int).ravel()
    pairs = np.bincount(steps)
    longest = min(np.ptp(fit.depth) / 2, max(4 * fit.theta.value, 12 * fit.spacing))
    shown = np.flatnonzero(pairs[: int(longest / fit.spacing) + 1])

    def by_lag(products: Array) -> Array:
        means = np.bincount(steps, products.ravel())[shown] / pairs[shown]
        return means / means[0]

    # Removing a trend lowers the sample correlation, so the dots belong on this curve, not on the fit.
    basis = np.linalg.qr(fit.trend.basis(fit.depth))[0]
    covariance = fit.model.correlation(distance) + fit.model.noise * np.eye(len(fit.depth))
    covariance -= basis @ (basis.T @ covariance)
    covariance -= (covariance @ basis) @ basis.T

    lag = np.linspace(0, longest, 200)
    low, high = (np.exp(-2 * lag / theta) for theta in (fit.theta.low, fit.theta.high))
    sample = by_lag(np.outer(fit.residual, fit.residual))
    axes.plot(
        shown * fit.spacing, sample, "o", color=_READINGS, markersize=4, label="Readings less the trend"
    )
    axes.plot(lag, np.exp(-2 * lag / fit.theta.value), color=_FIT, label="exp(−2τ/θ)")
    axes.fill_between(lag, low, high, color=_FIT, alpha=0.13, linewidth=0, label="90 % interval of θ")
    axes.plot(shown * fit.spacing, by_lag(covariance), "--", color="0.2", label="The fit, less the trend")
    axes.axhline(0, color="0.5", linewidth=0.8)
    axes.set(
        title="θ = {:.2f} m ({:.2f} to {:.3g})".format(*fit.theta),
        xlabel="Vertical distance τ (m)",
        ylabel="Correlation of ln c",
        xlim=(0, longest),
    )
    axes.legend(fontsize="small")
