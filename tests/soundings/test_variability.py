import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from bearcal.errors import InputError
from bearcal.soundings.correlogram import correlogram
from bearcal.soundings.likelihood import Models, gather_evidence, restricted_likelihood
from bearcal.soundings.subsets import spaced_subsets
from bearcal.soundings.trend import Profile, fit_trend
from bearcal.soundings.variability import estimate_variability, pool_likelihood


def estimate(depth, *strengths):
    return estimate_variability(pool_likelihood([Profile(depth, strength) for strength in strengths]))


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0.05, 20), st.floats(0, 0.24), st.floats(0, 0.3), st.integers(0, 100))
def test_the_filter_gives_the_likelihood_of_the_full_covariance_matrix(theta, share, noise, seed):
    random = np.random.default_rng(seed)
    depth = np.cumsum(random.choice([0.08, 0.1, 1.3], 30))
    values, basis = random.normal(size=30), np.column_stack([np.ones(30), depth])
    b = max(share * min(theta, 0.4), 1e-9)
    a, lag = theta / 2 - b, np.abs(depth[:, None] - depth)
    covariance = (a * np.exp(-lag / a) - b * np.exp(-lag / b)) / (a - b) + noise * np.eye(30)
    inverse = np.linalg.inv(covariance)
    normal = basis.T @ inverse @ basis
    residual = values - basis @ np.linalg.solve(normal, basis.T @ inverse @ values)
    squares = residual @ inverse @ residual
    deviance = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal)[1] + 28 * np.log(squares)

    models = Models(*np.array([[theta], [b], [noise]]))
    found = restricted_likelihood(gather_evidence(models, depth, values, basis), terms=2)
    assert np.ravel(found) == pytest.approx([-deviance / 2, squares], rel=1e-6)


@pytest.mark.parametrize("smoothing", [0, 0.1])
def test_theta_is_the_area_under_the_correlation(smoothing):
    model = Models(*np.array([[0.7], [smoothing], [0]]))
    assert 2 * integrate.quad(lambda lag: model.correlation(lag)[0], 0, 20)[0] == pytest.approx(0.7)


def test_the_trend_is_a_straight_line_in_strength():
    depth = np.linspace(1, 9, 50)
    assert fit_trend([Profile(depth, 3 + 5 * depth)]).strengths == pytest.approx((8, 48), rel=1e-6)


def test_the_intervals_cover_the_truth_nine_times_in_ten(markov_strength):
    random, depth, truth = np.random.default_rng(0), np.arange(1, 7, 0.08), np.array([0.3, 0.5])
    fits = [estimate(depth, markov_strength(depth, *truth, random)) for _ in range(100)]
    value, low, high = np.array([[fit.variation, fit.theta] for fit in fits]).transpose(2, 0, 1) / truth
    standard_error = np.sqrt(0.9 * 0.1 / len(fits))
    assert ((low < 1) & (high > 1)).mean(axis=0) == pytest.approx([0.9, 0.9], abs=3 * standard_error)
    assert np.median(value, axis=0) == pytest.approx([1, 1], abs=0.15)


@pytest.mark.parametrize(("window", "noise"), [(7, 0), (1, 0.1)], ids=["smoothed", "noisy"])
def test_the_cone_is_not_mistaken_for_the_soil(markov_strength, window, noise):
    random, depth = np.random.default_rng(2), np.arange(1, 13, 0.02)
    fits = []
    for _ in range(12):
        logs = np.log(markov_strength(depth, 0.3, 0.5, random))
        felt = np.convolve(logs, np.full(window, 1 / window), "valid")
        fit = estimate(depth[: len(felt)], np.exp(felt + noise * random.normal(size=len(felt))))
        fits.append(np.log1p(fit.variation.value**2) * fit.theta.value)
    # σ²θ sets the variance of a long average, and neither smoothing nor noise changes it.
    assert np.median(fits) == pytest.approx(np.log(1.09) * 0.5, rel=0.35)


def test_the_estimates_do_not_depend_on_the_scale_of_strength(markov_strength):
    depth = np.arange(1, 6, 0.02)
    strength = markov_strength(depth, 0.3, 0.5, np.random.default_rng(3))
    one, other = estimate(depth, strength), estimate(depth + 10, 40 * strength)
    assert [*one.variation, *one.theta] == pytest.approx([*other.variation, *other.theta], rel=1e-4)


def test_a_profile_without_scatter_is_refused():
    with pytest.raises(InputError, match="no scatter"):
        estimate(np.arange(1, 5, 0.1), np.full(40, 20.0))


@pytest.mark.parametrize("step", [0.005, 0.01, 0.0199, 0.025, 0.05, 0.1, 0.2])
def test_the_subsets_hold_every_reading_once_and_keep_them_apart(step):
    depth = 1 + step * np.arange(300)
    subsets = spaced_subsets(depth)
    assert sorted(np.concatenate(subsets)) == list(range(300))
    assert min(np.diff(depth[rows]).min() for rows in subsets) > 0.07


def test_moving_either_depth_by_a_reading_or_two_hardly_moves_the_estimates(markov_strength):
    # The readings alternate in their noise, so that any one subset would mislead.
    random, depth = np.random.default_rng(5), np.arange(1.5, 6.5, 0.05)
    strength = markov_strength(depth, 0.2, 0.5, random)
    strength[::2] *= np.exp(0.1 * random.normal(size=50))
    fits = [estimate(depth[top:bottom], strength[top:bottom]) for top in (0, 1, 2) for bottom in (99, 100)]
    values = np.array([[fit.theta.value, fit.variation.value] for fit in fits])
    assert (values.max(axis=0) / values.min(axis=0) < 1.15).all()


def test_four_soundings_halve_the_intervals(markov_strength):
    random, depth = np.random.default_rng(6), np.arange(1, 21, 0.08)
    strengths = [markov_strength(depth, 0.3, 0.4, random) for _ in range(4)]
    alone = np.mean([np.log(np.divide(*estimate(depth, one).theta[:0:-1])) for one in strengths])
    pooled = estimate(depth, *strengths).theta
    assert pooled.low < 0.4 < pooled.high
    assert np.log(pooled.high / pooled.low) == pytest.approx(alone / 2, rel=0.25)


def test_the_correlogram_matches_sums_over_every_pair(markov_strength):
    depth = np.delete(np.arange(10, 70) / 10, np.s_[20:26])
    profile = Profile(depth, markov_strength(depth, 0.3, 0.5, np.random.default_rng(7)))
    fit = estimate(*profile)
    basis, lag = np.linalg.qr(fit.trend.basis(depth))[0], np.abs(depth[:, None] - depth)
    removed = np.eye(len(depth)) - basis @ basis.T
    covariance = removed @ (fit.model.correlation(lag) + fit.model.noise * (lag == 0)) @ removed
    _, *found = correlogram([profile], fit)
    for curve, products in zip(
        found, (np.outer(*[fit.trend.residual(profile)] * 2), covariance), strict=True
    ):
        means = np.array([products[np.isclose(lag, steps / 10)].mean() for steps in range(15)])
        np.testing.assert_allclose(curve[:15], means / means[0], atol=1e-9)
