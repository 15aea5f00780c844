"""What gives a resistance on random soil: one file each, whose `Solver` is found by its name."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from importlib import import_module
from typing import Any

from bearcal.footings.models import FootingModel, model_of
from bearcal.footings.outcomes import Outcome, Trial
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.problem import Method
from bearcal.soil.random_soil import RandomSoil


class BaseSolver(ABC):
    def __init__(self, state: LimitState, method: Method, soil: RandomSoil) -> None:
        self.state, self.problem, self.method, self.soil = state, state.problem, method, soil

    @cached_property
    def model(self) -> FootingModel:
        return model_of(self.problem.shape)(self.problem.footing, self.soil, self.method.refinement)

    @property
    def guides(self) -> Sequence["BaseSolver"]:
        """As a guide to the sampling, it may stand for several ways to fail."""
        return [self]

    @abstractmethod
    def solve(self, trials: Iterable[Trial], level: int) -> Iterator[Outcome]:
        """In order, on one of the levels of `LEVEL_NAMES`. Raises `SolveFailed` with the position."""


class MainSolver(BaseSolver):
    """A limit state's first guide. It also sizes the field, and draws a realisation."""

    @staticmethod
    @abstractmethod
    def extent(state: LimitState, width: float) -> tuple[float, ...]:
        """How far from the footing's centre the soil matters: along x, or along y and x."""

    @abstractmethod
    def arrays(self, trial: Trial, places: list[float]) -> dict[str, Any]:
        """The soil and its movement, to be drawn out to these values of x."""


def solver_named(name: str) -> Any:
    """Only that one is imported."""
    (found,) = (file.name for file in pkgutil.iter_modules(__path__) if file.name == name)
    return import_module(f"{__name__}.{found}").Solver
