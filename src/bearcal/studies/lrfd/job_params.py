"""What the stages of theory and tables are given. The plan imports this, so it stays light."""

from dataclasses import dataclass

from bearcal.limit_states.problem import Problem
from bearcal.theory.choice import TheoryChoice


@dataclass(frozen=True)
class TheoryParams:
    choice: TheoryChoice
    v_c: float
    theta: tuple[float, ...]
    r: tuple[float, ...] = ()
    phi_g: tuple[float, ...] = ()
    p_m: tuple[float, ...] = ()
    width: tuple[float, ...] = ()


@dataclass(frozen=True)
class BothStatesParams:
    """`collapse` has the modulus too. `targets` pairs each p_m of collapse with one of settlement."""

    collapse: TheoryChoice
    settlement: TheoryChoice
    targets: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class FitParams:
    choice: TheoryChoice
    span: tuple[float, float]


@dataclass(frozen=True)
class Origin:
    """A combination of the swept settings, and how many of a job's inputs, in a row, come from it."""

    swept: dict[str, float]
    inputs: int
    problem: Problem | None = None


@dataclass(frozen=True)
class TableParams:
    table: str
    sweeps: tuple[str, ...]
    origins: tuple[Origin, ...]


@dataclass(frozen=True)
class NamedOrigin(Origin):
    loads: tuple[str, ...] = ()  # the name of each load of the problem's


@dataclass(frozen=True)
class BreakdownParams:
    sweeps: tuple[str, ...]
    origins: tuple[NamedOrigin, ...]


@dataclass(frozen=True)
class Group:
    """The cases that one recommended factor covers: those of `origins` that have the values in `by`."""

    state: str
    p_m: float
    by: dict[str, float]
    step: float
    rounds: str
    origins: tuple[Origin, ...]


@dataclass(frozen=True)
class TheoryRecommendation:
    group: Group
    choices: tuple[TheoryChoice, ...]  # one for each origin
