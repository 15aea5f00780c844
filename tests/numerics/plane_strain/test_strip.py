import numpy as np
import pytest

import bearcal
from bearcal.numerics.bearing import n_c, n_gamma
from bearcal.numerics.fields.ring import RingField
from bearcal.numerics.plane_strain.collapse import collapse
from bearcal.numerics.plane_strain.ground import Ground
from bearcal.numerics.plane_strain.mesh import rectangular_mesh

ONES = np.ones((30, 160))


@pytest.mark.parametrize("degrees", [0, 20, 35])
def test_prandtl(degrees):
    result = bearcal.strip_capacity(50 * ONES, degrees * ONES, cell=0.1, width=1.0)
    assert [result.pressure, *result.mesh_pressures] == pytest.approx(
        [50 * n_c(np.radians(degrees))] * 3, rel=0.005
    )


def test_strength_rising_with_depth_davis_and_booker():
    cohesion = 1 + 2 * (np.mgrid[:150, :400][0] + 0.5) * 0.02
    assert bearcal.strip_capacity(cohesion, 0, cell=0.02, width=2).pressure == pytest.approx(7.80, rel=0.01)


def test_heavy_sand_martin():
    rough, smooth = (
        bearcal.strip_capacity(0, 30 * ONES, unit_weight=2, rough=r).pressure for r in (True, False)
    )
    assert rough == pytest.approx(14.75, rel=0.01)
    assert [rough, smooth] == pytest.approx([n_gamma(np.radians(30), r) for r in (True, False)], rel=0.03)


def test_surcharge_reissner():
    assert bearcal.strip_capacity(0, 30 * ONES, surcharge=10).pressure == pytest.approx(184.0, rel=0.005)


def on_aligned_mesh(cohesion, friction, cell, width, split):
    """A second discretisation: `split` × `split` plain elements in every cell, with no averaging."""
    rows, columns = cohesion.shape
    x = np.linspace(-columns * cell / 2, columns * cell / 2, split * columns + 1)
    mesh = rectangular_mesh(x, np.linspace(0, rows * cell, split * rows + 1), width)
    c, phi = (np.kron(field, np.ones((split, split))).ravel().repeat(4) for field in (cohesion, friction))
    return next(collapse(mesh.topology, [Ground(mesh, c, np.radians(phi))])).pressure


@pytest.mark.parametrize("kind", ["random", "crust", "seam"])
def test_random_and_layered_soils_against_a_mesh_that_follows_every_cell(kind):
    cohesion, friction = np.ones((8, 24)), np.full((8, 24), 10.0)
    if kind == "random":
        noise = RingField(8, 24, 0.25, 2, 2).sample(np.random.default_rng(5), 2)[:, :, :24]
        cohesion, friction = np.exp(0.47 * noise[0]), 10 + 10 * np.tanh(0.8 * noise[1])
    else:
        cohesion[{"crust": slice(0, 2), "seam": 2}[kind]] = {"crust": 3, "seam": 0.3}[kind]
    coarse, fine = (on_aligned_mesh(cohesion, friction, 0.25, 1.0, split) for split in (3, 6))
    found = bearcal.strip_capacity(cohesion, friction, cell=0.25).pressure
    assert found == pytest.approx(2 * fine - coarse, rel=0.015)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"cohesion": -ONES}, "negative"),
        ({"cohesion": ONES * np.nan}, "finite"),
        ({"cohesion": 0 * ONES}, "without cohesion"),
        ({"cohesion": ONES[:2]}, "shape"),
        ({"friction": 89}, "degrees"),
        ({"width": 16}, "no wider"),
        ({"cell": 0}, "cell"),
        ({"refinement": 0}, "refinement"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        bearcal.strip_capacity(**{"cohesion": ONES, "friction": 20 * ONES} | change)


def test_friction_in_radians_draws_a_warning():
    with pytest.warns(RuntimeWarning, match="0.35 looks like radians"):
        bearcal.strip_capacity(np.full((10, 40), 50.0), 0.35)
