"""The collapse load of a rigid footing on Mohr-Coulomb soil with associated flow, for streams of soils."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from bearcal.arrays import Array
from bearcal.numerics.effort import count_solves
from bearcal.numerics.failures import SolveFailed
from bearcal.numerics.lanes import LANES
from bearcal.numerics.plane_strain.ground import Collapse, Ground
from bearcal.numerics.plane_strain.interior_point import FreeFooting, HeldFooting, InteriorPoint, StepControl
from bearcal.numerics.plane_strain.mesh import Mesh, Topology

# The duality gap over the load. The result is the gap's middle, so it is good to half of this.
TOLERANCE = 1e-3

# A failed solve starts again with shorter, more cautious steps.
ATTEMPTS = (
    StepControl(0.97, 1.0, 1e-4, 60),
    StepControl(0.85, 0.5, 1e-3, 150),
    StepControl(0.6, 0.0, 1e-6, 500),
)

_idle: WeakKeyDictionary[Topology, dict[tuple[bool, bool], InteriorPoint]] = WeakKeyDictionary()


@dataclass
class _Task:
    position: int
    ground: Ground
    attempts: int = 0
    iterations: int = 0

    def start(self, solver: InteriorPoint, lane: int) -> bool:
        if self.attempts == len(ATTEMPTS):
            raise SolveFailed(
                self.position, f"the collapse load did not converge in {self.attempts} attempts"
            )
        self.attempts, self.iterations = self.attempts + 1, 0
        return solver.start(lane, self.ground, ATTEMPTS[self.attempts - 1])

    def result(self, solver: InteriorPoint, lane: int) -> Collapse:
        return solver.result(lane, self.ground, self.iterations, self.attempts)


def overburden(mesh: Mesh, unit_weight: float, surcharge: float) -> Array:
    """The geostatic pressure at each Gauss point.

    It is in equilibrium by itself, so heavy soil carries the surcharge plus the collapse pressure of
    weightless soil whose cohesion is c + overburden × tan φ.
    """
    return surcharge + unit_weight * mesh.points[:, 1]


def collapse(
    topology: Topology,
    grounds: Iterable[Ground],
    rough: bool = False,
    tolerance: float = TOLERANCE,
    *,
    free: bool = False,
) -> Iterator[Collapse]:
    """Solves grounds that share `topology`, in order. A lane takes the next as soon as it is free.

    A `free` footing may tilt, slide and lift off. Any other moves straight down.
    """
    spare = _idle.setdefault(topology, {})
    # Taking the solver out of the pool keeps interleaved or threaded calls apart.
    solver = spare.pop((rough, free), None)
    if solver is None:
        is_bonded = not free and topology.sides is None
        solver = HeldFooting(topology, rough) if is_bonded else FreeFooting(topology, rough, free)
    try:
        yield from _stream(solver, grounds, tolerance)
    finally:
        spare[rough, free] = solver


def _stream(solver: InteriorPoint, grounds: Iterable[Ground], tolerance: float) -> Iterator[Collapse]:
    waiting = (_Task(*numbered) for numbered in enumerate(grounds))
    tasks: list[_Task | None] = [None] * LANES
    finished: dict[int, Collapse] = {}
    delivered, points = 0, (4 * len(solver.pattern.element_unknowns),)
    while True:
        for lane in range(LANES):
            while tasks[lane] is None and (task := next(waiting, None)):
                mesh, cohesion, friction = task.ground[:3]
                if not cohesion.shape == friction.shape == (4 * len(mesh.corners),) == points:
                    raise ValueError("a ground needs one value for each Gauss point of the topology")
                if task.start(solver, lane):
                    tasks[lane] = task
                else:
                    finished[task.position] = task.result(solver, lane)
        busy = any(tasks)
        if busy:
            _step(solver, tasks, finished, tolerance)
        while delivered in finished:
            count_solves()
            yield finished.pop(delivered)
            delivered += 1
        if not busy:
            return


def _step(
    solver: InteriorPoint, tasks: list[_Task | None], finished: dict[int, Collapse], tolerance: float
) -> None:
    """Iterates once, moves what has converged to `finished`, and restarts what has failed."""
    progress = solver.iterate().T.tolist()
    for lane, (task, (gap, work, error)) in enumerate(zip(tasks, progress, strict=True)):
        if task is None:
            continue
        task.iterations += 1
        if solver.converged(lane, gap, work, error, tolerance):
            finished[task.position], tasks[lane] = task.result(solver, lane), None
        elif not gap > 0 or task.iterations == ATTEMPTS[task.attempts - 1].iteration_limit:
            task.start(solver, lane)
