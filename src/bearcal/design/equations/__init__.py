"""Bearing capacity equations, q = c N_c + q₀ N_q + ½ γ B′ N_γ. Each file here is one, under its own name.

A file gives `TITLE`, `SOURCE` (how well it is sourced), `CONFIRM` (whether the user must check it against
the code), `DEPTH_FACTORS` (whether it has any), and the functions `drained` and `undrained`.
"""

import pkgutil
from functools import cache
from importlib import import_module
from typing import NamedTuple, Protocol, cast

from bearcal.design.elementwise import Number


class Bearing(NamedTuple):
    """What an equation's factors depend on. The loads are per unit of effective area."""

    c: Number
    tan_phi: Number
    ratio: Number = 0.0  # B′ / L′
    depth: Number = 0.0  # D / B′
    vertical: Number = 1.0
    horizontal: Number = 0.0
    rough: bool = True


class Factors(NamedTuple):
    """N_c, N_q and N_γ, each times its shape, depth and inclination factors."""

    cohesion: Number
    surcharge: Number
    weight: Number


class Equation(Protocol):
    TITLE: str
    SOURCE: str
    CONFIRM: bool
    DEPTH_FACTORS: bool

    def drained(self, bearing: Bearing) -> Factors: ...

    def undrained(self, bearing: Bearing) -> Factors: ...


def names() -> tuple[str, ...]:
    return tuple(sorted(file.name for file in pkgutil.iter_modules(__path__) if file.name[0] != "_"))


@cache
def equation_named(name: str) -> Equation:
    if name not in names():
        raise ValueError(f"no equation is called {name!r}; choose from {', '.join(names())}")
    return cast(Equation, import_module(f"{__name__}.{name}"))
