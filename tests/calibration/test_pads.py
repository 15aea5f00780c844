"""The limit states of a pad, on the calibration's own soils."""

import math

import numpy as np
import pandas as pd
import pytest

from bearcal.calibration.realisations import Realisations
from bearcal.design.settlement import influence_factor
from bearcal.footings.outcomes import Trial
from bearcal.numerics.extrapolation import extrapolated
from bearcal.reliability.model import COARSE, FINE, PRODUCTION, Point
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.realisation_figure import realisation_picture
from bearcal.studies.lrfd.simulation.settings import Simulation

SQUARE = {"footing": {"shape": "square"}}
WIND = [
    {"name": "dead", "mean": 800, "variation": 0.1, "factor": 1.25},
    {"name": "wind", "mean": 40, "variation": 0.3, "factor": 1.5, "inclination": 90, "height": 2},
]
REAL = {
    "footing": {"shape": "rectangle", "aspect": 1.5, "base": "rough", "movement": "free", "embedment": 0.5},
    "soil": {"unit_weight": 18, "young": 3e4, "layers": [{"thickness": 1.1, "mean_c": 40}, {"mean_c": 20}]},
    "loads": {"components": WIND},
    "limit_states": ["uls", "sls"],
}


def solved(model, trial, mesh=COARSE):
    return next(model.main.solve([trial], mesh))


def drawn(model, seed=1):
    return model.build(Point(model.draw(np.random.default_rng(seed)), 0.5)).trial


def test_resistances_on_even_soil_are_forces_in_kilonewtons(make_case):
    blocks = {
        "footing": {"shape": "rectangle", "aspect": 2, "base": "rough"},
        "soil": {"phi_min": 0, "phi_max": 0, "young": 2e4},
        "limit_states": ["uls", "sls"],
    }
    found = {}
    for state in ("uls", "sls"):
        model = Realisations(make_case(blocks, {"cell": 0.6}, width=1.6, state=state))
        trial = drawn(model)
        found[state] = solved(model, trial._replace(soil=0 * trial.soil), PRODUCTION).resistance / (1.6 * 3.2)
    assert found["uls"] == pytest.approx(100 * 5.61, rel=0.02)  # Gourvenec, Randolph and Kingsnorth (2006)
    rule = model.case.limit_state.rule
    factor = influence_factor(3, rule.poisson, True, 2)
    assert found["sls"] == pytest.approx(rule.limit * 2e4 / (1.6 * factor), rel=0.01)


@pytest.mark.parametrize("state", ["uls", "sls"])
def test_the_gradient_follows_the_soil_and_the_load(make_case, state):
    model = Realisations(make_case(REAL, {"cell": 0.6}, p_m=1e-3, state=state))
    trial = drawn(model)
    gradient = solved(model, trial).gradient()
    # The mesh is graded by the friction under the footing, which the gradient leaves out: so move c or E.
    step = np.zeros_like(trial.soil)
    step[0] = 0.1 * np.random.default_rng(2).uniform(size=step.shape[1:])
    step[..., step.shape[-1] // 2 :] = 0
    for name, change, expected in (
        ("soil", step, np.vdot(gradient.per_property, step)),
        ("shear_ratio", 0.03, 0.03 * gradient.per_shear_ratio),
        ("eccentricity", 0.03, 0.03 * gradient.per_eccentricity),
    ):
        more, less = (
            solved(model, trial._replace(**{name: getattr(trial, name) + one})) for one in (change, -change)
        )
        assert math.log(more.resistance / less.resistance) / 2 == pytest.approx(expected, rel=0.1), name


def test_a_square_does_not_tell_x_from_y(make_case):
    model = Realisations(make_case(SQUARE, {"cell": 0.3}, width=1.5))
    trial = drawn(model)
    turned = trial._replace(soil=trial.soil.swapaxes(2, 3))
    assert solved(model, turned).resistance == pytest.approx(solved(model, trial).resistance, rel=1e-6)


def test_the_picture_shows_the_soil_where_it_is(make_case):
    model = Realisations(
        make_case(
            SQUARE | {"limit_states": ["sls"], "soil": {"young": 2e4}}, {"cell": 0.6}, width=2.4, state="sls"
        )
    )
    trial = drawn(model)
    trial.soil[:] = 0
    trial.soil[:, :, 3, -2] = 1  # at x = −1.2 and y = 1.8
    arrays = model.main.arrays(trial, [])
    del arrays["cohesion"], arrays["friction"]
    row = {name: np.ravel(one) if np.ndim(one) else one for name, one in arrays.items()}
    picture = realisation_picture(pd.Series(row | {"width": 2.4, "depth": 4.8, "soundings": np.empty(0)}))
    image = picture.figure.axes[0].images[0]
    (left, _, front, _), values = image.get_extent(), image.get_array()
    y, x = np.unravel_index(values.argmax(), values.shape)
    assert (left + 0.6 * (x + 0.5), front + 0.6 * (y + 0.5)) == pytest.approx((-1.2, 1.8))
    assert image.origin == "lower"


def test_cells_follow_the_pads_size_and_a_field_too_large_is_refused():
    heavy = {"loads": {"components": [{"name": "dead", "mean": 12800, "variation": 0.1, "factor": 1.6}]}}
    small, large = (Simulation().method(*Model(**SQUARE, **loads).states()).cell for loads in ({}, heavy))
    assert 3 <= large / small <= 5.5
    with pytest.raises(ValueError, match=r"simulation\.cell.*use larger"):
        Simulation(cell=0.05).check_field(*Model(**SQUARE).states(), (9.0,))
    with pytest.raises(ValueError, match="refined by 2 at most"):
        Simulation(refinement=3).check_field(*Model(**SQUARE).states(), (0.0,))


def test_a_pad_on_sand_under_an_inclined_eccentric_load_converges(make_case):
    """On meshes of up to 3,408 bricks the load tends to 522 kPa."""
    blocks = {
        "soil": {"mean_c": 0, "mean_phi": 33, "v_phi": 0.1, "unit_weight": 18, "depth": 10},
        "footing": {"shape": "square", "base": "rough", "movement": "free", "embedment": 0.5},
    }
    model = Realisations(make_case(blocks, {"cell": 0.6}, v_c=0, width=2))
    trial = Trial(np.zeros(model.soil.shape), 2.0, 0.1, 0.3)
    coarse, production, fine = (
        solved(model, trial, mesh).resistance / 4 for mesh in (COARSE, PRODUCTION, FINE)
    )
    assert extrapolated(production, fine, 1 / 0.6) == pytest.approx(522, rel=0.015)
    assert fine < production < coarse < 1.2 * 522
