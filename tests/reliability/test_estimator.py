"""The whole estimator, from its pilot on, for limit states whose answers are known."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import norm

from bearcal.numerics.extrapolation import richardson_factor
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.proposal import Component, Proposal
from bearcal.reliability.sampler import Sampler

FACTOR, ELASTICITY, NOISE, LOAD = 0.45, 1.2, 0.08, 0.13
COARSE_ERROR, PRODUCTION_ERROR = 0.03, 0.04


def parabola(first):
    return 0.35 - 0.3 * first + 0.01 * first**2


def on_meshes(u, level, per_noise=0.2, scatter=(0.2, 0.2)):
    """Each level overrates the weak more than the strong, as real meshes do."""
    noise = 0.6 * u[:, 1] + 0.8 * u[:, 5]
    error = PRODUCTION_ERROR * (1 + 0.1 * noise + scatter[1] * u[:, 2])
    errors = error + COARSE_ERROR * (1 + per_noise * noise + scatter[0] * u[:, 3]), error, 0.6 * error
    return parabola(u[:, 0]) - NOISE * noise + errors[level]


def exact_probability(factor):
    nodes, weights = np.polynomial.hermite_e.hermegauss(100)
    margin = parabola(nodes) - ELASTICITY * np.log(factor)
    return weights @ norm.sf(margin / np.hypot(NOISE, LOAD)) / weights.sum()


@pytest.fixture(scope="module")
def estimate(sampler_for):
    def run(seed, function=on_meshes, **asked):
        sampler = sampler_for(function, seed, elasticity=ELASTICITY, levels=3, **asked)
        return Estimate(sampler.analysis, sampler.sample(0, 200, [24, 8]))

    return run


def assert_calibrated(found, truth, bias=0.0, most=1.5):
    """`bias` is in stated errors. They may be too large, since a variance from few fine solves is raised."""
    values, errors = np.transpose(found)
    stated = np.sqrt(np.mean(errors**2))
    assert values.mean() == pytest.approx(truth, abs=3 * values.std() / np.sqrt(len(values)) + bias * stated)
    assert 0.85 < stated / values.std() < most


def test_probability_is_unbiased_and_its_error_is_true(estimate):
    found = [estimate(seed, factor=FACTOR) for seed in range(100)]
    assert_calibrated([one.probability[:2] for one in found], exact_probability(FACTOR))
    assert_calibrated([one.probability[2:] for one in found], norm.isf(exact_probability(FACTOR)))
    assert np.mean([one.changes[-1].mean for one in found]) == pytest.approx(-PRODUCTION_ERROR, rel=0.1)
    assert found[0].solves == [200, 24, 8]


def test_factor_is_unbiased_away_from_that_of_the_design_and_its_error_is_true(estimate, sampler_for):
    truth = brentq(lambda factor: exact_probability(factor) - 1e-4, 0.1, 1)
    components = sampler_for(on_meshes, elasticity=ELASTICITY, levels=3, target=1e-4).proposal.components
    found = [estimate(seed, target=1e-4, proposal=Proposal(1.05 * truth, components)) for seed in range(100)]
    assert_calibrated([(one.factor, one.factor_se) for one in found], truth)


@pytest.mark.parametrize("scatter", [(4.0, 0.2), (0.2, 3.0)])
def test_every_levels_error_is_in_the_stated_one(estimate, scatter):
    noisy = estimate(0, partial(on_meshes, scatter=scatter), target=1e-4)
    assert noisy.factor_se > 1.5 * estimate(0, target=1e-4).factor_se


def test_a_correction_that_follows_the_variables_adds_its_covariance_to_the_error(estimate):
    """The coarse level shows only half of the scatter here, so its own variance says little."""
    found = [estimate(seed, partial(on_meshes, per_noise=1.2), factor=FACTOR) for seed in range(100)]
    # So strong a dependence counts as scatter, and the stated error is about 1.6 times the true one.
    assert_calibrated(
        [one.probability[2:] for one in found], norm.isf(exact_probability(FACTOR)), bias=0.25, most=1.7
    )


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(1, 60), st.floats(2, 6), st.floats(0.05, 0.6))
def test_a_linear_limit_state_in_any_dimension_gives_its_index(sampler_for, seed, dimension, beta, deviation):
    slopes = np.random.default_rng(seed).standard_normal(dimension)
    slopes *= deviation / np.linalg.norm(slopes)
    sampler = sampler_for(lambda u, _: u @ slopes, seed, dimension, target=norm.sf(beta))
    found = Estimate(sampler.analysis, sampler.complete(100, None))
    assert found.factor == pytest.approx(np.exp(-beta * np.hypot(deviation, LOAD)), rel=1e-3)


def test_a_limit_state_that_folds_has_both_its_sides_sampled(sampler_for):
    def folded(u, level):
        return 1.6 - 0.25 * u[:, 0] - 0.15 * np.abs(u[:, 1])

    samplers = [sampler_for(folded, seed, factor=1.0) for seed in range(30)]
    found = [Estimate(one.analysis, one.complete(300, None)).probability[:2] for one in samplers]
    side = np.linspace(0, 10, 2001)
    exact = np.trapezoid(2 * norm.pdf(side) * norm.sf((1.6 - 0.15 * side) / np.hypot(0.25, LOAD)), side)
    assert np.mean(found, axis=0)[0] == pytest.approx(exact, rel=0.05)


def test_one_realisation_that_carries_the_estimate_shows(estimate):
    def with_a_pit(u, level):
        return on_meshes(u, level) - 2 * (u[:, 4] > 2.3)

    assert (
        estimate(0, factor=FACTOR).largest_share < 0.25 < estimate(0, with_a_pit, factor=FACTOR).largest_share
    )


def test_counting_no_failure_is_not_a_probability_of_zero_without_error(estimate):
    found = estimate(0, factor=0.2, importance_sampling=False, counts_failures=True)
    assert (*found.probability[:2], found.effective_size) == (0, 1 / 200, 0)


def test_a_factor_that_trial_samples_reject_is_moved_before_the_sample_is_drawn(sampler_for):
    good = sampler_for(on_meshes, target=1e-3).proposal
    sampler = sampler_for(on_meshes, target=1e-3, proposal=Proposal(1.4 * good.factor, good.components))
    sampler.test_factor()
    moved = sampler.proposal.factor
    found = Estimate(sampler.analysis, sampler.first_chunk())
    assert sampler.proposal.factor == moved and abs(found.extrapolation) <= 0.08
    assert found.factor == pytest.approx(good.factor, rel=0.06)


def test_stopping_at_a_precision_leaves_the_factor_unbiased_and_its_error_true(sampler_for):
    truth, found = brentq(lambda factor: exact_probability(factor) - 1e-4, 0.1, 1), []
    for seed in range(30):
        sampler = sampler_for(
            partial(on_meshes, scatter=(0.5, 0.5)), seed, elasticity=ELASTICITY, levels=3, target=1e-4
        )
        found.append(Estimate(sampler.analysis, sampler.complete(5000, 0.002)))
    assert len({len(one.rows) for one in found}) > 2
    assert_calibrated([(one.factor, one.factor_se) for one in found], truth)


def test_a_later_chunk_needs_only_the_first(sampler_for):
    sampler = sampler_for(on_meshes, levels=3, target=1e-3)
    later = Sampler.continuing(sampler.analysis, sampler.model, sampler.stamped(sampler.first_chunk()))
    pd.testing.assert_frame_equal(later.sample(50, 30), sampler.sample(50, 30), check_exact=True)


def test_extrapolation_follows_the_unresolved_variation_only_as_far_as_that_explains_the_change():
    factors = [richardson_factor(1e-3, 1.0, fine, (0.5, 0.75)) for fine in (0.1, 0.5, 0.6, 0.9)]
    assert factors == pytest.approx([2, 2, 2.5, 4])
    assert richardson_factor(0.04, 1e-4, 0.9e-4, (0.5, 0.75)) == pytest.approx(2, abs=0.01)


def test_a_mixture_has_weights_that_restore_the_true_distribution():
    random, turned = np.random.default_rng(0), np.array([[0.6, 0.8]])
    components = (
        Component(np.eye(2), 1.5, np.array([0.6, 1.4]), 0.7),
        Component(turned, -2.0, np.array([0.8]), 0.3),
    )
    proposal, vectors = Proposal(1.0, components), random.standard_normal((20_000, 2))
    for vector in vectors:
        one = components[proposal.pick(random)]
        vector += (one.transformed(standard := one.directions @ vector, random) - standard) @ one.directions
    weights = np.exp(proposal.ln_weights([vectors @ one.directions.T for one in components]))
    assert np.mean(weights * (vectors[:, 0] > 2)) == pytest.approx(norm.sf(2), rel=0.05)
    assert np.mean(weights * (vectors @ turned[0] < -2.5)) == pytest.approx(norm.sf(2.5), rel=0.08)
