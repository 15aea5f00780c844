import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import gumbel_r, norm

from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.calibration.results import row
from bearcal.footings.collapse import strip
from bearcal.numerics.bearing import n_c
from bearcal.numerics.failures import RealisationFailed
from bearcal.reliability.sampler import Sampler

UNCORRECTED = {"mesh_correction": False}
CLAY = {"phi_min": 0, "phi_max": 0}
SAND = {"mean_c": 0, "mean_phi": 33, "v_phi": 0.1, "unit_weight": 18}
FREE = {"base": "rough", "movement": "free"}
DEAD = {"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.35}
WIND = {"name": "wind", "mean": 60, "variation": 0.4, "factor": 1.5, "distribution": "gumbel"}


def test_importance_sampling_agrees_with_the_papers_counting(make_case, simulate):
    point = {"v_c": 0.5, "theta": 4, "r": 4.5, "phi_g": 0.8}
    shifted = simulate(make_case(simulation=UNCORRECTED, **point), 200)
    case = make_case(simulation=UNCORRECTED | {"sampling": "plain", "loads": "sampled"}, **point)
    sample = sampler_of(case).complete(400, None)
    for plain in (row(case, one) for one in (sample, sample.drop(columns="ln_demand"))):
        error = np.hypot(plain["p_f_se"], shifted["p_f_se"])
        assert plain["p_f"] == pytest.approx(shifted["p_f"], abs=3 * error)
        assert shifted["p_f_se"] < plain["p_f_se"] < 0.15 * plain["p_f"]
    loads = np.exp(sample.ln_demand)
    assert (loads.mean(), loads.std()) == pytest.approx((800, np.hypot(60, 90)), abs=16)


@pytest.mark.parametrize(
    ("name", "question"),
    [("theta", {"phi_g": 0.6}), ("phi_g", {"phi_g": 0.61234567}), ("p_m", {"p_m": norm.sf(2.5)})],
)
def test_another_processors_last_digits_draw_the_same_soils(make_case, simulate, name, question):
    point = {"v_c": 0.3, "theta": 2.71683716, "r": 0} | question
    here, there = (simulate(make_case(**point | {name: point[name] * x}), 50) for x in (1, 1 + 1e-9))
    answer = "phi_g" if name == "p_m" else "p_f"
    assert there[answer] == pytest.approx(here[answer], abs=0.001 * here[f"{answer}_se"])


def test_the_factor_is_that_of_the_single_level_estimator(make_case, simulate):
    """0.4397 ± 0.003 from the production mesh alone, and 0.456 before its error is removed."""
    found = simulate(make_case(v_c=0.5, p_m=1e-3), 600)
    assert found["phi_g"] == pytest.approx(0.4397, abs=0.011) and found["phi_g_se"] < 0.005
    assert 0.025 < found["mesh_correction"] < 0.055
    assert found["solves_coarse"] > 4 * found["solves_production"] >= 4 * found["solves_fine"]


def test_no_side_is_drawn_narrow(make_case):
    sampler = sampler_of(make_case(simulation=UNCORRECTED, p_m=1e-3))
    sides = sampler.proposal.components[0].deviations[1:]
    assert sides.min() == 1 and sides.max() > 1.3


def test_uniform_soil_leaves_only_the_load(make_case, simulate):
    assert simulate(make_case(theta=np.inf, r=9, p_m=1e-3), 50)["phi_g"] == pytest.approx(1.0885, abs=0.002)


def test_known_soil_leaves_the_true_sum_of_the_loads(make_case, simulate):
    found = simulate(make_case({"soil": CLAY, "loads": {"components": [DEAD, WIND]}}, v_c=0, p_m=1e-5), 50)
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    dead, scale = 500 * np.exp(np.sqrt(np.log(1.01)) * nodes - np.log(1.01) / 2), 24 * np.sqrt(6) / np.pi
    wind = gumbel_r(60 - np.euler_gamma * scale, scale)
    level = brentq(lambda total: weights @ wind.sf(total - dead) / weights.sum() - 1e-5, 500, 2000)
    assert found["phi_g"] == pytest.approx(765 / level, abs=0.002)


def test_errors_and_loads_in_uniform_soil_match_quadrature(make_case, simulate):
    error = {"bias_c": 1.1, "systematic_c": 0.15, "random_c": 0.8}
    error |= {"bias_phi": -1, "systematic_phi": 2, "random_phi": 4}
    loads = [
        DEAD,
        {"name": "snow", "mean": 100, "variation": 0.5, "bias": 1.8, "factor": 1.5},
        {"name": "plant", "mean": 50, "variation": 0, "factor": 1},
    ]
    model = {
        "sampling": {"error": error},
        "loads": {"components": loads, "total": "lognormal"},
        "model_factor": {"bias": 1.05, "variation": 0.12},
    }
    found = simulate(make_case(model, UNCORRECTED, v_c=0, p_m=1e-4), 100)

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


def lognormal(mean, variation, random, count):
    variance = np.log1p(variation**2)
    return mean * np.exp(np.sqrt(variance) * random.standard_normal(count) - variance / 2)


def test_wind_on_uniform_clay_fails_as_greens_envelope_says(make_case, simulate):
    """Both the strength and the two loads vary, and either bearing or sliding may govern."""
    wind = {"name": "wind", "mean": 90, "variation": 0.5, "factor": 1.5, "inclination": 90}
    model = {"soil": CLAY, "footing": FREE, "loads": {"components": [DEAD, wind]}}
    found = simulate(make_case(model, v_c=0.2, theta=np.inf, width=3), 400)
    random, count = np.random.default_rng(0), 2_000_000
    base, vertical, shear = (lognormal(*one, random, count) for one in ((300, 0.2), (500, 0.1), (90, 0.5)))
    h = np.minimum(shear / base, 1)
    exact = np.mean((h == 1) | (vertical > base * (1 + np.pi / 2 + np.arccos(h) + np.sqrt(1 - h**2))))
    assert found["p_f"] == pytest.approx(exact, abs=3 * found["p_f_se"] + 0.03 * exact)
    assert found["p_f_se"] < 0.15 * exact


def test_sliding_on_sand_is_found_though_no_gradient_leads_to_it(make_case, simulate):
    wind = {"name": "wind", "mean": 90, "variation": 0.4, "factor": 1.5, "inclination": 90}
    soil = SAND | {"depth": 15}
    model = {"soil": soil, "footing": FREE | {"embedment": 2}, "loads": {"components": [DEAD, wind]}}
    found = simulate(make_case(model, UNCORRECTED | {"cell": 0.5}, v_c=0, theta=np.inf, width=8), 400)
    random, count = np.random.default_rng(0), 2_000_000
    phi, vertical, shear = (lognormal(*one, random, count) for one in ((33, 0.1), (500, 0.1), (90, 0.4)))
    exact = np.mean(shear > vertical * np.tan(np.radians(phi)))
    assert found["p_f"] == pytest.approx(exact, abs=3 * found["p_f_se"]) and found["p_f_se"] < 0.2 * exact


@pytest.mark.parametrize("theta", [1e-3, np.inf])
def test_settlement_in_soil_that_looks_uniform_leaves_only_the_load(make_case, simulate, theta):
    model = {"limit_states": ["sls"], "soil": {"young": 100_000}}
    found = simulate(make_case(model, state="sls", theta=theta, r=4.5, p_m=0.01), 50)
    assert found["phi_g"] == pytest.approx(990 / np.exp(6.67555 + 0.1346 * norm.isf(0.01)), abs=0.004)


def test_no_factor_is_given_where_no_width_meets_the_limit(make_case, simulate):
    model = {"limit_states": ["sls"], "soil": {"young": 1500}}
    found = simulate(make_case(model, state="sls", p_m=0.01), 50)
    assert np.isnan(found["phi_g"]) and found["unattainable"] > 0.9


def test_a_chunk_does_not_depend_on_what_was_solved_before_it(make_case, tmp_path):
    case = make_case(p_m=1e-3)
    sampler = sampler_of(case)
    sampler.stamped(sampler.first_chunk()).to_parquet(tmp_path / "opening.parquet")
    later = Sampler.continuing(
        case.analysis, Realisations(case), pd.read_parquet(tmp_path / "opening.parquet")
    )
    chunk = later.sample(50, 30)
    pd.testing.assert_frame_equal(chunk, sampler.sample(50, 30), check_exact=True)
    assert later.sample(61, 3).ln_resistance_0.tolist() == chunk.ln_resistance_0[11:14].tolist()


def test_target_se_stops_at_the_precision_or_at_the_cap(make_case, simulate):
    case = make_case({"soil": CLAY}, UNCORRECTED, p_m=1e-3)
    loose, tight = (simulate(case, 150, target) for target in (0.02, 1e-4))
    assert (loose["realisations"], tight["realisations"]) == (100, 150)
    assert loose["phi_g_se"] < 0.02


def test_a_failed_solve_stops_the_sample_and_names_its_realisation(make_case, monkeypatch):
    sampler = sampler_of(make_case(simulation=UNCORRECTED | {"sampling": "plain"}, phi_g=0.6))
    doomed, usual = sampler.model.build(sampler.point(53)).trial.width, strip.ground_of

    def spoiled(loaded, *others):
        built = usual(loaded, *others)
        built[0].cohesion[0] *= np.nan if loaded.width == doomed else 1
        return built

    monkeypatch.setattr(strip, "ground_of", spoiled)
    with pytest.raises(RealisationFailed, match="realisation 53"):
        sampler.sample(50, 6)
