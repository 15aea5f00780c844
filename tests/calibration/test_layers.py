"""Layered, thinly bedded and deep ground.

At θ = ∞ the right values are from quadrature over `strip_capacity` or `pad_capacity`. A tolerance is two
whole errors.
"""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import bearcal
from bearcal.calibration.realisations import Realisations
from bearcal.footings.crust import Crust
from bearcal.footings.outcomes import Trial
from bearcal.numerics.fields.correlation import Rectangle
from bearcal.reliability.model import FINE, PRODUCTION
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation.settings import Simulation

CLAY = {"mean_phi": 0}
SAND = {"mean_c": 0, "mean_phi": 33, "v_phi": 0.05}


def dead(mean, *others):
    return {"components": [{"name": "dead", "mean": mean, "variation": 0.1, "factor": 1.35}, *others]}


def sand_over_clay(thickness, mean_c):
    layers = [SAND | {"thickness": thickness}, CLAY | {"mean_c": mean_c}]
    footing = {"base": "rough", "embedment": 0.5}
    return {
        "soil": {"depth": 12, "unit_weight": 18, "layers": layers},
        "footing": footing,
        "loads": dead(560),
    }


def two_clays(thickness, load, shape="strip", lower=80):
    layers = [{"thickness": thickness, "mean_c": 80, "v_c": 0.1}, {"mean_c": lower, "v_c": 0.5}]
    footing = {"base": "rough", "shape": shape}
    return {"soil": CLAY | {"depth": 10, "layers": layers}, "footing": footing, "loads": dead(load)}


@pytest.mark.parametrize(
    ("model", "theta", "count", "beta", "known_to"),
    [
        (sand_over_clay(3, 130), math.inf, 200, 4.12, 0),
        (sand_over_clay(3, 130), 30, 200, 4.49, 0.03),
        (two_clays(1.5, 400), math.inf, 200, 3.31, 0),
        (two_clays(2, 400), math.inf, 200, 4.025, 0),
        (two_clays(1, 1020, "square"), math.inf, 50, 3.49, 0),
    ],
)
def test_a_footing_punches_into_a_layer_that_is_strong_on_average(
    make_case, simulate, model, theta, count, beta, known_to
):
    found = simulate(make_case(model, v_c=0.5, theta=theta, width=2), count)
    assert found["beta"] == pytest.approx(beta, abs=2 * math.hypot(found["beta_error"], known_to))
    assert found["beta_error"] < 0.12 and found["beta"] < beta + 0.06


@pytest.mark.parametrize(
    ("shape", "seed", "layers", "load", "beta"),
    [
        (
            "strip",
            4,
            [
                {"mean_c": 158.18363, "mean_phi": 0.0, "v_c": 0.13679, "thickness": 0.75},
                {"mean_c": 71.62835, "mean_phi": 0.0, "v_c": 0.31228},
            ],
            527.71,
            3.08,
        ),
        (
            "strip",
            7,
            [
                {"mean_c": 0.0, "mean_phi": 35.62085, "v_phi": 0.03448, "thickness": 1.5},
                {"mean_c": 0.0, "mean_phi": 27.13459, "v_phi": 0.0812},
            ],
            664.73,
            4.003,
        ),
        (
            "strip",
            13,
            [
                {"mean_c": 0.0, "mean_phi": 32.70088, "v_phi": 0.05064, "thickness": 0.5},
                {"mean_c": 89.73395, "mean_phi": 0.0, "v_c": 0.34319},
            ],
            256.44,
            4.108,
        ),
        (
            "square",
            0,
            [
                {"mean_c": 127.32655, "mean_phi": 0.0, "v_c": 0.10396, "thickness": 0.75},
                {"mean_c": 63.27788, "mean_phi": 0.0, "v_c": 0.30331},
            ],
            1086.59,
            4.826,
        ),
    ],
)
def test_random_profiles_agree_with_quadrature(make_case, simulate, shape, seed, layers, load, beta):
    """Four of those of benchmarks/layered.py, each with the load at which its quadrature gives this β."""
    model = {"soil": {"depth": 10, "unit_weight": 18, "layers": layers}, "loads": dead(load)}
    model["footing"] = {"shape": shape, "base": "rough", "embedment": 0.5}
    found = simulate(make_case(model, seed=seed, theta=math.inf, width=2), 200 if shape == "strip" else 50)
    assert found["beta"] == pytest.approx(beta, abs=min(2 * found["beta_error"], 0.1))


def test_the_factor_allows_for_punching(make_case, simulate):
    """The sounding stops in the sand, so the designer cannot check it."""
    model = sand_over_clay(2, 220) | {"design": {"code": "ec7_2004_da2", "characteristic": "mean"}}
    model["sampling"] = {"depth": 2}
    found = simulate(make_case(model, {"cell": 0.3}, 2, v_c=0.5, theta=math.inf, p_m=ndtr(-3.8)), 100)
    assert found["phi_g"] == pytest.approx(0.58, abs=0.02)


@pytest.mark.parametrize(("shape", "tolerance"), [("strip", 0.015), ("square", 0.04)])
def test_a_mechanism_that_meets_a_boundary_is_solved_again(make_case, monkeypatch, shape, tolerance):
    """The first mesh is denied all knowledge of the crust."""
    monkeypatch.setattr("bearcal.footings.drawn_soil.crust_of", lambda *_: Crust())
    model = Realisations(make_case(two_clays(1, 400, shape, lower=12), theta=math.inf, width=2))
    c = np.where(np.arange(20) < 2, 80.0, 12.0)
    if shape == "strip":
        right = bearcal.strip_capacity(np.outer(c, np.ones(120)), 0, 0.5, 2, rough=True).pressure
    else:
        right = bearcal.pad_capacity(np.multiply.outer(c, np.ones((50, 50))), 0, 0.5, 2, rough=True).pressure

    def pressure():
        level = FINE if shape == "strip" else PRODUCTION
        return next(model.main.solve([Trial(np.zeros(model.soil.shape), 2.0)], level)).result.pressure

    assert pressure() == pytest.approx(right, rel=tolerance)
    monkeypatch.setattr("bearcal.footings.models.MOST_ENLARGEMENTS", 0)
    assert pressure() != pytest.approx(right, rel=0.05)


THIN_SAND = {
    "design": {"code": "aashto"},
    "soil": {
        "mean_c": 0,
        "mean_phi": 35,
        "v_phi": 0.1,
        "unit_weight": 19,
        "water_table": 3,
        "depth": 6,
        "theta_vertical": 0.3,
    },
    "footing": {"base": "rough", "movement": "free", "embedment": 1},
    "sampling": {"depth": 4.8, "error": {"systematic_phi": 1.5}},
    "model_factor": {"variation": 0.1},
    "loads": {
        "components": [
            {"name": "dead", "mean": 1260, "variation": 0.1, "bias": 0.952},
            {"name": "live", "mean": 460, "variation": 0.2, "bias": 0.87},
        ]
    },
}
THIN_CLAY = {
    "design": {"code": "ec7_2004_da2"},
    "soil": CLAY | {"mean_c": 75, "unit_weight": 19, "depth": 4, "theta_vertical": 0.25},
    "footing": {"shape": "square", "base": "rough", "movement": "free", "embedment": 1},
    "loads": dead(
        700, {"name": "live", "mean": 200, "variation": 0.35, "bias": 1.67, "distribution": "gumbel"}
    ),
}


@pytest.mark.parametrize(
    ("model", "point", "count", "most", "known_to"),
    [
        (THIN_SAND, {"v_c": 0, "theta": 6, "r": 10, "p_m": ndtr(-3.5)}, 200, 0.364, 0.002),
        (THIN_CLAY, {"v_c": 0.4, "theta": 10, "r": 5, "p_m": ndtr(-3.8)}, 50, 0.666, 0.005),
    ],
)
def test_thin_beds_get_no_higher_a_factor_than_small_cells_give(
    make_case, simulate, model, point, count, most, known_to
):
    """Cells of the usual size give 0.378 and 0.707."""
    found = simulate(make_case(model, **point), count)
    assert 0.94 * most < found["phi_g"] < most + 2 * math.hypot(found["phi_g_se"], known_to)


def test_soil_far_below_the_mechanism_changes_nothing(make_case, simulate):
    deep, shallow = (
        simulate(
            make_case({"soil": {"depth": depth}, "sampling": {"depth": 4.8}}, theta=4, r=4.5, p_m=1e-3), 200
        )
        for depth in (40, 12)
    )
    assert deep["phi_g"] == pytest.approx(
        shallow["phi_g"], abs=3 * math.hypot(deep["phi_g_se"], shallow["phi_g_se"])
    )


def test_the_designers_mean_is_that_of_point_readings_whatever_the_rows(make_case):
    model = {"soil": CLAY | {"theta_vertical": 0.2, "depth": 20}, "design": {"characteristic": "mean"}}
    soils = Realisations(make_case(model, v_c=0.5, theta=10, phi_g=0.5))
    random = np.random.default_rng(1)
    taken = [soils.design(soils.draw(random), 0.5).soil.c for _ in range(200)]
    assert np.diff(soils.soil.cells.row_depths).max() > 0.2
    assert np.mean(taken) == pytest.approx(100, abs=1)


def test_a_given_cell_keeps_its_meaning_and_rows_give_way_to_memory():
    (state,) = Model(**THIN_CLAY).states()
    assert Simulation(cell=0.4).method(state).row_heights == ()
    (near,), (far,) = (Simulation().method(state, [r]).row_heights for r in (5, 200))
    assert near == pytest.approx(0.025, rel=0.01) and far > 1.4 * near
    Simulation().check_field(state, [200])


@settings(max_examples=12)
@given(
    st.lists(st.tuples(st.floats(0.05, 6), st.sampled_from([None, 0.1, 0.3, 2])), min_size=1, max_size=4),
    st.floats(0.1, 35),
    st.sampled_from(["strip", "square"]),
)
def test_rows_fill_each_layer_and_a_sounding_weighs_them_by_height(make_case, upper, last, shape):
    layers = [{"thickness": round(thickness, 3), "theta_vertical": theta} for thickness, theta in upper]
    depth = round(sum(one["thickness"] for one in layers) + last, 3)
    soil = CLAY | {"depth": depth, "layers": [*layers, {"theta_vertical": 0.3}]}
    model = Realisations(make_case({"soil": soil, "footing": {"shape": shape}}, theta=math.inf, width=2))
    cells, profile = model.soil.cells, model.soil.profile
    assert cells.row_depths[[rows.start for rows in cells.rows]] == pytest.approx(
        [x.top for x in profile.layers]
    )
    assert (np.diff(cells.row_depths) > 0).all() and cells.row_depths[-1] >= depth - 1e-9
    middles = np.convolve(cells.row_depths, [0.5, 0.5], "valid").reshape(-1, *[1] * len(cells.spans))
    field = np.broadcast_to(middles, cells.shape)
    top = profile.layers[-1].top
    covered, shares = cells.under(Rectangle(0, top / 2, 0.1, top, 0, 0.1))
    assert field.ravel()[covered] @ shares == pytest.approx(top / 2)
