"""The ratios on lognormal probability paper, and against the footings' width."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from scipy import special

from bearcal.load_tests.assessment import Assessment

_TESTS, _FIT = "#0b5394", "#c55a11"
_RATIO = "Measured over calculated"
_PERCENTS = np.array([0.1, 1, 5, 20, 50, 80, 95, 99, 99.9])


def draw_bias(title: str, *each: Assessment) -> Figure:
    figure = Figure(figsize=(11, 4.6 * len(each)), layout="constrained")
    for part, found in zip(figure.subfigures(len(each), squeeze=False).flat, each, strict=True):
        part.suptitle(f"{title}: against {found.title}", parse_math=False)
        _draw_pair(*part.subplots(1, 2), found)  # type: ignore[call-arg]
    return figure


def _draw_pair(paper: Axes, size: Axes, found: Assessment) -> None:
    _draw_probability(paper, found)
    _draw_size(size, found)
    for axis in (paper.xaxis, size.xaxis, size.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(plain := FuncFormatter(lambda value, _: f"{value:g}"))
        narrow = np.divide(*axis.get_view_interval()[::-1]) < 4
        axis.set_minor_formatter(plain if narrow else NullFormatter())
    for axes in (paper, size):
        axes.grid(alpha=0.25)
        axes.legend(fontsize="small")


def _draw_probability(axes: Axes, found: Assessment) -> None:
    count, mean, variation = len(found.ratios), found.bias.mean.value, found.bias.variation.value
    normal = special.ndtri(np.arange(1, count + 1) / (count + 1))
    sigma = np.sqrt(np.log1p(variation**2))
    axes.semilogx(np.sort(found.ratios), normal, "o", color=_TESTS, markersize=3.5, label=f"{count} tests")
    axes.semilogx(mean * np.exp(sigma * normal - sigma**2 / 2), normal, color=_FIT, label="Lognormal")
    limits = axes.get_ylim()
    axes.set_yticks(special.ndtri(_PERCENTS / 100), [f"{percent:g}" for percent in _PERCENTS])
    axes.set(
        title=f"Mean {mean:.2f}, coefficient of variation {variation:.2f}",
        xlabel=_RATIO,
        ylabel="Probability of a lower ratio (%)",
        ylim=limits,
    )


def _draw_size(axes: Axes, found: Assessment) -> None:
    width = found.tests.columns["B"]
    axes.loglog(width, found.ratios, "o", color=_TESTS, markersize=3.5, label="Tests")
    axes.axhline(1, color="0.5", linewidth=0.8)
    if drift := found.with_size:
        ends = np.array([width.min(), width.max()])
        axes.loglog(ends, np.exp(drift.intercept) * ends**drift.slope.value, color=_FIT, label="Median")
    evident = drift and drift.evident
    axes.set(
        title="A trend with size" if evident else "No evident trend", xlabel="Width B (m)", ylabel=_RATIO
    )
