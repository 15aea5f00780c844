import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from bearcal import failure_probability, resistance_factor
from bearcal.numerics.bearing import n_c
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.published import PUBLISHED
from bearcal.theory.worst_theta import lowest_over_theta

PAPER = Model().theory_choice("theory").theory()
SOIL, RULE = PAPER.state.mean_soil, PAPER.problem.rule


def worst(method, v_c, r, p_m, span=(0.1, 50)):
    theory = Model().theory_choice(method).theory()
    return lowest_over_theta(theory.resistance_factor, span, v_c, r, p_m)


def test_the_papers_loads_and_footing():
    assert RULE.combinations[0].actions[0].vertical == pytest.approx(1308)
    assert (PAPER.demand.ln_median, PAPER.demand.ln_deviation) == pytest.approx((6.67555, 0.13460), abs=1e-5)
    assert RULE.width(SOIL, {"phi_g": 0.7}) == pytest.approx(1.2596, abs=1e-4)
    assert n_c(np.radians([0, 20, 30])) == pytest.approx([5.142, 14.835, 30.140], abs=1e-3)


def test_the_slope_of_ln_n_c_is_equation_45():
    a, d = np.tan(SOIL.phi), np.tan(np.pi / 4 + SOIL.phi / 2)
    b = np.exp(np.pi * a)
    printed = b * d / (b * d**2 - 1) * (np.pi * (1 + a**2) * d + 1 + d**2) - (1 + a**2) / a
    assert PAPER.resistance(np.zeros(3), 1.0)[1] == pytest.approx([1, printed, 0])


@pytest.mark.parametrize(
    ("r", "theta", "expected"), [(0, 2, (0.8322, 0.2347, 0.3283)), (4.5, 4, (0.9114, 0.0787, 0.5163))]
)
def test_variance_functions(r, theta, expected):
    found = (*PAPER.zone_terms(PAPER.ground(0.3, theta, r), 1.2596), PAPER.ground(0.3, theta).sampled)
    assert found == pytest.approx(expected, abs=1e-4)


def test_table_2008_reproduces_all_36_published_cells():
    _, phi_g = worst("table_2008", *np.transpose(list(PUBLISHED)))
    assert len(phi_g) == 36
    assert np.minimum(phi_g, 1) == pytest.approx(list(PUBLISHED.values()), abs=0.01)


def test_the_printed_equations_give_lower_factors():
    assert worst("theory", 0.3, [0, 4.5, 9], 1e-3)[1] == pytest.approx([0.578, 0.416, 0.373], abs=0.002)


def test_the_worst_case_is_the_continuous_minimum_or_an_end():
    assert worst("table_2008", 0.3, [0, 4.5, 9], 1e-3)[0] == pytest.approx([1.94, 3.82, 6.32], abs=0.01)
    assert worst("table_2008", 0.3, 0, 1e-3, (0, np.inf))[0] == pytest.approx(1.94, abs=0.01)
    assert worst("table_2008", 0.3, 0, 1e-3, (1.9, 50))[0] == pytest.approx(1.94, abs=0.01)
    assert list(worst("table_2008", 0.3, [0, 9], 1e-3, (3, 5))[0]) == [3, 5]
    assert list(worst("theory", 0.3, 0, 1e-3, (4, 4))[0]) == [4]


@pytest.mark.parametrize("method", ["theory", "table_2008"])
def test_only_the_loads_variance_remains_at_both_limits_of_theta(method):
    limits = resistance_factor(0.5, [[0], [1e-5], [1e8], [np.inf]], [0, 9], 1e-3, method=method)
    assert limits == pytest.approx(1.0885, abs=1e-4)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(0, 2), st.floats(-3, 4), st.floats(0, 50), st.floats(-9, -0.1), st.sampled_from([0, 18]))
def test_factor_and_probability_are_inverses(v_c, log_theta, r, log_p, weight):
    soil = {"unit_weight": weight}
    phi_g = resistance_factor(v_c, 10**log_theta, r, 10**log_p, soil=soil)
    assert failure_probability(v_c, 10**log_theta, r, phi_g, soil=soil) == pytest.approx(10**log_p, rel=1e-6)


def test_arrays_broadcast_and_scalars_stay_scalars():
    grid = resistance_factor([[0.1], [0.3]], [1, 2, 4], 0, 1e-3)
    single = resistance_factor(v_c=0.3, theta=2, r=0, p_m=1e-3)
    assert grid.shape == (2, 3)
    assert isinstance(single, float)
    assert grid[1, 1] == single


def test_the_importance_factor_only_rescales_phi_g():
    assert resistance_factor(0.3, 2, 0, 1e-3, loads={"importance": 1.2}) == pytest.approx(
        1.2 * resistance_factor(0.3, 2, 0, 1e-3)
    )
    expected = norm.sf((np.log(1.2 * 1308 / 0.9) - 6.67555) / 0.13460)
    assert failure_probability(0, 2, 0, 0.9, loads={"importance": 1.2}) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("bad", [{"p_m": 2}, {"theta": -1}, {"v_c": 30}, {"r": np.nan}, {"method": "rfem"}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        resistance_factor(**{"v_c": 0.3, "theta": 2, "r": 0, "p_m": 1e-3} | bad)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"soil": {"phi_min": 0.17, "phi_max": 0.52}}, "soil.phi_max: 0.52 looks like radians"),
        ({"mean_c": 50}, "mean_c: unknown key; it belongs under soil"),
        ({"soil": {"mean_c": -1}}, "soil.mean_c: must be greater than or equal to 0"),
    ],
)
def test_keywords_are_checked_as_a_study_file_is(settings, cause):
    with pytest.raises(ValueError, match=cause):
        resistance_factor(0.3, 2, 0, 1e-3, **settings)
