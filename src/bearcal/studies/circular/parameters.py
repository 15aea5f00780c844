"""What the stages of a circular study take. Angles are in degrees, and fields are those of the study file."""

from dataclasses import dataclass
from typing import Literal

Resolution = tuple[int, int]  # divisions of the meridian mesh, and harmonics
LoadPairs = tuple[tuple[float, float], ...]  # (V, H) in kN


@dataclass(frozen=True)
class EnvelopeSolves:
    """`weight` is γR tan φ / c, and each shear is H's share of the base's sliding strength."""

    mesh: Resolution
    friction: float
    weight: float
    shears: tuple[float, ...]


@dataclass(frozen=True)
class Ray:
    """A load of fixed inclination. A named `case` has an `exact` collapse pressure over c."""

    friction: float
    weight: float
    inclination: float
    case: str = ""
    smooth: bool = False
    exact: float | None = None


@dataclass(frozen=True)
class RaySolves:
    mesh: Resolution
    cases: tuple[Ray, ...]


@dataclass(frozen=True)
class CurveSolves:
    """`overburden` is γR / c. `domain` is the soil's radius and depth, or None for the limit analysis's."""

    mesh: Resolution
    friction: float
    dilation: float
    overburden: float
    at_rest: float
    domain: tuple[float, float] | None
    inclination: float
    poissons: tuple[float, ...]
    steps: tuple[float, ...]


@dataclass(frozen=True)
class PunchSolves:
    mesh: Resolution
    sizes: tuple[float, ...]
    poisson: float


@dataclass(frozen=True)
class MeanSoil:
    c: float
    phi: float
    unit_weight: float
    dilation_ratio: float


@dataclass(frozen=True)
class RandomStrength(MeanSoil):
    v_c: float
    v_phi: float
    rho: float
    rho_between: Literal["normals", "variables"]
    c_distribution: str
    phi_distribution: str
    phi_bounds: tuple[float, float]


@dataclass(frozen=True)
class RandomStiffness(MeanSoil):
    young: float
    poisson: float
    v_young: float
    v_poisson: float
    rho_elastic: float
    rho_between: Literal["normals", "variables"]
    young_distribution: str
    poisson_distribution: str


@dataclass(frozen=True)
class Contours:
    radius: float
    soil: MeanSoil
    safety_factors: tuple[float, ...]


@dataclass(frozen=True)
class Mechanisms:
    shears: tuple[float, ...]


@dataclass(frozen=True)
class UltimateLoads:
    radius: float
    soil: RandomStrength
    seed: int
    realisations: int
    loads: LoadPairs


@dataclass(frozen=True)
class ServiceLoads:
    """`limits` are the tolerable settlement and translation."""

    radius: float
    soil: RandomStiffness
    limits: tuple[float, float]
    loads: LoadPairs


@dataclass(frozen=True)
class Trials:
    """The `sensitivity` block."""

    studies: tuple[str, ...]
    vertical: tuple[float, ...] | None
    v_c: tuple[float, ...]
    v_phi: tuple[float, ...]
    inclination: tuple[float, ...]


@dataclass(frozen=True)
class SensitivityCurves:
    radius: float
    soil: RandomStrength
    sensitivity: Trials


@dataclass(frozen=True)
class AccuracyCheck:
    mesh: str
