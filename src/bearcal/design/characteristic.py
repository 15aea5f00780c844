"""Characteristic values, from a summary of the readings.

Each is the readings' mean, plus a multiple of their variance, less a constant. So its derivatives are 1 in
the mean and `per_variance` in the variance.
"""

from bearcal.design.elementwise import Number, sqrt

KINDS = ("geometric_mean", "mean", "cautious")

FRACTILE = 1.6448536269514722  # standard deviations below the mean, at 5 %


def per_variance(kind: str) -> float:
    """A lognormal's arithmetic mean is exp(variance / 2) times its geometric mean."""
    return 0.0 if kind == "geometric_mean" else 0.5


def caution(kind: str, variance_of_mean: Number) -> Number:
    """How far the 5 % fractile of the mean lies below the mean, for a known variance.

    `variance_of_mean` is σ² / n for n independent readings. A sounding's are correlated, so it is σ² times
    the variance function of the soil read, plus the variance of the mean measurement error. For kriged
    readings the kriging variance takes the variance function's place.
    """
    return FRACTILE * sqrt(variance_of_mean) if kind == "cautious" else 0.0


def ln_characteristic(kind: str, mean: Number, variance: Number, variance_of_mean: Number) -> Number:
    """Of cohesion or modulus, from the mean and variance of its logarithm over the readings.

    The cautious value is the lognormal form of mean × (1 − 1.645 V / √n), and so is never negative.
    """
    return mean + per_variance(kind) * variance - caution(kind, variance_of_mean)


def characteristic_phi(kind: str, mean: Number, variance_of_mean: Number) -> Number:
    """The friction angle is averaged arithmetically in every kind."""
    return mean - caution(kind, variance_of_mean)
