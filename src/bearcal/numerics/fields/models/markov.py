"""ρ(τ) = exp(−2|τ|/θ), as in Fenton, Zhang and Griffiths (2007).

    exp(−r) = ∫ exp(−s r²) exp(−1/(4s)) / (2 √π s^1.5) ds

is smooth in ln s, where the trapezoidal rule is good to 1e-8 at every r.
"""

import numpy as np
from numpy.typing import NDArray

SMOOTHNESS = None


def mixture(smoothness: None) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    ln_s = np.arange(-5.0, 42.0, 0.5)
    return np.exp(ln_s / 2), np.exp(-np.exp(-ln_s) / 4 - ln_s / 2)
