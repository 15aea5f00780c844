"""A held pad's semidefinite programme, assembled separately and handed to general conic solvers."""

import clarabel
import numpy as np
from scipy import sparse

from bearcal.numerics.solid.brick import HOURGLASS
from bearcal.numerics.solid.collapse import Ground

# Clarabel's order of a symmetric matrix: the upper triangle by columns, with √2 on what is off the diagonal.
_ENTRIES = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)]
_IDENTITY = np.array([float(i == j) for i, j in _ENTRIES])


def programme(ground: Ground, rough: bool) -> tuple[np.ndarray, sparse.csc_matrix, np.ndarray, int]:
    """Minimise q·x with b − A x zero in its first rows, then in 3 × 3 cones: (q, A, b, those rows).

    The optimum is minus the collapse pressure. Each point's variables are its stress and p.
    """
    mesh, count = ground.mesh, len(ground.cohesion)
    topology, unit = mesh.topology, ground.cohesion.mean()
    gradients = mesh.gradients.transpose(2, 0, 3, 1).reshape(3, count, 20) / mesh.meshed_area
    nodes, point = np.broadcast_arrays(np.repeat(topology.elements, 8, axis=0), np.arange(count)[:, None])
    forces = sum(
        sparse.csr_array(
            (
                gradients[b].ravel() / np.sqrt(1 + (i != j)),
                ((3 * nodes + a).ravel(), (7 * point + k).ravel()),
            ),
            (topology.held.size, 7 * count),
        )
        for k, (i, j) in enumerate(_ENTRIES)
        for a, b in {(i, j), (j, i)}
    )
    reaction = forces[3 * np.flatnonzero(topology.under) + 2].sum(axis=0)
    loose = ~topology.held & ~(topology.under[:, None] & (rough, rough, True))
    linear = sparse.kron(sparse.eye(count // 8), np.kron(HOURGLASS, np.append(_IDENTITY, 0)), format="csr")
    equalities = sparse.vstack([forces[np.flatnonzero(loose.ravel())], linear])
    cones = sparse.block_diag(
        [
            np.vstack([np.column_stack([sign * np.eye(6), (sine - sign) * _IDENTITY]) for sign in (1, -1)])
            for sine in np.sin(ground.friction)
        ]
    )
    matrix = sparse.csc_matrix(sparse.vstack([equalities, cones]))
    matrix.eliminate_zeros()
    strengths = np.kron(ground.cohesion / unit * np.cos(ground.friction), np.tile(_IDENTITY, 2))
    return -unit * reaction, matrix, np.append(np.zeros(equalities.shape[0]), strengths), equalities.shape[0]


def clarabel_solver(
    ground: Ground, tolerance: float, rough: bool = False, **changes: object
) -> clarabel.DefaultSolver:
    objective, matrix, sides, equalities = programme(ground, rough)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_rel = settings.tol_feas = tolerance
    for name, value in changes.items():
        setattr(settings, name, value)
    cones = [clarabel.ZeroConeT(equalities), *[clarabel.PSDTriangleConeT(3)] * (2 * len(ground.cohesion))]
    return clarabel.DefaultSolver(
        sparse.csc_matrix((len(objective),) * 2), objective, matrix, sides, cones, settings
    )
