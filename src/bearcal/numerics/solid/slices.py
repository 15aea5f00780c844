"""A mesh's movement on the ground's surface and the footing's base, and on the vertical plane y = 0."""

from typing import Literal

import numpy as np

from bearcal.arrays import Array
from bearcal.numerics.solid import brick
from bearcal.numerics.solid.mesh import Mesh

View = Literal["plan", "section"]

_PIECES = 3  # along each side of a face
COLUMNS = 11  # of a slice


def sliced(mesh: Mesh, velocity: Array, view: View) -> Array:
    """Small quadrilaterals, one to a row: four corners as (x, y) or (x, z), then the velocity there."""
    normal, shown = (2, [0, 1]) if view == "plan" else (1, [0, 2])
    elements = mesh.topology.elements
    starts = np.indices((_PIECES, _PIECES)).reshape(2, -1).T
    on_face = 2 * (starts[:, None] + [(0, 0), (1, 0), (1, 1), (0, 1)]).reshape(-1, 2) / _PIECES - 1
    on_plane, corners, moving = np.abs(mesh.nodes[:, normal]) < 1e-9, [], []
    if view == "plan" and mesh.embedment:
        on_plane = mesh.topology.under | (mesh.nodes[:, 2] < 1e-9 - mesh.embedment)
    for axis in range(3):
        for end in (-1, 1):
            touching = elements[on_plane[elements[:, brick.NODES[:, axis] == end]].all(axis=1)]
            shapes = brick.shape_functions(np.insert(on_face, axis, end, axis=1))
            corners.append((shapes @ mesh.nodes[touching]).reshape(-1, 4, 3))
            moving.append((shapes @ velocity[touching]).reshape(-1, 4, 3).mean(axis=1))
    places, speeds = np.concatenate(corners), np.concatenate(moving)
    for axis in shown:
        if axis < 2 and mesh.topology.layout.mirrors[axis]:
            flip = 1 - 2 * np.eye(3)[axis]
            places, speeds = np.concatenate([places, places * flip]), np.concatenate([speeds, speeds * flip])
    return np.hstack([places[..., shown].reshape(-1, 8), speeds])
