"""Compiled passes over the nodes of a footing's base and sides, for one interior-point iteration.

Each node carries true forces (N, T): on the base down and towards +x, and on a side outwards and down. Four
faces bound them, with the slacks x = adhesion + N tan φ ∓ T and x = N μ ∓ T. Their strain is the footing's
velocity less the soil's, and the multipliers z obey the flow rule strain + Σ z ∂x/∂(N, T) = 0. The footing
has two unknowns, its sliding U and rotation ω. It sinks at 1 − U H/V + ω (x − e), so that the load always
does the work V.

At a smooth node T stays at zero and every face reads N ≥ 0.
"""

from bearcal.arrays import Array
from bearcal.numerics.lanes import (
    Indices,
    Lanes,
    absolute,
    add_to,
    broadcast,
    helper,
    kernel,
    load,
    load3,
    load4,
    maximum,
    store,
    store3,
)

FACES = 4

# Offsets into a node's record.
ADHESION, TANGENT, CUT_OFF = 0, 1, 2  # a force, tan φ and μ
ROUGH, FACING = 3, 4  # 1 or 0, and the sign of the normal along its axis
SURCHARGE, WEIGHT = 5, 6  # the geostatic force, and the node's share of the footing's weight
RIGID = 7  # the closing for a unit of U and of ω, and then the slip
FORCE, STRAIN, MULTIPLIER = 11, 13, 15
TARGET = 19  # of x z; `direction` leaves the second-order term here
MODULUS, OFFSET, RESIDUAL = 23, 26, 30
FORCE_STEP, STRAIN_STEP, MULTIPLIER_STEP = 32, 34, 36
RECORD = 40


@helper
def _face(state: Array, at: int, face: int) -> Lanes:
    """∂x/∂N, ∂x/∂T and x."""
    normal = load(state, at + TANGENT + face // 2)
    shear = load(state, at + ROUGH) * (2 * (face % 2) - 1)
    adhesion = load(state, at + ADHESION) * (1 - face // 2)
    return normal, shear, adhesion + normal * load(state, at + FORCE) + shear * load(state, at + FORCE + 1)


@helper
def _force_from(state: Array, at: int, closing: Lanes, slip: Lanes) -> Lanes:
    mean, normal, tangential = load3(state, at + MODULUS)
    n = normal * (closing - mean * slip)
    return n, tangential * slip - mean * n


@kernel
def assemble(state: Array, targets: Indices, matrix: Array) -> None:
    """Adds the stiffness. `targets` holds each node's lower triangle, row by row, in its unknowns: the soil's
    tangential and normal velocity, U and ω.

    The compliance Σ (z / x) ∇x ∇xᵀ is inverted about the weighted mean of the faces' slopes. When a node
    slips one face outweighs the rest by 10¹⁶, so each face's offset from that mean is summed term by term.
    """
    zero = broadcast(0.0)
    for node in range(len(targets)):
        at = node * RECORD
        total = mixed = rest = zero
        for face in range(FACES):
            normal, shear, slack = _face(state, at, face)
            weight = load(state, at + MULTIPLIER + face) / slack
            total, mixed = total + weight, mixed + weight * normal * shear
            store(state, at + MULTIPLIER_STEP + face, weight)  # free until `direction`
        for face in range(FACES):
            normal, shear, _ = _face(state, at, face)
            offset = zero
            for other in range(FACES):
                slope, side, _ = _face(state, at, other)
                offset += load(state, at + MULTIPLIER_STEP + other) * (normal - slope * side * shear)
            offset = offset / total
            store(state, at + OFFSET + face, offset)
            rest += load(state, at + MULTIPLIER_STEP + face) * offset * offset
        rough, facing = load(state, at + ROUGH), load(state, at + FACING)
        close_u, close_w, slip_u, slip_w = load4(state, at + RIGID)
        mean, nn = mixed / total, 1.0 / rest
        store3(state, at + MODULUS, (mean, nn, rough / total))
        nt, tt = zero - mean * nn, rough / total + mean * mean * nn
        n, t = nn * close_u + nt * slip_u, nt * close_u + tt * slip_u  # the forces from a unit of U
        n_w, t_w = nn * close_w + nt * slip_w, nt * close_w + tt * slip_w
        lower = (tt, facing * nt, nn, zero - t, zero - facing * n, close_u * n + slip_u * t)
        turning = (zero - t_w, zero - facing * n_w, close_w * n + slip_w * t, close_w * n_w + slip_w * t_w)
        for entry in range(6):
            add_to(matrix, targets[node, entry], lower[entry])
        for entry in range(4):
            add_to(matrix, targets[node, 6 + entry], turning[entry])


@kernel
def right_side(state: Array, unknowns: Indices, barrier: Array, vector: Array) -> None:
    """Adds the base's forces to `vector`. Stores the flow rule's residual. `barrier` is as in `newton`."""
    for node in range(len(unknowns)):
        at = node * RECORD
        closing, slip = load(state, at + STRAIN), load(state, at + STRAIN + 1)
        for face in range(FACES):
            normal, shear, slack = _face(state, at, face)
            target = (load(barrier, 0) - load(barrier, 1) * load(state, at + TARGET + face)) / slack
            store(state, at + TARGET + face, target)
            closing, slip = closing + target * normal, slip + target * shear
        dn, dt = _force_from(state, at, closing, slip)
        store(state, at + RESIDUAL, closing)
        store(state, at + RESIDUAL + 1, slip)
        n, t = load(state, at + FORCE) + dn, load(state, at + FORCE + 1) + dt
        _, facing, surcharge, weight = load4(state, at + ROUGH)
        close_u, close_w, slip_u, slip_w = load4(state, at + RIGID)
        add_to(vector, unknowns[node, 0], t)
        add_to(vector, unknowns[node, 1], facing * (n - surcharge))
        add_to(vector, unknowns[node, 2], close_u * (weight - n) - slip_u * t)
        add_to(vector, unknowns[node, 3], close_w * (weight - n) - slip_w * t)


@kernel
def direction(state: Array, unknowns: Indices, vector: Array, sums: Array) -> None:
    """Completes the step at each node, and adds the base's share to the `sums` of `newton.direction`."""
    primal, dual = load(sums, 0), load(sums, 1)
    with_z, with_x, both = load3(sums, 2)
    for node in range(len(unknowns)):
        at = node * RECORD
        sliding, rotation = load(vector, unknowns[node, 2]), load(vector, unknowns[node, 3])
        close_u, close_w, slip_u, slip_w = load4(state, at + RIGID)
        yielding = load(state, at + FACING) * load(vector, unknowns[node, 1])
        closing = close_w * rotation + close_u * sliding - yielding
        slip = slip_w * rotation + slip_u * sliding - load(vector, unknowns[node, 0])
        slipping = slip + load(state, at + RESIDUAL + 1)
        dn, dt = _force_from(state, at, closing + load(state, at + RESIDUAL), slipping)
        store(state, at + FORCE_STEP, dn)
        store(state, at + FORCE_STEP + 1, dt)
        store(state, at + STRAIN_STEP, closing)
        store(state, at + STRAIN_STEP + 1, slip)
        for face in range(FACES):
            (_, shear, x), z = _face(state, at, face), load(state, at + MULTIPLIER + face)
            dx = load(state, at + OFFSET + face) * dn + shear * load(state, at + MODULUS + 2) * slipping
            dz = load(state, at + TARGET + face) - z - z * dx / x
            store(state, at + MULTIPLIER_STEP + face, dz)
            store(state, at + TARGET + face, dx * dz)
            primal, dual = maximum(primal, 0.0 - dx / x), maximum(dual, 0.0 - dz / z)
            with_z, with_x, both = with_z + dx * z, with_x + dz * x, both + dx * dz
    store(sums, 0, primal)
    store(sums, 1, dual)
    store3(sums, 2, (with_z, with_x, both))


@kernel
def advance(state: Array, unknowns: Indices, steps: Array, velocity: Array, sums: Array) -> None:
    """Takes the `steps` after `newton.advance`, and adds the base's share to its `sums`."""
    primal, dual = load(steps, 0), load(steps, 1)
    gap, work, error = load3(sums, 0)
    for node in range(len(unknowns)):
        at = node * RECORD
        _, facing, surcharge, weight = load4(state, at + ROUGH)
        work += (surcharge - weight) * facing * load(velocity, unknowns[node, 1])
        for part in range(2):
            add_to(state, at + FORCE + part, primal * load(state, at + FORCE_STEP + part))
            add_to(state, at + STRAIN + part, dual * load(state, at + STRAIN_STEP + part))
            work += load(state, at + FORCE + part) * load(state, at + STRAIN + part)
        closing, slip = load(state, at + STRAIN), load(state, at + STRAIN + 1) * load(state, at + ROUGH)
        work = work - weight * closing
        for face in range(FACES):
            z = load(state, at + MULTIPLIER + face) + dual * load(state, at + MULTIPLIER_STEP + face)
            store(state, at + MULTIPLIER + face, z)
            normal, shear, slack = _face(state, at, face)
            gap, closing, slip = gap + slack * z, closing + normal * z, slip + shear * z
        error += (absolute(closing) + absolute(slip)) * load(state, at + FORCE)
    store3(sums, 0, (gap, work, error))
