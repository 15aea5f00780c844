"""Presets, recommended factors, given widths and settlement, from the study file to its tables."""

import math
import re

import numpy as np
import pytest
from scipy.stats import norm

import bearcal
from bearcal.design.actions import Action
from bearcal.design.codes import CODES
from bearcal.limit_states.bearing import Bearing
from bearcal.pipeline.parameters import received, stage_function, to_json
from bearcal.studies.lrfd.page import codes as page
from bearcal.studies.lrfd.page.design_checks import design_checks
from bearcal.studies.lrfd.page.result_checks import result_checks
from bearcal.studies.lrfd.plan import plan
from bearcal.studies.lrfd.recommendation import rounded_factor
from bearcal.studies.lrfd.settings import Study

CLAY = {"phi_min": 0, "phi_max": 0}
SAND = {"mean_c": 0, "mean_phi": 35, "unit_weight": 18}
POINT = {"v_c": 0.3, "theta": 2, "r": 4.5}
LOADS = [{"name": "Dead load", "mean": 100, "variation": 0.1}, {"name": "live", "mean": 50, "variation": 0.3}]
WIND = {"name": "wind", "mean": 10, "variation": 0.4, "inclination": 90, "height": 2}
REAL = {"footing": {"base": "rough", "movement": "free"}, "methods": "rfem"}


def tables(study):
    done = {}

    def result(job):
        if job not in done:
            params = received(job.stage.function, to_json(job.params))
            done[job] = stage_function(job.stage.function)(params, [result(need) for need in job.needs])
        return done[job]

    return {name: result(job) for name, job in plan(study).tables.items()}


def coded(code, **more):
    return Study(
        **{"grid": POINT, "soil": CLAY, "loads": {"components": LOADS}, "design": {"code": code}} | more
    )


@pytest.mark.parametrize(
    ("code", "needed"),
    [
        ("ec7_2004_da1", 1.4 * (100 + 1.3 * 50)),
        ("ec7_2004_da2", 1.4 * (135 + 1.5 * 50)),
        ("ec7_2004_da3", 1.4 * (135 + 1.5 * 50)),
        ("ec7_2025_mfa", 1.4 * (100 + 1.3 * 50)),
        ("ec7_2025_rfa", 1.4 * (135 + 1.5 * 50)),
        ("aashto", (125 + 1.75 * 50) / 0.5),
        ("chbdc", (120 + 1.7 * 50) / 0.5),
    ],
)
def test_each_preset_designs_the_footing_of_its_code(code, needed):
    study = coded(code)
    problem, (factor,) = study.problem(), study.grid.phi_g
    assert Bearing(problem).width(factor) == pytest.approx(needed / (100 * (2 + math.pi)))
    assert study.grid.beta == (CODES[code].classes["normal"].beta,)
    assert Study(**study.model_dump(exclude_none=True)) == study


def test_approach_1_has_two_combinations_and_keeps_the_ratio_for_drained_soil():
    study = coded("ec7_2004_da1", soil=SAND, loads={"components": [*LOADS, WIND]}, **REAL)
    second, first = study.problem().rule.combinations
    assert {Action(165, 7.8, 15.6), Action(145.5, 13, 26), Action(100, 13, 26)} < set(second.actions)
    assert {Action(210, 9, 18), Action(187.5, 15, 30), Action(100, 15, 30)} < set(first.actions)
    assert (second.calibrated, first.calibrated) == (True, False)
    assert study.grid.phi_g == (0.8,)


def test_explicit_keys_win_over_a_preset_and_the_default_loads_take_its_factors():
    own = coded(
        "aashto",
        design={"code": "aashto", "equation": "fenton"},
        loads={"components": [LOADS[0] | {"factor": 2}]},
    )
    assert (own.design.equation, own.design.characteristic) == ("fenton", "mean")
    assert own.problem().rule.combinations[0].actions == (Action(200),)
    default = Study(design={"code": "ec7_2004_da2"})
    assert default.problem().rule.combinations[0].actions[0].vertical == pytest.approx(1.35 * 708 + 1.5 * 282)
    assert 1 / 1.4 in default.grid.phi_g


def test_the_total_is_exact_unless_the_loads_are_the_papers():
    def total(**keys):
        study = Study(**{"grid": POINT | {"p_m": 1e-3}} | keys)
        return {model.problem().loading.total for _, model in study.variants(study.grid)}

    swept = {"grid": POINT | {"p_m": 1e-3, "loads.components.live.mean": [200, 400]}}
    assert total() == total(**swept, loads={"total": "lognormal"}) == {"lognormal"}
    assert total(**swept) == total(loads={"components": [x | {"factor": 1} for x in LOADS]}) == {"exact"}
    assert Study(loads={"total": "exact"}).theory_choice("table_2008").problem.loading.total == "lognormal"


def test_sand_needs_no_v_c_and_a_given_width_no_distance_or_load_factors():
    given = {"grid": {"theta": 2, "width": 2}, "loads": {"components": LOADS}}
    study = Study(soil=SAND, limit_states=["uls", "sls"], **given)
    assert (study.grid.v_c, study.grid.r, study.soil.v_young) == ((0,), (0,), 0.3)
    assert Study(**study.model_dump(exclude_none=True)) == study
    assert set(tables(study)["given_width"].limit_state) == {"uls", "sls"}


def test_a_given_footing_on_uniform_clay_by_hand():
    rows = tables(Study(soil=CLAY, grid={"v_c": 0.3, "theta": np.inf, "width": [2, 4]}))["given_width"]
    margin = np.log((2 + np.pi) * 100 / math.sqrt(1.09) * np.array([2, 4])) - 6.67555
    assert list(rows.p_f) == pytest.approx(norm.sf(margin / math.sqrt(0.1346**2 + math.log(1.09))), rel=1e-3)


@pytest.mark.filterwarnings("ignore:loads.total")
def test_the_recommended_factor_meets_the_target_everywhere_and_the_next_step_does_not():
    grid = {"v_c": [0.1, 0.3], "theta": [0.5, 30], "r": [0, 9], "beta": 3.5, "soil.rho": [-0.5, 0]}
    found = tables(Study(grid=grid, recommend={"by": "r", "step": 0.05}))
    worst, theta = found["worst_case"], np.geomspace(0.5, 30, 40)
    assert list(worst.gamma) == pytest.approx(list(1 / worst.phi_g))
    near, far = (row for _, row in found["recommended"].iterrows())
    for row in near, far:

        def indices(phi_g, r=row.r):
            each = ({"rho": rho} for rho in (-0.5, 0))
            return norm.isf(
                [bearcal.failure_probability([[0.1], [0.3]], theta, r, phi_g, soil=x) for x in each]
            )

        assert indices(row.phi_g + 0.05).min() < 3.5 <= row.beta_min
        assert (row.beta_min, row.beta_max) == pytest.approx(
            (indices(row.phi_g).min(), indices(row.phi_g).max()), abs=0.002
        )
        assert row.governing.startswith("v_c = 0.3") and row.governing.endswith("soil.rho = 0")
    assert (near.phi_g, far.phi_g) == (0.5, 0.3)
    assert near.mean_area / far.mean_area == pytest.approx(0.6, rel=0.02)  # their worst θ differ


@pytest.mark.parametrize(
    ("least", "step", "rounds", "expected"),
    [
        (0.6, 0.05, "phi_g", 0.6),
        (0.599, 0.05, "phi_g", 0.55),
        (0.7, 0.1, "gamma", 1 / 1.5),
        (0.625, 0.1, "gamma", 0.625),
    ],
)
def test_rounding_is_to_the_safe_side(least, step, rounds, expected):
    assert rounded_factor(least, step, rounds) == expected
    assert math.isnan(rounded_factor(0.04, 0.05, "phi_g"))


def test_with_both_limit_states_each_has_at_least_its_target():
    grid = POINT | {"beta": 3.5, "soil.young": [15_000, 200_000]}
    found = tables(Study(limit_states=["uls", "sls"], grid=grid, serviceability={"beta": 1.5}))
    rows = found["limit_states"].set_index(["soil.young", "limit_state"])
    assert list(rows.governs[[(15_000, "sls"), (200_000, "uls")]]) == pytest.approx([1, 1], abs=1e-3)
    assert list(rows.beta[[(15_000, "sls"), (200_000, "uls")]]) == pytest.approx([1.5, 3.5], abs=0.01)
    assert rows.beta[15_000, "uls"] > 5 and rows.beta[200_000, "sls"] > 3
    assert found["worst_case"].equals(tables(Study(grid=grid))["worst_case"])
    assert list(found["settlement_factor"].beta) == pytest.approx([1.5, 1.5])


TARGET = POINT | {"beta": 3.5}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"grid": POINT | {"phi_g": 1.4}}, "write 1 / 1.4 = 0.7143"),
        ({"grid": POINT | {"width": 2}}, "too little soil under a footing of given width"),
        ({"soil": {"depth": 1.2}, "grid": TARGET | {"r": 0}}, "with a sounding beneath it, and unsafe"),
        ({"limit_states": "sls", "footing": {"shape": "square"}}, "a pad.*for settlement is unchecked"),
        ({"soil": {"depth": 30}}, "outside the range.*on 30 m of soil"),
        ({"soil": {"mean_c": 15, "depth": 1.5}}, "outside the range.*on 1.5 m of soil"),
        (
            {"soil": {"mean_c": 1, "phi_min": 30, "phi_max": 45, "unit_weight": 19}},
            "outside the range.*weight",
        ),
        ({"grid": TARGET | {"soil.depth": [4.8, 40]}}, "For depth to bedrock = 40 m: The theory is outside"),
        (
            {
                "loads": {
                    "components": [
                        LOADS[0] | {"mean": 900, "factor": 1.3},
                        LOADS[1] | {"variation": 2, "factor": 1},
                    ],
                    "total": "lognormal",
                }
            },
            "too high",
        ),
        ({"design": {"equation": "ec7_2025"}}, "Confirm the equation against EN 1997-3:2025"),
        (
            {
                "design": {"code": "aashto"},
                "soil": SAND,
                "loads": {"components": [*LOADS, WIND | {"mean": 40}]},
                **REAL,
            },
            "sliding",
        ),
        ({"limit_states": "sls", "soil": {"young": 3500}}, "No width meets the design check"),
        ({"limit_states": "sls", "soil": {"young": 3e7}}, "Settlement sets no width"),
    ],
)
def test_the_user_is_told(settings, words):
    assert any(re.search(words, line) for line in design_checks(Study(**{"grid": TARGET} | settings)))


def test_a_layer_is_swept_by_its_place():
    soil, grid = {"layers": [{"thickness": 1}, {"mean_c": 50}]}, TARGET | {"soil.layers.2.mean_c": [30, 60]}
    study = Study(soil=soil, grid=grid, methods="rfem")
    assert [model.problem().profile.layers[1].mean_c for _, model in study.variants(study.grid)] == [30, 60]


@pytest.mark.parametrize(
    ("beta", "explained", "warned"), [(3.5, False, False), (3.48, True, False), (3.4, True, True)]
)
def test_a_check_that_falls_short_is_explained_and_warns_beyond_its_error(beta, explained, warned):
    study = Study(grid=POINT | {"beta": 3.5}, recommend={})
    found = tables(study)
    found["recommended"] = found["recommended"].assign(beta_min=beta, beta_min_se=0.02)
    assert ("can fall short" in str(page.sections(study, found))) == explained
    assert any("miss their target" in caution for caution in result_checks(study, found)) == warned


def test_a_simulated_recommendation_is_checked_afresh_and_no_fit_rests_on_two_cells():
    grid = {"v_c": [0.1, 0.3], "theta": 4, "r": 4.5, "beta": 3}
    simulation = {"realisations": 50, "mesh_correction": False}
    found = tables(
        Study(methods=["theory", "rfem"], grid=grid, soil=CLAY, recommend={}, simulation=simulation)
    )
    row, needed = (found[name].query("method == 'rfem'") for name in ("recommended", "worst_case"))
    row = row.iloc[0]
    assert row.phi_g <= needed.phi_g.min() < row.phi_g + 0.05
    assert row.governing.startswith("v_c = 0.3")
    assert 3 - 3 * row.beta_min_se < row.beta_min < 3.4 < 5 < row.beta_max
    assert list(found["averaging_fit"].fit) == ["as set"]


def test_the_theory_of_settlement_is_near_the_finite_elements_in_very_variable_soil():
    keys = {"grid": {"v_c": 0.6, "theta": 4, "r": 4.5, "beta": 2}, "soil": {"young": 50_000}}
    study = Study(methods=["theory", "rfem"], limit_states="sls", simulation={"realisations": 200}, **keys)
    simulated, theory = tables(study)["settlement_factor"].phi_g
    assert theory == pytest.approx(simulated, rel=0.04)


def test_the_papers_study_draws_no_warning():
    assert design_checks(Study(methods=["theory", "table_2008"])) == []


def test_the_functions_warn_outside_the_theorys_range():
    with pytest.warns(RuntimeWarning, match="outside the range"):
        bearcal.resistance_factor(0.3, 2, 4.5, 1e-3, soil=SAND)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"loads": {"components": LOADS}}, "Dead load needs a factor, or design.code"),
        (
            {"design": {"code": "aashto"}, "loads": {"components": [LOADS[0] | {"name": "crane"}]}},
            "crane needs kind",
        ),
        (
            {"soil": SAND, "grid": {"theta": 2, "width": 2}, "loads": {"components": [*LOADS, WIND]}},
            "movement: free",
        ),
        ({"recommend": {"by": ["distance"]}}, "distance is not one of v_c, theta, r"),
        ({"recommend": {}, "grid": POINT | {"phi_g": 0.5}}, "give grid.beta"),
        ({"grid": {"theta": 2, "r": 0, "beta": 3}}, "v_c"),
        (
            {
                "grid": POINT | {"width": 1},
                "loads": {"components": [LOADS[0] | {"factor": 1, "eccentricity": 0.6}]},
                **REAL,
            },
            "outside a footing 1 m wide",
        ),
    ],
)
def test_bad_input_is_refused_with_its_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        Study(**{"grid": TARGET} | settings)
