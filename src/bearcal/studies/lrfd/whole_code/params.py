"""What the jobs of a calibration are given."""

from dataclasses import dataclass
from typing import Any

from bearcal.reliability.objectives import Objective
from bearcal.studies.axes import Value
from bearcal.studies.lrfd.simulation.params import Chunk


@dataclass(frozen=True, kw_only=True)
class Wide(Chunk):
    """One ground at one design load. The `factors` design a smaller footing, the usual one and a larger."""

    factors: tuple[float, float, float]


@dataclass(frozen=True)
class Rung:
    """The samples at one design load, whose footing has this `width` on the mean soil.

    `inputs` has the place of each grid point's sample among the job's inputs.
    """

    width: float
    inputs: tuple[int, ...]


@dataclass(frozen=True)
class Member:
    """One combination of the swept settings. `phi_g` is today's, if there is one."""

    swept: dict[str, Value]
    settings: dict[str, Any]
    phi_g: float | None = None
    rungs: tuple[Rung, ...] = ()


@dataclass(frozen=True)
class Factor:
    path: str
    low: float
    high: float


@dataclass(frozen=True)
class Choice:
    """One set of factors, for the members at each of the `points`: v_c, θ and r.

    `axes` are those that tell its points apart, and `weights` pairs some of their values with a weight.
    """

    method: str
    state: str
    p_m: float
    by: dict[str, Value]
    members: tuple[Member, ...]
    points: tuple[tuple[float, float, float], ...]
    axes: tuple[str, ...]
    weights: dict[str, tuple[tuple[Value, float], ...]]
    average: tuple[str, ...]
    factors: tuple[Factor, ...]
    objective: Objective
    floor: float | None
    step: float
    rounds: str
    checks: int
    plugins: tuple[str, ...] = ()  # their digests

    @property
    def keys(self) -> dict[str, Value]:
        return {"method": self.method, "limit_state": self.state, "p_m": self.p_m} | self.by


@dataclass(frozen=True)
class Recheck:
    """A direct simulation of the situation that its input numbers `point["check"]`."""

    point: dict[str, Any]
    seed: int
    first: int
    count: int
    target_se: float | None
    distances: tuple[float, ...]


@dataclass(frozen=True)
class Gathered:
    table: str
    keys: tuple[str, ...]
    values: tuple[str, ...]
