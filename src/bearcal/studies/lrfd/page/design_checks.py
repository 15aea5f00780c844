"""Warnings about the design rule, and about the closed forms. They need only the settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from bearcal.design.rule import CollapseRule
from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.grid import Grid
from bearcal.studies.lrfd.page.cases import at_ends
from bearcal.studies.lrfd.page.code_checks import code_doubts, is_not_allowed, to_confirm
from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.words import setting_text
from bearcal.theory.choice import TheoryChoice, uncovered
from bearcal.theory.validity import lognormal_doubt, range_doubt
from bearcal.theory.worst_theta import in_batches

_MOST_VARIANTS, _MOST_VALUES = 32, 5
_LIKE_A_DIVISOR = 1.1
_USUAL_FACTOR, _USUAL_P = 0.5, 1e-4  # where no closed form can give them


def design_checks(study: Study) -> list[str]:
    """Of each kind, the first that is found among the ends of the swept settings, and where unless in all."""
    found: dict[str, list[tuple[str, str]]] = defaultdict(list)
    variants = list(at_ends(study, _MOST_VARIANTS))
    for swept, model in variants:
        where = ", ".join(setting_text(*one) for one in swept.items() if one[0] != "leading")
        doubts = [
            (kind + state.name, doubt)
            for state in model.states()
            for kind, doubt in _doubts(study, model, state)
        ]
        for kind, doubt in [*code_doubts(study, model), *doubts]:
            if doubt:
                found[kind].append((where, doubt))
    firsts = [
        f"For {where}: {doubt}" if where and [one for _, one in own] != [doubt] * len(variants) else doubt
        for own in found.values()
        for where, doubt in own[:1]
    ]
    confirm = to_confirm(study, [model for _, model in variants])
    return list(dict.fromkeys([*firsts, *_given_widths(study), *_gamma_as_factor(study), *confirm]))


def _few(axis: Sequence[float], most: int = _MOST_VALUES) -> tuple[float, ...]:
    return tuple(dict.fromkeys(axis[round(place)] for place in np.linspace(0, len(axis) - 1, most)))


def _doubts(study: Study, model: Variant, state: LimitState) -> Iterator[tuple[str, str | None]]:
    grid = study.grid_for(state, model, study.grid)
    choice = TheoryChoice("theory", state.problem, state.name, model.theory.averaging_fraction)
    v_c, theta, r, _ = np.ix_(_few(grid.v_c, 2), _few(grid.theta), _few(grid.r, 2), [0])
    points = v_c, theta, r
    factors, probabilities = _answers(choice, grid, points)
    if study.theories:
        yield "range", range_doubt(choice, factors, r, grid.width or ())
    if study.methods != ("table_2008",):
        yield "total", lognormal_doubt(choice, *points, probabilities)
    if "table_2008" in study.methods:
        yield "table", lognormal_doubt(model.theory_choice("table_2008", state), *points, probabilities)
    if factors.size and not (isinstance(state.rule, CollapseRule) and is_not_allowed(model)):
        yield "rule", state.design_doubt(factors)
    if "rfem" in study.methods:
        yield "simulation", state.simulation_doubt()


def _answers(choice: TheoryChoice, grid: Grid, points: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Roughly, the factors that the study will design with, and the probabilities that it will meet."""
    targets, given = (np.array(_few(axis, 2) if axis else ()) for axis in (grid.targets, grid.phi_g))
    cells = points[0].size, 1, points[2].size
    found = np.full((*cells, targets.size), _USUAL_FACTOR)
    if targets.size and not uncovered("theory", choice.limit_state):
        found = in_batches(choice.theory().resistance_factor, *points, targets).min(axis=1, keepdims=True)
    factors = np.concatenate([found, np.broadcast_to(given, (*cells, given.size))], axis=-1)
    return factors, targets if targets.size else np.array([_USUAL_P])


def _has_collapse(study: Study) -> bool:
    return any(isinstance(state.rule, CollapseRule) for state in study.states())


def _given_widths(study: Study) -> Iterator[str]:
    if study.grid.width and study.theories and _has_collapse(study) and "rfem" not in study.methods:
        yield (
            "The theory averages too little soil under a footing of given width. Where θ is no more than a "
            "few widths, its β against collapse is too low, by as much as 1.9 in 3.5. Use methods: [rfem]."
        )


def _gamma_as_factor(study: Study) -> Iterator[str]:
    if (
        not all(one.is_serviceability for one in study.states())
        and (factor := max(study.grid.phi_g or [0])) >= _LIKE_A_DIVISOR
    ):
        yield (
            f"grid.phi_g: {factor:g} raises the resistance, because φ_g multiplies it. If that is a partial "
            f"factor γ, which divides, write 1 / {factor:g} = {1 / factor:.4g}."
        )
