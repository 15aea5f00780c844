"""The walk along θ, for a limit state whose factor is known at every θ."""

import numpy as np
import pytest
from scipy.stats import norm

from bearcal.reliability import worst_case_search
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.worst_case_fit import worst_factor
from bearcal.studies.lrfd.simulation.plan import _search_thetas

TARGET, LOAD, SLOPE = 1e-3, 0.13, 0.3


@pytest.fixture
def search(sampler_for):
    def run(worst_theta, span=(0.1, 50), most=5000, target_se=0.003):
        def sampler_at(theta):
            factor = 0.7 - 0.2 / (1 + np.log(theta / worst_theta) ** 2 / 3)
            mean = np.log(factor) + norm.isf(TARGET) * np.hypot(SLOPE, LOAD)
            # With no control variate, which would leave no error to reduce.
            return sampler_for(lambda u, _: mean - SLOPE * u[:, 0], theta, 2, target=TARGET, is_smooth=False)

        samples = worst_case_search.search(sampler_at, _search_thetas(span), 2.4, most, target_se)
        found = {theta: Estimate(sampler_at(theta).analysis, one) for theta, one in samples.items()}
        rungs = [(theta, one.factor, one.factor_se) for theta, one in found.items()]
        return worst_factor(*np.transpose(rungs)), {theta: len(one) for theta, one in samples.items()}

    return run


@pytest.mark.parametrize("theta", [0.2, 0.9, 2.5, 3.5, 11, 30])
def test_the_worst_theta_is_found_however_far_from_the_first_guess(search, theta):
    worst, _ = search(theta)
    assert worst.value == pytest.approx(0.5, abs=3 * worst.error) and worst.error <= 0.003
    assert worst.theta == pytest.approx(theta, rel=0.15) and not worst.at_end


def test_only_the_rung_at_the_worst_theta_is_given_more_solves(search):
    sizes = search(2.5)[1]
    assert list(sizes) == [1.25, 2.5, 5] and sizes[1.25] == sizes[5] == 50 and 100 <= sizes[2.5] < 700


@pytest.mark.parametrize(
    ("theta", "span", "end"), [(0.01, (0.1, 50), 0.1), (500, (0.1, 50), 50), (9, (1, 2), 2)]
)
def test_a_worst_case_beyond_the_range_is_at_its_end(search, theta, span, end):
    worst, _ = search(theta, span)
    assert (worst.theta, worst.at_end) == (end, True)


def test_a_dip_just_inside_the_range_is_found(search):
    worst, _ = search(3.3, (2.5, 50), most=1000, target_se=None)
    assert worst.value == pytest.approx(0.5, abs=3 * worst.error) and not worst.at_end


def test_a_target_out_of_reach_stops_at_the_cap(search):
    worst, sizes = search(2.5, most=200, target_se=1e-4)
    assert max(sizes.values()) == 200 and worst.error > 1e-4
