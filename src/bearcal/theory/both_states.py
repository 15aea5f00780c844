"""A footing that takes the wider of its designs for collapse and for settlement."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri_exp

from bearcal.arrays import Array
from bearcal.theory.closed_form import ClosedForm, Ground, properties

_NODES = np.linspace(-8, 8, 321)
_LN_WEIGHTS = -(_NODES**2) / 2 - logsumexp(-(_NODES**2) / 2)


class Shared(NamedTuple):
    beta: float
    governs: float  # the share of sites where this state sets the width
    mean_width: float


def _ln_width(theory: ClosedForm, ground: Ground, phi_g: float) -> tuple[float, Array]:
    """At the median site, with its derivatives in the readings."""
    soil = theory.soil(ground.to_median + ground.shift + theory.biases(0.0))
    rule, factors = theory.state.rule, theory.state.factors(phi_g)
    return float(np.log(rule.width(soil, factors))), properties(*rule.sensitivities(soil, factors)[:3])


def with_other_state(
    own: ClosedForm, other: ClosedForm, v_c: float, theta: float, r: float, phi_g: float, other_phi_g: float
) -> Shared:
    """The reliability in `own`'s state. Both theories are of the same problem.

    The excess of the other state's ln(width) is normal, like this state's ln(resistance). So given the
    excess the resistance is lognormal, raised by the wider footing wherever the excess is positive.
    """
    ground = own.ground(v_c, theta, r)
    designed = own.design(ground, np.asarray(phi_g))
    ln_width, slopes = _ln_width(own, ground, phi_g)
    other_ln_width, other_slopes = _ln_width(other, ground, other_phi_g)
    gap, per_reading = other_ln_width - ln_width, other_slopes - slopes
    deviation = max(float(own.reading_covariance(ground, per_reading, per_reading)), 1e-18) ** 0.5
    excess = np.maximum(gap + deviation * _NODES, 0.0)

    within, shared = own.zone_terms(ground, own.width_of_zone(ground, designed, phi_g) * np.exp(max(gap, 0)))
    along = own.covariance(ground, designed.per_zone, per_reading) * shared
    along = (along + own.reading_covariance(ground, designed.per_reading, per_reading)) / deviation
    residual = np.sqrt(max(float(own.variance(ground, designed, within, shared) - along**2), 0.0))
    ln_resistances = own.resistance(ground.to_median, np.exp(ln_width + np.append(0.0, excess)))[0]
    raised = designed.ln_resistance + along * _NODES + ln_resistances[1:] - ln_resistances[0]
    ln_p = logsumexp(_LN_WEIGHTS + own.demand.ln_exceedance(raised, residual))

    with_width = float(own.reading_covariance(ground, slopes, per_reading)) / deviation
    left = float(own.reading_covariance(ground, slopes, slopes)) - with_width**2
    mean_width = np.exp(_LN_WEIGHTS + ln_width + with_width * _NODES + excess + left / 2).sum()
    return Shared(float(-ndtri_exp(min(ln_p, 0.0))), float(ndtr(-gap / deviation)), float(mean_width))
