"""The factors that several equations have in common."""

import math

from bearcal.design.elementwise import Number, asinh, expm1, larger, sqrt, where
from bearcal.design.equations import Bearing, BearingFactors

N_C_UNDRAINED = 2 + math.pi


def _off_zero(x: Number) -> Number:
    return where(abs(x) < 1e-9, 1e-9, x)


def prandtl(tan_phi: Number) -> tuple[Number, Number]:
    """N_c and N_q = exp(π tan φ) tan²(π/4 + φ/2)."""
    tangent = where(abs(tan_phi) < 1e-100, 1e-100, tan_phi)
    n_c = expm1(math.pi * tangent + 2 * asinh(tangent)) / tangent
    return n_c, 1 + n_c * tan_phi


def exponent(bearing: Bearing) -> Number:
    """Vesić's m = m_L cos²θ + m_B sin²θ, with m_B = (2 + r) / (1 + r) and m_L = (2 + 1/r) / (1 + 1/r)."""
    return (2 + bearing.ratio - bearing.along * (1 - bearing.ratio)) / (1 + bearing.ratio)


def inclination(bearing: Bearing, n_c: Number, adhesion: Number) -> BearingFactors:
    """Vesić's i_c, i_q and i_γ, with t = 1 − H / (V + A′ adhesion cot φ)."""
    if isinstance(bearing.horizontal, float) and not bearing.horizontal:
        return BearingFactors(1.0, 1.0, 1.0)
    tangent = _off_zero(bearing.tan_phi)
    t = larger(1 - bearing.horizontal / (bearing.vertical + adhesion / tangent), 0.0)
    i_q = t ** exponent(bearing)
    return BearingFactors(larger(i_q - (1 - i_q) / (n_c * tangent), 0.0), i_q, i_q * t)


def mobilised(bearing: Bearing) -> Number:
    """H / A′c."""
    return bearing.horizontal / _off_zero(bearing.c)


def depth_term(tan_phi: Number) -> Number:
    """Brinch Hansen's 2 tan φ (1 − sin φ)²."""
    return 2 * tan_phi * (1 - tan_phi / sqrt(1 + tan_phi**2)) ** 2


def eurocode_drained(
    bearing: Bearing, n_c: Number, n_q: Number, n_gamma: Number, i: BearingFactors
) -> BearingFactors:
    """With s_q = 1 + r sin φ, s_γ = 1 − 0.3 r and s_c = (s_q N_q − 1) / (N_q − 1)."""
    widening = bearing.ratio * n_q / sqrt(1 + bearing.tan_phi**2)
    return BearingFactors(
        (n_c + widening) * i.cohesion,
        (n_q + widening * bearing.tan_phi) * i.surcharge,
        n_gamma * (1 - 0.3 * bearing.ratio) * i.weight,
    )


def eurocode_undrained(bearing: Bearing) -> BearingFactors:
    """With s_c = 1 + 0.2 r and i_c = ½ (1 + √(1 − H / A′c)). Past H = A′c the check of sliding governs."""
    i_c = (1 + sqrt(larger(1 - mobilised(bearing), 0.0))) / 2
    return BearingFactors(N_C_UNDRAINED * (1 + 0.2 * bearing.ratio) * i_c, 1.0, 0.0)
