"""The base of a footing that may tilt, slide and lift off, and the sides of a buried one.

It carries no tension. A smooth base carries no shear. A rough one is as strong as the soil just beneath it,
|τ| ≤ c + σ tan φ, but loses its grip as it lifts: |τ| ≤ σ tan(45° + φ/2). That is the line from the origin to
where the Mohr circle of unconfined compression touches the envelope. The law holds for the nodes' forces.
A side obeys it too, with the soil beside it.
"""

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.numerics import lanes
from bearcal.numerics.plane_strain import contact
from bearcal.numerics.plane_strain.dissection import Pattern
from bearcal.numerics.plane_strain.ground import Ground
from bearcal.numerics.plane_strain.mesh import Topology

_FIRST_LOAD = 0.1  # share of the guessed load that the base starts with


def element_unknowns(topology: Topology, rough: bool, free: bool = True) -> Integers:
    """Each element's 16 velocities, then the footing's sliding and rotation if it touches the footing."""
    soil = topology.unknowns(topology.supported)
    count = int(soil.max()) + 1
    footing = np.full((len(topology.elements), 2), -1)
    if free:
        footing[_touching(topology)[0]] = (count + 1 if rough or topology.sides is not None else -1), count
    return np.hstack([soil, footing])


def _touching(topology: Topology) -> tuple[Integers, Integers]:
    """The elements that have a side on the footing, and the corner at which that side starts."""
    nodes = topology.footing if topology.sides is None else topology.footing | topology.sides
    elements, corners = np.nonzero(nodes[topology.elements[:, 1::2]])
    return elements, corners


class FreeBase:
    """The working memory for the nodes on the footing."""

    def __init__(self, topology: Topology, rough: bool, pattern: Pattern) -> None:
        elements, corners = _touching(topology)
        local = (2 * corners[:, None] + np.arange(3)) % 8
        nodes, first, node = np.unique(
            topology.elements[elements[:, None], local], return_index=True, return_inverse=True
        )
        # Gauss point k lies in corner k, so these index both the ends of each side and the points under it.
        self._points = (4 * elements[:, None] + local[:, ::2] // 2).ravel()
        sides = np.arange(len(elements))[:, None]
        shares, self._simpson = np.zeros((len(first), len(sides), 2)), np.zeros((len(first), len(sides)))
        shares[node.reshape(-1, 3), sides] = [[1, 0], [1, 1], [0, 1]]
        self._simpson[node.reshape(-1, 3), sides] = [1 / 6, 4 / 6, 1 / 6]
        self._mean = shares.reshape(len(first), -1) / shares.sum(axis=(1, 2))[:, None]

        owner, u = elements[first // 3, None], 2 * local.ravel()[first]
        self._on_base = on_base = topology.footing[nodes]
        slots = np.column_stack([u + ~on_base, u + on_base, 0 * u + 16, 0 * u + 17])
        column, row = np.sort([slots[:, k] for k in np.tril_indices(4)], axis=0)
        self.unknowns = np.ascontiguousarray(pattern.element_unknowns[owner, slots])
        self.targets = np.ascontiguousarray(pattern.element_targets[owner, row * (row + 1) // 2 + column])
        self.state = lanes.zeros(len(first), contact.RECORD)
        self.faces = contact.FACES * len(first)
        self._rough = rough
        self._smooth = np.outer([0.0, 1.0, 1.0], np.ones(len(first)))  # every face reads N ≥ 0
        self._kept: dict[int, tuple[Array, Array | float, Array]] = {}
        self._weights = [0.0] * lanes.LANES
        self._vertical = contact.RECORD * np.arange(len(first)) + contact.FORCE + ~on_base

    def start(self, lane: int, ground: Ground, load: float, centring: float) -> bool:
        """Puts a problem in one lane, unless the base alone rules out the direction of its load."""
        mesh, cohesion, friction, shear_ratio, eccentricity, surcharge, overburden, weight, sides = ground
        ends, on_base = mesh.corners.reshape(-1, 2)[self._points], self._on_base
        lengths, (x, z) = self._simpson @ np.abs(ends[1::2] - ends[::2]).sum(axis=1), (self._mean @ ends).T
        rough, geostatic = np.where(on_base, self._rough, bool(sides and sides.rough)), surcharge * on_base
        if (sides is None) != (mesh.topology.sides is None):
            raise ValueError("a ground has sides if its mesh is buried, and only then")
        if sides:
            geostatic = np.where(on_base, surcharge, sides.pressure(z))
        adhesion, tangent, cut_off = self._smooth
        self._kept.pop(lane, None)
        if rough.any():
            tangents, shifted = np.tan(friction[self._points]), cohesion[self._points]
            stress = surcharge if overburden is None else overburden[self._points]
            true = shifted - stress * tangents
            true[true < 1e-12 * shifted] = 0  # rounding must not give sand any adhesion
            adhesion, tangent = lengths * (self._mean @ true), self._mean @ tangents
            law = adhesion, tangent, tangent + np.hypot(1, tangent)
            adhesion, tangent, cut_off = np.where(rough, law, self._smooth)
            self._kept[lane] = lengths, stress, 1 + tangents * tangents
        # Weight or sides carry some load in any direction that the base resists at all.
        grip = np.inf if weight else np.where(adhesion, cut_off, tangent).max()
        overturns = abs(eccentricity) >= mesh.width / 2 and not weight
        if not sides and (overturns or (shear_ratio and not (self._rough and abs(shear_ratio) < grip))):
            return False
        force = lengths * (geostatic + _FIRST_LOAD * load / mesh.width)
        record, facing = self.state[:, :, lane].T, np.where(on_base, 1.0, np.sign(x))
        record[: contact.RIGID] = (
            adhesion,
            tangent,
            cut_off,
            rough,
            facing,
            geostatic * lengths,
            weight * lengths * on_base,
        )
        along, down = (np.ones(len(x)), -z), (np.full(len(x), -shear_ratio), x - eccentricity)
        record[contact.RIGID : contact.RIGID + 2] = np.where(on_base, down, facing * along)
        record[contact.RIGID + 2 : contact.FORCE] = np.where(on_base, along, down)
        record[contact.FORCE :] = 0
        record[contact.FORCE], record[contact.STRAIN], record[contact.STRAIN + 1] = force, on_base, ~on_base
        record[contact.MULTIPLIER : contact.MULTIPLIER + 2] = centring / (adhesion + tangent * force)
        record[contact.MULTIPLIER + 2 : contact.TARGET] = centring / (cut_off * force)
        self._weights[lane] = weight * mesh.width
        return True

    def reaction(self, lane: int) -> float:
        """The vertical one, less the footing's weight."""
        return sum(self.state[:, :, lane].take(self._vertical).tolist()) - self._weights[lane]

    def add_derivatives(self, lane: int, width: float, per_cohesion: Array, per_friction: Array) -> None:
        """Adds what the base's own slip contributes, through the points from which it takes its strength."""
        if lane not in self._kept:
            return
        record, (lengths, weight, secant_squared) = self.state[:, :, lane].T, self._kept[lane]
        faces = record[contact.MULTIPLIER : contact.TARGET] / width * record[contact.ROUGH]
        slip, lift = faces[::2] + faces[1::2]
        per_cut_off = record[contact.CUT_OFF] / np.hypot(1, record[contact.TANGENT])
        per_c = (slip * lengths) @ self._mean
        per_tangent = (record[contact.FORCE] * (slip + lift * per_cut_off)) @ self._mean
        per_cohesion[self._points] += per_c
        per_friction[self._points] += (per_tangent - per_c * weight) * secant_squared
