"""Models of correlation. Each is a file beside this one, found by its name.

A model is a mixture of Gaussians, ρ(τ) = Σ w exp(−s (2τ/θ)²), because a Gaussian splits into one factor
for each axis, with closed-form averages. Its file gives `mixture(smoothness)`, which returns √s and w, and
`SMOOTHNESS`, the range of that parameter or None. θ is the scale of fluctuation, the integral of ρ along a
whole line (Vanmarcke 1983), so Σ w / √s = 2 / √π.
"""

from __future__ import annotations

import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from numbers import Real
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Mixture = tuple[NDArray[np.float64], NDArray[np.float64]]


@cache
def model_names() -> tuple[str, ...]:
    return tuple(sorted(module.name for module in pkgutil.iter_modules(__path__)))


def _module(model: str) -> ModuleType:
    return import_module(f"{__name__}.{model}")


@dataclass(frozen=True)
class Correlation:
    """The shape of ρ. Its scale, θ, is given apart."""

    model: str = "markov"
    smoothness: float | None = None

    def __post_init__(self) -> None:
        if self.model not in model_names():
            raise ValueError(f"correlation must be one of {', '.join(model_names())}, not {self.model!r}")
        limits, given = _module(self.model).SMOOTHNESS, self.smoothness
        if limits is None and given is not None:
            raise ValueError(f"the {self.model} correlation has no smoothness: leave it out")
        if limits and not (isinstance(given, Real) and limits[0] <= given <= limits[1]):
            wanted = f"the {self.model} correlation needs a smoothness from {limits[0]:g} to {limits[1]:g}"
            raise ValueError(wanted if given is None else f"{wanted}, not {given!r}")

    def mixture(self) -> Mixture:
        """√s and w of each Gaussian, the longest first."""
        roots, weights = _module(self.model).mixture(self.smoothness)
        return roots, weights / weights.sum()


MARKOV = Correlation()
