"""The settlement of a rigid strip or rectangle on a uniform elastic layer, bonded to a rigid base.

The contact stresses are Chebyshev polynomials over √(1 − x²), whose Fourier transforms are Bessel
functions. Galerkin's method on the layer's exact compliance then needs only a few of them.
"""

import math
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array

LEAST_WIDTH, GREATEST_WIDTH = 0.05, 50.0  # m
_TERMS = 7  # of each parity, along each side


@cache
def _bessel_products() -> tuple[Array, Array]:
    """Wavenumbers on a unit half-side, and J_m J_n times the quadrature weight: (m, n, wavenumber)."""
    from scipy.special import jv, yv

    from bearcal.design.load_sum import gauss_panels

    edges = np.r_[0, np.geomspace(1e-6, 1, 10), np.linspace(3, 48, 19), np.geomspace(80, 1e6, 9)]
    k, weights = gauss_panels(edges, 5)
    orders = np.arange(2 * _TERMS)[:, None]
    first, second = jv(orders, k), yv(orders, np.maximum(k, 20))
    # Far out the product fades into its mean over an oscillation, (J_m J_n + Y_m Y_n) / 2.
    fade = np.sin(np.pi / 2 * np.clip((k - 20) / 28, 0, 1)) ** 2 / 2
    return k, weights * ((1 - fade) * first[:, None] * first + fade * second[:, None] * second)


def _layer(u: Array, poisson: float) -> tuple[Array, Array, Array, Array]:
    """Surface compliances at u = wavenumber × depth, over the half-space's normal one.

    Normal, coupling, shear along the wave and shear across it.
    """
    kappa, decay = 3 - 4 * poisson, np.exp(-2 * u)
    sinh, cosh_less_one = -np.expm1(-4 * u) / 2, np.expm1(-2 * u) ** 2 / 2  # of 2u, times `decay`
    divisor = 2 * kappa * cosh_less_one + ((1 + kappa) ** 2 + 4 * u**2) * decay
    coupling = (kappa * (1 - 2 * poisson) * cosh_less_one - 2 * u**2 * decay) / (1 - poisson)
    normal, along = 2 * kappa * sinh - 4 * u * decay, 2 * kappa * sinh + 4 * u * decay
    return normal / divisor, coupling / divisor, along / divisor, np.tanh(u) / (1 - poisson)


def influence_factor(
    depth: float, poisson: float, rough: bool = False, aspect: float | None = None, axis: int | None = None
) -> float:
    """δE / qB on a layer `depth` widths deep. `aspect` is L / B, or None for a strip.

    With an `axis`, 0 for x and 1 for y, it is ω E L s² / 16 M of a smooth footing that a moment tilts along
    its side s.
    """
    k, across = _bessel_products()
    if aspect is None:
        k_y, along = np.zeros(1), np.array([[[1.0], [0.0]], [[0.0], [0.0]]])
    else:
        k_y, along = k / aspect, across / math.pi
    size = np.hypot(k[:, None], k_y)
    x, y = k[:, None] / size, k_y / size
    normal, coupling, shear, antiplane = _layer(2 * depth * size, poisson)
    # The pressure is even both ways, and each shear stress is odd along its own direction.
    parities = [(0, 0), (1, 0), (0, 1)][: (2 if aspect is None else 3) if rough else 1]
    kernels = [[normal]]
    if axis is not None:
        parities = [(1 - axis, axis)]
    elif rough:
        mixed = (shear - antiplane) * x * y
        kernels = [
            [normal, coupling * x, coupling * y],
            [coupling * x, shear * x**2 + antiplane * y**2, mixed],
            [coupling * y, mixed, shear * y**2 + antiplane * x**2],
        ]

    def block(row: int, column: int) -> Array:
        (row_x, row_y), (column_x, column_y) = parities[row], parities[column]
        partial = across[row_x::2, column_x::2] @ (kernels[row][column] / size)
        whole = np.tensordot(partial, along[row_y::2, column_y::2], (2, 2)).transpose(0, 2, 1, 3)
        return whole.reshape(whole.shape[0] * whole.shape[1], -1)

    indices = range(len(parities))
    flexibility = np.block([[block(row, column) for column in indices] for row in indices])
    stiffness = np.linalg.solve(flexibility, np.eye(len(flexibility))[0])[0]
    return float(2 * (1 - poisson**2) / math.pi / stiffness * (1 if aspect is None else 2))


class Compliance:
    """ln(settlement × modulus / load) against ln(width), both ways, continued straight past its ends.

    With an `axis` it is ln(tilt × modulus / moment).
    """

    def __init__(
        self, depth: float, poisson: float, rough: bool, aspect: float | None, axis: int | None = None
    ) -> None:
        from bearcal.design.load_sum import Law

        widths = np.geomspace(LEAST_WIDTH / 2, 2 * GREATEST_WIDTH, 49)
        factors = np.array(
            [influence_factor(depth / width, poisson, rough, aspect, axis) for width in widths]
        )
        if axis is not None:
            factors *= 16 / (widths * (aspect or 1) ** axis) ** 2
        ln_stiffness = -np.log(factors if aspect is None else factors / (aspect * widths))
        self._curve = Law(np.log(widths), ln_stiffness)

    def at(self, ln_width: ArrayLike) -> Array:
        return -self._curve.score(ln_width)

    def ln_width(self, ln_compliance: ArrayLike) -> Array:
        return np.clip(self._curve.value(np.negative(ln_compliance)), -50, 50)


compliance = lru_cache(64)(Compliance)
