import doctest
import inspect

import numpy as np
import pytest

import bearcal
from bearcal import InputError, random_field


def test_the_docstrings_example_runs():
    assert doctest.testmod(inspect.getmodule(bearcal.random_field)) == (0, 4)


@pytest.mark.parametrize("shape", [(4, 9), (4, 5, 9), (1, 1)])
def test_a_seed_fixes_the_fields_and_a_greater_count_adds_to_them(shape):
    few, many = (random_field(shape, 0.2, 1.5, "matern", 7, count, smoothness=2) for count in (2, 5))
    assert many.shape == (5, *shape) and many.dtype == float
    assert few == pytest.approx(many[:2], abs=1e-5)
    assert not np.allclose(few, random_field(shape, 0.2, 1.5, "matern", 8, 2, smoothness=2))


def test_rows_are_depth_and_have_vanmarckes_variance_function():
    fields = random_field((10, 3, 4), 0.3, np.inf, count=4000, theta_z=1.7)
    assert np.ptp(fields, axis=(2, 3)).max() < 1e-5
    ratio = 2 * 3 / 1.7
    expected = 2 * (ratio + np.exp(-ratio) - 1) / ratio**2
    assert fields.mean(axis=(1, 2, 3)).var() == pytest.approx(expected, rel=3 * np.sqrt(2 / 4000))


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"shape": 10}, "shape must count the cells"),
        ({"shape": (4.8, 19.2)}, "shape must count the cells"),
        ({"shape": (0, 4)}, "shape must count the cells"),
        ({"cell": (0.1, 0.2)}, "cell must be one positive length"),
        ({"cell": np.inf}, "cell must be one positive length"),
        ({"theta": (8, 1)}, "give the vertical one as theta_z"),
        ({"theta": np.nan}, "theta must be one positive length"),
        ({"theta_z": -1}, "theta_z must be one positive length"),
        ({"correlation": "spherical"}, "one of gaussian, markov, matern, not 'spherical'"),
        ({"correlation": "matern"}, "needs a smoothness from 0.1 to 50"),
        ({"correlation": "matern", "smoothness": 0}, "from 0.1 to 50, not 0"),
        ({"smoothness": 1.5}, "markov correlation has no smoothness"),
        ({"seed": None}, "seed must be a whole number"),
        ({"count": 0}, "count must be a whole number, 1 or more"),
        ({"count": 10**9}, "would fill 256 GB"),
        ({"shape": (500, 500, 500)}, "too large"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(wrong, message):
    with pytest.raises(InputError, match=message):
        random_field(**{"shape": (4, 8), "cell": 0.1, "theta": 1} | wrong)
