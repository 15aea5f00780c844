"""Elastic settlement of pads, against the layer's exact compliance."""

import numpy as np
import pytest

from bearcal.design.settlement import influence_factor
from bearcal.numerics.solid.ladder import COARSE, PRODUCTION, elastic_mesh
from bearcal.numerics.solid.settlement import settle


@pytest.mark.parametrize(
    ("depth", "length", "poisson", "rough", "free"),
    [(0.5, 1, 0.3, False, False), (10, 1, 0.3, False, True), (2, 3, 0.45, True, True)],
)
def test_uniform_soil_settles_as_the_integral_equation_says(depth, length, poisson, rough, free):
    mesh = elastic_mesh(PRODUCTION, 2.0, 2.0 * length, 2.0 * depth)
    found = settle(mesh, np.full(len(mesh.volumes), 5e3), poisson, rough, free=free)
    assert found.settlement * 5e3 / 2.0 == pytest.approx(
        influence_factor(depth, poisson, rough, length), rel=0.01
    )


def test_a_free_pad_tilts_towards_soft_soil_and_its_shares_are_the_gradient():
    mesh = elastic_mesh(COARSE, 2.0, 2.0, 4.0)
    young = 1e4 * np.exp(-np.tanh(mesh.points[:, 1]))
    found = settle(mesh, young, 0.3, True, free=True)
    assert found.tilt[1] > 1e4 * abs(found.tilt[0])
    assert found.settlement > settle(mesh, young, 0.3, True).settlement
    step = 1e-3 * np.random.default_rng(5).uniform(size=len(young))
    stiffer = settle(mesh, young * np.exp(step), 0.3, True, free=True)
    assert np.log(found.settlement / stiffer.settlement) == pytest.approx(found.shares @ step, rel=1e-3)


def test_a_load_off_centre_adds_the_reciprocal_settlement():
    mesh = elastic_mesh(COARSE, 2.0, 2.0, 4.0)
    young, load = 1e4 * np.exp(-np.tanh(mesh.points[:, 0])), {"shear_ratio": 0.3, "eccentricity": 0.4}
    central, found = (settle(mesh, young, 0.3, True, free=True, **one) for one in ({}, load))
    expected = central.settlement + 0.3 * central.per_shear_ratio + 0.4 * central.tilt[0]
    assert found.settlement == pytest.approx(expected, rel=1e-6)
    assert found.settlement > 1.02 * central.settlement
    step = 1e-3 * np.random.default_rng(6).uniform(size=len(young))
    stiffer = settle(mesh, young * np.exp(step), 0.3, True, free=True, **load)
    assert np.log(found.settlement / stiffer.settlement) == pytest.approx(found.shares @ step, rel=1e-3)
