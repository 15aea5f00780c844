import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bearcal.numerics.terzaghi.equation import bearing_factors, capacity

quick = settings(max_examples=30, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("phi", "n_c", "n_q"),
    [(0, 5.7, 1.0), (10, 9.6, 2.7), (20, 17.7, 7.4), (30, 37.2, 22.5), (40, 95.7, 81.3)],
)
def test_factors_match_terzaghis_table(phi, n_c, n_q):
    assert bearing_factors(phi)[:2] == pytest.approx((n_c, n_q), abs=0.05)


@quick
@given(st.floats(0.1, 50))
def test_factors_match_the_equations_as_printed(degrees):
    phi = math.radians(degrees)
    a, b = (10.49, 0.0363) if degrees < 15 else (5.82, 0.074) if degrees < 35 else (0.364, 0.1516)
    n_q = math.exp((0.75 * math.pi - phi / 2) * math.tan(phi)) ** 2 / (
        2 * math.cos(math.pi / 4 + phi / 2) ** 2
    )
    n_gamma = (a * math.exp(b * degrees) / math.cos(phi) ** 2 - 1) * math.tan(phi) / 2
    assert bearing_factors(degrees) == pytest.approx(((n_q - 1) / math.tan(phi), n_q, n_gamma), rel=1e-11)


def test_35_degrees_belongs_to_the_upper_fit():
    assert capacity(20, [35, 35 - 1e-9], 20, 1.5, 3) == pytest.approx([4211, 4243], abs=1)


def test_n_c_runs_smoothly_into_its_limit_at_zero():
    np.testing.assert_allclose(bearing_factors([0, 5e-324, 1e-15, 1e-9]).n_c, 1.5 * math.pi + 1, rtol=1e-9)


def test_angles_past_the_fits_are_held_at_50_degrees():
    assert np.all(capacity(10, [60, 90, 400], 18, 1, 1) == capacity(10, 50, 18, 1, 1))
