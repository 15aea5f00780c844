import json
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
from scipy.special import gamma, kv

from bearcal.numerics.fields.correlation import Rectangle, average_correlation
from bearcal.numerics.fields.models import Correlation, model_names

MATERNS = [Correlation("matern", smoothness) for smoothness in (0.1, 0.5, 1, 2.5, 10, 50)]
MODELS = [Correlation(), Correlation("gaussian"), *MATERNS]


def at_points(correlation, lags_over_theta):
    roots, weights = correlation.mixture()
    return np.exp(-((2 * roots * np.asarray(lags_over_theta)[..., None]) ** 2)) @ weights


def textbook(correlation, lag):
    if correlation.model != "matern":
        return np.exp(-2 * lag if correlation.model == "markov" else -np.pi * lag**2)
    nu = correlation.smoothness
    d = 2 * np.sqrt(np.pi) * gamma(nu + 0.5) / gamma(nu) * lag
    return 2 ** (1 - nu) / gamma(nu) * d**nu * kv(nu, d)


def test_every_model_is_tested():
    assert {correlation.model for correlation in MODELS} == set(model_names())


@pytest.mark.parametrize("correlation", MODELS, ids=str)
def test_the_mixture_is_the_models_formula_and_theta_is_its_integral(correlation):
    lags = np.geomspace(1e-4, 20, 200)
    assert at_points(correlation, lags) == pytest.approx(textbook(correlation, lags), abs=3e-8)
    roots, weights = correlation.mixture()
    assert np.sqrt(np.pi) / 2 * (weights / roots).sum() == pytest.approx(1, abs=1e-7)
    assert (np.diff(roots) > 0).all()
    assert Correlation(**json.loads(json.dumps(asdict(correlation)))) == correlation


@pytest.mark.parametrize("correlation", [Correlation(), Correlation("gaussian"), MATERNS[3]], ids=str)
def test_average_correlation_of_boxes_is_its_defining_integral(correlation):
    a, b = Rectangle(0, 0.2, 0.8, 0.4, 0, 1.5), Rectangle(1.2, 1, 0.3, 2, y=0.4, length=0.2)
    nodes, weights = np.polynomial.legendre.leggauss(10)

    def lags(centre, side, theta):
        first, second = (getattr(box, centre) + getattr(box, side) * nodes / 2 for box in (a, b))
        return np.subtract.outer(first, second).ravel() / theta

    x, y, z = np.ix_(lags("x", "width", 3), lags("y", "length", 3), lags("z", "height", 2))
    d, share = np.sqrt(x**2 + y**2 + z**2), np.outer(weights, weights).ravel() / 4
    table = np.linspace(d.min(), d.max(), 5000)
    expected = np.interp(d, table, textbook(correlation, table)) @ share @ share @ share
    assert average_correlation(a, b, 3, 2, correlation) == pytest.approx(expected, abs=1e-6)


def test_a_box_and_a_rectangle_are_not_mixed():
    with pytest.raises(ValueError, match="two boxes"):
        average_correlation(Rectangle(0, 0, 1, 1), Rectangle(0, 0, 1, 1, length=1), 1, 1)


def test_naming_a_model_imports_no_numerics():
    script = "import sys, bearcal.numerics.fields.models; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("correlation", "theta_over_len_scale", "expected"),
    [
        (Correlation(), 2, [0.9048374, 0.3678794, 0.082085]),
        (Correlation("gaussian"), 2, [0.9921768, 0.4559381, 0.0073818]),
        (Correlation("matern", 1), np.pi, [0.9853845, 0.6019072, 0.184727]),
        (Correlation("matern", 1.5), 4 / 1.5**0.5, [0.9930851, 0.6537027, 0.190097]),
    ],
)
def test_point_values_are_those_of_gstools(correlation, theta_over_len_scale, expected):
    """`correlation([0.1, 1, 2.5])` of GSTools 1.7.0 with a `len_scale` of 1, converted as the manual says."""
    lags = np.array([0.1, 1, 2.5]) / theta_over_len_scale
    assert at_points(correlation, lags) == pytest.approx(expected, abs=1e-6)
