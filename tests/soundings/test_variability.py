import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from bearcal.errors import InputError
from bearcal.soundings.likelihood import Models, restricted_likelihood
from bearcal.soundings.variability import estimate_variability, fit_trend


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

    found = restricted_likelihood(Models(*np.array([[theta], [b], [noise]])), depth, values, basis)
    assert np.ravel(found) == pytest.approx([-deviance / 2, squares], rel=1e-6)


@pytest.mark.parametrize("smoothing", [0, 0.1])
def test_theta_is_the_area_under_the_correlation(smoothing):
    model = Models(*np.array([[0.7], [smoothing], [0]]))
    assert 2 * integrate.quad(lambda lag: model.correlation(lag)[0], 0, 20)[0] == pytest.approx(0.7)


def test_the_trend_is_a_straight_line_in_strength():
    depth = np.linspace(1, 9, 50)
    assert fit_trend(depth, 3 + 5 * depth).strengths == pytest.approx((8, 48), rel=1e-6)


def test_the_intervals_cover_the_truth_nine_times_in_ten(markov_strength):
    random, depth, truth = np.random.default_rng(0), np.arange(1, 7, 0.08), np.array([0.3, 0.5])
    fits = [estimate_variability(depth, markov_strength(depth, *truth, random)) for _ in range(200)]
    value, low, high = np.array([[fit.v_c, fit.theta] for fit in fits]).transpose(2, 0, 1) / truth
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
        fit = estimate_variability(depth[: len(felt)], np.exp(felt + noise * random.normal(size=len(felt))))
        fits.append(np.log1p(fit.v_c.value**2) * fit.theta.value)
    # σ²θ sets the variance of a long average, and neither smoothing nor noise changes it.
    assert np.median(fits) == pytest.approx(np.log(1.09) * 0.5, rel=0.35)


def test_the_estimates_do_not_depend_on_the_scale_of_strength(markov_strength):
    depth = np.arange(1, 6, 0.02)
    strength = markov_strength(depth, 0.3, 0.5, np.random.default_rng(3))
    one, other = estimate_variability(depth, strength), estimate_variability(depth + 10, 40 * strength)
    assert [*one.v_c, *one.theta] == pytest.approx([*other.v_c, *other.theta], rel=1e-4)


def test_a_profile_without_scatter_is_refused():
    with pytest.raises(InputError, match="no scatter"):
        estimate_variability(np.arange(1, 5, 0.1), np.full(40, 20.0))
