"""The collapse solver's cone programme, assembled separately and handed to Clarabel."""

import clarabel
import numpy as np
from scipy import sparse

from bearcal.numerics.plane_strain.element import HOURGLASS
from bearcal.numerics.plane_strain.ground import Ground


def reference_solver(ground: Ground, tolerance: float, rough: bool = False) -> clarabel.DefaultSolver:
    """A solver whose optimum is minus the collapse pressure. Its variables are (p, s, t) at each point."""
    mesh, cohesion, friction = ground[:3]
    topology, count = mesh.topology, len(cohesion)
    dx, dz = (mesh.gradients.reshape(count, 2, 8) * mesh.areas[:, None, None]).transpose(1, 0, 2)
    nodes = np.repeat(topology.elements, 4, axis=0)
    point = np.broadcast_to(np.arange(count)[:, None], nodes.shape)
    terms = [(0, 0, dx), (0, 1, dx), (0, 2, dz), (1, 0, dz), (1, 1, -dz), (1, 2, dx)]
    rows = np.concatenate([(2 * nodes + axis).ravel() for axis, _, _ in terms])
    columns = np.concatenate([(3 * point + part).ravel() for _, part, _ in terms])
    forces = sparse.csr_array((np.concatenate([values.ravel() for *_, values in terms]), (rows, columns)))

    reaction = forces[2 * np.flatnonzero(topology.footing) + 1].sum(axis=0)
    linear_pressure = sparse.kron(
        sparse.eye(count // 4), np.kron(HOURGLASS, [1, 0, 0])[None, :], format="csr"
    )
    linear_pressure.eliminate_zeros()
    equalities = sparse.vstack([forces[np.flatnonzero(~topology.prescribed(rough).ravel())], linear_pressure])
    minus_one, zero = -np.ones(count), np.zeros(count)
    cones = sparse.diags(np.column_stack([np.sin(friction), minus_one, minus_one]).ravel())
    strengths = np.column_stack([cohesion * np.cos(friction), zero, zero]).ravel()

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.static_regularization_constant = 1e-7  # at a tenth of this, its default, a third of solves fail
    return clarabel.DefaultSolver(
        sparse.csc_matrix((3 * count, 3 * count)),
        -reaction / mesh.width,
        sparse.csc_matrix(sparse.vstack([equalities, cones])),
        np.concatenate([np.zeros(equalities.shape[0]), strengths]),
        [clarabel.ZeroConeT(equalities.shape[0]), *[clarabel.SecondOrderConeT(3)] * count],
        settings,
    )
