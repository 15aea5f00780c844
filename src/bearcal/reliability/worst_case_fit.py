"""The least of noisy estimates over θ. The smallest one is biased low, so a smooth curve is fitted first."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bearcal.reliability.constants import WorstCase


class Lowest(NamedTuple):
    theta: float
    value: float
    error: float
    at_end: bool


def lowest(theta: ArrayLike, values: ArrayLike, errors: ArrayLike) -> Lowest:
    """The minimum of a Gaussian-process regression over ln θ (Rasmussen and Williams 2006).

    Its error includes that of interpolating. On the theory's curves, whose minima are known, its bias is far
    below that error.
    """
    order = np.argsort(theta)
    theta, values, errors = (np.asarray(array, float)[order] for array in (theta, values, errors))
    best = int(values.argmin())
    usable = np.flatnonzero((theta > 0) & np.isfinite(theta) & np.isfinite(values) & np.isfinite(errors))
    if len(usable) < 3 or best not in usable:
        return Lowest(theta[best], values[best], errors[best], len(usable) < 3 or best in (0, len(theta) - 1))

    distance = np.abs(np.log(theta[usable] / theta[best]))
    near = np.sort(
        usable[
            np.argsort(distance, kind="stable")[
                : max(WorstCase.neighbours, int((distance < WorstCase.length).sum()))
            ]
        ]
    )
    x, y = np.log(theta[near]), values[near] - values[near].mean()
    noise = np.maximum(errors[near], 1e-6 * np.abs(values[near]).max() + 1e-12)
    amplitude = 2 * max(float(np.ptp(y)), float(noise.mean())) * max(1.0, (WorstCase.length / np.ptp(x)) ** 2)

    def covariance(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        # Without a parabola of its own, the fit would be too flat, and so its minimum too high.
        parabola = ((a - np.log(theta[best])) * (b - np.log(theta[best]))) ** 2
        return np.asarray(amplitude**2 * (1 + parabola + np.exp(-(((a - b) / WorstCase.length) ** 2) / 2)))

    # Only the neighbourhood of the smallest estimate is searched: wide gaps elsewhere say nothing.
    place = int(np.searchsorted(near, best))
    low = min(x[max(place - 1, 0)], max(x[place] - 1, x[0]))
    high = max(x[min(place + 1, len(x) - 1)], min(x[place] + 1, x[-1]))
    scan = np.linspace(low, high, 401)
    across = covariance(x[:, None], scan)
    weights = np.linalg.solve(covariance(x[:, None], x) + np.diag(noise**2), across)
    found = int((y @ weights).argmin())
    variance = covariance(scan[found], scan[found]) - across[:, found] @ weights[:, found]
    ends = [end for end in theta[usable[[0, -1]]] if np.isclose(np.log(end), scan[found], rtol=0, atol=1e-9)]
    value = y @ weights[:, found] + values[near].mean()
    return Lowest(
        float(ends[0] if ends else np.exp(scan[found])),
        float(value),
        float(np.sqrt(max(variance, 0))),
        bool(ends),
    )


def worst_factor(theta: ArrayLike, factors: ArrayLike, errors: ArrayLike) -> Lowest:
    """If there is no factor at some θ, there is none for the worst case."""
    if (missing := np.isnan(factors)).any():
        return Lowest(np.asarray(theta)[missing][0], math.nan, math.nan, False)
    found = lowest(theta, np.log(factors), np.divide(errors, factors))
    return found._replace(value=math.exp(found.value), error=math.exp(found.value) * found.error)


def worst_probability(rows: pd.DataFrame) -> dict[str, Any]:
    # β climbs steeply away from its worst θ; asinh tames that and allows either sign.
    errors = rows.beta_se.where(rows.p_f > 0, 0) / np.hypot(1, rows.beta)
    found = lowest(rows.theta, np.arcsinh(rows.beta), errors)
    if not math.isfinite(found.value):
        return dict(rows.iloc[0][["theta", "p_f", "p_f_se", "beta", "beta_se"]]) | {"at_end": True}
    beta, beta_se = math.sinh(found.value), found.error * math.cosh(found.value)
    p_f_se = beta_se * math.exp(-(beta**2) / 2) / math.sqrt(2 * math.pi)
    values = {"p_f": float(ndtr(-beta)), "p_f_se": p_f_se, "beta": beta, "beta_se": beta_se}
    return values | {"theta": found.theta, "at_end": found.at_end}
