"""What the stages of a Terzaghi study take. The fields are those of the study file."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Scatter:
    """How c and φ vary about their means."""

    v_c: float
    v_phi: float
    rho: float
    rho_between: Literal["normals", "variables"]
    c_distribution: str
    phi_distribution: str
    c_bounds: tuple[float, float] | None
    phi_bounds: tuple[float, float] | None


@dataclass(frozen=True)
class StoppingRule:
    tolerance: float
    batch: int
    start: int


@dataclass(frozen=True)
class MonteCarlo:
    seed: int
    soil: Scatter
    reliability: tuple[float, ...]
    realisations: int
    convergence: StoppingRule | None


@dataclass(frozen=True)
class Capacities(MonteCarlo):
    axes: dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Distributions(MonteCarlo):
    footings: tuple[dict[str, float], ...]
    tail_draws: int


@dataclass(frozen=True)
class WorkbookCheck(MonteCarlo):
    """`order` names the grid's axes, and `soils` counts the pairs of c and φ tried between its points."""

    order: tuple[str, ...]
    soils: int
