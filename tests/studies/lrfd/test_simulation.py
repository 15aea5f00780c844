import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from bearcal.numerics.bearing import n_c
from bearcal.numerics.failures import RealisationFailed
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation import footing
from bearcal.studies.lrfd.simulation.estimator import estimate
from bearcal.studies.lrfd.simulation.jobs import complete
from bearcal.studies.lrfd.simulation.proposal import Proposal
from bearcal.studies.lrfd.simulation.sampler import Sampler
from bearcal.studies.lrfd.simulation.site import SiteModel

COARSE = {"mesh_correction": False}
EVERYTHING = {
    "soil": {"mean_c": 30, "rho": -0.5, "theta_vertical": 1, "unit_weight": 18},
    "footing": {"base": "rough", "embedment": 1},
    "sampling": {
        "soundings": [{"offset": -3, "depth": 3}, {"offset": 1.5, "top": 0.6}],
        "error": {"systematic_c": 0.1, "systematic_phi": 1},
    },
}


def simulate(case, count, target_se=None):
    return estimate(case, complete(Sampler(case), count, target_se))


def test_importance_sampling_agrees_with_the_papers_counting(make_case):
    point = {"v_c": 0.5, "theta": 4, "r": 4.5, "phi_g": 0.8}
    shifted = simulate(make_case(simulation=COARSE, **point), 100)
    case = make_case(simulation=COARSE | {"sampling": "plain", "loads": "sampled"}, **point)
    sample = complete(Sampler(case), 400, None)
    for plain in (estimate(case, sample), estimate(case, sample.drop(columns="ln_demand"))):
        assert plain["p_f"] == pytest.approx(
            shifted["p_f"], abs=3 * np.hypot(plain["p_f_se"], shifted["p_f_se"])
        )
        assert shifted["p_f_se"] < plain["p_f_se"] < 0.15 * plain["p_f"]
    loads = np.exp(sample.ln_demand)
    assert (loads.mean(), loads.std()) == pytest.approx((800, np.hypot(60, 90)), abs=16)


def test_uniform_soil_leaves_only_the_load(make_case):
    found = simulate(make_case(theta=np.inf, r=9, p_m=1e-3), 50)
    assert found["phi_g"] == pytest.approx(1.0885, abs=0.002)


def test_errors_and_loads_in_uniform_soil_match_quadrature(make_case):
    error = {
        "bias_c": 1.1,
        "systematic_c": 0.15,
        "random_c": 0.8,
        "bias_phi": -1,
        "systematic_phi": 2,
        "random_phi": 4,
    }
    loads = [
        {"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.35},
        {"name": "snow", "mean": 100, "variation": 0.5, "bias": 1.8, "factor": 1.5},
        {"name": "plant", "mean": 50, "variation": 0, "factor": 1},
    ]
    model = {
        "sampling": {"error": error},
        "loads": {"components": loads},
        "model_factor": {"bias": 1.05, "variation": 0.12},
    }
    found = simulate(make_case(model, COARSE, v_c=0, p_m=1e-4), 100)

    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    misread = np.log(n_c(np.radians(19 + np.sqrt(4 + 16 / 32) * nodes)) / n_c(np.radians(20)))
    load, factor = np.log1p((50**2 + 50**2) / 650**2), np.log1p(0.12**2)
    deviation = np.sqrt(load + factor + np.log1p(0.15**2) + np.log1p(0.8**2) / 32)
    mean = np.log(650 * 1.1 / 1.05) - load / 2 + factor / 2 + misread
    exact = brentq(
        lambda g: weights @ norm.sf((np.log(995 / g) - mean) / deviation) / weights.sum() - 1e-4, 0.1, 2
    )
    assert found["phi_g"] == pytest.approx(exact, abs=0.001 + 3 * found["phi_g_se"])
    assert found["phi_g_se"] < 0.001


def test_pooled_soundings_in_anisotropic_soil_have_the_theorys_variance(make_case):
    case = make_case(EVERYTHING, theta=8, r=4.5, p_m=1e-3)
    model = SiteModel(case)
    shares = model.sounding_shares[None]
    assert (shares * model.field.covariance_times(shares)).sum() == pytest.approx(
        (p := Model(**EVERYTHING).problem()).investigation.variance(p.profile.layers[0], 8, False)
    )
    assert set(np.flatnonzero(shares.sum(axis=(0, 1)))) == {10, 40}


def test_sites_have_the_stated_marginals_and_cross_correlation(make_case):
    model = SiteModel(make_case({"soil": {"rho": -0.5, "depth": 0.3}}, theta=1e6, p_m=1e-3))
    random = np.random.default_rng(0)
    ln_c, phi = np.transpose([model.site(model.draw(random)).cells[:, 0, 0] for _ in range(3000)])
    assert (np.exp(ln_c).mean(), np.exp(ln_c).std()) == pytest.approx((100, 30), abs=1.7)
    assert (np.degrees(phi.mean()), phi.std() / phi.mean()) == pytest.approx((20, 0.20), rel=0.04)
    assert np.corrcoef(ln_c, phi)[0, 1] == pytest.approx(-0.5, abs=0.04)


def test_the_gradient_matches_finite_differences_with_every_setting_in_play(make_case):
    model = SiteModel(make_case(EVERYTHING, r=4.5, p_m=1e-3))
    random = np.random.default_rng(1)
    vector = model.draw(random)

    def solve(change, phi_g=0.5):
        return next(footing.load_to_collapse(model, [model.site(vector + change)], phi_g, 1))

    slope = (solve(0, 0.5 * np.exp(0.05)).excess - solve(0, 0.5 * np.exp(-0.05)).excess) / 0.1
    gradient = solve(0).gradient(slope)
    step = 0.5 * model.covariance_times(gradient)
    assert (solve(step).excess - solve(-step).excess) / 2 == pytest.approx(gradient @ step, rel=0.05)


def test_a_realisation_does_not_depend_on_its_chunk(make_case, tmp_path):
    case = make_case(p_m=1e-3)
    sampler = Sampler(case)
    whole = sampler.sample(8, 7)
    sampler.proposal.stamp(whole).to_parquet(tmp_path / "opening.parquet")
    later = Sampler(case, Proposal.read(pd.read_parquet(tmp_path / "opening.parquet")))
    pd.testing.assert_frame_equal(
        pd.concat([later.sample(8, 3), later.sample(11, 4)], ignore_index=True), whole, check_exact=True
    )


def test_a_sample_that_points_far_from_its_own_factor_is_drawn_again(make_case):
    case = make_case(simulation=COARSE, p_m=1e-3)
    good = Sampler(case).proposal
    sampler = Sampler(case, Proposal(1.4 * good.phi_g, good.directions, good.shift, good.spread))
    found = estimate(case, sampler.opening())
    assert sampler.proposal.attempt > 0
    assert found["extrapolation"] <= 0.08
    assert found["phi_g"] == pytest.approx(good.phi_g, rel=0.06)


def test_target_se_stops_at_the_precision_or_at_the_cap(make_case):
    case = make_case({"soil": {"phi_min": 0, "phi_max": 0}}, COARSE, p_m=1e-3)
    loose, tight = (simulate(case, 150, target) for target in (0.02, 1e-4))
    assert (loose["realisations"], tight["realisations"]) == (100, 150)
    assert loose["phi_g_se"] < 0.02


def test_a_failed_solve_stops_the_sample_and_names_its_realisation(make_case, monkeypatch):
    sampler = Sampler(make_case(simulation=COARSE | {"sampling": "plain"}, phi_g=0.6))
    doomed, design = sampler.model.site(sampler.vector(53)).c_hat, footing.design

    def spoiled(model, site, *rest):
        built = design(model, site, *rest)
        built.ground.cohesion[0] *= np.nan if site.c_hat == doomed else 1
        return built

    monkeypatch.setattr(footing, "design", spoiled)
    with pytest.raises(RealisationFailed, match="realisation 53"):
        sampler.sample(50, 6)
