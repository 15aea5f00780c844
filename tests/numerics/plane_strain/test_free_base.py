import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bearcal.numerics.plane_strain.averaging import to_points
from bearcal.numerics.plane_strain.collapse import collapse, overburden
from bearcal.numerics.plane_strain.fan_mesh import COARSE, PRODUCTION, ample_extent
from bearcal.numerics.plane_strain.ground import Ground

REFERENCE = runpy.run_path(Path(__file__).parents[3] / "benchmarks" / "solver_reference.py")


def ground(c, degrees, weight=0, surcharge=0, ratio=0.0, e=0.0, seed=None, layout=COARSE, side=1):
    phi = np.radians(degrees)
    mesh = layout.mesh(1.0, phi, *ample_extent(1.0, phi, 4))
    cells = np.random.default_rng(seed).standard_normal((2, 8, 20)) * (seed is not None)
    first, second = to_points(mesh, cells[:, :, ::side], 0.5, -5.0)
    friction, pressure = phi * (1 + 0.15 * np.tanh(second)), overburden(mesh, weight, surcharge)
    cohesion = c * np.exp(0.4 * first) + pressure * np.tan(friction)
    return Ground(mesh, cohesion, friction, side * ratio, side * e, surcharge, pressure)


def solve(*grounds, rough=True, free=True, **options):
    return list(collapse(grounds[0].mesh.topology, grounds, rough, free=free, **options))


def test_inclined_loads_on_clay_follow_green_until_the_base_slides():
    h = np.array([0.25, 0.5, 0.75, 1])
    green = np.append(1 + np.pi / 2 + np.arccos(h[:3]) + np.sqrt(1 - h[:3] ** 2), 1.5)
    results = solve(*(ground(1, 0, ratio=ratio, layout=PRODUCTION) for ratio in h / green))
    assert [result.pressure for result in results] == pytest.approx(green, rel=0.01)
    assert results[-1].footing_velocity == pytest.approx((0, 1.5, 0), abs=0.01)


def test_an_eccentric_load_on_clay_is_at_or_just_above_meyerhof_s_bound():
    offsets = np.array([0.1, 1 / 6, -1 / 3])
    grounds, bound = (
        [ground(1, 0, e=e, layout=PRODUCTION) for e in offsets],
        (2 + np.pi) * (1 - 2 * abs(offsets)),
    )
    smooth, rough = (np.array([one.pressure for one in solve(*grounds, rough=r)]) for r in (False, True))
    assert smooth == pytest.approx(bound, rel=0.002)
    assert (bound < rough).all() and (rough < 1.035 * bound).all()


@pytest.mark.parametrize(
    ("soil", "ratio", "rough"),
    [
        ((20, 0, 18, 20), 0, False),
        ((10, 25, 18, 10), 0.3, True),
        ((0, 30, 18, 10), 0.5, True),
        ((20, 5, 18, 5), 0.9, True),
    ],
)
def test_clarabel_finds_the_same_load_from_true_stresses(soil, ratio, rough):
    one = ground(*soil, ratio, 0.25, seed=2)
    expected = REFERENCE["optimum"](REFERENCE["free_reference_solver"](one, soil[2], 1e-6, rough))
    assert solve(one, rough=rough, tolerance=1e-5)[0].pressure == pytest.approx(expected, rel=1e-4)
    assert solve(one, rough=rough)[0].pressure == pytest.approx(expected, rel=1e-3)


@settings(max_examples=60)
@given(
    st.sampled_from([(30, 0, 18, 0), (10, 0, 18, 40), (5, 30, 18, 10), (0, 35, 18, 0), (0, 45, 18, 20)]),
    st.floats(-1.2, 1.2),
    st.floats(-0.52, 0.52),
    st.integers(0, 999),
    st.booleans(),
)
def test_any_direction_is_solved_below_the_held_load_and_alike_in_a_mirror(soil, ratio, e, seed, rough):
    one, mirrored = solve(
        *(ground(*soil, rough * ratio, e, seed, side=side) for side in (1, -1)), rough=rough
    )
    (held,) = solve(ground(*soil, seed=seed), rough=rough, free=False)
    assert 0 < one.pressure < 1.001 * held.pressure
    assert one.pressure == pytest.approx(mirrored.pressure, rel=1e-3, abs=1e-4 * held.pressure)


@pytest.mark.parametrize(
    ("one", "rough"),
    [
        (ground(50, 20, e=0.5), True),
        (ground(50, 20, ratio=0.01), False),
        (ground(0, 30, 18, 10, ratio=0.58), True),  # the surcharge gives the base no adhesion
        (ground(10, 0, 18, 70, ratio=0.9), True),  # so light a load lets the soil heave
    ],
)
def test_a_direction_that_cannot_be_carried_gives_next_to_nothing(one, rough):
    before, result, after = solve(ground(1, 0), one, ground(1, 0), rough=rough)
    assert not result.carried and 0 < result.pressure < 0.01 and not result.per_friction.any()
    assert before.carried and before.pressure == after.pressure


def test_sand_carries_a_load_just_short_of_sliding():
    assert solve(ground(0, 30, 18, 10, ratio=0.57))[0].pressure > 10


@pytest.mark.parametrize(
    "one",
    [
        ground(20, 20, 18, 10, 0.2, 0.1, 3),
        ground(5, 20, 18, 10, 0.75, 0.1, 3),
        ground(50, 1, 0, 0, 0.9, 0.2, 3),
    ],
)
def test_derivatives_match_finite_differences(one):
    bump = np.exp(-one.mesh.points[:, 1])
    changes = {"cohesion": 10 * bump, "friction": bump, "shear_ratio": 1, "eccentricity": 1}
    changed = [
        one._replace(**{name: getattr(one, name) + step * change})
        for name, change in changes.items()
        for step in (-1e-3, 1e-3)
    ]
    base, *others = solve(one, *changed, tolerance=1e-5)
    found = [
        10 * base.per_cohesion @ bump,
        base.per_friction @ bump,
        base.per_shear_ratio,
        base.per_eccentricity,
    ]
    assert np.diff([other.pressure for other in others])[::2] / 2e-3 == pytest.approx(
        found, rel=0.005, abs=0.1
    )


def test_a_held_footing_refuses_a_moment():
    with pytest.raises(ValueError, match="needs a free footing"):
        solve(ground(1, 0, e=0.1), free=False)
