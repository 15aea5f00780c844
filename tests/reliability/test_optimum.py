"""The search for a code's factors, on indices that are known in closed form."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.stats import norm

from bearcal.reliability import optimum
from bearcal.reliability.objectives import Goal, Pooling

BOUNDS = [(1.0, 3.0), (1.0, 2.5)]


def situations(seed, count=30):
    """Lognormal resistances and loads, with a factor on each."""
    random = np.random.default_rng(seed)
    share, deviation, weights = random.uniform([0.05, 0.2, 0], [0.7, 0.3, 1], (count, 3)).T

    def indices(factors):
        return np.log(factors[0] * (1.35 * (1 - share) + factors[1] * share)) / np.hypot(deviation, share / 3)

    return indices, weights / weights.sum()


def by_a_fine_grid(indices, goal):
    grid = np.array(list(itertools.product(*(np.linspace(*ends, 101) for ends in BOUNDS))))
    start = min(grid, key=lambda factors: goal.merit(indices(factors)))
    return minimize(lambda x: goal.merit(indices(x)), start, method="Nelder-Mead", bounds=BOUNDS, tol=1e-9).x


@settings(max_examples=12)
@given(
    st.integers(0, 1000),
    st.sampled_from(["least_squares", "asymmetric", "worst"]),
    st.sampled_from([None, 3.3]),
    st.floats(2.5, 3.8),
)
def test_the_optimum_is_that_of_a_search_without_derivatives(seed, objective, floor, target):
    indices, weights = situations(seed)
    goal = Goal(objective, target, weights, floor)
    found, other = np.exp(optimum.optimum(indices, goal, BOUNDS).x), by_a_fine_grid(indices, goal)
    assert goal.shortfall(indices(found)) < 1e-4
    assert goal.value(indices(found)) <= goal.value(indices(other)) * (1 + 1e-3)


def test_a_shortfall_counts_for_more_and_the_worst_case_for_most():
    indices, weights = situations(1)
    least = [
        indices(np.exp(optimum.optimum(indices, Goal(objective, 3.2, weights), BOUNDS).x)).min()
        for objective in ("least_squares", "asymmetric", "worst")
    ]
    assert least[0] < least[1] < least[2] == pytest.approx(3.2, abs=1e-4)


@pytest.mark.parametrize("floor", [None, 3.1])
@pytest.mark.parametrize("seed", range(4))
def test_the_rounded_set_is_the_best_of_the_choices_that_meet_the_floor(seed, floor):
    indices, weights = situations(seed)
    goal = Goal("least_squares", 3.3, weights, floor)
    found = optimum.optimum(indices, goal, BOUNDS)
    choices = [0.05 * (x // 0.05 + np.arange(-1, 3)) for x in np.exp(found.x)]
    allowed = [one for one in itertools.product(*choices) if not goal.shortfall(indices(one))]
    best = min(allowed, key=lambda one: goal.value(indices(one)))
    assert optimum.rounded(indices, goal, found, choices) == pytest.approx(best)
    assert optimum.rounded(indices, Goal("worst", 9, weights), found, choices) is None


def test_factors_that_act_as_a_product_are_tied_unless_their_bounds_hold_them():
    indices, weights = situations(2)

    def with_three(factors):
        return indices([factors[0] * factors[2] ** 0.5, factors[1]])

    goal = Goal("least_squares", 3.3, weights)
    ties = optimum.ties(optimum.optimum(with_three, goal, [*BOUNDS, (1, 2)]), goal)
    assert list(ties.tied) == [True, False, True] and ties.exponents == pytest.approx([1, 0.5], abs=0.01)
    for bounds in [*BOUNDS, (1.2, 1.2)], [(1, 1.1), BOUNDS[1], (1, 1.1)]:
        assert not optimum.ties(optimum.optimum(with_three, goal, bounds), goal).tied.any()


def test_a_factors_error_is_its_scatter_under_that_noise():
    (indices, weights), random = situations(3), np.random.default_rng(0)
    goal, noise = Goal("least_squares", 3.3, weights), random.normal(0.002, 0.004, (30, 50))
    stated = optimum.sampling_errors(optimum.optimum(indices, goal, BOUNDS), goal, noise)
    errors = random.standard_normal((150, 50)) @ noise.T
    found = [optimum.optimum(lambda x, error=error: indices(x) + error, goal, BOUNDS).x for error in errors]
    assert stated == pytest.approx(np.std(found, axis=0), rel=0.25)


def test_pooling_takes_the_worst_turn_and_then_the_mean_probability():
    beta, within = np.random.default_rng(0).uniform(2, 6, 24), np.array([0.2, 0.0, 0.8])
    pooling, change = Pooling(np.arange(24).reshape(4, 3, 2), within), np.linspace(-1, 1, 24)
    assert pooling.index(beta) == pytest.approx(norm.isf(norm.sf(beta).reshape(4, 3, 2).max(axis=2) @ within))
    moved = (pooling.index(beta + 1e-6 * change) - pooling.index(beta)) / 1e-6
    assert pooling.carried(beta, change[:, None])[:, 0] == pytest.approx(moved, abs=1e-4)
