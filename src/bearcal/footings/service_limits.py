"""The limits on how far a footing may move, and the load that takes it to them."""

import math
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.shapes import Shape
from bearcal.numerics.movement import CENTRAL, TILTS, Movement

_NEGLIGIBLE = 1e-6  # share of the limit that stands for none, so that the load's logarithm exists
_ROUNDS = 30


class ServiceLimits(NamedTuple):
    settlement: float  # m, of the centre, or else `at_edge` of the point that settles most
    at_edge: bool = False
    tilt: float | None = None  # rad

    def measure(self, moves: Array, shape: Shape, width: float) -> Array:
        """The weights on a movement that give its share of the limit that `moves` is nearest to."""
        of_settlement, of_tilt, tilts = CENTRAL / self.settlement, np.zeros(5), moves[TILTS]
        if self.at_edge:
            of_settlement[TILTS] = np.divide(shape.lowest_point(width, *tilts), self.settlement)
        if self.tilt and tilts.any():
            of_tilt[TILTS] = tilts / (math.hypot(*tilts) * self.tilt)
            return max(of_settlement, of_tilt, key=lambda weights: weights @ moves)
        return of_settlement

    def reached(self, movement: Movement, weight: float, shape: Shape, width: float) -> tuple[float, Array]:
        """The pressure that reaches a limit on top of the footing's `weight`, and that limit's `measure`.

        The greatest share is convex in the pressure, so Newton's method comes down to it from above.
        """
        moves, own = movement.moves, weight * movement.flexibility[0]
        measure, pressure = self.measure(moves, shape, width), math.inf
        if weight and self.measure(own, shape, width) @ own > 1 - _NEGLIGIBLE:
            return _NEGLIGIBLE * weight, 0 * measure
        for _ in range(_ROUNDS):
            # A load far off centre can lift the centre, which then never reaches the limit.
            before, pressure = pressure, (1 - measure @ own) / max(measure @ moves, 1e-12 / self.settlement)
            if not (weight and (self.at_edge or self.tilt)) or before - pressure < 1e-10 * pressure:
                break
            measure = self.measure(own + pressure * moves, shape, width)
        return float(pressure), measure
