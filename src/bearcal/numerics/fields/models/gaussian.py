"""ρ(τ) = exp(−π (τ/θ)²) (Vanmarcke 1983)."""

import numpy as np
from numpy.typing import NDArray

SMOOTHNESS = None


def mixture(smoothness: None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    return np.array([np.sqrt(np.pi) / 2]), np.ones(1)
