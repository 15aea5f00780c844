"""The statistics alone, on made-up samples whose answer is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import bearcal
from bearcal.studies.lrfd.simulation.estimator import WIDTH_STEP, estimate, total_mesh_error
from bearcal.studies.lrfd.simulation.proposal import Proposal
from bearcal.studies.lrfd.simulation.schedule import chunks, on_fine_mesh, on_wider_footing
from bearcal.studies.lrfd.simulation.smoothing import lowest

ANCHOR, SLOPE, MESH_ERROR, NOISE = 0.45, 0.2, 0.04, 0.08


def true_excess(score, ln_phi_g):
    return 0.3 * score - 0.01 * score**2 + SLOPE * (ln_phi_g - np.log(ANCHOR))


def exact_probability(case, phi_g):
    score, weights = np.polynomial.hermite_e.hermegauss(100)
    margin = case.ln_margin - np.log(phi_g) - true_excess(score, np.log(phi_g))
    return weights @ norm.sf(margin / np.hypot(NOISE, case.problem.ln_demand[1])) / weights.sum()


def made_up_sample(seed, count=200, shift=3.0, spread=0.6):
    random, proposal = np.random.default_rng(seed), Proposal(ANCHOR, np.ones((2, 1)), shift, spread)
    scores = np.array([proposal.scores(standard, random) for standard in random.standard_normal((count, 2))])
    score, side = scores.T
    excess = (
        true_excess(score, np.log(ANCHOR))
        + NOISE * (0.6 * side + 0.8 * random.standard_normal(count))
        - MESH_ERROR
    )
    fine, wider = (
        np.where([rule(i) for i in range(count)], 1, np.nan) for rule in (on_fine_mesh, on_wider_footing)
    )
    return pd.DataFrame(
        {
            "score": score,
            **proposal.ln_weights(scores),
            "excess": excess,
            "unresolved": 0.1,
            "fine_excess": fine * (excess + 0.4 * MESH_ERROR + 0.01 * random.standard_normal(count)),
            "fine_unresolved": fine * 0.06,
            "wider_excess": wider * (excess - WIDTH_STEP * random.normal(SLOPE, 0.1, count)),
            "anchor": ANCHOR,
            "width": 1.0,
        }
    )


def assert_calibrated(found, name, truth):
    assert found[name].mean() == pytest.approx(truth, abs=3 * found[name].sem())
    assert np.sqrt((found[f"{name}_se"] ** 2).mean()) == pytest.approx(found[name].std(), rel=0.2)


def test_probability_is_unbiased_and_its_error_is_true(make_case):
    case = make_case(phi_g=ANCHOR)
    found = pd.DataFrame(estimate(case, made_up_sample(seed)) for seed in range(150))
    assert_calibrated(found, "p_f", exact_probability(case, ANCHOR))
    assert_calibrated(found, "beta", norm.isf(exact_probability(case, ANCHOR)))


def test_factor_is_unbiased_away_from_its_anchor_and_its_error_is_true(make_case):
    case = make_case(p_m=1e-4)
    truth = brentq(lambda phi_g: exact_probability(case, phi_g) - 1e-4, 0.1, 1)
    assert abs(np.log(truth / ANCHOR)) > 0.04
    assert_calibrated(
        pd.DataFrame(estimate(case, made_up_sample(seed)) for seed in range(150)), "phi_g", truth
    )


def test_counting_no_failure_is_not_a_probability_of_zero_without_error(make_case):
    sample = made_up_sample(0, shift=0.0, spread=1.0).assign(ln_demand=0.0)
    found = estimate(make_case(phi_g=ANCHOR), sample)
    assert (found["p_f"], found["p_f_se"], found["effective_realisations"]) == (0, 1 / 200, 0)


def test_extrapolation_is_first_order_at_least_and_bounded():
    assert total_mesh_error(1.0, 1.0, [0.1, 0.5, 0.6, 1.0]) == pytest.approx([2, 2, 2.5, 4])


def test_more_realisations_only_add_chunks():
    longest = list(chunks(3000))
    for count in (2, 50, 51, 200, 500, 501, 1000, 1001, 2999):
        cut = list(chunks(count))
        assert cut == longest[: len(cut)]
        assert cut[-1][0] < count <= sum(size for _, size in cut)


@pytest.mark.parametrize("r", [0, 9])
def test_the_smoothed_minimum_is_unbiased_where_the_smallest_estimate_is_not(r):
    theta, random, noise = np.geomspace(0.5, 32, 19), np.random.default_rng(0), 0.01
    truth = np.log(bearcal.resistance_factor(0.2, np.geomspace(1, 10, 100), r, 1e-3)).min()
    curve = np.log(bearcal.resistance_factor(0.2, theta, r, 1e-3))
    draws = curve + noise * random.standard_normal((300, len(theta)))
    fits = np.array([lowest(theta, values, np.full(len(theta), noise))[1:3] for values in draws])
    assert draws.min(axis=1).mean() - truth < -0.3 * noise
    assert abs(fits[:, 0].mean() - truth) < 0.2 * noise
    assert ((fits[:, 0] - truth) / fits[:, 1]).std() == pytest.approx(1, abs=0.2)


def test_a_minimum_at_an_end_or_among_too_few_points_is_flagged():
    errors = [0.001] * 4
    assert lowest([1, 2, 4, 8], [0.8, 0.7, 0.62, 0.56], errors)[::3] == (8, True)
    assert lowest([1, 2, 4, np.inf], [0.8, 0.7, 0.6, 0.5], errors) == (np.inf, 0.5, 0.001, True)
    assert lowest([1, 2], [0.6, 0.7], errors[:2]) == (1, 0.6, 0.001, True)
    assert not lowest([0, 1, 2, 4], [1, 0.7, 0.6, 0.7], errors).at_end
