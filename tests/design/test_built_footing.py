"""The design of a footing with its own weight, of a circle, and for loads along both axes."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bearcal.design.actions import Action
from bearcal.design.base_plan import BasePlan
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.sheet_job import rows_of
from bearcal.studies.lrfd.sheet_plan import sheet_of

REAL = {"base": "rough", "movement": "free"}
CLAY = {"mean_c": 60, "mean_phi": 0, "unit_weight": 19, "depth": 10}
SAND = CLAY | {"mean_c": 0, "mean_phi": 33}
HEAVY = {"embedment": 1.5, "weight": "added", "thickness": 0.5}
DEAD = {"name": "dead", "mean": 900, "variation": 0.1}


def wind(size, **keys):
    return {"name": "wind", "mean": size, "variation": 0.3, "inclination": 90} | keys


def model_of(footing, components=(DEAD,), soil=CLAY, code="ec7_2004_da2", **blocks):
    return Model(
        footing=REAL | footing, soil=soil, loads={"components": components}, design={"code": code}, **blocks
    )


def sheet(model, width=None):
    return rows_of(sheet_of(model, model.own_factor()), width)


def test_bond_and_harris_10_1_needs_1_48_m_with_its_own_weight():
    footing = {
        "shape": "rectangle",
        "aspect": 2.5 / 1.5,
        "embedment": 0.5,
        "weight": "added",
        "thickness": 0.5,
    }
    loads = [DEAD | {"mean": 800}, {"name": "imposed", "mean": 450, "variation": 0.1}]
    model = model_of(footing, loads, {"mean_c": 0, "mean_phi": 35, "unit_weight": 18}, "ec7_2004_da1")
    row = sheet(model, 1.5).set_index("combination").loc["DA1-2"]
    assert (row.footing_weight, row.action) == pytest.approx((46.9, 1431.9), abs=0.05)
    assert sheet(model).footing_width.iloc[0] == pytest.approx(1.48, abs=0.005)


def test_the_weight_is_concrete_and_backfill_less_the_uplift_where_stresses_are_effective():
    def weight(soil, **more):
        return model_of(HEAVY, soil=soil | more).states()[0].footing_weight(2.0) / 2

    assert weight(CLAY) == weight(CLAY, water_table=0.5) == 12.5 + 19
    assert weight(SAND, water_table=0.5) == pytest.approx(12.5 + 19 - 9.81)
    assert weight(SAND, cover={"unit_weight": 16}) == 12.5 + 16


def test_a_strip_on_clay_has_the_width_that_a_hand_calculation_gives():
    resistance = (60 * (2 + math.pi) + 19 * 1.5) / 1.4
    width = 1.35 * 900 / (resistance - 1.35 * 31.5)
    assert sheet(model_of(HEAVY)).footing_width.iloc[0] == pytest.approx(width)


def test_aashto_factors_the_concrete_as_dc_and_the_backfill_as_ev():
    assert sheet(model_of(HEAVY, code="aashto"), 2).footing_weight.item() == pytest.approx(
        2 * (1.25 * 12.5 + 1.35 * 19)
    )


def test_weight_mends_sliding_on_sand_with_its_favourable_factor():
    loads = [DEAD | {"mean": 100}, wind(60)]
    assert sheet(model_of({}, loads, SAND)).query("check == 'sliding'").width.isna().any()
    rows = sheet(model_of(HEAVY, loads, SAND)).query("check == 'sliding'")
    assert rows.width.max() == pytest.approx((1.5 * 60 * 1.1 / math.tan(math.radians(33)) - 100) / 31.5)


def test_a_circles_effective_area_is_the_lens_about_its_load():
    x, y = np.meshgrid(*[np.linspace(-1, 1, 1001)] * 2)
    lens = (np.hypot(x, y) < 1) & (np.hypot(x - 0.6, y - 0.8) < 1)
    found = BasePlan(1.0, True).effective(2.0, Action(10.0, moment=3.0, moment_y=4.0))
    assert found.area == pytest.approx(lens.sum() * 0.002**2, rel=1e-3)
    assert found.ratio == pytest.approx((2 * 0.5) / (2 * math.sqrt(0.75)))


def test_two_eccentricities_give_the_published_pads_sides_and_pressure():
    load = {
        "name": "dead",
        "vertical": 1000,
        "moment": 1000 * 0.0385,
        "moment_y": 1000 * 0.0455,
        "variation": 0.1,
    }
    soil = {"mean_c": 15, "mean_phi": 25, "unit_weight": 18}
    row = sheet(model_of({"shape": "square", "embedment": 1.1}, [load], soil), 1.5).iloc[0]
    assert (row.effective_width, row.length) == pytest.approx((1.409, 1.423))
    assert row.pressure == pytest.approx(834.0, rel=0.005)


def test_a_load_along_the_length_takes_the_exponent_of_the_length():
    model = model_of({"shape": "rectangle", "aspect": 2}, [DEAD, wind(100, direction=90)], SAND)
    row = sheet(model, 2).iloc[0]
    assert row.i_q == pytest.approx((1 - 150 / (1.35 * 900)) ** ((2 + 2) / (1 + 2)))


def test_forces_and_moments_are_the_same_load_as_its_size_and_line():
    by_line = wind(50, inclination=30, height=2, eccentricity=0.1, direction=60)
    down, along = 50 * math.cos(math.radians(30)), 25
    forces = {"name": "wind", "variation": 0.3, "vertical": down, "horizontal": along}
    turned = forces | {"moment": 0.1 * down, "height": 2, "direction": 60}
    moment, x, y = 0.1 * down + 2 * along, 0.5, math.sqrt(0.75)
    in_parts = forces | {
        "horizontal": x * along,
        "horizontal_y": y * along,
        "moment": x * moment,
        "moment_y": y * moment,
    }
    first, *others = (
        model_of({"shape": "square"}, [DEAD, one]).states()[0] for one in (by_line, turned, in_parts)
    )
    for other in others:
        assert other.width(0.7) == pytest.approx(first.width(0.7))
        assert other.demand.resultant([0.5, 2.0]) == pytest.approx(first.demand.resultant([0.5, 2.0]))


@settings(max_examples=25, deadline=None)
@given(
    shape=st.sampled_from(["square", "circle", "strip"]),
    soil=st.sampled_from([CLAY | {"mean_c": 120}, SAND, SAND | {"mean_c": 10, "water_table": 1}]),
    code=st.sampled_from(["ec7_2004_da1", "ec7_2025_rfa", "aashto"]),
    weight=st.sampled_from(["added", "included"]),
    size=st.floats(5, 50),
    height=st.floats(0, 20),
    direction=st.floats(0, 90),
)
def test_a_design_just_passes_its_checks_and_turns_with_its_load(
    shape, soil, code, weight, size, height, direction
):
    def rows(angle):
        load = wind(size, height=height, direction=angle)
        return sheet(model_of(HEAVY | {"shape": shape, "weight": weight}, [DEAD, load], soil, code))

    found, turned = map(
        rows, (0, 180) if shape == "strip" else (direction, 11 if shape == "circle" else direction + 90)
    )
    assert found.utilisation.max() == pytest.approx(1, abs=1e-6)
    assert turned.footing_width.iloc[0] == pytest.approx(found.footing_width.iloc[0], rel=1e-6)


@pytest.mark.parametrize(("limits", "check"), [({"tilt": 0.001}, "tilt"), ({"at": "edge"}, "settlement")])
def test_a_design_against_tilt_or_the_edges_settlement_just_meets_its_limit(limits, check):
    def rows(serviceability):
        footing, loads = HEAVY | {"shape": "square"}, [DEAD, wind(50, height=8, direction=30)]
        soil = CLAY | {"mean_c": 300, "young": 12_000}
        return sheet(
            model_of(footing, loads, soil, limit_states=["uls", "sls"], serviceability=serviceability)
        )

    found = rows(limits)
    worst = found[found.governs].iloc[0]
    assert (worst.check, worst.utilisation) == (check, pytest.approx(1, abs=1e-4))
    assert worst.footing_width > 1.1 * rows({}).footing_width.iloc[0]
