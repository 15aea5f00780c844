"""The collapse solver's cone programmes, assembled separately and handed to Clarabel."""

import clarabel
import numpy as np
from scipy import sparse

from bearcal.numerics.plane_strain.element import HOURGLASS, SHAPES
from bearcal.numerics.plane_strain.ground import Ground
from bearcal.numerics.plane_strain.mesh import Mesh


def _forces(mesh: Mesh) -> sparse.csr_array:
    """The nodes' internal forces, from (p, s, t) at each point."""
    count = len(mesh.areas)
    dx, dz = (mesh.gradients.reshape(count, 2, 8) * mesh.areas[:, None, None]).transpose(1, 0, 2)
    nodes = np.repeat(mesh.topology.elements, 4, axis=0)
    point = np.broadcast_to(np.arange(count)[:, None], nodes.shape)
    terms = [(0, 0, dx), (0, 1, dx), (0, 2, dz), (1, 0, dz), (1, 1, -dz), (1, 2, dx)]
    rows = np.concatenate([(2 * nodes + axis).ravel() for axis, _, _ in terms])
    columns = np.concatenate([(3 * point + part).ravel() for _, part, _ in terms])
    return sparse.csr_array((np.concatenate([values.ravel() for *_, values in terms]), (rows, columns)))


def _hourglass(count: int) -> sparse.csr_array:
    rows = sparse.kron(sparse.eye(count // 4), np.kron(HOURGLASS, [1, 0, 0])[None, :], format="csr")
    rows.eliminate_zeros()
    return rows


def _yield_cones(cohesion: np.ndarray, friction: np.ndarray) -> tuple[sparse.sparray, np.ndarray, list]:
    minus_one, zero = -np.ones(len(cohesion)), np.zeros(len(cohesion))
    matrix = sparse.diags(np.column_stack([np.sin(friction), minus_one, minus_one]).ravel())
    strengths = np.column_stack([cohesion * np.cos(friction), zero, zero]).ravel()
    return matrix, strengths, [clarabel.SecondOrderConeT(3)] * len(cohesion)


def _solver(
    cost: np.ndarray, matrix: sparse.sparray, bounds: list, cones: list, tolerance: float
) -> clarabel.DefaultSolver:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_rel = settings.tol_feas = tolerance
    settings.static_regularization_constant = 1e-7  # at a tenth of this, its default, a third of solves fail
    none = sparse.csc_matrix((len(cost), len(cost)))
    return clarabel.DefaultSolver(
        none, cost, sparse.csc_matrix(matrix), np.concatenate(bounds), cones, settings
    )


def optimum(solver: clarabel.DefaultSolver, accuracy: float = 1e-4) -> float:
    """The collapse pressure. Clarabel can stop short of its tolerance, which will do within `accuracy`."""
    solution = solver.solve()
    gap = abs(solution.obj_val / solution.obj_val_dual - 1)
    if str(solution.status) not in ("Solved", "AlmostSolved") or not gap <= accuracy:
        raise RuntimeError(f"Clarabel ended with {solution.status}, at a gap of {gap:.1e}")
    return -solution.obj_val


def reference_solver(ground: Ground, tolerance: float, rough: bool = False) -> clarabel.DefaultSolver:
    """For a held footing. Its variables are (p, s, t) at each point."""
    mesh, cohesion, friction = ground[:3]
    topology, forces = mesh.topology, _forces(mesh)
    reaction = forces[2 * np.flatnonzero(topology.footing) + 1].sum(axis=0)
    balanced = forces[np.flatnonzero(~topology.prescribed(rough).ravel())]
    equalities = sparse.vstack([balanced, _hourglass(len(cohesion))])
    matrix, strengths, cones = _yield_cones(cohesion, friction)
    zeros = np.zeros(equalities.shape[0])
    cones = [clarabel.ZeroConeT(len(zeros)), *cones]
    return _solver(
        -reaction / mesh.width, sparse.vstack([equalities, matrix]), [zeros, strengths], cones, tolerance
    )


def _surface(mesh: Mesh) -> tuple[np.ndarray, dict[int, float], dict[int, list[int]]]:
    """Each node's length of open ground; and for the base's nodes, their lengths and the points below."""
    beside, lengths, points = np.zeros(len(mesh.nodes)), {}, {}
    for element, nodes in enumerate(mesh.topology.elements):
        for corner in range(4):
            side = nodes[(2 * corner + np.arange(3)) % 8]
            (x, z), ends = mesh.nodes[side].T, [4 * element + corner, 4 * element + (corner + 1) % 4]
            shares = np.ptp(x) * np.array([1, 4, 1]) / 6
            if z.any() or not np.ptp(x):
                continue
            if abs(x[1]) > mesh.width / 2:
                beside[side] += shares
                continue
            for node, share, near in zip(side, shares, (ends[:1], ends, ends[1:]), strict=True):
                lengths[node], points[node] = lengths.get(node, 0) + share, points.get(node, []) + near
    return beside, lengths, points


def free_reference_solver(
    ground: Ground, unit_weight: float, tolerance: float, rough: bool
) -> clarabel.DefaultSolver:
    """For a free footing, in true stresses, with the weight and the surcharge as loads.

    Its variables are (p, s, t) at each point, then the normal and the shear forces on the nodes of the base.
    """
    mesh, topology, friction = ground.mesh, ground.mesh.topology, ground.friction
    geostatic = ground.surcharge + unit_weight * mesh.points[:, 1]
    cohesion = np.maximum(ground.cohesion - geostatic * np.tan(friction), 0)
    beside, lengths, points = _surface(mesh)
    base, count = np.array(list(lengths)), len(lengths)
    loads = np.zeros((len(beside), 2))
    loads[:, 1] = ground.surcharge * beside
    np.add.at(loads[:, 1], topology.elements, unit_weight * mesh.areas.reshape(-1, 4) @ SHAPES)

    places = np.append(2 * base + 1, 2 * base), np.arange(2 * count)
    contact = sparse.csr_array((np.ones(2 * count), places), (loads.size, 2 * count))
    free = np.flatnonzero(~np.column_stack([topology.walls | topology.base, topology.base]))
    ones, eye = np.ones(count), np.eye(count)
    moment = np.append(mesh.nodes[base, 0] - ground.eccentricity, 0 * ones)
    if rough:
        tangent = np.array([np.tan(friction[points[node]]).mean() for node in base])
        adhesion = np.array([cohesion[points[node]].mean() * lengths[node] for node in base])
        slopes = tangent, np.tan(np.pi / 4 + np.arctan(tangent) / 2)
        resultant = np.vstack([moment, np.append(-ground.shear_ratio * ones, ones)])
        law = np.block([[-np.diag(slope), sign * eye] for slope in slopes for sign in (1, -1)])
        limits = np.concatenate([adhesion, adhesion, 0 * ones, 0 * ones])
    else:
        resultant = np.vstack([moment, np.hstack([0 * eye, eye])])
        law, limits = np.hstack([-eye, 0 * eye]), 0 * ones

    matrix, strengths, cones = _yield_cones(cohesion, friction)
    blocks = [
        [_forces(mesh)[free], -contact[free]],
        [_hourglass(len(cohesion)), None],
        [None, sparse.csr_array(resultant)],
        [None, sparse.csr_array(law)],
        [matrix, None],
    ]
    equal = np.concatenate(
        [loads.ravel()[free], -geostatic.reshape(-1, 4) @ HOURGLASS, np.zeros(len(resultant))]
    )
    cones = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(limits)), *cones]
    cost = np.concatenate([np.zeros(len(strengths)), -ones / mesh.width, 0 * ones])
    return _solver(cost, sparse.block_array(blocks), [equal, limits, strengths], cones, tolerance)
