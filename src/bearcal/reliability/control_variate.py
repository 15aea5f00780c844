"""The importance-sampling estimate of p_f, sharpened by a control variate.

The control is the same weighted sum for a response surface in the proposal's coordinates, under a lognormal
demand. Its mean is known by quadrature, and the sample's error in it is nearly the sample's error in p_f.
"""

import math
from functools import cache

import numpy as np
from scipy.special import log_ndtr

from bearcal.arrays import Array, Flags
from bearcal.reliability.constants import Draws
from bearcal.reliability.sample import EquivalentNormal, Sample, normalised


@cache
def _quadrature(dimension: int) -> tuple[Array, Array]:
    """The positive nodes of a Gauss-Hermite product rule, and the logarithms of its weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(Draws.nodes)
    half = Draws.nodes // 2
    places = np.indices([half] * dimension).reshape(dimension, half**dimension).T + half
    return nodes[places], np.log(2 * weights / weights.sum())[places].sum(axis=1)


def _hyperbola(coordinates: Array) -> Array:
    """Rises as |coordinate| far out, where one mode of failure has taken over from the other."""
    return np.sqrt(1 + coordinates**2)


class FailureCurve:
    """p_f against a shift in ln R. It is most precise at the shift `near`.

    `coordinates` are those of the proposal's first component, which has the mixture `weight` and drew the
    rows `own`.
    """

    def __init__(
        self,
        sample: Sample,
        load: EquivalentNormal,
        coordinates: Array,
        own: Flags,
        weight: float,
        near: float,
    ) -> None:
        self._sample, self._coefficient = sample, weight
        terms = min(coordinates.shape[1], int(own.sum()) // Draws.rows_for_each_term - 1)
        self._fitted = terms + 1 if terms > 0 else 0
        if not self._fitted:
            return
        margin = sample.margin - load.mean
        # A load that cannot be carried at all would drag the fit.
        margin = np.maximum(
            margin, np.median(margin) - Draws.outlier * np.std(np.quantile(margin, [0.2, 0.8]))
        )
        basis = np.column_stack(
            [np.ones(len(margin)), coordinates[:, 0], _hyperbola(coordinates[:, 1:terms])]
        )
        weights = own.astype(float)
        for _ in range(2):
            root = np.sqrt(weights)
            fit = np.linalg.lstsq(basis * root[:, None], margin * root)[0]
            self._surface = basis @ fit
            variance = np.average((margin - self._surface) ** 2, weights=weights)
            self._residual = math.sqrt(load.deviation**2 + variance / (1 - self._fitted / own.sum()))
            # Then again, where it matters: rows far out along a curvature scatter most and weigh least.
            weights = own * (Draws.least_fit_weight + self._controls(near)[1])
        nodes, self._ln_weights = _quadrature(terms - 1)
        self._at_nodes, self._deviation = (
            fit[0] + _hyperbola(nodes) @ fit[2:],
            math.hypot(self._residual, fit[1]),
        )
        # A wild fit would take its mean from where nothing was drawn. No sound one moves the estimate so far.
        ln_p, fitted = self.at(near)[0], self._fitted
        self._fitted = 0
        ln_plain, plain_error, _ = self.at(near)
        if abs(ln_p - ln_plain) < Draws.most_control * plain_error:
            self._fitted = fitted

    def _controls(self, shift: float) -> tuple[float, Array]:
        return normalised(self._sample.ln_weight + log_ndtr((shift - self._surface) / self._residual))

    def at(self, shift: float) -> tuple[float, float, Array]:
        """ln p_f, its standard error, and each realisation's term over their mean."""
        ln_p, terms = normalised(self._sample.ln_terms(shift))
        root = math.sqrt(len(terms))
        if not self._fitted:
            return ln_p, float(terms.std(ddof=1)) / root, terms
        ln_control, controls = self._controls(shift)
        ln_exact = normalised(self._ln_weights + log_ndtr((shift - self._at_nodes) / self._deviation))[0]
        ln_exact += math.log(len(self._at_nodes))
        error = float((terms - self._coefficient * controls).std(ddof=self._fitted + 1)) / root
        return ln_p + self._coefficient * (ln_exact - ln_control), error, terms

    def shift_for(self, target: float, near: float) -> float:
        return self._sample.root(lambda shift: self.at(shift)[0] - math.log(target), near)

    def slope(self, shift: float) -> float:
        """∂ ln p_f / ∂ shift."""
        return max((self.at(shift + 1e-3)[0] - self.at(shift - 1e-3)[0]) / 2e-3, 1e-12)
