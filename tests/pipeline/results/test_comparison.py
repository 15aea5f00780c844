import numpy as np
import pandas as pd

from bearcal.pipeline.results.comparison import compare_tables
from bearcal.pipeline.results.comparison_text import describe_table


def test_cells_are_judged_by_their_combined_standard_errors():
    a = pd.DataFrame(
        {"r": [0, 1, 2, 3, 4, 5], "x": [1, 1, 1, 1, np.nan, 1], "x_se": [0.03, 0.03, 0, 0, 0, 0]}
    )
    b = pd.DataFrame({"r": [0.0, 1, 2, 3, 4, 6], "x": [1.09, 1.11, 1.001, 1 + 1e-13, np.nan, 1]})
    b["x_se"] = [0.04, 0.04, 0, 0, 0, 0]
    difference = compare_tables(a, b[::-1], ["r"], ["r"], limit=2)

    cells = difference.cells.query("column == 'x'").set_index("r")
    assert cells.verdict.to_dict() == {0: "within error", 1: "beyond error", 2: "differs", 3: "rounding"}
    np.testing.assert_allclose(cells.errors[[0, 1]], [1.8, 2.2])
    assert {side: list(rows.r) for side, rows in difference.rows_only.items()} == {"A": [5], "B": [6]}
    assert "beyond error" in describe_table("t", difference, 2, most=1).splitlines()[-2]


def test_each_value_of_a_new_axis_meets_the_old_row():
    a = pd.DataFrame({"method": ["theory"], "x": [1.0]})
    b = pd.DataFrame({"method": "theory", "soil.mean_c": [50, 100], "x": [2.0, 1.0]})
    difference = compare_tables(a, b, ["method"], ["method", "soil.mean_c"], limit=2)
    assert difference.compared == 2 and not difference.rows_only
    assert difference.cells[["soil.mean_c", "A", "B"]].to_numpy().tolist() == [[50, 1, 2]]


def test_infinity_flags_text_and_empty_tables():
    a = pd.DataFrame({"theta": [np.inf, 1], "x": [np.inf, 1], "at_end": [True, False], "mode": ["a", None]})
    assert compare_tables(a, a, ["theta"], ["theta"], 2).is_identical
    assert compare_tables(a[:0], a[:0], ["theta"], ["theta"], 2).is_identical
    assert len(compare_tables(a[:0], a, ["theta"], ["theta"], 2).rows_only["B"]) == 2
    b = a.assign(x=[5, np.nan], at_end=False, mode=["a", "b"])
    assert list(compare_tables(a, b, [], [], 2).cells.column) == ["x", "x", "at_end", "mode"]


def test_another_processors_digits_are_rounding_and_another_sample_is_not():
    a = pd.DataFrame({"r": [0, 1, 2], "x": 0.5, "x_se": 0.003, "share": 0.2, "count": 5000, "exact": 2.0})
    b = a.assign(
        x=[0.5 + 1e-7, 0.50002, 0.501], share=[0.2 + 6e-10, 0.2001, 0.2001], count=[5000, 5001, 5000]
    )
    cells = compare_tables(a, b, ["r"], ["r"], 2).cells
    assert cells.groupby("column").verdict.agg(list).to_dict() == {
        "x": ["rounding", "rounding", "within error"],
        "share": ["rounding", "rounding", "differs"],
        "count": ["differs"],
    }
    closed = a[["r", "exact"]]
    cells = compare_tables(closed, closed.assign(exact=[2 + 4e-7, 2 + 6e-9, 2.0001]), ["r"], ["r"], 2).cells
    assert list(cells.verdict) == ["rounding", "rounding", "differs"]
