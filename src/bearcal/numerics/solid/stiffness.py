"""The equilibrium of a rigid pad and the bricks under it, as `central_path` needs it.

Besides its nodes' velocities, a brick has four unknown patterns of volume strain. They keep the mean stress
linear in the brick: eight free pressures would lock it, and would leave some undetermined.

A held pad is bonded to the soil, only vertically if it is smooth, and can only settle. A free pad rests on
`interface` elements, as do the sides of a buried one. The last unknown is the displacement on which the
load works.
"""

import functools
import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.numerics.lanes import kernel, number
from bearcal.numerics.lean import UPRIGHT, Lean
from bearcal.numerics.solid import brick, cholesky, interface
from bearcal.numerics.solid.fronts import SLOTS, STRAINS, UPDATE, WIDTH, Plan, analyse
from bearcal.numerics.solid.interface import FACE, LOAD, TWIST, Base
from bearcal.numerics.solid.mesh import Mesh, Topology
from bearcal.numerics.solid.tiles import TILE, Tiles, aligned, get, plus_product, put, summed, zero

_HALF = math.sqrt(0.5)
# The Mandel component that velocity i and direction j strain, and by how much.
_COMPONENTS = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
_WEIGHTS = np.where(np.eye(3), 1.0, _HALF)


@kernel
def _brick_strains(gradients: Array, slots: Integers, sizes: Array, strains: Array) -> None:
    for element in range(len(gradients)):
        for local in range(SLOTS):
            slot = slots[element, local]
            if slot < 0:
                continue
            for point in range(8):
                for j in range(3):
                    if local < 60:
                        component = _COMPONENTS[local % 3, j]
                        value = _WEIGHTS[local % 3, j] * gradients[element, local // 3, j, point]
                    else:
                        component, value = j, brick.HOURGLASS[local - 60, point] * sizes[element]
                    strains[element, slot // TILE, point, component, slot % TILE] += value


@kernel
def _interface_strains(jumps: Array, slots: Integers, strains: Array) -> None:
    """They are added, since a face that meets the ridge lists some nodes twice."""
    for element in range(len(jumps)):
        for local in range(interface.UNKNOWNS):
            slot = slots[element, local]
            if slot < 0:
                continue
            for point in range(8):
                for j in range(3):
                    value = jumps[element, point, j, local]
                    strains[element, slot // TILE, point, _COMPONENTS[2, j], slot % TILE] += value


@kernel
def _forces(strains: Array, rows: Integers, stress: Array, forces: Array, scratch: Array) -> None:
    count = stress.shape[1]
    for element in range(len(rows)):
        for row in range(0, SLOTS, TILE):
            if rows[element, row] == len(forces) - 1:
                break
            at, total = (element * SLOTS + row) * STRAINS, zero(scratch)
            for point in range(8):
                own = zero(scratch)
                for j in range(6):
                    column = get(strains, at + TILE * (6 * point + j))
                    own = plus_product(own, column, number(stress, j * count + 8 * element + point))
                total = plus_product(total, own, 1.0)
            put(scratch, 0, total)
            for i in range(TILE):
                forces[rows[element, row + i]] += scratch[i]


@kernel
def _work(strains: Array, rows: Integers, velocity: Array, work: Array, scratch: Array) -> None:
    for element in range(len(rows)):
        height = 0
        for slot in range(SLOTS):
            scratch[slot] = velocity[rows[element, slot]]
            height += rows[element, slot] < len(velocity) - 1
        for point in range(8):
            for j in range(6):
                at, total = element * SLOTS * STRAINS + TILE * (6 * point + j), zero(scratch)
                for row in range(0, height, TILE):
                    total = plus_product(total, get(strains, at + row * STRAINS), get(scratch, row))
                work[j, 8 * element + point] = summed(total)


def _number(topology: Topology, base: Base) -> tuple[Integers, Integers, Integers]:
    """The unknowns of the elements, of the nodes and of the pad, with −1 for what is held."""
    mirror_x, mirror_y = topology.layout.mirrors
    moves = np.array(
        [not mirror_x, not mirror_y, not (mirror_x or mirror_y), not mirror_x, not mirror_y, True]
    )
    moves[:LOAD] &= base.free
    is_buried = len(topology.beside) > 0
    moves[:TWIST] &= base.rough or is_buried
    moves[TWIST] &= base.rough or base.rough_sides or (is_buried and not topology.layout.is_round)
    tied = (topology.under & (not base.free))[:, None] & (base.rough, base.rough, True)
    bricks, on_base, rough = base.faces(topology)
    halves = 2 * len(bricks)
    count = 0

    def counted(active: np.ndarray) -> Integers:
        nonlocal count
        count += int(active.sum())
        return np.where(active, count - active.sum() + np.cumsum(active).reshape(active.shape) - 1, -1)

    patterns = counted(np.ones((len(topology.elements), 4), bool))
    carried = np.column_stack([rough, rough, np.ones(len(rough), bool)])
    between = counted(np.tile(carried.repeat(2, axis=0), 4))
    nodes, pad = counted(~topology.held & ~tied), counted(moves)
    nodes[tied[:, 2], 2] = pad[LOAD]
    unknowns = np.full((len(patterns) + halves, SLOTS), -1)
    unknowns[: len(patterns)] = np.hstack([nodes[topology.elements].reshape(-1, 60), patterns])
    if halves:
        felt = (carried | ~on_base[:, None])[:, None]
        faces = np.where(felt, nodes[topology.elements[bricks][:, FACE]], -1).reshape(-1, 24)
        unknowns[len(patterns) :, : interface.UNKNOWNS] = np.hstack(
            [faces.repeat(2, axis=0), between, np.tile(pad, (halves, 1))]
        )
    return unknowns, nodes, pad


@functools.lru_cache(maxsize=64)
def _analysed(topology: Topology, base: Base) -> tuple[Plan, Integers, Integers]:
    """The plan of the factorisation, and the unknowns of the nodes and of the pad in its order."""
    unknowns, nodes, pad = _number(topology, base)
    owners = np.append(np.arange(len(topology.elements)), base.faces(topology)[0].repeat(2))
    loose = ((nodes >= 0) & (nodes < pad[LOAD])).any(axis=1)
    cut = np.where(loose[topology.elements], topology.elements, -1)
    plan = analyse(unknowns, cut[owners], topology.sweeps[owners])
    renumber = np.append(plan.renumber, plan.size)
    return plan, renumber[nodes], renumber[pad]


class PadStiffness:
    """The equations of one topology and base. They work in `room`, if that is large enough.

    Points are the bricks', then (halves, 2, 4) of the interface elements.
    Vectors are in the order of `plan`, with a spare at the end.
    """

    def __init__(self, topology: Topology, base: Base, room: Tiles | None = None) -> None:
        self.base = base
        plan, self.nodes, self.pad = _analysed(topology, base)
        self.plan, self.direction = plan, np.zeros(plan.size + 1)
        self.direction[-2] = 1
        # The strains are in single precision, which halves what each pass reads. That moves no node
        # by more than 1e-7 of a brick, and every pass sees the same numbers.
        strains = len(plan.element_rows) * SLOTS * STRAINS // 2
        if room is None or len(room) < strains + plan.memory:
            room = aligned(strains + plan.memory)
        self.room = room
        self._strains = room[:strains].view(np.float32).reshape(-1, SLOTS // TILE, 8, 6, TILE)
        self._memory = self._doubles = room[strains:]
        self._scratch = aligned(TILE * (TILE + plan.tasks[:, WIDTH].max()))

    def set_mesh(self, mesh: Mesh, size: float, leans: tuple[Lean, Lean] = (UPRIGHT, UPRIGHT)) -> None:
        """Takes up a mesh and a load's line of action along x and y, with lengths in units of `size`."""
        self._strains.fill(0)
        areas = (mesh.volumes.reshape(-1, 8).mean(axis=1) / size**3) ** (2 / 3)
        _brick_strains(np.ascontiguousarray(mesh.gradients) / size**2, self.plan.slots, areas, self._strains)
        if len(self._strains) == len(mesh.topology.elements):
            return
        jumps = interface.jumps(mesh, self.base, size, leans) * _WEIGHTS[2, :, None]
        first = len(mesh.topology.elements)
        _interface_strains(jumps, self.plan.slots[first:], self._strains[first:])

    def forces(self, stress: Array) -> Array:
        forces = np.zeros(len(self.direction))
        _forces(self._strains, self.plan.element_rows, stress, forces, self._scratch)
        return forces

    def work(self, velocity: Array) -> Array:
        work = np.empty((6, 8 * len(self._strains)))
        _work(self._strains, self.plan.element_rows, velocity, work, self._scratch)
        return work

    def factorise(self, roots: Array, single: bool = False) -> bool:
        plan = self.plan
        self._memory = self._doubles.view(np.float32) if single else self._doubles
        return not cholesky.factorise(
            self._memory, plan.tasks, plan.columns, plan.runs, plan.padding, self._strains, roots
        )

    def solve(self, force: Array, advance: float) -> tuple[Array, float]:
        plan, vector = self.plan, force.copy()
        cholesky.forward(self._memory, plan.tasks, plan.rows, vector, self._scratch)
        factor = float(self._memory[plan.tasks[-1, UPDATE]]) * advance - vector[-2]
        vector[-2:] = advance, 0.0
        cholesky.backward(self._memory, plan.tasks, plan.rows, vector, self._scratch)
        return vector, float(factor)


_rooms: list[Tiles] = []


@contextmanager
def stiffness_for(topology: Topology, base: Base) -> Iterator[PadStiffness]:
    """Every mesh works in the same memory, so a process holds only what its largest needs."""
    stiffness = PadStiffness(topology, base, _rooms.pop() if _rooms else None)
    try:
        yield stiffness
    finally:
        _rooms.append(stiffness.room)
