"""Matérn's ρ(τ) = 2^(1−ν) d^ν K_ν(d) / Γ(ν), with d = 2 √π Γ(ν + ½) |τ| / (Γ(ν) θ).

A smoothness ν of ½ is the Markov model, and the Gaussian is its limit. It is the mean of exp(−d² / 4u) over
a gamma variable u of shape ν, taken here by the trapezoidal rule in ln u.
"""

import math

import numpy as np
from numpy.typing import NDArray

SMOOTHNESS = 0.1, 50.0


def mixture(smoothness: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    step = 0.5 / math.sqrt(1 + smoothness / 2)
    ln_u = np.arange(6.0, -250.0, -step)
    weights = step * np.exp(smoothness * ln_u - np.exp(ln_u) - math.lgamma(smoothness))
    stretch = math.sqrt(math.pi) * math.gamma(smoothness + 0.5) / math.gamma(smoothness)
    kept = weights > 1e-11
    return stretch / 2 * np.exp(-ln_u[kept] / 2), weights[kept]
