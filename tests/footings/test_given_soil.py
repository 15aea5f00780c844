"""Buried, round and two-way footings on a given soil, against exact loads and their own symmetries."""

import math
from dataclasses import replace

import numpy as np
import pytest

import bearcal
from bearcal.design.settlement import influence_factor
from bearcal.footings.collapse import Loaded, pad, strip
from bearcal.footings.given_soil import GivenSoil
from bearcal.footings.shapes import Footing
from bearcal.numerics.extrapolation import extrapolated
from bearcal.numerics.lean import Lean
from bearcal.numerics.plane_strain import fan_mesh
from bearcal.numerics.solid.ladder import COARSE, FINE, PRODUCTION, graded_layout

FREE = Footing(rough=True, free=True)
CLAY = np.ones((12, 24, 24))


def on_one_mesh(layout, footing, c=CLAY, degrees=0, unit_weight=0.0, surcharge=0.0, embedment=0.0, **lean):
    soil = GivenSoil(c, np.full(c.shape, math.radians(degrees)), 0.25, 1.0, unit_weight, surcharge, embedment)
    one = Loaded(soil, 1.0, 1.0, **lean)
    return pad.solve_on(pad.mesh_of(one, layout, 1.2, soil.grading(1.0)), one, footing, 1e-3).result


def towards(degrees, shear_ratio, eccentricity):
    x, y = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return Lean(x * shear_ratio, x * eccentricity)._asdict() | {
        "across": Lean(y * shear_ratio, y * eccentricity)
    }


@pytest.mark.parametrize(
    ("sides", "embedment", "computed"), [("smooth", 0.25, 5.85), ("smooth", 2, 7.19), ("rough", 1, 8.78)]
)
def test_a_buried_strip_on_clay_carries_the_load_of_independent_finite_elements(sides, embedment, computed):
    keys = {"rough": True, "surcharge": 10, "embedment": embedment, "sides": sides}
    found = bearcal.strip_capacity(np.ones((24, 64)), 0, 0.25, 1, **keys)
    assert found.pressure - 10 == pytest.approx(computed, rel=0.015)
    assert found.plot().axes[0].get_ylim()[1] < -embedment


def test_rough_sides_grip_only_as_far_as_the_soil_presses_on_them():
    def pressure(surcharge):
        keys = {"rough": True, "embedment": 1, "sides": "rough", "surcharge": surcharge}
        return bearcal.strip_capacity(np.ones((16, 48)), 0, 0.25, 1, **keys).pressure - surcharge

    assert 6.5 < pressure(0) < pressure(10) - 0.3


def test_a_cover_without_strength_is_a_surcharge():
    c = np.full((16, 48), 20.0)
    c[:4] = 1e-3
    buried = bearcal.strip_capacity(c, 0, 0.25, 1, unit_weight=18, embedment=1)
    assert buried.pressure == pytest.approx(20 * (2 + math.pi) + 18, rel=0.005)


def test_smooth_sides_in_clay_resist_sliding_by_rankines_thrust():
    """That is 2c in front and 2c behind, where a surcharge keeps the soil against both."""
    soil = GivenSoil(np.ones((12, 48)), np.zeros((12, 48)), 0.25, 4, 0, 10, 0.25)
    layout, footing = fan_mesh.PRODUCTION.buried(), Footing(free=True, weight=10)
    coarse, fine = (
        next(strip.solve([Loaded(soil, 4, None, 2.0)], layout.refined(times), footing, 1e-3)).resistance
        for times in (1, 2)
    )
    assert 2.0 * extrapolated(coarse, fine) == pytest.approx(4 * 0.25, rel=0.005)


@pytest.mark.parametrize(
    ("rough", "degrees", "exact", "tolerance"),
    [(False, 0, 5.69, 0.015), (True, 0, 6.05, 0.015), (True, 30, 15.5, 0.05)],
)
def test_a_circle_carries_the_exact_load(rough, degrees, exact, tolerance):
    """Cox, Eason and Hopkins (1961) on clay, and Martin's N_γ."""
    soil = {"cohesion": CLAY * (not degrees), "friction": degrees, "unit_weight": 2.0 * bool(degrees)}
    if degrees:
        found = bearcal.pad_capacity(**soil, cell=0.25, width=1, shape="circle", rough=rough)
    else:
        found = on_one_mesh(replace(FINE, mirrors=(True, True), is_round=True), Footing(rough))
    assert found.pressure == pytest.approx(exact, rel=tolerance)


def test_a_buried_square_on_clay_has_converged_near_the_published_fit():
    coarse, fine = (
        on_one_mesh(replace(layout, mirrors=(True, True)), Footing(True), surcharge=10, embedment=1).pressure
        - 10
        for layout in (graded_layout(1), FINE)
    )
    assert fine == pytest.approx(8.78, rel=0.015)  # Salgado and others (2004)
    assert coarse == pytest.approx(fine, rel=0.015)


def test_a_circle_is_as_strong_in_every_direction():
    layout = replace(PRODUCTION, is_round=True)
    found = [
        on_one_mesh(layout, FREE, degrees=20, **towards(angle, 0.2, 0.15)).pressure for angle in (0, 15, 100)
    ]
    assert found == pytest.approx([found[0]] * 3, rel=0.005)


@pytest.mark.parametrize("embedment", [0, 0.5])
def test_turning_a_squares_soil_and_load_together_changes_nothing(embedment):
    c = np.exp(0.4 * bearcal.random_field(CLAY.shape, 0.25, 1.5)[0])
    footing = replace(FREE, weight=1.0, rough_sides=bool(embedment))
    first, turned, unturned = (
        on_one_mesh(COARSE, footing, soil, 10, 1.0, embedment=embedment, **towards(angle, 0.2, 0.15)).pressure
        for soil, angle in ((c, 30), (np.rot90(c, axes=(2, 1)), 120), (c, 120))
    )
    assert turned == pytest.approx(first, rel=1e-3)
    assert unturned != pytest.approx(first, rel=0.01)


def test_a_heavy_footing_carries_a_load_that_misses_its_base_and_none_if_it_sinks_by_itself():
    heavy = replace(FREE, weight=2.0)
    found = on_one_mesh(COARSE, heavy, eccentricity=2.0)
    assert 0.2 < 2.0 * found.pressure / (found.pressure + 2.0) < 0.5
    assert not on_one_mesh(COARSE, replace(heavy, weight=9.0), eccentricity=0.1).carried
    assert not on_one_mesh(COARSE, Footing(weight=9.0)).carried


@pytest.mark.parametrize(("rows", "exact"), [(2, 0.290), (12, 0.660)])
def test_a_square_settles_as_on_an_unbounded_layer(rows, exact):
    found = bearcal.pad_settlement(np.full((rows, 6, 6), 1e4), 0.3, 0.25, 1, 100)
    assert found.settlement == found.edge == pytest.approx(exact / 100, rel=0.005)


def test_a_rectangle_tilts_each_way_as_the_designers_own_solution_has_it():
    young, keys = np.full((4, 6, 6), 1e4), {"length": 2, "free": True, "eccentricity": 0.1}
    for axis, side in enumerate((1, 2)):
        found = bearcal.pad_settlement(young, 0.3, 0.5, 1, 10, direction=90 * axis, **keys)
        tilt = 16 * influence_factor(2, 0.3, False, 2, axis) * (10 * 2 * 0.1) / (1e4 * 2 * side**2)
        assert math.radians(found.tilt) == pytest.approx(tilt, rel=0.015)
        assert found.tilt_direction == pytest.approx(90 * axis, abs=1e-3)
        assert found.edge == pytest.approx(found.settlement + tilt * side / 2, rel=0.005)


def test_a_circle_on_deep_soil_tilts_as_a_punch_on_a_half_space_and_warns_of_lifting():
    """3 M (1 − ν²) / 4 E R³ (Borowicka 1943)."""
    with pytest.warns(RuntimeWarning, match="may lift off"):
        found = bearcal.pad_settlement(
            np.full((3, 1, 1), 1e4), 0.3, 2, 1, 10, shape="circle", free=True, eccentricity=0.2
        )
    assert math.radians(found.tilt) == pytest.approx(0.75 * (10 * math.pi / 4 * 0.2) * 0.91 / 1250, rel=0.015)


def test_a_long_buried_pad_settles_and_tilts_as_a_strip_does():
    keys = {"rough": True, "free": True, "eccentricity": 0.1, "embedment": 1, "sides": "rough"}
    strip = bearcal.strip_settlement(np.full((6, 60), 1e4), 0.3, 0.5, 1, 100, **keys)
    long = bearcal.pad_settlement(np.full((6, 204, 4), 1e4), 0.3, 0.5, 1, 100, 100, **keys)
    assert (long.settlement, long.tilt) == pytest.approx((strip.settlement, strip.tilt), rel=0.03)
    surface = bearcal.strip_settlement(np.full((4, 60), 1e4), 0.3, 0.5, 1, 100, rough=True, free=True)
    assert strip.settlement < 0.95 * surface.settlement


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"embedment": 3}, "leaves no soil beneath"),
        ({"embedment": -1}, "embedment must be zero or more"),
        ({"sides": "rough"}, "give its embedment"),
        ({"sides": True, "embedment": 1}, "'smooth' or 'rough'"),
        ({"shape": "round"}, "shape must be"),
        ({"shape": "circle", "length": 2}, "only a width"),
        ({"direction": math.nan}, "direction must be"),
        ({"free": True, "eccentricity": 0.6, "direction": 45, "shape": "circle"}, "outside a footing"),
    ],
)
def test_bad_input_is_refused_by_its_cause(keys, words):
    with pytest.raises(ValueError, match=words):
        bearcal.pad_capacity(CLAY, 0, 0.25, 1, **keys)
    with pytest.raises(ValueError, match=words):
        bearcal.pad_settlement(CLAY, 0.3, 0.25, 1, 1, **keys)
