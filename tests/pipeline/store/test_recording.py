"""What `make record` accepts and refuses."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

RECORD = runpy.run_path(Path(__file__).parents[1] / "samples/record.py")
sketch, changed_columns, undeclared = (RECORD[name] for name in ("sketch", "changed_columns", "undeclared"))


@given(st.integers(0, 1000), st.integers(1, 50), st.sampled_from([0, 1]))
def test_rounding_is_no_change_but_one_cell_is(seed, rows, scatter):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame({"x": 2 + scatter * random.random(rows), "name": "a"})
    rounded = frame.assign(x=frame.x * (1 + 1e-10 * random.normal(size=rows)))
    assert changed_columns(sketch(frame), sketch(rounded)) == []
    for column, value in (("x", frame.x.iloc[seed % rows] * 1.001), ("x", np.nan), ("name", "b")):
        other = frame.copy()
        other.loc[seed % rows, column] = value
        assert changed_columns(sketch(frame), sketch(other)) == [column]
    assert changed_columns(sketch(frame), sketch(frame.assign(new=1))) == ["new"]


def rows(load=1.0, version=1, rough=False):
    result = sketch(pd.DataFrame({"load": [load]}))
    return {
        "solve": {"version": version, "defaults": {"rough": rough}},
        f"solve/{version}": {"stage": "solve", "needs": [], "tolerance": 1e-6, "result": result},
        f"table/{version}": {
            "stage": "table",
            "needs": [f"solve/{version}"],
            "tolerance": 1e-6,
            "result": result,
        },
    }


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        ({"load": 1.0001}, "solve gives other results in load"),
        ({"rough": True}, "solve has another default for rough"),
    ],
)
def test_a_change_needs_a_new_version_unless_the_version_is_unreleased(change, problem):
    assert undeclared(rows(), rows(**change))[0] == problem
    assert undeclared(rows(), rows(**change), ["table"]) == [problem]
    assert undeclared(rows(), rows(**change), ["solve"]) == []
    assert undeclared(rows(), rows(**change, version=2)) == []
