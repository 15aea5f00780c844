"""Settlement, by linear elastic finite elements."""

from collections.abc import Iterable, Iterator
from typing import Any, cast

from bearcal.design.settlement_rule import SettlementRule
from bearcal.footings.models import model_of
from bearcal.footings.outcomes import Settled, Trial
from bearcal.footings.service_limits import ServiceLimits
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.solvers import MainSolver
from bearcal.reliability.model import FINE


class Solver(MainSolver):
    @staticmethod
    def extent(state: LimitState, width: float) -> tuple[float, ...]:
        shape = state.problem.shape
        return model_of(shape).settlement_extent(shape, state.problem.profile, width)

    def solve(self, trials: Iterable[Trial], level: int) -> Iterator[Settled]:
        rule = cast(SettlementRule, self.state.rule)
        return self.model.settle(
            trials, level, rule.poisson, ServiceLimits(rule.limit, rule.at_edge, rule.tilt)
        )

    def arrays(self, trial: Trial, places: list[float]) -> dict[str, Any]:
        (fine,) = self.solve([trial], FINE)
        pressure = fine.resistance / self.problem.shape.area(fine.width)
        return self.model.settlement_arrays(trial.soil, fine, places) | {"fine_pressure": pressure}
