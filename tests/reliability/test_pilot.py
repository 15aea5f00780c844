"""Ways to fail that no gradient at the mean leads to."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

from bearcal.reliability.estimator import Estimate

LOAD = 0.13


def in_series(margins, slopes):
    """Each part has a variable of its own, and the weakest governs."""
    return lambda u, _: (margins + slopes * u[:, : len(slopes)]).min(axis=1)


def exact(margins, slopes):
    loads = np.linspace(-9, 9, 2001)
    holds = norm.logsf((LOAD * loads[:, None] - margins) / slopes).sum(axis=1)
    return float(np.trapezoid(-np.expm1(holds) * norm.pdf(loads), loads))


def estimated(sampler):
    return Estimate(sampler.analysis, sampler.complete(400, None))


def test_a_part_that_does_no_work_at_the_mean_is_found_only_through_its_weakness(sampler_for):
    margins, slopes = np.array([0.8, 2.5]), np.array([0.08, 0.6])
    blind, told = (
        estimated(sampler_for(in_series(margins, slopes), factor=1.0, weaknesses=weaknesses)).probability
        for weaknesses in ((), list(-np.eye(8)[:2]))
    )
    assert told.p_f == pytest.approx(exact(margins, slopes), abs=3 * told.p_f_se)
    assert told.p_f_se < 0.1 * told.p_f and blind.p_f < 0.05 * told.p_f


@pytest.mark.parametrize("slopes", [(0.85, 0.85), (0.5, 1.0)])
def test_a_way_to_fail_that_needs_two_weak_parts_at_once_is_found(sampler_for, slopes):
    def together(first, second):
        """Two parts share the work, so neither alone can more than halve the resistance."""
        return 2.1 + np.logaddexp(slopes[0] * first, slopes[1] * second) - np.log(2)

    def function(u, _):
        return np.minimum(0.8 + 0.08 * u[:, 0], together(u[:, 1], u[:, 2]))

    axis = np.linspace(-8, 5, 261)
    masses = 0.05 * norm.pdf(axis)
    truth = masses @ norm.sf(together(axis[:, None], axis) / LOAD) @ masses + norm.sf(
        0.8 / np.hypot(0.08, LOAD)
    )
    for seed in range(10):
        found = estimated(
            sampler_for(function, seed, factor=1.0, weaknesses=list(-np.eye(8)[:3]))
        ).probability
        assert found.p_f == pytest.approx(truth, rel=0.25)


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.floats(3.5, 5), st.floats(0.05, 0.6)), min_size=2, max_size=4), st.integers(0, 99)
)
def test_parts_in_series_give_the_exact_factor(sampler_for, parts, seed):
    betas, slopes = np.transpose(parts)
    margins, weaknesses = betas * np.hypot(slopes, LOAD), list(-np.eye(8)[: len(parts)])
    truth = brentq(lambda factor: exact(margins - np.log(factor), slopes) - 1e-4, 0.1, 10)
    found = estimated(sampler_for(in_series(margins, slopes), seed, target=1e-4, weaknesses=weaknesses))
    assert found.factor == pytest.approx(truth, abs=3.5 * found.factor_se + 1e-3 * truth)
    assert found.factor_se < 0.03 * truth


def test_each_way_to_fail_has_its_own_share_of_the_probability(sampler_for):
    margins, slopes = np.array([0.62, 2.5]), np.array([0.08, 0.6])
    sampler = sampler_for(in_series(margins, slopes), factor=1.0, weaknesses=list(-np.eye(8)[:2]))
    found = estimated(sampler)
    leading = np.array([way.variances.argmax() for way in sampler.proposal.ways])
    shares, errors = np.transpose(found.shares(leading[found.rows.way]))
    each = norm.sf(margins / np.hypot(slopes, LOAD))
    assert shares == pytest.approx(each / each.sum(), abs=3 * errors.max()) and errors.max() < 0.05
