import math

import pytest

from bearcal.numerics.extrapolation import extrapolated


@pytest.mark.parametrize("refinement", [1.5, 2, 3])
def test_an_error_of_first_order_is_removed(refinement):
    assert extrapolated(5 * math.exp(0.1), 5 * math.exp(0.1 / refinement), refinement) == pytest.approx(5)
