"""Soils, readings and designs as functions of the Gaussian vector, and the gradients back to it."""

import numpy as np
import pytest

import bearcal
from bearcal.calibration.realisations import Realisations
from bearcal.reliability.model import PRODUCTION, Point

READ = {
    "soundings": [{"offset": -3, "depth": 3}, {"offset": 1.57, "top": 0.6}],
    "error": {"systematic_c": 0.1, "systematic_phi": 1, "systematic_young": 0.1},
}
HEAVY = {
    "soil": {"mean_c": 30, "rho": -0.5, "theta_vertical": 1, "unit_weight": 18},
    "footing": {"base": "rough", "embedment": 1},
    "sampling": READ,
}
LAYERS = [{"thickness": 0.5, "mean_phi": 32, "mean_c": 5}, {"gradient_c": 8, "v_c": 0.2, "young": 60_000}]
LOADS = [
    {"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.35},
    {"name": "wind", "mean": 50, "variation": 0.4, "factor": 1.5, "inclination": 90, "height": 2},
]
REAL = {
    "limit_states": ["uls", "sls"],
    "soil": HEAVY["soil"] | {"layers": LAYERS, "water_table": 1.5, "dilation_ratio": 0.3, "rho_young": 0.6},
    "footing": HEAVY["footing"] | {"movement": "free"},
    "loads": {"components": LOADS},
    "design": {"equation": "ec7_2004", "format": "material", "characteristic": "cautious"},
    "sampling": READ,
}


def readings_variance(model):
    """Exact, since ln ĉ is linear in the vector."""
    design = model.design(np.zeros(model.dimension), 0.5)
    gradient = np.concatenate([np.ravel(part) for part in model.designer.gradient(design)])
    step = model.covariance_times(gradient)
    # Along this step, ln(width) rises by its own variance.
    return np.log(model.design(step, 0.5).width / design.width)


@pytest.mark.parametrize("theta", [0.2, 2])
@pytest.mark.parametrize(("r", "cell"), [(4.5, 0.15), (4.575, 0.15), (4.53, 0.15), (4.5, 0.1), (4.4, 0.4)])
def test_a_sounding_has_the_same_variance_wherever_it_stands_among_the_cells(make_case, theta, r, cell):
    case = make_case({"soil": {"phi_min": 0, "phi_max": 0}}, {"cell": cell}, theta=theta, r=r, p_m=1e-3)
    # Points 1 cm apart across the sounding and 2 cm apart down it, summed by lags.
    x, z = (np.arange(-count + 1, count) for count in (15, 240))
    pairs = np.outer(15 - np.abs(x), 240 - np.abs(z))
    reduction = (pairs * np.exp(-2 * np.hypot(0.01 * x[:, None], 0.02 * z) / theta)).sum() / pairs.sum()
    assert readings_variance(Realisations(case)) == pytest.approx(np.log(1.09) * reduction, rel=0.01)


def test_pooled_soundings_in_anisotropic_soil_have_the_theorys_variance(make_case):
    model = {"soil": {"phi_min": 0, "phi_max": 0, "theta_vertical": 1}, "sampling": READ | {"error": {}}}
    case = make_case(model, theta=8, r=4.5, p_m=1e-3)
    exact = case.problem.investigation.of(case.problem.profile.layers[0], 0.3, 8, 0, 2).variance
    assert readings_variance(Realisations(case)) == pytest.approx(np.log(1.09) * exact, rel=1e-3)


def cell_values(case, rows, count=3000):
    soils, random = Realisations(case).soil, np.random.default_rng(0)
    return np.transpose([soils.properties(soils.draw(random))[:, rows, 0] for _ in range(count)], (1, 2, 0))


def test_soils_have_the_stated_marginals_and_cross_correlations(make_case):
    soil = {"rho": -0.5, "depth": 0.3, "v_young": 0.4, "rho_young": 0.7}
    case = make_case({"soil": soil, "limit_states": ["uls", "sls"]}, theta=1e6, phi_g=0.5, other_phi_g=0.5)
    ln_c, phi, ln_young = cell_values(case, [0])[:, 0]
    assert (np.exp(ln_c).mean(), np.exp(ln_c).std()) == pytest.approx((1, 0.3), abs=0.017)
    assert (np.exp(ln_young).mean(), np.exp(ln_young).std()) == pytest.approx((1, 0.4), abs=0.025)
    assert np.degrees([phi.mean(), phi.std()]) == pytest.approx([0, 4], abs=0.2)
    assert np.corrcoef([ln_c, phi, ln_young])[0, 1:] == pytest.approx([-0.5, 0.7], abs=0.04)


def test_each_layer_has_its_own_statistics_and_is_independent(make_case):
    layers = [{"thickness": 0.2, "v_c": 0.1, "mean_phi": 35, "v_phi": 0.08}, {}]
    case = make_case({"soil": {"depth": 0.5, "layers": layers}}, theta=1e6, p_m=1e-3)
    ln_c, phi = cell_values(case, [0, 1])
    assert np.exp(ln_c).std(axis=1) == pytest.approx([0.1, 0.3], rel=0.06)
    assert np.degrees([phi[0].mean(), phi[0].std()]) == pytest.approx([0, 2.8], abs=0.15)
    assert abs(np.corrcoef(ln_c)[0, 1]) < 0.06


def test_characteristic_values_are_ordered_and_the_cautious_one_is_too_high_one_time_in_twenty(make_case):
    def designs(kind):
        soil = {"phi_min": 0, "phi_max": 0, "depth": 1.5}
        model = Realisations(
            make_case({"soil": soil, "design": {"characteristic": kind}}, theta=0.3, phi_g=1)
        )
        random = np.random.default_rng(0)
        return np.array([model.design(model.draw(random), 1.0).soil.c for _ in range(1500)])

    geometric, mean, cautious = map(designs, ("geometric_mean", "mean", "cautious"))
    assert (geometric < mean).all()
    assert np.mean(cautious > mean.mean()) == pytest.approx(0.05, abs=0.02)


@pytest.mark.parametrize(
    ("model", "question"),
    [(HEAVY, {}), (REAL, {}), (REAL, {"state": "sls"}), (REAL, {"other_phi_g": 0.7})],
    ids=["heavy", "real", "settlement", "both"],
)
def test_the_gradient_matches_finite_differences_with_every_setting_in_play(make_case, model, question):
    model = Realisations(make_case(model, r=4.5, phi_g=0.8, **question))
    vector = model.draw(np.random.default_rng(1))

    def solve(change, wider=1.0):
        (solved,) = model.evaluate([Point(vector + change, 0.8, oversize=wider)], PRODUCTION)
        return np.log(solved.resistance), solved

    gradient = solve(0)[1].gradient((solve(0, 1.05)[0] - solve(0, 1 / 1.05)[0]) / 0.0976)
    fields, rest = np.where(
        np.arange(model.dimension) < np.prod(model.soil.shape),
        [gradient, 0 * gradient],
        [0 * gradient, gradient],
    )
    for part in (fields, rest):
        step = model.covariance_times(part)
        step *= 0.4 / np.sqrt(part @ step)
        assert (solve(step)[0] - solve(-step)[0]) / 2 == pytest.approx(gradient @ step, rel=0.07)


@pytest.mark.parametrize(
    ("soil", "cohesion"),
    [
        ({"mean_c": 20, "gradient_c": 15}, lambda z: 20 + 15 * z),
        ({"layers": [{"thickness": 1.0, "mean_c": 60}, {"mean_c": 25}]}, lambda z: np.where(z < 1, 60, 25)),
        ({"layers": [{"thickness": 0.4, "mean_c": 25}, {"mean_c": 60}]}, lambda z: np.where(z < 0.4, 25, 60)),
    ],
)
def test_trends_and_layers_carry_what_strip_capacity_gives(make_case, soil, cohesion):
    model = Realisations(make_case({"soil": soil | {"phi_min": 0, "phi_max": 0}}, v_c=0, width=2))
    trial = model.build(Point(np.zeros(model.dimension), 1.0)).trial
    production, fine = (next(model.main.solve([trial], mesh)).resistance for mesh in (1, 2))
    cells = np.tile(cohesion(0.05 * np.arange(96) + 0.025)[:, None], 480)
    assert fine**2 / production / 2 == pytest.approx(
        bearcal.strip_capacity(cells, 0, 0.05, 2).pressure, rel=0.015
    )


def test_sand_below_the_water_table_carries_what_its_buoyant_weight_gives(make_case):
    soil = {"mean_c": 0, "mean_phi": 30, "v_phi": 0, "unit_weight": 19.81, "water_table": 0, "depth": 10}
    model = Realisations(make_case({"soil": soil, "footing": {"base": "rough"}}, v_c=0, width=2))
    trial = model.build(Point(np.zeros(model.dimension), 1.0)).trial
    production, fine = (next(model.main.solve([trial], mesh)).resistance for mesh in (1, 2))
    assert fine**2 / production == pytest.approx(0.5 * 10 * 2**2 * 14.75, rel=0.02)  # Martin (2005)
