import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from bearcal.tabular.numbers import typed_columns


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.integers(-(10**8), 10**8), st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from([0, 3]))
def test_thousands_separators_follow_the_decimal_mark_of_the_file(whole, marks, decimals):
    value = whole / 10**decimals
    text = f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert typed_columns({"depth": [f"0{marks[1]}02"], "qc": [text]}, [1])["qc"].values[0] == value


def test_an_empty_cell_is_told_from_one_that_is_no_number():
    values, unreadable = typed_columns({"qc": ["0.5", "", "#N/A", "O.5", "1e999", 2]}, range(6))["qc"]
    np.testing.assert_array_equal(values, [0.5, np.nan, np.nan, np.nan, np.nan, 2])
    assert unreadable.tolist() == [False, False, False, True, True, False]
