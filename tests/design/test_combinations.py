"""Load cases, by hand."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearcal.design.actions import Action
from bearcal.design.combinations import DesignLoad, characteristic_vertical, governing_actions, load_cases

DOWN, SIDEWAYS = (1.0, 0.0, 0.0), (0.0, 1.0, 3.0)
DEAD = DesignLoad("dead", 200, DOWN, 1.35, 1.0)


def variable(name, value, psi_0, line=DOWN):
    return DesignLoad(name, value, line, 1.5, 0.0, name, psi_0)


THREE = [DEAD, variable("imposed", 100, 0.7), variable("snow", 100, 0.5), variable("wind", 100, 0.6)]


def test_each_variable_load_leads_in_turn_and_only_the_greatest_is_designed_for():
    cases = load_cases(THREE)
    assert {case.name: case.action.vertical for case in cases} == {
        "imposed leads": 270 + 150 + 75 + 90,
        "snow leads": 270 + 105 + 150 + 90,
        "wind leads": 270 + 105 + 75 + 150,
    }
    assert governing_actions(cases) == (Action(615),)
    assert characteristic_vertical(THREE) == pytest.approx(200 + 70 + 100 + 60)


def test_expressions_a_and_b():
    found = {case.name: case.action.vertical for case in load_cases(THREE, xi=0.85)}
    assert found["6.10a"] == 270 + 105 + 75 + 90
    assert found["6.10b, snow leads"] == 229.5 + 105 + 150 + 90
    alone = {case.name: case.action.vertical for case in load_cases(THREE[:2], xi=0.85)}
    assert alone == {"6.10a": 375, "6.10b": 379.5}


def test_weight_is_also_taken_as_favourable_beside_wind():
    cases = load_cases([DEAD, variable("live", 100, 1), variable("wind", 20, 1, SIDEWAYS)], None, True)
    assert [case.name for case in cases] == ["", "dead and live favourable"]
    assert governing_actions(cases) == (Action(420, 30, 90, (300, 20)), Action(200, 30, 90, (200, 20)))


@given(st.lists(st.tuples(st.floats(1, 500), st.floats(0, 1)), min_size=1, max_size=5), st.randoms())
def test_the_greatest_load_is_that_of_en_1990_in_any_order(pairs, random):
    loads = [DEAD, *(variable(f"q{place}", *pair) for place, pair in enumerate(pairs))]
    random.shuffle(loads)
    together = math.fsum(1.5 * value * psi_0 for value, psi_0 in pairs)
    leading = max(1.5 * value * (1 - psi_0) for value, psi_0 in pairs)
    (plain,), (split,) = (governing_actions(load_cases(loads, xi)) for xi in (None, 0.85))
    assert plain.vertical == pytest.approx(270 + together + leading)
    assert split.vertical == pytest.approx(together + max(270, 229.5 + leading))
