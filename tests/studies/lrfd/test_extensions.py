"""The theory beyond the papers: each setting at its default, and against a separate calculation."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from bearcal import failure_probability, resistance_factor
from bearcal.studies.lrfd.model import Model

POINT = {"v_c": 0.1, "theta": 3.0, "r": 2.0}
PAPER_LOADS = [
    {"name": "dead", "mean": 600, "variation": 0.15, "bias": 1.18, "factor": 1.25},
    {"name": "live", "mean": 200, "variation": 0.3, "bias": 1.41, "factor": 1.5},
]


@pytest.mark.parametrize(
    "spelt_out",
    [
        {"sampling": {"error": {"bias_c": 1, "random_c": 0, "systematic_phi": 0}, "interval": 0.01}},
        {"model_factor": {"bias": 1, "variation": 0}},
        {"sampling": {"soundings": [{"depth": 2}, {"top": 2}]}},
        {"sampling": {"soundings": [{}, {"offset": 5}], "count": 1}},
        {"soil": {"theta_vertical": 3, "rho": 0, "phi_scale": 1}},
        {"soil": {"unit_weight": 1e-9}, "footing": {"embedment": 1}},
        {"loads": {"components": PAPER_LOADS}},
    ],
)
def test_a_default_spelt_out_changes_nothing(spelt_out):
    assert resistance_factor(**POINT, p_m=1e-3, **spelt_out) == pytest.approx(
        resistance_factor(**POINT, p_m=1e-3)
    )


def capacity(c, phi, width, weight, embedment):
    n_q = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
    cohesive = c * ((n_q - 1) / np.tan(phi) if np.any(phi) else 2 + np.pi)
    return cohesive + weight * embedment * n_q + 0.375 * weight * width * (n_q - 1) * np.tan(phi)


def by_monte_carlo(
    phi_g,
    theta_z=3.0,
    rho=0.0,
    soundings=((0, 0, 4.8),),
    phi=20.0,
    weight=0.0,
    embedment=0.0,
    errors=(0, 0, 0),
):
    """The theory's model, sampled without linearising. Covariances are sums over pairs of points."""
    random, count, phi = np.random.default_rng(0), 200_000, np.radians(phi)
    nominal = brentq(lambda b: phi_g * b * capacity(100, phi, b, weight, embedment) - 1308, 0.01, 50)
    side = 0.2 * nominal * np.tan(np.pi / 4 + phi / 2)
    ticks = (np.arange(12) + 0.5) / 12
    zone = [((x - 0.5) * side, z * side) for x in ticks for z in ticks]
    cores = [
        (2 + x + dx, z)
        for x, top, end in soundings
        for z in np.arange(top + 0.025, end, 0.05)
        for dx in (-0.05, 0, 0.05)
    ]
    groups = [np.array(points) / (3.0, theta_z) for points in (zone, cores)]
    covariance = [
        [np.exp(-2 * np.linalg.norm(a[:, None] - b, axis=-1)).mean() for a in groups] for b in groups
    ]
    first, second = random.multivariate_normal([0, 0], covariance, (2, count)).transpose(0, 2, 1)
    c = 100 * np.exp(np.sqrt(np.log(1.01)) * first - np.log(1.01) / 2)
    angle = phi + 0.46 * phi / np.hypot(2 * np.pi, 1) * (rho * first + np.sqrt(1 - rho**2) * second)
    c[1] *= np.exp(errors[0] * random.standard_normal(count))
    angle[1] += np.radians(errors[1]) * random.standard_normal(count)
    width = np.full(count, nominal)
    for _ in range(10):
        width = 1308 / (phi_g * capacity(c[1], angle[1], width, weight, embedment))
    resistance = width * capacity(c[0], angle[0], width, weight, embedment)
    resistance *= np.exp(errors[2] * random.standard_normal(count) - errors[2] ** 2 / 2)
    return norm.isf(norm.sf((np.log(resistance) - 6.67555) / 0.1346).mean()), width.mean()


@pytest.mark.parametrize(
    ("settings", "same"),
    [
        ({"soil": {"theta_vertical": 0.5}}, {"theta_z": 0.5}),
        ({"soil": {"rho": -0.7}}, {"rho": -0.7}),
        ({"soil": {"phi_min": 0, "phi_max": 0}}, {"phi": 0}),
        ({"soil": {"unit_weight": 20}, "footing": {"embedment": 10}}, {"weight": 20, "embedment": 10}),
        (
            {"sampling": {"soundings": [{"offset": -2, "depth": 1}, {"top": 1, "depth": 3}]}},
            {"soundings": [(-2, 0, 1), (0, 1, 3)]},
        ),
        (
            {"sampling": {"error": {"systematic_c": 0.1, "random_phi": 8}}},
            {"errors": (0.0998, 8 / 32**0.5, 0)},
        ),
        ({"model_factor": {"variation": 0.15}}, {"errors": (0, 0, 0.1492)}),
    ],
)
def test_each_extension_against_monte_carlo(settings, same):
    beta, width = by_monte_carlo(1.1, **same)
    assert norm.isf(failure_probability(**POINT, phi_g=1.1, **settings)) == pytest.approx(beta, abs=0.015)
    assert abs(norm.isf(failure_probability(**POINT, phi_g=1.1)) - beta) > 0.04
    assert Model(**settings).theory_choice("theory").theory().mean_width(0.1, 3.0, 1.1) == pytest.approx(
        width, rel=0.002
    )


def test_biases_act_as_factors():
    fixed_zone = POINT | {"p_m": 1e-3, "method": "table_2008"}
    biased = resistance_factor(**fixed_zone, model_factor={"bias": 1.2}, sampling={"error": {"bias_c": 1.5}})
    assert biased == pytest.approx(resistance_factor(**fixed_zone) * 1.2 / 1.5)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"footing": {"base": "rough"}}, "does not cover footing.base"),
        ({"soil": {"unit_weight": 18}, "method": "table_2008"}, "does not cover soil.unit_weight"),
        ({"footing": {"embedment": 1}}, "weightless"),
        ({"sampling": {"depth": 9}}, "below soil.depth"),
    ],
)
def test_what_the_theory_does_not_cover_is_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        resistance_factor(**POINT, p_m=1e-3, **settings)
