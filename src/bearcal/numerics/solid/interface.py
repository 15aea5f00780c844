"""The base of a free pad, and the sides of a buried one: zero-thickness interface elements.

Their strain is the jump in velocity, along two tangents and then the normal. Two interfaces act in series.
One slides at the soil's strength. The other is the contact, which carries no tension. Each face makes two
elements, with four points in each interface. An element's unknowns are the velocities of the face's nodes,
those between the interfaces at its points, and the pad's own.
"""

from dataclasses import dataclass

import numpy as np

from bearcal.arrays import Array, Flags, Integers
from bearcal.numerics.lean import Lean
from bearcal.numerics.solid import brick
from bearcal.numerics.solid.mesh import Mesh, Topology

# The pad's freedoms. A tilt is the slope of the settlement along its axis. LOAD is the displacement on
# which the load works, for each unit of its vertical part.
SLIDE_X, SLIDE_Y, TWIST, TILT_X, TILT_Y, LOAD = range(6)
UNKNOWNS = 24 + 12 + 6

FACE = brick.NODES[:, 0] == -1

# Stroud's (1971) rule of degree five, whose eight points determine a face's eight nodes.
_AXIAL = np.count_nonzero(brick.NODES[FACE, 1:], axis=1) == 1
_POINTS = brick.NODES[FACE].astype(float)
_POINTS[:, 1:] *= np.sqrt(np.where(_AXIAL, 7 / 15, 7 / 9))[:, None]
_WEIGHTS = np.where(_AXIAL, 40 / 49, 9 / 49)
_SHAPES = brick.shape_functions(_POINTS)
_GRADIENTS = brick.shape_gradients(_POINTS)[:, 1:]

# Each of those points as the mean of the nearest of the brick's first four Gauss points.
FROM_BRICK = (1 + brick.NODES[FACE, None, 1:] * np.sign(brick.GAUSS_POINTS[:4, 1:])).prod(axis=-1) / 4


@dataclass(frozen=True)
class Base:
    """A held one is bonded to the soil, and has no interface."""

    rough: bool = False
    free: bool = False
    rough_sides: bool = False

    def faces(self, topology: Topology) -> tuple[Integers, Flags, Flags]:
        """The bricks that have an interface, whether it is on the base, and whether it is rough."""
        bricks = np.append(topology.base[: len(topology.base) * self.free], topology.beside)
        on_base = np.arange(len(bricks)) < len(bricks) - len(topology.beside)
        return bricks, on_base, np.where(on_base, self.rough, self.rough_sides)


def face_points(mesh: Mesh, bricks: Integers) -> tuple[Array, Array, Array]:
    """The points (faces × 8, 3) on these bricks, their areas, and their unit normals into the soil."""
    corners = mesh.nodes[mesh.topology.elements[bricks]]
    tangents, points = _GRADIENTS @ corners[:, None], (_SHAPES @ corners).reshape(-1, 3)
    normals = np.cross(tangents[:, :, 0], tangents[:, :, 1]).reshape(-1, 3)
    sizes = np.linalg.norm(normals, axis=1)
    outwards = np.sign((normals * np.column_stack([points[:, :2], np.ones(len(points))])).sum(axis=1))
    return points, sizes * np.tile(_WEIGHTS, len(bricks)), normals * (outwards / sizes)[:, None]


def jumps(mesh: Mesh, base: Base, size: float, leans: tuple[Lean, Lean]) -> Array:
    """Area × the soil's velocity less the footing's: (element, point, direction, unknown)."""
    bricks, on_base, rough = base.faces(mesh.topology)
    points, areas, normals = face_points(mesh, bricks)
    down = np.broadcast_to([0.0, 0.0, 1.0], normals.shape)
    frames = np.stack([down, np.cross(normals, down), normals], axis=1)
    frames[on_base.repeat(8)] = np.eye(3)
    frames[~rough.repeat(8), :2] = 0
    frames = frames.reshape(-1, 4, 3, 3)

    x, y, z = points.reshape(-1, 4, 3).transpose(2, 0, 1) / size
    rigid = np.zeros((len(x), 4, 3, 6))
    rigid[..., 0, SLIDE_X] = rigid[..., 1, SLIDE_Y] = rigid[..., 2, LOAD] = 1
    rigid[..., 0, TWIST], rigid[..., 1, TWIST] = -y, x
    for axis, (place, lean) in enumerate(zip((x, y), leans, strict=True)):
        rigid[..., axis, TILT_X + axis], rigid[..., 2, SLIDE_X + axis] = -z, -lean.shear_ratio
        rigid[..., 2, TILT_X + axis] = place - lean.eccentricity / size

    jump = np.zeros((len(x), 2, 4, 3, UNKNOWNS))
    shapes = np.kron(_SHAPES[:, FACE], np.eye(3)).reshape(2, 4, 3, 24)
    jump[:, 0, ..., :24] = frames @ np.tile(shapes, (len(x) // 2, 1, 1, 1))
    jump[..., 24:36] = np.multiply.outer([-1, 1], np.eye(12).reshape(4, 3, 12))
    jump[:, 1, ..., 36:] = -frames @ rigid
    return (jump * areas.reshape(-1, 1, 4, 1, 1) / size**2).reshape(-1, 8, 3, UNKNOWNS)
