"""The shares of the uncertainties, against FORM on limit states in closed form."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import gumbel_r, norm

from bearcal.design.load_shares import demand_variances
from bearcal.design.loads import Load, Loading

DEAD = {"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.35}


def lognormal(mean, variation, score):
    variance = math.log1p(variation**2)
    return mean * np.exp(math.sqrt(variance) * score - variance / 2)


def gumbel(mean, variation, score):
    scale = mean * variation * math.sqrt(6) / math.pi
    return gumbel_r(mean - np.euler_gamma * scale, scale).isf(norm.sf(score))


def form(margin, start):
    """β and each α², by a general optimiser."""
    point = minimize(lambda u: u @ u, start, constraints={"type": "eq", "fun": margin}).x
    return np.linalg.norm(point), point**2 / (point @ point)


def shares_of(found):
    return {name: share for name, share in zip(found["source"], found["share"], strict=True) if share}


def test_loads_share_as_at_the_design_point_of_their_true_sum():
    def margin(u):
        return 7.5 - 0.15 * u[3] - np.log(lognormal(500, 0.1, u[0]) + gumbel(150, 0.6, u[1])) - model * u[2]

    model = math.sqrt(math.log(1.01))
    beta, exact = form(margin, np.ones(4))
    loading = Loading((Load(500, 0.1), Load(150, 0.6, "gumbel")), "exact", 1.0, 0.1)
    variances = np.append(demand_variances(loading, beta, 0.15**2), 0.15**2)
    assert variances / variances.sum() == pytest.approx(exact, abs=0.002)


def test_a_designed_footing_on_uniform_clay_owes_nothing_to_the_soil_and_much_to_its_measurement(
    make_case, simulate
):
    model = {"soil": {"mean_phi": 0}, "loads": {"components": [DEAD]}, "model_factor": {"variation": 0.15}}
    model["sampling"] = {"error": {"systematic_c": 0.2}}
    found = shares_of(simulate(make_case(model, theta=math.inf, p_m=1e-3), 50))
    variances = np.log1p(np.square([0.2, 0.1, 0.15]))
    assert [found[name] for name in ("measurement", "load 0", "model")] == pytest.approx(
        variances / variances.sum(), abs=0.01
    )
    assert sum(found.values()) == pytest.approx(1)


def test_wind_takes_its_share_through_the_loads_direction(make_case, simulate):
    def margin(u):
        """Green's (1954) envelope."""
        base, vertical, shear = lognormal(300, 0.2, u[0]), lognormal(700, 0.1, u[2]), lognormal(80, 0.3, u[1])
        h = np.minimum(shear / base, 1)
        return np.log(base * (1 + np.pi / 2 + np.arccos(h) + np.sqrt(1 - h**2)) / vertical)

    wind = {"name": "wind", "mean": 80, "variation": 0.3, "factor": 1.5, "inclination": 90}
    model = {
        "soil": {"mean_phi": 0},
        "footing": {"base": "rough", "movement": "free"},
        "loads": {"components": [DEAD | {"mean": 700}, wind]},
    }
    found = shares_of(simulate(make_case(model, v_c=0.2, theta=math.inf, width=3), 50))
    # The envelope is curved, so the mean of the failures stands for the design point.
    draws = np.random.default_rng(0).standard_normal((3, 2_000_000))
    centre = draws[:, margin(draws) < 0].mean(axis=1)
    exact = centre**2 / (centre @ centre)
    assert [found[name] for name in ("soil c", "load 0", "load 1")] == pytest.approx(exact, abs=0.03)
    assert exact[1] > 0.05


def test_sliding_on_sand_owes_nothing_to_the_model_of_bearing(make_case, simulate):
    wind = {"name": "wind", "mean": 90, "variation": 0.4, "factor": 1.5, "inclination": 90}
    model = {
        "soil": {"mean_c": 0, "mean_phi": 33, "v_phi": 0.1, "unit_weight": 18, "depth": 15},
        "footing": {"base": "rough", "movement": "free", "embedment": 2},
        "loads": {"components": [DEAD, wind]},
        "model_factor": {"variation": 0.15},
    }
    found = shares_of(simulate(make_case(model, {"cell": 0.5}, v_c=0, theta=math.inf, width=8), 50))

    def margin(u):
        return np.log(
            np.tan(np.radians(lognormal(33, 0.1, u[0])))
            * lognormal(500, 0.1, u[2])
            / lognormal(90, 0.4, u[1])
        )

    exact = form(margin, np.array([-1.0, 3, -1]))[1]
    assert [found[name] for name in ("soil phi", "load 0", "load 1")] == pytest.approx(exact, abs=0.03)
