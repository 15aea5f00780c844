"""The walk along θ, on made-up estimates whose worst case is known."""

import numpy as np
import pandas as pd
import pytest

from bearcal.calibration import worst_case
from bearcal.calibration.smoothing import worst_factor
from bearcal.studies.lrfd.simulation.plan import _ladder


@pytest.fixture
def search(monkeypatch, make_case):
    class Sampler:
        def __init__(self, case):
            self.case = case

        def complete(self, count, target_se):
            return pd.DataFrame({"theta": [self.case.theta] * count})

        def improved(self, sample, found, precision, most):
            wanted = len(sample) * min((found.precision / (precision + 1e-9)) ** 2, 3)
            return self.complete(min(int(wanted) + 50, most), None)

    def run(worst_theta, span=(0.1, 50), most=5000, target_se=0.003):
        class Estimate:
            def __init__(self, case, sample, count=None):
                self.phi_g = 0.7 - 0.2 / (1 + np.log(sample.theta.iloc[0] / worst_theta) ** 2 / 3)
                self.precision = 0.07 / np.sqrt(len(sample))

        monkeypatch.setattr(worst_case, "Sampler", Sampler)
        monkeypatch.setattr(worst_case, "Estimate", Estimate)
        table = worst_case.search(make_case(p_m=1e-3), _ladder(span), most, target_se)
        rungs = [(theta, *vars(Estimate(None, rows)).values()) for theta, rows in table.groupby("theta")]
        return worst_factor(*np.transpose(rungs)), table.groupby("theta").size()

    return run


@pytest.mark.parametrize("theta", [0.2, 0.9, 2.5, 3.5, 11, 30])
def test_the_worst_theta_is_found_however_far_from_the_first_guess(search, theta):
    worst, _ = search(theta)
    assert worst["phi_g"] == pytest.approx(0.5, abs=0.002) and worst["phi_g_se"] <= 0.003
    assert worst["theta"] == pytest.approx(theta, rel=0.15) and not worst["at_end"]


def test_only_the_rung_at_the_worst_theta_is_given_more_solves(search):
    sizes = search(2.5)[1]
    assert sizes.index.tolist() == [1.25, 2.5, 5] and sizes[1.25] == sizes[5] == 100 and sizes[2.5] < 700


@pytest.mark.parametrize(
    ("theta", "span", "end"), [(0.01, (0.1, 50), 0.1), (500, (0.1, 50), 50), (9, (1, 2), 2)]
)
def test_a_worst_case_beyond_the_range_is_at_its_end(search, theta, span, end):
    worst, _ = search(theta, span)
    assert (worst["theta"], worst["at_end"]) == (end, True)


def test_a_dip_just_inside_the_range_is_found(search):
    worst, _ = search(3.3, (2.5, 50), target_se=None)
    assert worst["phi_g"] == pytest.approx(0.5, abs=0.001) and not worst["at_end"]


def test_a_target_out_of_reach_stops_at_the_cap(search):
    worst, sizes = search(2.5, most=200, target_se=1e-4)
    assert sizes.max() == 200 and worst["phi_g_se"] > 1e-4
