"""How the designer weighs several soundings."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

from bearcal.calibration.realisations import Realisations
from bearcal.studies.lrfd.model import Model

CLAY = {"mean_phi": 0}


def model(readings, soundings, **more):
    sampling = {"soundings": soundings} | more.pop("sampling", {})
    design = {"readings": readings} | more.pop("design", {})
    return {"soil": CLAY, "sampling": sampling, "design": design} | more


def weights(settings, theta, r=0.0):
    problem = Model(**settings).problem()
    read = problem.investigation.of(problem.profile.layers[0], 0.3, theta, r, problem.shape.dimensions)
    return {float(core.x): float(weight) for weight, core in read.cores}


def test_the_nearest_follows_r_and_equals_one_sounding_alone():
    three = model("nearest", [{"offset": x} for x in (0, -6, -12)], sampling={"error": {"random_c": 0.5}})
    assert weights(three, 4, 1) == {-11: 0, -5: 0, 1: 1} and weights(three, 4, 9) == {-3: 0.5, 3: 0.5, 9: 0}
    alone = model("pooled", [{"offset": -6}], sampling={"error": {"random_c": 0.5}})
    first, second = (Model(**x).theory_choice("theory").theory() for x in (three, alone))
    assert first.resistance_factor(0.3, 4, 7, 1e-3) == pytest.approx(
        second.resistance_factor(0.3, 4, 7, 1e-3)
    )


def test_kriging_solves_the_system_of_points_and_shares_alike_where_soil_is_uniform():
    settings = model("kriged", [{"offset": 0}, {"offset": 3, "depth": 2}, {"offset": -8}])
    width, _, depth = Model(**settings).problem().investigation.zone

    def points(x, across, down):
        middles = [(np.arange(count) + 0.5) / count for count in (6, 40)]
        return np.stack(np.meshgrid(x + across * (middles[0] - 0.5), down * middles[1]), -1).reshape(-1, 2)

    def covariance(one, other):
        return np.exp(-2 * np.linalg.norm(one[:, None] - other, axis=-1) / 5).mean()

    cores, zone = [points(-7, 0.15, 4.8), points(1, 0.15, 4.8), points(4, 0.15, 2)], points(0, width, depth)
    system = [[*(covariance(one, other) for other in cores), 1] for one in cores] + [[1, 1, 1, 0]]
    exact = np.linalg.solve(system, [*(covariance(one, zone) for one in cores), 1])[:3]
    assert list(weights(settings, 5, 1).values()) == pytest.approx(exact, abs=0.003)
    for theta in (0, math.inf):
        assert list(weights(settings, theta).values()) == pytest.approx(
            np.array([4.8, 4.8, 2]) / 11.6, abs=1e-3
        )


def test_a_further_sounding_never_widens_the_kriged_footing_as_it_can_the_pooled_one():
    """To 0.5 %, since the theory averages a smaller zone than the designer estimates."""
    changes = {"kriged": [], "pooled": []}
    for seed in range(20):
        random = np.random.default_rng(seed)
        places = random.uniform([-15, 2], [15, 4.8], (random.integers(2, 6), 2))
        soundings, theta = [{"offset": x, "depth": z} for x, z in places], math.exp(random.uniform(0, 3.5))
        more = {"footing": {"shape": ("strip", "square")[seed % 2]}}
        for readings, found in changes.items():
            widths = []
            for count in (len(soundings) - 1, len(soundings)):
                sampling = {"count": count, "error": {"random_c": 0.2, "systematic_c": 0.05}}
                design = {"characteristic": ("geometric_mean", "mean", "cautious")[seed % 3]}
                settings = model(readings, soundings, sampling=sampling, design=design, **more)
                form = Model(**settings).theory_choice("theory").theory()
                widths.append(form.mean_width(0.3, theta, form.resistance_factor(0.3, theta, 0, ndtr(-3.8))))
            found.append(widths[1] / widths[0] - 1)
    assert max(changes["kriged"]) < 0.005 and max(changes["pooled"]) > 0.05


@pytest.mark.parametrize(
    ("readings", "shape"), [("kriged", "strip"), ("nearest", "strip"), ("kriged", "square")]
)
def test_the_simulated_designer_has_the_theorys_mean_width(make_case, readings, shape):
    soundings = [{"offset": 0}, {"offset": 2, "depth": 2}, {"offset": -6}]
    more = {"sampling": {"error": {"random_c": 1.0}}, "design": {"characteristic": "cautious"}}
    settings = model(readings, soundings, footing={"shape": shape}, **more)
    settings["soil"] = CLAY | {"mean_c": 200}
    simulation = {"cell": 0.15 if shape == "strip" else 0.4}
    found = Realisations(make_case(settings, simulation, theta=6, r=1, phi_g=0.6)).widths(0.6)
    exact = Model(**settings).theory_choice("theory").theory().mean_width(0.3, 6, 0.6, 1)
    assert found.mean == pytest.approx(exact, abs=3 * found.error + 0.005 * exact)


def test_the_gradient_of_a_kriged_design_that_punches(make_case):
    layers = [{"thickness": 1, "mean_c": 0, "mean_phi": 35}, CLAY | {"mean_c": 60}]
    errors = {"error": {"random_c": 0.3, "systematic_phi": 2}}
    settings = model(
        "kriged", [{"offset": 0}, {"offset": 3}], sampling=errors, design={"code": "ec7_2004_da3"}
    )
    settings |= {"soil": {"unit_weight": 19, "layers": layers}, "footing": {"embedment": 1}}
    sites, random = Realisations(make_case(settings, {"cell": 0.3}, phi_g=0.7)), np.random.default_rng(1)
    vector, step = sites.draw(random), 1e-4 * random.standard_normal(sites.dimension)
    per_field, per_normal = sites.designer.gradient(sites.design(vector, 0.7))
    change = math.log(sites.design(vector + step, 0.7).width / sites.design(vector - step, 0.7).width) / 2
    assert np.append(per_field, per_normal) @ step == pytest.approx(change, rel=1e-3)
