"""The compiled factorisation and iteration, against dense algebra and a general conic solver."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bearcal.numerics.lean import Lean
from bearcal.numerics.solid import brick, central_path
from bearcal.numerics.solid.averaging import add_to_cells, to_points
from bearcal.numerics.solid.central_path import StepControl
from bearcal.numerics.solid.collapse import Ground, collapse
from bearcal.numerics.solid.interface import Base
from bearcal.numerics.solid.ladder import COARSE, collapse_mesh
from bearcal.numerics.solid.mesh import Layout
from bearcal.numerics.solid.stiffness import PadStiffness, stiffness_for

sys.path.append(str(Path(__file__).parents[3] / "benchmarks"))
from pad_reference import clarabel_solver

TINY = Layout(fan=1, rings=1, inner=1, outer=1, deep=1, sides=(2, 2), mirrors=(False, True))


@pytest.mark.parametrize("base", [Base(), Base(rough=True, free=True)])
@pytest.mark.parametrize(("length", "single"), [(1.0, False), (1.5, False), (1.5, True)])
def test_the_factorisation_solves_the_equations_that_forces_and_work_define(base, length, single):
    random, mesh = np.random.default_rng(1), collapse_mesh(TINY, 1.0, length, 0.3, 1.5, 1.0)
    stiffness = PadStiffness(mesh.topology, base)
    stiffness.set_mesh(mesh, 1.0, (Lean(0.2, 0.1), Lean()))
    count = stiffness.work(stiffness.direction).shape[1]
    roots = np.tril(random.uniform(-0.3, 0.3, (count, 6, 6)) + np.eye(6)).transpose(1, 2, 0).copy()
    force = stiffness.forces(random.normal(size=(6, count)))
    assert stiffness.factorise(roots, single)
    velocity, factor = stiffness.solve(force, 0.7)
    stress = np.einsum("kip,kjp,jp->ip", roots, roots, stiffness.work(velocity), order="C")
    assert stiffness.direction @ velocity == 0.7
    unbalanced = stiffness.forces(stress) - factor * stiffness.direction - force
    assert np.abs(unbalanced).max() < (1e-3 * np.abs(force).max() if single else 1e-8)


def clay(seed=4):
    mesh = collapse_mesh(COARSE, 2.0, 2.0, 0.0, 3.0, 2.0)
    return Ground(mesh, np.random.default_rng(seed).lognormal(4, 0.4, len(mesh.volumes)), 0 * mesh.volumes)


@pytest.mark.parametrize("is_spoilt", [False, True])
def test_single_precision_gives_the_load_of_double_or_gives_way_to_it(monkeypatch, is_spoilt):
    factorise, precisions = PadStiffness.factorise, []

    def watched(self, roots, single=False):
        precisions.append(single)
        return factorise(self, roots, single)

    monkeypatch.setattr(PadStiffness, "factorise", watched)
    if is_spoilt:  # a bulk modulus that single precision cannot hold beside the shear modulus
        monkeypatch.setattr(central_path, "_SINGLE_REGULARISATION", 1e-7)
    mixed = collapse(clay(), tolerance=1e-2)
    assert (mixed.attempts, precisions[0], precisions[-1]) == (1, True, not is_spoilt)
    monkeypatch.setattr("bearcal.numerics.solid.collapse.ATTEMPTS", [StepControl(0.95, 60)])
    assert mixed.pressure == pytest.approx(collapse(clay(), tolerance=1e-4).pressure, rel=2e-3)


def test_a_load_does_not_depend_on_what_used_the_memory_before():
    first = collapse(clay(), tolerance=0.05).pressure
    with stiffness_for(clay().mesh.topology, Base()) as stiffness:
        stiffness.room.view(np.float32).fill(np.nan)
    assert collapse(clay(), tolerance=0.05).pressure == first


@pytest.mark.parametrize(("most_friction", "rough"), [(0.0, True), (0.6, False)])
def test_the_load_is_clarabels(most_friction, rough):
    random, mesh = (
        np.random.default_rng(2),
        collapse_mesh(replace(TINY, mirrors=(True, True)), 2.0, 2.0, 0.3, 3.0, 2.0),
    )
    count = len(mesh.volumes)
    ground = Ground(mesh, random.lognormal(0, 0.4, count), most_friction * random.uniform(0.5, 1, count))
    expected = -clarabel_solver(ground, 1e-5, rough).solve().obj_val
    assert collapse(ground, rough).pressure == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize(("width", "length"), [(2.0, 2.0), (1.0, 3.0), (3.0, 1.0)])
def test_the_bricks_hold_any_uniform_strain(width, length):
    mesh = collapse_mesh(COARSE, width, length, 0.4, 3.0, 2.0)
    slopes = np.einsum("endp,enk->epdk", mesh.gradients, mesh.nodes[mesh.topology.elements]).reshape(-1, 3, 3)
    assert slopes == pytest.approx(mesh.volumes[:, None, None] * np.eye(3), abs=1e-12)
    assert mesh.volumes.min() > 0
    assert brick.shape_functions(brick.NODES) == pytest.approx(np.eye(20), abs=1e-12)


def test_averaging_keeps_a_linear_field_and_its_transpose_is_exact():
    random, mesh = np.random.default_rng(3), collapse_mesh(COARSE, 1.0, 2.0, 0.4, 1.0, 1.0)
    cell, origin = 0.05, (-2.0, -2.5)
    z, y, x = (np.indices((20, 100, 80)) + 0.5) * cell
    fields = np.stack([x + origin[0], y + origin[1], z])
    assert pytest.approx(mesh.boxes[:, 0], abs=cell / 2) == to_points(mesh, fields, cell, origin).T
    # A small field repeats.
    fields, weights, back = (
        random.normal(size=(2, 5, 4, 3)),
        random.normal(size=(2, len(mesh.volumes))),
        np.zeros((2, 5, 4, 3)),
    )
    add_to_cells(mesh, weights, 0.2, origin, back)
    assert np.vdot(back, fields) == pytest.approx(np.vdot(weights, to_points(mesh, fields, 0.2, origin)))


@pytest.mark.filterwarnings("error")
def test_a_mesh_that_cannot_collapse_fails_without_overflowing():
    mesh = collapse_mesh(TINY, 4.0, 4.0, 0.8, 0.5, 0.2)
    with pytest.raises(central_path.SolveError, match="grows without bound"):
        collapse(Ground(mesh, 1 + 0 * mesh.volumes, 0.8 + 0 * mesh.volumes), rough=True)
