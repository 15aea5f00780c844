"""A rigid footing on elastic soil in scikit-fem, with nothing taken from bearcal's solver."""

from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem.helpers import ddot, div, sym_grad


@skfem.BilinearForm
def _hooke(u: skfem.DiscreteField, v: skfem.DiscreteField, w: Any) -> np.ndarray:
    return 2 * w.shear * ddot(sym_grad(u), sym_grad(v)) + w.lame * div(u) * div(v)


def basis_on(x: np.ndarray, z: np.ndarray, reduced: bool = False) -> skfem.Basis:
    """Nine-node elements between these lines, or if `reduced`, eight-node ones with 2 × 2 points."""
    element, order = (skfem.ElementQuadS2(), 3) if reduced else (skfem.ElementQuad2(), 4)
    return skfem.Basis(skfem.MeshQuad.init_tensor(x, z), skfem.ElementVector(element), intorder=order)


def flexibility(
    basis: skfem.Basis, young: np.ndarray, poisson: float, width: float, rough: bool, free: bool
) -> np.ndarray:
    """From (V, M, H) / B to (settlement, tilt, sway), as far as the footing moves. `young` is by element."""
    shear = young[:, None] / (2 + 2 * poisson) * np.ones(basis.dx.shape)
    matrix = sparse.csr_array(
        _hooke.assemble(basis, shear=shear, lame=shear * 2 * poisson / (1 - 2 * poisson))
    )
    x, z = basis.doflocs
    down = np.isin(np.arange(basis.N), basis.split_indices()[1])
    footing = (z == 0) & (np.abs(x) <= width / 2 + 1e-9) & (down | rough)
    fixed = np.isclose(z, z.max()) | (np.isclose(np.abs(x), x.max()) & ~down)
    soil = np.flatnonzero(~(footing | fixed))
    moves = np.column_stack([footing & down, (footing & down) * x, footing & ~down])[
        :, : 1 + free * (1 + rough)
    ]
    factor = splu(matrix[soil][:, soil].tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    moves[soil] = factor.solve(-(matrix @ moves)[soil])
    return width * np.linalg.inv(moves.T @ matrix @ moves)


def on_cells(
    young: np.ndarray, poisson: float, cell: float, width: float, rough: bool, free: bool, split: int = 1
) -> np.ndarray:
    """With `split` × `split` elements to a cell, and lines that close in on the footing's edges."""
    rows, columns = young.shape
    near = cell / split * 0.4 ** np.arange(1, 8)
    edge = width / 2 + np.concatenate([-near, [0], near])
    x = np.concatenate([np.linspace(-1, 1, split * columns + 1) * columns * cell / 2, edge, -edge])
    z = np.append(np.linspace(0, rows * cell, split * rows + 1), near)
    basis = basis_on(np.unique(x.round(12)), np.unique(z.round(12)))
    across, down = basis.mesh.p[:, basis.mesh.t].mean(axis=1) / cell
    return flexibility(
        basis, young[down.astype(int), (across + columns / 2).astype(int)], poisson, width, rough, free
    )
