import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bearcal
from bearcal.numerics.dilation import reduced_strength
from bearcal.numerics.plane_strain import viscoplastic
from bearcal.numerics.plane_strain.collapse import collapse, overburden
from bearcal.numerics.plane_strain.elastoplastic import Conditions, ElastoPlastic, Strength
from bearcal.numerics.plane_strain.ground import Ground
from bearcal.numerics.plane_strain.mesh import rectangular_mesh
from bearcal.numerics.plane_strain.viscoplastic import Loading, NoCapacity, fail_or_hold, push, to_failure

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"
MESH = rectangular_mesh(np.linspace(-2, 2, 25), np.linspace(0, 4 / 3, 9), 1.0)
SOIL = np.full((6, 16), 50.0)


def soil(seed, degrees=15.0, dilation=1.0):
    first, second = np.repeat(np.random.default_rng(seed).standard_normal((2, len(MESH.corners))), 4, axis=1)
    friction = np.radians(degrees) * (1 + 0.3 * np.tanh(second))
    return Strength(100 * np.exp(0.3 * first), friction, dilation * friction)


def test_smith_and_griffiths_example_for_program_6_3():
    """Their half model, whole. Their reactions include the weight lumped at the footing's nodes, 0.3 %."""
    curve = bearcal.load_displacement(
        np.full((20, 80), 10.0),
        20,
        0.25,
        4,
        unit_weight=16,
        surcharge=20,
        step=0.001,
        steps=25,
        tolerance=1e-3,
    )
    assert curve.ending == "last step" and curve.settlement[25] == pytest.approx(0.025)
    assert curve.pressure[[10, 25]] == pytest.approx([274.4, 379.9], rel=0.01)


@pytest.mark.parametrize("friction", [0.0, 25.0])
def test_a_plate_over_all_the_soil_follows_one_dimensional_compression(friction):
    """Elastic at first; after yield the stress stays on the surface, with both lateral stresses equal."""
    mesh, ones = rectangular_mesh(np.linspace(-1, 1, 3), np.linspace(0, 1, 3), 2.0), np.ones(16)
    conditions, sine = Conditions(1e4, 0.1), np.sin(np.radians(friction))
    strength = Strength(10 * ones, np.radians(friction) * ones, 0 * ones)
    (path,) = push(ElastoPlastic(mesh, conditions), [(strength, Loading(1e-4, 300, 1e-9))])
    lame, shear = conditions.lame
    assert path.pressure[1] == pytest.approx((lame + 2 * shear) * 1e-4)
    # Flow without dilation leaves the mean stress elastic.
    mean, ratio = (lame + 2 * shear / 3) * 0.03, (1 + sine) / (1 - sine)
    lateral = (3 * mean - 20 * np.sqrt(ratio)) / (ratio + 2)
    assert path.pressure[-1] == pytest.approx(ratio * lateral + 20 * np.sqrt(ratio), rel=0.01)


@pytest.mark.parametrize(
    ("degrees", "conditions"),
    [(0, Conditions()), (15, Conditions()), (10, Conditions(unit_weight=80, surcharge=100, rough=True))],
)
def test_associated_flow_levels_out_between_two_limit_loads(degrees, conditions, monkeypatch):
    """The collapse solver keeps the pressure linear in each element; a fourth mode stiffens the mesh."""
    reference = runpy.run_path(BENCHMARKS / "solver_reference.py")
    monkeypatch.setitem(reference["reference_solver"].__globals__, "HOURGLASS", np.zeros(4))
    c, phi, _ = one = soil(0, degrees)
    ground = Ground(
        MESH, c + overburden(MESH, conditions.unit_weight, conditions.surcharge) * np.tan(phi), phi
    )
    (linear,), (path,) = (
        collapse(MESH.topology, [ground], conditions.rough),
        fail_or_hold(MESH, conditions, [one]),
    )
    stiff = reference["optimum"](reference["reference_solver"](ground, 1e-4, conditions.rough), 1e-3)
    assert linear.pressure < path.pressure.max() - conditions.surcharge < stiff


def test_without_dilation_the_capacity_falls_but_stays_above_davis_bound():
    c, phi, _ = associated = soil(0, 25)
    less, reduced, *_ = reduced_strength(c, phi, 0)
    soils = [Strength(less, reduced, reduced), soil(0, 25, dilation=0), associated]
    bound, without, dilating = (path.pressure.max() for path in fail_or_hold(MESH, Conditions(), soils))
    assert bound < without < 0.98 * dilating


@settings(max_examples=3)
@given(st.integers(0, 1000), st.floats(0.01, 100), st.floats(0.01, 100))
def test_a_path_scales_with_strength_and_stiffness_and_ignores_its_neighbours(seed, stronger, stiffer):
    def paths(soils, conditions):
        trials = [(one, replace(to_failure(MESH, conditions, one), steps=8)) for one in soils]
        return push(ElastoPlastic(MESH, conditions), trials)

    one = soil(seed)
    (alone,), (*_, last) = paths([one], Conditions()), paths([*map(soil, range(5)), one], Conditions())
    assert np.array_equal(alone.pressure, last.pressure)
    (scaled,) = paths([one._replace(cohesion=stronger * one.cohesion)], Conditions(1e5 * stiffer))
    assert scaled.pressure == pytest.approx(stronger * alone.pressure, rel=1e-4)
    assert scaled.settlement == pytest.approx(stronger / stiffer * alone.settlement)


def test_a_footing_holds_exactly_the_loads_below_its_capacity():
    (whole,) = fail_or_hold(MESH, Conditions(), [soil(1)])
    light, near, heavy = fail_or_hold(
        MESH, Conditions(), [soil(1)] * 3, whole.pressure.max() * np.array([0.4, 0.999, 1.001])
    )
    assert (light.ending, near.ending, heavy.ending) == ("held", "held", "levelled")
    assert sum(light.iterations) < sum(whole.iterations) / 5


def test_a_step_at_its_iteration_limit_is_reported_and_left_out():
    full, cut = (bearcal.load_displacement(SOIL, 0, 0.25, iteration_limit=limit) for limit in (2000, 12))
    assert (full.ending, cut.ending, cut.iterations[-1]) == ("levelled", "iteration limit", 12)
    assert np.array_equal(cut.pressure, full.pressure[: len(cut.iterations)])
    under_footing = (cut.nodes[:, 1] == 0) & (np.abs(cut.nodes[:, 0]) <= 0.5)
    assert cut.displacement[under_footing, 1] == pytest.approx(cut.settlement[-1])


def test_a_curve_that_overshoots_the_collapse_load_warns():
    with pytest.warns(RuntimeWarning, match="this mesh collapses at"):
        bearcal.load_displacement(SOIL, 35, 0.25, step=0.2, steps=3, tolerance=0.05)


def test_a_capacity_is_tried_again_and_then_refused(monkeypatch):
    def limited(iterations):
        monkeypatch.setattr(
            viscoplastic, "to_failure", lambda *given: replace(to_failure(*given), iterations=iterations)
        )

    (expected,) = fail_or_hold(MESH, Conditions(), [soil(2, 0)])
    limited(20)
    (retried,) = fail_or_hold(MESH, Conditions(), [soil(2, 0)])
    assert retried.attempts == 2 and retried.pressure.max() == pytest.approx(
        expected.pressure.max(), rel=0.01
    )
    limited(1)
    with pytest.raises(NoCapacity, match="iteration limit") as failure:
        fail_or_hold(MESH, Conditions(), [soil(2, 0)] * 2, [1.0, 1e9])
    assert failure.value.position == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"width": 0.75}, "whole cells on each side"),
        ({"dilation": 21}, "from 0 to the friction angle"),
        ({"dilation": np.zeros(16)}, "shape"),
        ({"poisson": 0.5}, "below 0.5"),
        ({"step": -0.001}, "step must be positive"),
        ({"steps": 2.5}, "whole number"),
        ({"tolerance": float("nan")}, "tolerance"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        bearcal.load_displacement(SOIL, 20, 0.25, **options)


def test_growing_steps_do_not_inflate_the_pressure():
    one = soil(3, 25)
    loading = replace(to_failure(MESH, Conditions(), one), tolerance=2e-3, growth=0.3, level=None, steps=26)
    (path,) = push(ElastoPlastic(MESH, Conditions()), [(one, loading)])
    (limit,) = collapse(MESH.topology, [Ground(MESH, one.cohesion, one.friction)])
    assert path.ending == "last step" and path.pressure.max() < 1.08 * limit.pressure
