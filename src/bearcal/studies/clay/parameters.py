"""What the stages of a clay study take. Lengths are in footing widths."""

import math
from dataclasses import dataclass, fields

PRANDTL = 2 + math.pi


@dataclass(frozen=True)
class Point:
    """Of the grid."""

    v_c: float
    theta_over_b: float

    @property
    def is_uniform(self) -> bool:
        """Whether each realisation has one strength throughout, to which N_c is then proportional."""
        return math.isinf(self.theta_over_b) or self.v_c == 0


POINT = tuple(field.name for field in fields(Point))


@dataclass(frozen=True)
class ClayLayer:
    """Its cells, and whether it sticks to the footing."""

    rows: int
    columns: int
    cells_per_b: int
    rough: bool


@dataclass(frozen=True, kw_only=True)
class RandomClay:
    """`count` realisations. Without `first` they start at 0, and `bearcal replay` passes over the job."""

    seed: int
    point: Point
    layer: ClayLayer
    generator: str
    anisotropy: float
    count: int
    first: int | None = None

    @property
    def indices(self) -> range:
        first = self.first or 0
        return range(first, first + self.count)


@dataclass(frozen=True, kw_only=True)
class ClayChunk(RandomClay):
    solver: str
    mesh: str


@dataclass(frozen=True)
class Scaling:
    scale_to_prandtl: bool


@dataclass(frozen=True)
class SafetyFactors:
    safety_factor: tuple[float, ...]


@dataclass(frozen=True)
class TargetProbabilities:
    p_m: tuple[float, ...]
