"""The likelihood of a Markov profile as a cone records it: smoothed, and with noise.

A cone feels the soil around its tip, so neighbouring readings are far more alike than a Markov process
allows. Fitted without that smoothing, θ and V_c come out several times too large.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Models:
    """Candidate correlation models, one for each element of the arrays.

    ρ(τ) = (a exp(−τ/a) − b exp(−τ/b)) / (a − b), whose scale of fluctuation is θ = 2(a + b).
    With b = 0 that is exp(−2τ/θ).
    """

    theta: Array
    smoothing: Array  # b, in m; below θ/4
    noise: Array  # variance of the white noise over that of the soil

    @property
    def decay(self) -> Array:
        """a, in m."""
        return self.theta / 2 - self.smoothing

    def transition(self, lag: float | Array) -> tuple[Array, Array, Array]:
        """What remains after `lag`: of the soil, of the soil in the reading, and of the reading."""
        soil = np.exp(-lag / self.decay)
        reading = np.exp(-lag / np.maximum(self.smoothing, 1e-12))
        return soil, self.decay / (self.decay - self.smoothing) * (soil - reading), reading

    def correlation(self, lag: float | Array) -> Array:
        _, soil_in_reading, reading = self.transition(lag)
        return soil_in_reading + reading


def restricted_likelihood(models: Models, depth: Array, values: Array, basis: Array) -> tuple[Array, Array]:
    """Each model's log-likelihood and generalised sum of squares S.

    The trend's coefficients (on the columns X of `basis`) and ln σ are integrated out, which leaves
    −2 ln L = ln|R| + ln|XᵀR⁻¹X| + (n − p) ln S.
    """
    count, terms = basis.shape
    log_determinant, products = _filter(models, depth, np.column_stack([basis, values]))
    pivots = np.diagonal(np.linalg.cholesky(products), axis1=1, axis2=2) ** 2
    squares = pivots[:, -1]
    deviance = log_determinant + np.log(pivots[:, :-1]).sum(axis=1) + (count - terms) * np.log(squares)
    return -deviance / 2, squares


def _filter(models: Models, depth: Array, columns: Array) -> tuple[Array, Array]:
    """ln|R| and CᵀR⁻¹C for every model, by a Kalman filter on the state (soil, reading)."""
    size, width = len(models.theta), columns.shape[1]
    soil, reading = np.zeros((2, width, size))
    # The state's stationary covariance, [[θ/2a, 1], [1, 1]], less its covariance given the rows so far.
    known_soil, known_both, known_reading = np.zeros((3, size))
    log_determinant, products = np.zeros(size), np.zeros((width, width, size))
    last_step = np.nan
    for step, row in zip(np.diff(depth, prepend=depth[0]).round(9), columns, strict=True):
        if step != last_step:
            keep_soil, transfer, keep_reading = models.transition(step)
            last_step = step
        soil, reading = keep_soil * soil, transfer * soil + keep_reading * reading
        carried = transfer * known_soil + keep_reading * known_both
        known_reading = transfer * carried + keep_reading * (
            transfer * known_both + keep_reading * known_reading
        )
        known_soil, known_both = keep_soil**2 * known_soil, keep_soil * carried

        with_soil, with_reading = 1 - known_both, 1 - known_reading
        variance = with_reading + models.noise
        surprise = row[:, None] - reading
        scaled = surprise / variance
        log_determinant += np.log(variance)
        products += surprise[:, None] * scaled

        soil += with_soil * scaled
        reading += with_reading * scaled
        known_soil += with_soil**2 / variance
        known_both += with_soil * with_reading / variance
        known_reading += with_reading**2 / variance
    return log_determinant, products.transpose(2, 0, 1)
