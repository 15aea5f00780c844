import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bearcal.design import equations
from bearcal.design.actions import Action, Combination
from bearcal.design.characteristic import characteristic_phi, ln_characteristic
from bearcal.design.rule import Characteristic, CollapseRule
from bearcal.design.settlement import GREATEST_WIDTH, influence_factor
from bearcal.design.settlement_rule import SettlementRule

PHI = math.radians(30)
TAN, N_Q, N_C = math.tan(PHI), 18.4011, 30.1396


def rule(*action, **keys):
    return CollapseRule((Combination((Action(*action),)),), **keys)


def test_the_papers_footing_and_its_sensitivities():
    soil = Characteristic(100, math.radians(20))
    assert rule(1308).width(soil, {"phi_g": 0.7}) == pytest.approx(1.2596, abs=1e-4)
    assert rule(1308).sensitivities(soil, {"phi_g": 0.7}) == pytest.approx((-1, -3.6278, 0, -1), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "n_gamma"), [("fenton", 15.070), ("ec7_2004", 20.093), ("ec7_2025", 22.402), ("aashto", 22.402)]
)
def test_n_gamma_at_30_degrees(name, n_gamma):
    found = CollapseRule((), name, rough=True, unit_weight=2).pressure(Characteristic(0, PHI), 1)
    assert found == pytest.approx(n_gamma, abs=1e-3)


def by_hand(name, t, m=2.5 / 1.5):
    """c = 10, r = 0.5 and D / B = 0.5."""
    i_q, i_gamma, i_c = t**m, t ** (m + 1), t**m - (1 - t**m) / (N_C * TAN)
    if name == "aashto":
        d_q = 1 + 2 * TAN * 0.25 * math.atan(0.5)
        return (N_C + 0.5 * N_Q) * i_c, N_Q * (1 + 0.5 * TAN) * d_q * i_q, 22.402 * 0.8 * i_gamma
    d_q, n_gamma = (1 + 2 * TAN * 0.25 * 0.5, 22.402) if name == "ec7_2025" else (1, 20.093)
    s_c, d_c = (1.25 * N_Q - 1) / (N_Q - 1), d_q - (1 - d_q) / (N_C * TAN)
    return N_C * s_c * d_c * i_c, N_Q * 1.25 * d_q * i_q, n_gamma * 0.85 * i_gamma


@pytest.mark.parametrize("name", ["ec7_2004", "ec7_2025", "aashto"])
def test_drained_factors_by_hand(name):
    t = 1 - 30 / (200 + (0 if name == "ec7_2025" else 10 / TAN))
    found = equations.equation_named(name).drained(equations.Bearing(10, TAN, 0.5, 0.5, 200, 30))
    assert found == pytest.approx(by_hand(name, t), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "factor"),
    [("ec7_2004", 0.9), ("ec7_2025", 0.9 * 1.15300), ("aashto", 1 - 0.36 * 2.5 / 1.5 / 5.1416)],
)
def test_undrained_factors_by_hand(name, factor):
    found = equations.equation_named(name).undrained(equations.Bearing(50, 0.0, 0.5, 0.5, 200, 18))
    assert found == pytest.approx((5.1416 * 1.1 * factor, 1, 0), rel=1e-4)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.sampled_from(equations.names()),
    st.sampled_from([(0, 35), (8, 25), (60, 0)]),
    st.sampled_from([None, 1, 3]),
    st.sampled_from([None, 0.2, 2]),
    st.sampled_from([0, 0.4]),
    st.sampled_from([0, 0.05]),
    st.floats(-0.5, 0.5),
    st.floats(0.2, 1.2),
)
def test_the_designed_footing_just_carries_its_load(name, strength, aspect, water, depth, slope, arm, phi_g):
    keys = {"unit_weight": 19, "embedment": depth, "water_table": water, "aspect": aspect}
    design = rule(900, 900 * slope, 900 * arm, equation=name, undrained=not strength[1], **keys)
    soil = Characteristic(strength[0], math.radians(strength[1]))
    width = design.width(soil, {"phi_g": phi_g})
    # The inclination factors see the loads themselves, so a factored resistance matches only without c.
    if not (slope and soil.c):
        area = width * (aspect * width if aspect else 1)
        assert phi_g * area * design.pressure(soil, width, slope, arm) == pytest.approx(900)
    widths = design.width(
        Characteristic(np.full(2, soil.c), soil.phi), {"phi_g": np.array([phi_g, 1.1 * phi_g])}
    )
    assert widths[0] == pytest.approx(width)
    assert 2 * abs(arm) < widths[1] < width


def test_the_material_format_factors_c_and_tan_phi():
    keys, soil = {"unit_weight": 18, "embedment": 1}, Characteristic(10, PHI)
    expected = rule(900, **keys).width(Characteristic(8, math.atan(0.8 * TAN)), {"phi_g": 1})
    assert rule(900, format="material", **keys).width(soil, {"phi_g": 0.8}) == pytest.approx(expected)
    assert rule(900, **keys).width(soil, {"phi_g": 1, "c": 1.25, "phi": 1.25}) == pytest.approx(expected)


def test_the_wider_combination_governs_and_only_one_is_calibrated():
    both = CollapseRule((Combination((Action(100),)), Combination((Action(135),), calibrated=False)))
    widths = both.width(Characteristic(10, 0), {"phi_g": np.array([0.5, 0.9, 1.5])}) * 10 * (2 + math.pi)
    assert widths == pytest.approx([200, 135, 90])


def test_water_lightens_the_soil_below_it_unless_undrained():
    def pressure(soil, water, weight=20.0, **keys):
        return CollapseRule((), unit_weight=weight, embedment=1, water_table=water, **keys).pressure(soil, 2)

    sand = Characteristic(0, PHI)
    assert pressure(sand, 0) == pytest.approx(pressure(sand, None, 10.19))
    assert pressure(sand, 4) == pressure(sand, None)
    assert pressure(sand, 2.5) == pytest.approx((pressure(sand, 1) + pressure(sand, 4)) / 2)
    assert pressure(Characteristic(30, 0), 0, undrained=True) == pytest.approx(30 * (2 + math.pi) + 20)


def test_sliding_sets_the_width_on_clay_and_is_reported_on_sand():
    clay = Characteristic(50, 0)
    assert rule(100, 200, 30, undrained=True).width(clay, {"phi_g": 0.5}) == pytest.approx(200 / 25 + 0.6)
    width = rule(100, 200, 30, undrained=True, aspect=2).width(clay, {"phi_g": 0.5})
    assert (width - 0.6) * 2 * width == pytest.approx(200 / 25)
    sand = rule(100, 40, unit_weight=18)
    assert list(sand.slides(Characteristic(0, PHI), {"phi_g": np.array([0.6, 0.8])})) == [True, False]


def test_characteristic_values():
    logs = np.random.default_rng(1).normal(4, 0.3, 100_000)
    summary = logs.mean(), logs.var(), 0.09 / 25
    assert ln_characteristic("geometric_mean", *summary) == logs.mean()
    mean = np.exp(logs).mean()
    assert math.exp(ln_characteristic("mean", *summary)) == pytest.approx(mean, rel=1e-3)
    assert math.exp(ln_characteristic("cautious", *summary)) == pytest.approx(mean * 0.906, rel=1e-3)
    assert characteristic_phi("cautious", 0.6, 0.01**2) == pytest.approx(0.6 - 0.01645, abs=1e-5)


def test_influence_factors_match_independent_values_and_limits():
    depths = [0.5, 1, 2, 3, 5, 10]
    strip, square = ([influence_factor(h, 0.3, aspect=aspect) for h in depths] for aspect in (None, 1))
    assert strip == pytest.approx([0.330, 0.583, 0.924, 1.146, 1.435, 1.833], rel=0.003)
    assert square == pytest.approx([0.290, 0.454, 0.600, 0.660, 0.711, 0.750], rel=0.003)
    # A thin layer is an oedometer, or if incompressible a squeezed film.
    assert influence_factor(0.005, 0.3, True) == pytest.approx(0.005 * 1.3 * 0.4 / 0.7, rel=0.005)
    assert influence_factor(0.005, 0.5, True) == pytest.approx(3 * 0.005**3, rel=0.02)
    assert influence_factor(1, 0.3, True, 100) == pytest.approx(influence_factor(1, 0.3, True), rel=0.005)
    # Bonding stiffens a punch on a half-space by (1 − ν) ln(3 − 4ν) / (1 − 2ν), exactly so if it is round.
    ratio = influence_factor(1e4, 0, False, 1) / influence_factor(1e4, 0, True, 1)
    assert ratio == pytest.approx(math.log(3), rel=0.005)


@pytest.mark.parametrize("aspect", [None, 2])
def test_the_settlement_rule_meets_its_limit_or_says_that_it_cannot(aspect):
    design, soil = SettlementRule(800, 0.025, 4.8, 0.3, aspect=aspect), Characteristic(0, 0, 30_000)
    width = design.width(soil, {"phi_g": 0.8})
    pressure = 800 / width / (aspect * width if aspect else 1)
    settlement = pressure * width / 30_000 * influence_factor(4.8 / width, 0.3, aspect=aspect)
    assert settlement == pytest.approx(0.02, rel=1e-4)
    slope = math.log(design.width(soil._replace(young=30_030), {"phi_g": 0.8}) / width) / math.log(1.001)
    assert design.sensitivities(soil, {"phi_g": 0.8}) == pytest.approx((0, 0, slope, slope), rel=0.01)
    assert design.attainable(soil, {"phi_g": 0.8})
    assert not design.attainable(soil, {"phi_g": 1e-4})
    assert design.width(soil, {"phi_g": 1e-4}) == GREATEST_WIDTH


def test_each_named_factor_acts_on_its_own_check():
    clay, bearing, sliding = Characteristic(50, 0), rule(500, undrained=True), rule(100, 200, undrained=True)
    for design, own, other in ((bearing, "resistance", "sliding"), (sliding, "sliding", "resistance")):
        plain = design.width(clay, {"phi_g": 0.8})
        assert design.width(clay, {"phi_g": 0.8, own: 1.4}) == pytest.approx(1.4 * plain)
        assert design.width(clay, {"phi_g": 0.8, "c_u": 1.4}) == pytest.approx(1.4 * plain)
        assert design.width(clay, {"phi_g": 0.8, other: 1.1, "c": 1.25, "phi": 1.25}) == pytest.approx(plain)
