"""The shear on the sides of a plug of soil that a footing punches into a weaker layer.

It is the theory of Meyerhof and Hanna (1978). Their charts are replaced by an adhesion of 0.75 c, as in
Brown and Meyerhof's (1969) fit for two clays, and by Rankine's passive coefficient for K_s.
"""

import math
from collections.abc import Iterable

from bearcal.design.elementwise import Number, sqrt

ADHESION = 0.75  # over c


def passive_coefficient(tan_phi: Number) -> Number:
    """tan²(45° + φ / 2)."""
    return (tan_phi + sqrt(1 + tan_phi**2)) ** 2


def inclination_factor(slope: Number) -> Number:
    """Meyerhof's (1 − α / 90°)², for a load `slope` radians from the vertical."""
    return (1 - 2 * slope / math.pi) ** 2


def punching_shear(
    layers: Iterable[tuple[float, Number, Number, float, Number]], width: Number, ratio: Number, slope: Number
) -> Number:
    """2 (1 + B′ / L′) i_s Σ h (0.75 c + K_s σ′ tan φ) / B′, from each layer's h, c, tan φ, σ′ and K_s."""
    shear = sum(
        height * (ADHESION * c + k_s * stress * tan_phi) for height, c, tan_phi, stress, k_s in layers
    )
    return 2 * (1 + ratio) * inclination_factor(slope) * shear / width
