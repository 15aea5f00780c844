import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearcal.numerics.dilation import reduced_strength


@given(st.floats(0, 1))
def test_full_dilation_changes_nothing_and_none_turns_tan_into_sin(phi):
    assert reduced_strength(7, phi, 1) == pytest.approx((7, phi, 0, 1))
    assert reduced_strength(7, phi, 0)[:2] == pytest.approx((7 * np.cos(phi), np.arctan(np.sin(phi))))


@given(st.floats(0, 1), st.floats(0, 1))
def test_slopes_match_finite_differences(phi, ratio):
    less, base, more = (reduced_strength(7, phi + step, ratio) for step in (-1e-6, 0, 1e-6))
    slopes = np.log(more.cohesion / less.cohesion) / 2e-6, (more.friction - less.friction) / 2e-6
    assert base[2:] == pytest.approx(slopes, abs=1e-7)
