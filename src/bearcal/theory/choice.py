"""The closed forms by name, and the settings that each refuses because it would ignore them."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import DEFAULT, limit_state
from bearcal.limit_states.problem import Problem

if TYPE_CHECKING:
    from bearcal.theory.closed_form import ClosedForm

_ONE_AVERAGE = "since it takes one average of the soil, at a depth that does not follow its strength"


@dataclass(frozen=True)
class TheoryChoice:
    """All that a closed form depends on, besides the grid."""

    name: str
    problem: Problem
    state: str = DEFAULT
    averaging_fraction: float = 0.4
    reference_phi_g: float = 0.7

    @property
    def limit_state(self) -> LimitState:
        return limit_state(self.state, self.problem)

    def theory(self) -> "ClosedForm":
        from bearcal.theory.collapse import CollapseTheory, TabulatedTheory
        from bearcal.theory.settlement import SettlementTheory

        forms = {"collapse": CollapseTheory, "settlement": SettlementTheory}
        form = TabulatedTheory if self.name == "table_2008" else forms[str(self.limit_state.closed_form)]
        return form(self.limit_state, self.averaging_fraction, self.reference_phi_g)


def chosen(name: str, state: LimitState, fraction: float, reference_phi_g: float) -> TheoryChoice:
    """Holding only what moves its result, so that nothing else reruns it."""
    if cause := uncovered(name, state):
        raise ValueError(f"methods: {name} does not cover {cause}")
    problem, settings = state.own_problem, {"averaging_fraction": fraction}
    if name == "table_2008":
        problem = replace(problem, loading=replace(problem.loading, total="lognormal"))
        settings["reference_phi_g"] = reference_phi_g
    taken = {key: value for key, value in settings.items() if key in state.theory_settings}
    return TheoryChoice(name, problem, state.name, **taken)


def uncovered(name: str, state: LimitState) -> str | None:
    """The first setting that the method has no closed form for, with the reason and what to use."""
    problem = state.problem
    layer, rule = problem.profile.layers[0], problem.rule
    beyond_any = {
        "soil.layers, {one_average}": len(problem.profile.layers) > 1,
        "inclined or eccentric loads, since the soil that they fail is not under the footing's centre": any(
            line != (1, 0, 0) for line in problem.loading.lines
        ),
    }
    beyond_theory = (beyond_any if state.closed_form else {}) | state.beyond_closed_form()
    if cause := next((cause for cause, given in beyond_theory.items() if given), None):
        return f"{cause.format(one_average=_ONE_AVERAGE)}; use rfem"
    beyond_table = {
        f"limit_states: {state.name}": "reference_phi_g" not in state.theory_settings,
        "soil.unit_weight": layer.unit_weight,
        "footing.weight": rule.self_weight,
        "soil.dilation_ratio": layer.dilation_ratio < 1,
        "footing.shape": problem.shape.dimensions > 2,
        "design.format": rule.format != "resistance",
        "design.characteristic": problem.characteristic != "geometric_mean",
        "design.code": len(rule.combinations) > 1,
    }
    cause = next((cause for cause, given in beyond_table.items() if given), None)
    return f"{cause}; use theory or rfem" if cause and name == "table_2008" else None
