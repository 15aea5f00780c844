"""`make bench`: the pad's solver beside Clarabel, on the same semidefinite programmes to the same tolerance.

Times are CPU times on one core. Neither solver's analysis of the sparsity is counted. Clarabel has its
fastest settings. With `rslab` installed, its sparse factorisation is timed on the same matrix as well.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from pad_reference import clarabel_solver
from pad_soils import ground, soils
from scipy import sparse

from bearcal.numerics.solid.collapse import TOLERANCE, collapse
from bearcal.numerics.solid.interface import Base
from bearcal.numerics.solid.ladder import COARSE, FINE, PRODUCTION
from bearcal.numerics.solid.mesh import Mesh
from bearcal.numerics.solid.stiffness import PadStiffness

MESHES = {"coarse": (COARSE, 4), "production": (PRODUCTION, 2), "fine": (FINE, 1)}
FASTEST = {
    "static_regularization_constant": 1e-7,  # at a tenth of this, its default, it fails on clay
    "direct_solve_method": "faer",
    "iterative_refinement_enable": False,
    "chordal_decomposition_enable": False,
}


def timed(action: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    started = time.process_time()
    results = [action() for _ in range(repeats)]
    return (time.process_time() - started) / repeats, results[-1]


def library_seconds(stiffness: PadStiffness) -> float:
    """Of rslab's numerical factorisation alone, in its own ordering, for unit moduli."""
    import rslab

    rows, strains = (
        stiffness.plan.element_rows,
        stiffness._strains.transpose(0, 2, 3, 1, 4).reshape(-1, 48, 64).astype(float),
    )
    places = (one.ravel() for one in np.broadcast_arrays(rows[:, :, None], rows[:, None, :]))
    matrix = sparse.csc_matrix(((strains.swapaxes(1, 2) @ strains).ravel(), tuple(places)))
    used = np.flatnonzero(matrix.diagonal())
    matrix = sparse.csc_matrix(sparse.tril(matrix[used][:, used]))
    symbolic = rslab.analyze(matrix, "ldlt", threads=1, ordering="metis")
    return timed(partial(symbolic.factor, matrix), 3)[0]


def factorising(mesh: Mesh) -> str:
    """In single precision. The time includes assembling the matrix, whose flops are not counted."""
    stiffness = PadStiffness(mesh.topology, Base())
    stiffness.set_mesh(mesh, mesh.width)
    action, square = (
        partial(stiffness.factorise, np.eye(6)[:, :, None] * np.ones(len(mesh.volumes)), True),
        np.ones((600, 600), np.float32),
    )
    action()
    repeats = 1 + int(2e9 / stiffness.plan.flops)
    ours, product = np.min(
        [(timed(action, repeats)[0], timed(lambda: square @ square, 5)[0]) for _ in range(3)], axis=0
    )
    rate, peak = stiffness.plan.flops / ours / 1e9, 2 * 600**3 / product / 1e9
    library = (
        f"; rslab takes {library_seconds(stiffness) / ours:.1f} times as long" if find_spec("rslab") else ""
    )
    speed = f"{rate:.0f} Gflop/s, {rate / peak:.0%} of matrix multiply's {peak:.0f}"
    return f"{stiffness.plan.flops / 1e9:.3f} Gflop at {speed}{library}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", nargs="*", default=list(MESHES), help=", ".join(MESHES))
    for name in parser.parse_args().meshes:
        layout, count = MESHES[name]
        for kind in ("clay", "c-φ"):
            rows = []
            for soil in soils(kind, 0.5, 2.0, count):
                problem = ground(kind, soil, layout)
                collapse(problem, tolerance=0.5)
                ours, found = timed(partial(collapse, problem), count)
                theirs, reference = timed(clarabel_solver(problem, TOLERANCE, **FASTEST).solve)
                if str(reference.status) == "Solved":
                    rows.append((ours, theirs, found.iterations, abs(found.pressure / reference.obj_val + 1)))
            if not rows:
                print(f"{name:10} {kind:4}: Clarabel solved none of {count}")
                continue
            ours, theirs, iterations, _ = np.mean(rows, axis=0)
            print(
                f"{name:10} {kind:4}: {1e3 * ours:6.0f} ms, Clarabel {1e3 * theirs:6.0f} ms, "
                f"ratio {theirs / ours:3.0f}; {iterations:.1f} iterations; "
                f"loads within {np.max(rows, axis=0)[3]:.2%}; "
                f"Clarabel solved {len(rows)} of {count}"
            )
        print(f"{name:10} {len(problem.cohesion) // 8} bricks: {factorising(problem.mesh)}")


if __name__ == "__main__":
    main()
