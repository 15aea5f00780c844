"""A footing's base in plan, and the part of it that a code takes to bear an eccentric load."""

import math
from functools import lru_cache
from typing import NamedTuple

from bearcal.design.actions import Action
from bearcal.design.elementwise import Number, atan, exp, larger, log, rising_root, smaller, sqrt, where

WIDEST = 1000.0  # m; given where no width meets a check of collapse
_LEAST = 1e-9  # m, of an effective side


class Effective(NamedTuple):
    """The rectangle on whose centre the load bears."""

    width: Number  # B′, its shorter side
    ratio: Number  # B′ / L′
    area: Number
    along: Number = 0.0  # cos² of the angle between the horizontal load and L′


class BasePlan(NamedTuple):
    """`aspect` is L / B, or None for a strip, whose area is per metre. A circle's width is its diameter."""

    aspect: float | None = None
    is_round: bool = False

    def area(self, width: Number) -> Number:
        return width * (self.aspect * width * (math.pi / 4 if self.is_round else 1) if self.aspect else 1)

    def offset(self, width: Number, along_x: Number, along_y: Number) -> Number:
        """The greatest e / B of a load with these eccentricities. At 0.5 it leaves the base."""
        if self.is_round:
            return sqrt(along_x**2 + along_y**2) / width
        return larger(abs(along_x), abs(along_y) / (self.aspect or 1)) / width

    def effective(self, width: Number, action: Action) -> Effective:
        """B − 2e by L − 2e (Meyerhof 1953), for an action that includes the footing's weight."""
        if self.is_round:
            return _lens(width / 2, action)
        across = larger(width - 2 * action.eccentricity, _LEAST)
        if not self.aspect:
            return Effective(across, 0.0, across)
        length = larger(self.aspect * width - 2 * action.eccentricity_y, _LEAST)
        short, in_y = (
            smaller(across, length),
            (action.horizontal_y / action.shear) ** 2 if action.horizontal_y else 0.0,
        )
        along = where(across > length, 1 - in_y, in_y)
        return Effective(short, short / larger(across, length), across * length, along)


def _lens(radius: Number, action: Action) -> Effective:
    """A circle bears on the lens that is symmetric about the load, as in API RP 2GEO and DNV-RP-C212.

    A′ = 2 (R² arccos(e / R) − e √(R² − e²)), taken as a rectangle with B′ / L′ = √((R − e) / (R + e)).
    """
    moment = sqrt(action.moment**2 + action.moment_y**2)
    offset = smaller(moment / action.vertical, (1 - 1e-6) * radius)
    ratio = sqrt((radius - offset) / (radius + offset))
    area = 2 * (radius**2 * 2 * atan(ratio) - offset * ratio * (radius + offset))
    crossing = action.horizontal * action.moment_y - action.horizontal_y * action.moment
    return Effective(sqrt(area * ratio), ratio, area, (crossing / larger(action.shear * moment, 1e-300)) ** 2)


@lru_cache(1024)
def eccentric_width(plan: BasePlan, action: Action, self_weight: float, limit: float) -> float:
    """That at which e / B is the `limit`, with `self_weight` on each unit of the area."""

    def offset(width: float) -> float:
        whole = action.carrying(self_weight * plan.area(width))
        return float(plan.offset(width, whole.eccentricity, whole.eccentricity_y))

    if not (action.has_moment and action.on_weight):
        return offset(1.0) / limit
    widest = math.log(WIDEST)
    return float(exp(rising_root(lambda x: log(limit / offset(exp(x))), -widest, widest, 1.5)))
