"""The loads on a footing."""

import math
from dataclasses import dataclass, replace

# V, H and M at the centre of the base, along x. Then H and M along y, but only if it has either.
Line = tuple[float, ...]
CENTRAL: Line = 1.0, 0.0, 0.0


def line_of(
    vertical: float, along: tuple[float, float], across: tuple[float, float], direction: float
) -> Line:
    """From H and M `along` a `direction` in plan, in radians from x, and `across` it."""
    cosine, sine = math.cos(direction), math.sin(direction)
    in_x = (cosine * one - sine * other for one, other in zip(along, across, strict=True))
    in_y = (sine * one + cosine * other for one, other in zip(along, across, strict=True))
    # Rounding makes the cosine of a right angle zero, and equal lines equal.
    line = tuple(round(part, 12) + 0.0 for part in (vertical, *in_x, *in_y))
    return line if any(line[3:]) else line[:3]


def in_full(line: Line) -> Line:
    """With its parts along y."""
    return (*line, 0.0, 0.0)[:5]


@dataclass(frozen=True)
class Companion:
    """A variable load as it is while another is at its maximum. Loads with the same `turn` lead together."""

    mean: float
    variation: float
    turn: int = 0


@dataclass(frozen=True)
class Load:
    """A random magnitude along a fixed line of action. `inclination` is from the vertical.

    The magnitude is multiplied by a lognormal model error of mean 1, whose variation is `error`.
    """

    mean: float
    variation: float
    distribution: str = "lognormal"
    inclination: float = 0.0
    height: float = 0.0
    eccentricity: float = 0.0
    error: float = 0.0
    companion: Companion | None = None
    given_line: Line = ()  # in place of that which the inclination, height and eccentricity give

    @property
    def line(self) -> Line:
        """For a unit magnitude."""
        if self.given_line:
            return self.given_line
        # Rounding makes the cosine of a right angle zero, and equal lines equal.
        down, across = round(math.cos(self.inclination), 12), round(math.sin(self.inclination), 12)
        return down, across, round(down * self.eccentricity + across * self.height, 12)

    @property
    def total_variation(self) -> float:
        """With the model error."""
        return math.hypot(self.variation, self.error, self.variation * self.error)

    def scaled(self, share: float) -> "Load":
        companion = self.companion and replace(self.companion, mean=share * self.companion.mean)
        return replace(self, mean=share * self.mean, companion=companion)

    def in_turn(self, turn: int) -> "Load":
        """As it is while the loads of that turn are at their maxima."""
        size = self if self.companion is None or self.companion.turn == turn else self.companion
        return replace(self, mean=size.mean, variation=size.variation, companion=None)


def in_each_turn(loads: tuple[Load, ...]) -> list[tuple[Load, ...]]:
    """Turkstra's (1970) combinations: each load at its maximum, with the others as its companions."""
    turns = sorted({load.companion.turn for load in loads if load.companion})
    return [tuple(load.in_turn(turn) for load in loads) for turn in turns] or [loads]


@dataclass(frozen=True)
class Loading:
    """Independent loads, and the model factor: real over computed resistance.

    `total` is `exact`, or `lognormal` to replace the sum along each line of action by the lognormal of
    the same mean and variance. `effect_error` is the variation of a lognormal error on all of them at once.
    """

    components: tuple[Load, ...]
    total: str = "lognormal"
    model_bias: float = 1.0
    model_variation: float = 0.0
    effect_error: float = 0.0

    @property
    def lines(self) -> dict[Line, tuple[Load, ...]]:
        """The components, by line of action."""
        lines = dict.fromkeys(load.line for load in self.components)
        return {line: tuple(load for load in self.components if load.line == line) for line in lines}

    @property
    def is_biaxial(self) -> bool:
        return any(len(load.line) > 3 for load in self.components)

    @property
    def is_model_exact(self) -> bool:
        return self.model_bias == 1 and not self.model_variation

    @property
    def mean_vertical(self) -> float:
        return max(
            math.fsum(one.mean * one.line[0] for one in turn) for turn in in_each_turn(self.components)
        )
