"""Meshes of eight-node quadrilaterals under a strip footing that is centred on x = 0."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bearcal.arrays import Array, Flags, Integers
from bearcal.numerics.plane_strain import element

# They act on x and z alike, so that a mesh takes one matrix product rather than many tiny ones.
_TO_JACOBIANS = np.kron(element.CORNER_GRADIENTS.T, np.eye(2))
_TO_POINTS = np.kron((element.SHAPES @ element.CORNERS_TO_NODES).T, np.eye(2))


@dataclass(frozen=True, eq=False)
class Topology:
    """What meshes must share to be solved side by side. Soil slides on the walls and sticks to the base."""

    elements: Integers  # (elements, 8) nodes, ordered as in `element.NODES`
    footing: Flags  # by node
    walls: Flags
    base: Flags
    sweeps: Array  # (elements, any): orders of the elements along which the mesh cuts well
    edges: Flags  # nodes of elements that collapse onto an edge of the footing, along their side ξ = −1
    sides: Flags | None = None  # of a buried footing

    def prescribed(self, rough: bool) -> Flags:
        """(nodes, 2): which velocities are not free. The footing neither tilts nor slides."""
        return np.column_stack([self.walls | self.base | (self.footing & rough), self.base | self.footing])

    @property
    def supported(self) -> Flags:
        """(nodes, 2): which velocities the walls and the base hold, whatever the footing does."""
        return np.column_stack([self.walls | self.base, self.base])

    def unknowns(self, held: Flags) -> Integers:
        """(elements, 16): equation numbers from 0, with −1 where `held`."""
        numbers = np.where(held, -1, np.cumsum(~held).reshape(-1, 2) - 1)
        return numbers[self.elements].reshape(-1, 16)


@dataclass(frozen=True, eq=False)
class Mesh:
    topology: Topology
    corners: Array  # (elements, 4, 2); sides are straight
    width: float  # of the footing

    @property
    def embedment(self) -> float:
        """The footing's base is at z = 0, and the ground this far above it."""
        return abs(float(self.corners[..., 1].min()))

    @cached_property
    def coordinates(self) -> Array:
        """(elements, 8, 2): the nodes of each element."""
        return element.CORNERS_TO_NODES @ self.corners

    @cached_property
    def nodes(self) -> Array:
        nodes = np.empty((len(self.topology.base), 2))
        nodes[self.topology.elements] = self.coordinates
        return nodes

    @cached_property
    def jacobians(self) -> Array:
        """(points, 2, 2): ∂(x, z)/∂ξ above ∂(x, z)/∂η. The determinant is the point's share of area."""
        return (self.corners.reshape(-1, 8) @ _TO_JACOBIANS).reshape(-1, 2, 2)

    @cached_property
    def points(self) -> Array:
        """(points, 2): the Gauss points, four to an element."""
        return (self.corners.reshape(-1, 8) @ _TO_POINTS).reshape(-1, 2)

    @cached_property
    def areas(self) -> Array:
        x_xi, z_xi, x_eta, z_eta = self.jacobians.reshape(-1, 4).T
        return np.asarray(x_xi * z_eta - z_xi * x_eta)

    @cached_property
    def gradients(self) -> Array:
        """(elements, 4, 2, 8): ∂N/∂(x, z) at each Gauss point."""
        return np.asarray(np.linalg.solve(self.jacobians.reshape(-1, 4, 2, 2), element.GRADIENTS), float)


def connect(corners: Integers) -> tuple[Integers, Integers]:
    """Adds side nodes to four-node elements: the eight-node elements, and the two ends of every node."""
    ends = np.stack([np.repeat(corners, 2, axis=1), np.roll(np.repeat(corners, 2, axis=1), -1, axis=1)], -1)
    base = corners.max() + 1
    keys, elements = np.unique(ends.min(axis=-1) * base + ends.max(axis=-1), return_inverse=True)
    return elements.reshape(-1, 8), np.column_stack(np.divmod(keys, base))


def grid_cells(numbers: Integers) -> Integers:
    """The four corners of each cell of a (rows + 1, columns + 1) table of vertices."""
    return np.stack([numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]], -1).reshape(
        -1, 4
    )


def cell_mesh(rows: int, columns: int, cell: float, width: float, shift: float = 0.0) -> Mesh:
    """One square element to a cell, with the middle of the soil at x = `shift`."""
    x, z = np.arange(columns + 1) - columns / 2, np.arange(rows + 1.0)
    return rectangular_mesh(cell * x + shift, cell * z, width)


def rectangular_mesh(x: Array, z: Array, width: float) -> Mesh:
    """Elements between the lines `x` and `z`, row by row from the surface. Lines pass through ±width/2."""
    vertices = np.stack(np.meshgrid(x, z), axis=-1).reshape(-1, 2)
    cells = grid_cells(np.arange(len(vertices)).reshape(len(z), len(x)))
    elements, ends = connect(cells)
    node_x, node_z = vertices[ends].mean(axis=1).T
    footing = (node_z == 0) & (np.abs(node_x) <= width / 2 * (1 + 1e-9))
    if not all(np.isclose(x, edge, rtol=1e-9, atol=0).any() for edge in (-width / 2, width / 2)):
        raise ValueError("the footing's edges must lie on lines of the mesh")
    walls = (node_x == x[0]) | (node_x == x[-1])
    sweeps = vertices[cells].mean(axis=1)
    topology = Topology(elements, footing, walls, node_z == z[-1], sweeps, np.zeros_like(footing))
    return Mesh(topology, vertices[cells], width)
