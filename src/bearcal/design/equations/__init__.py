"""Bearing capacity equations, q = c N_c + q₀ N_q + ½ γ B′ N_γ. Each file here is one, under its own name.

A file gives `TITLE`, `SOURCE` (how well it is sourced), `CONFIRM` (whether the user must check it against
the code), `DEPTH_FACTORS` (whether it has any), and the functions `drained` and `undrained`.
"""

import math
import pkgutil
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from bearcal.design.elementwise import Number
from bearcal.plugins import interface, registry


class Bearing(NamedTuple):
    """What an equation's factors depend on. The loads are per unit of effective area."""

    c: Number
    tan_phi: Number
    ratio: Number = 0.0  # B′ / L′
    depth: Number = 0.0  # D / B′
    vertical: Number = 1.0
    horizontal: Number = 0.0
    rough: bool = True
    along: Number = 0.0  # cos² of the angle between the horizontal load and L′


class BearingFactors(NamedTuple):
    """N_c, N_q and N_γ, each times its shape, depth and inclination factors."""

    cohesion: Number
    surcharge: Number
    weight: Number


class Equation(Protocol):
    TITLE: str
    SOURCE: str
    CONFIRM: bool
    DEPTH_FACTORS: bool

    def drained(self, bearing: Bearing) -> BearingFactors: ...

    def undrained(self, bearing: Bearing) -> BearingFactors: ...


@cache
def names() -> tuple[str, ...]:
    """Of bearcal's own."""
    return tuple(sorted(file.name for file in pkgutil.iter_modules(__path__) if file.name[0] != "_"))


def equation_named(name: str) -> Equation:
    plugin = registry.find("equations", name, names())
    return _plugged(plugin) if plugin else _own(name)


@cache
def _own(name: str) -> Equation:
    if name not in names():
        raise ValueError(f"no equation is called {name!r}; choose from {', '.join(names())}")
    return cast(Equation, import_module(f"{__name__}.{name}"))


class _Plugged:
    """A user's equation takes plain numbers and degrees."""

    SOURCE, CONFIRM, DEPTH_FACTORS = "", False, True

    def __init__(self, plugin: registry.Plugin) -> None:
        self._plugin, self.TITLE = plugin, plugin.definition.title or plugin.name

    def _one(self, c: float, tan_phi: float, *others: Any) -> tuple[float, ...]:
        bearing = interface.Bearing(c, math.degrees(math.atan(tan_phi)), *others)
        try:
            n_c, n_q, n_gamma = map(float, self._plugin.definition().factors(bearing))
        except Exception as error:
            raise self._plugin.fault(f"{registry.explained(error)}, for {bearing}") from None
        if not math.isfinite(n_c + n_q + n_gamma):
            raise self._plugin.fault(f"its factors are {n_c:g}, {n_q:g} and {n_gamma:g} for {bearing}")
        return n_c, n_q, n_gamma

    def drained(self, bearing: Bearing) -> BearingFactors:
        is_array = any(isinstance(one, np.ndarray) for one in bearing)
        return BearingFactors(*(np.vectorize(self._one, [float] * 3) if is_array else self._one)(*bearing))

    def undrained(self, bearing: Bearing) -> BearingFactors:
        return self.drained(bearing._replace(tan_phi=0.0))


_plugged = cache(_Plugged)
