"""Ground on which a mesh for uniform, deep soil goes wrong."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearcal.calibration.realisations import Realisations, sampler_of
from bearcal.calibration.results import row
from bearcal.footings.outcomes import Trial
from bearcal.limit_states.solvers._retries import refining
from bearcal.numerics.failures import SolveFailed
from bearcal.reliability.model import COARSE, FINE, PRODUCTION, Point
from bearcal.reliability.pilot import _scattered

SAND = {"mean_c": 0, "mean_phi": 40, "v_phi": 0}
CLAY = {"mean_c": 15, "mean_phi": 0}


def pressures(make_case, soil, width, embedment, meshes):
    footing = {"base": "rough", "embedment": embedment}
    model = Realisations(make_case({"soil": soil, "footing": footing}, v_c=0, width=width))
    trial = model.build(Point(model.draw(model.case.random("site", 0, 0)), 1.0)).trial
    return [next(model.main.solve([trial], mesh)).resistance / width for mesh in meshes]


@pytest.mark.parametrize(
    ("soil", "width", "embedment", "converged"),
    [
        ({"unit_weight": 19, "depth": 10, "layers": [SAND | {"thickness": 2}, CLAY]}, 1, 1, 496),
        ({"unit_weight": 19, "depth": 10, "layers": [SAND | {"thickness": 4.2}, CLAY]}, 1, 1, 1193),
        ({"mean_c": 100, "gradient_c": -19, "mean_phi": 0, "depth": 5}, 2, 0, 340),
    ],
)
def test_a_footing_punches_into_weak_soil_at_depth(make_case, soil, width, embedment, converged):
    """`converged` is from `strip_capacity`, on soil 50 m wide."""
    production, fine = pressures(make_case, soil, width, embedment, (PRODUCTION, FINE))
    assert 2 * fine - production == pytest.approx(converged, rel=0.015)


def test_a_wide_footing_on_thin_sand_locks_the_coarse_mesh_and_takes_the_next(make_case):
    soil = SAND | {"mean_phi": 35, "unit_weight": 19, "depth": 2}
    coarse, production = pressures(make_case, soil, 6, 0.5, (COARSE, PRODUCTION))
    assert coarse == production


def test_a_footing_that_locks_every_mesh_is_named_as_the_cause(make_case, monkeypatch):
    def locked(self, trials, level, phi):
        if list(trials):
            raise SolveFailed(0)
        return iter([])

    monkeypatch.setattr("bearcal.footings.models.strip.Model.collapse", locked)
    with pytest.raises(SolveFailed, match="9 m wide on 2 m of soil"):
        pressures(make_case, CLAY | {"depth": 2}, 9, 0, [COARSE])


@given(st.lists(st.sampled_from([0, 0, 0, 1, 2, 3]), max_size=12))
def test_each_trial_is_solved_in_order_on_the_first_mesh_that_can(needs):
    def solve(trials, mesh):
        """Reads ahead, and fails before it has delivered what came earlier, as the solver's lanes do."""
        ahead = []
        for position, trial in enumerate(trials):
            if mesh < needs[trial.soil]:
                raise SolveFailed(position)
            ahead.append((trial.soil, mesh))
            if len(ahead) > 2:
                yield ahead.pop(0)
        yield from ahead

    solved = refining(
        solve,
        (Trial(place, 9.0) for place in range(len(needs))),
        COARSE,
        lambda trial: f", {trial.width:g} m wide",
    )
    if 3 not in needs:
        assert list(solved) == list(enumerate(needs))
        return
    with pytest.raises(SolveFailed, match="converge, 9 m wide") as failure:
        list(solved)
    assert failure.value.position == needs.index(3)


def test_no_factor_is_given_once_sliding_alone_misses_the_target(make_case):
    """H / V exceeds tan 32° with β = 2.0, whatever the width."""
    loads = [
        {"name": "dead", "mean": 200, "variation": 0.1, "factor": 1.25},
        {"name": "wind", "mean": 60, "variation": 0.4, "factor": 1.75, "inclination": 90},
    ]
    settings = {
        "soil": SAND | {"mean_phi": 32, "unit_weight": 18, "depth": 15},
        "footing": {"base": "rough", "movement": "free", "embedment": 0.5},
        "loads": {"components": loads},
    }
    case = make_case(settings, {"mesh_correction": False, "cell": 1}, v_c=0, p_m=1e-4)
    sampler = sampler_of(case)
    assert math.isnan(row(case, sampler.first_chunk())["phi_g"])


def test_the_wider_of_two_designs_has_an_honest_error(make_case, simulate):
    """The soil is known. Collapse sizes half the footings, at β = 3.5, and the rest are wider and safer."""
    soil = {"young": 60_000, "correlation": "matern", "smoothness": 1.5}
    point = {"theta": 1000.0, "r": 5.0, "phi_g": 1.0286, "other_phi_g": 1.0187}
    found = simulate(make_case({"limit_states": ["uls", "sls"], "soil": soil}, seed=4, **point), 50)
    assert found["beta"] == pytest.approx(3.65, abs=3 * found["beta_se"]) and found["beta_se"] < 0.1


def test_the_scattered_sample_draws_no_sand_so_strong_that_it_locks_every_mesh(make_case):
    soil = SAND | {"mean_phi": 35, "v_phi": 0.1, "unit_weight": 19, "depth": 1}
    for seed in range(5):
        model = Realisations(case := make_case({"soil": soil}, seed=seed, theta=4, width=5))
        for direction in _scattered(case.analysis, model, []):
            assert model.build(Point(8 * direction, 1.0)).trial.soil.max() < np.radians(12)
