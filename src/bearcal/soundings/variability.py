"""The trend, V_c and vertical correlation length of a strength profile, with intervals.

The intervals are quantiles of the posterior under Jeffreys' prior, which makes them confidence intervals to
first order. They allow for the trend, the smoothing and the noise being fitted to the same readings.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Array, Models, restricted_likelihood

CONFIDENCE = 0.9
QUANTILES = (0.5, (1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2)

# Readings closer than two cone diameters tell of the instrument and its filters, not of the soil.
CLOSEST_READINGS = 0.075  # m
SMOOTHING_LENGTHS = (0, 0.005, 0.01, 0.02, 0.035, 0.06, 0.1)  # m
NOISE_RATIOS = (0, 0.003, 0.01, 0.03, 0.1, 0.3)
THETA_STEPS = 48
LONGEST_THETA = 10  # in layer thicknesses


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Trend:
    """The median strength, a straight line from the first reading to the last."""

    depths: tuple[float, float]
    strengths: tuple[float, float]

    def __call__(self, depth: Array) -> Array:
        return np.interp(depth, self.depths, self.strengths)

    def basis(self, depth: Array) -> Array:
        """The derivatives of the trend's logarithm by the logarithms of its two ends."""
        lower = np.interp(depth, self.depths, (0, self.strengths[1])) / self(depth)
        return np.column_stack([1 - lower, lower])


@dataclass(frozen=True)
class Variability:
    trend: Trend
    v_c: Estimate
    theta: Estimate
    model: Models  # the likeliest one at the estimated θ
    depth: Array  # of the readings that were fitted
    residual: Array  # ln(strength / trend) at those depths

    @property
    def spacing(self) -> float:
        return float(np.median(np.diff(self.depth)))


def fit_trend(depth: Array, strength: Array) -> Trend:
    """Least squares on ln c, because the scatter is in proportion to the strength."""

    def line(log_ends: Array) -> Trend:
        top, bottom = np.exp(log_ends)
        return Trend((float(depth[0]), float(depth[-1])), (float(top), float(bottom)))

    logs = np.log(strength)
    fit = optimize.least_squares(
        lambda ends: np.log(line(ends)(depth)) - logs,
        np.full(2, logs.mean()),
        jac=lambda ends: line(ends).basis(depth),
        bounds=(logs.min() - 2, logs.max() + 2),
    )
    return line(fit.x)


def thinned(depth: Array) -> NDArray[np.intp]:
    """The indices of readings at least CLOSEST_READINGS apart."""
    kept = [0]
    for index, here in enumerate(depth):
        if here - depth[kept[-1]] > CLOSEST_READINGS - 1e-9:
            kept.append(index)
    return np.array(kept)


def estimate_variability(depth: Array, strength: Array) -> Variability:
    """Fit ln c = ln(trend) + a stationary Gaussian process to positive strengths at rising depths."""
    trend = fit_trend(depth, strength)
    kept = thinned(depth)
    depth, residual = depth[kept], np.log(strength / trend(depth))[kept]
    if residual.std() < 1e-4:
        raise InputError("the strength lies on a straight line, so the layer has no scatter to estimate")
    spacing = float(np.median(np.diff(depth)))

    thetas = np.geomspace(spacing / 2, LONGEST_THETA * np.ptp(depth), THETA_STEPS)
    theta, smoothing, noise = (
        axis.ravel() for axis in np.meshgrid(thetas, SMOOTHING_LENGTHS, NOISE_RATIOS, indexing="ij")
    )
    models = Models(theta, np.minimum(smoothing, 0.24 * theta), noise)
    log_likelihood, squares = restricted_likelihood(models, depth, residual, trend.basis(depth))
    weight = np.exp(log_likelihood - log_likelihood.max()) * _jeffreys_prior(theta, spacing)
    weight /= weight.sum()

    by_theta = weight.reshape(THETA_STEPS, -1)
    length = _theta_quantiles(thetas, by_theta.sum(axis=1))
    nearest = np.abs(np.log(thetas / length.value)).argmin()
    best = [nearest * by_theta.shape[1] + by_theta[nearest].argmax()]
    fitted = Models(
        np.array([length.value]), models.smoothing[best] * length.value / theta[best], noise[best]
    )
    return Variability(
        trend, _v_c_quantiles(weight, squares, len(depth) - 2), length, fitted, depth, residual
    )


def _jeffreys_prior(theta: Array, spacing: float) -> Array:
    """The density in ln θ of dρ / √(1 − ρ²), where ρ is the Markov correlation of neighbouring readings."""
    rate = 2 * spacing / theta
    return rate / np.sqrt(np.expm1(2 * rate))


def _theta_quantiles(thetas: Array, weight: Array) -> Estimate:
    logs = np.log(thetas)
    edges = np.append(logs, 2 * logs[-1] - logs[-2]) - (logs[1] - logs[0]) / 2
    return Estimate(*np.exp(np.interp(QUANTILES, np.append(0, weight.cumsum()), edges)).tolist())


def _v_c_quantiles(weight: Array, squares: Array, freedom: int) -> Estimate:
    """Given a model, S/σ² is χ²; over all models σ² is a mixture, and V_c² = exp(σ²) − 1."""
    likely = weight > 1e-8
    weight, squares = weight[likely], squares[likely]

    def excess(log_variance: float, level: float) -> float:
        return float(weight @ special.chdtrc(freedom, squares / np.exp(log_variance))) - level

    bracket = np.log(squares.min() / freedom) - 5, np.log(squares.max() / freedom) + 5
    variances = np.exp([optimize.brentq(excess, *bracket, args=(level,), xtol=1e-6) for level in QUANTILES])
    with np.errstate(over="ignore"):
        return Estimate(*np.sqrt(np.expm1(variances)).tolist())
