"""The simulation's jobs. A cell is a grid point without its θ."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from bearcal.studies.jobs import Job, Stage
from bearcal.studies.lrfd.grid import Grid
from bearcal.studies.lrfd.published import published_factor
from bearcal.studies.lrfd.simulation.schedule import PILOT_SOLVES, chunks, on_fine_mesh, on_wider_footing
from bearcal.studies.lrfd.simulation.settings import Simulation

_PACKAGE = "bearcal.studies.lrfd.simulation"
OPENING = Stage("lrfd_pilot", f"{_PACKAGE}.jobs:opening")
CHUNK = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:chunk")
TO_PRECISION = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:to_precision", "to_precision")
AUDIT = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:audit", "audit")
SEARCH = Stage("lrfd_search", f"{_PACKAGE}.search:run")
SUMMARY = Stage("lrfd_estimate", f"{_PACKAGE}.summary:run")
EXHIBIT = Stage("lrfd_exhibit", f"{_PACKAGE}.exhibit:run")

_SECONDS_PER_SOLVE, _FINE_COST, _USUAL_RUNGS = 0.008, 9, 5


def _ladder(thetas: tuple[float, ...]) -> list[float]:
    """The powers of two within the range of `thetas`, and its ends."""
    low, high = (min(max(end, 2.0**-6), 2.0**10) for end in (thetas[0], thetas[-1]))
    return sorted({low, high, *(2.0**k for k in range(-6, 11) if 1.3 * low < 2.0**k < high / 1.3)})


class SimulationJobs:
    """For one combination of the swept settings."""

    def __init__(
        self, settings: Simulation, seed: int, problem: dict[str, Any], swept: dict[str, float]
    ) -> None:
        self.settings, self.swept = settings, swept
        self.shared = {"problem": problem, "options": settings.options, "seed": seed}

    def _cost(self, point: dict[str, float], first: int, count: int, estimates: int = 1) -> dict[str, Any]:
        indices = range(first, first + min(count, 1000))
        fine = self.settings.mesh_correction * sum(map(on_fine_mesh, indices))
        coarse = len(indices) + ("p_m" in point) * sum(map(on_wider_footing, indices))
        scale, pilot = count / len(indices), PILOT_SOLVES * (first == 0)
        work = (scale * (coarse + _FINE_COST * fine) + 1.5 * pilot) * self.settings.refinement**2.6
        work += scale * coarse * (self.settings.relative_cost(self.settings.loads) - 1)
        solves = round(scale * (coarse + fine)) + pilot
        return {"solves": estimates * solves, "seconds": estimates * work * _SECONDS_PER_SOLVE}

    @property
    def _expected(self) -> int:
        """A guess at an estimate's realisations, for the user and the scheduler."""
        target = self.settings.target_se
        return (
            min(max(round(150 * (0.004 / target) ** 2), 100), self.settings.most)
            if target
            else self.settings.most
        )

    def _whole(self, stage: Stage, point: dict[str, float], *needs: Job, **more: Any) -> Job:
        """A job that decides for itself how many realisations it takes."""
        params = {
            "point": point,
            "first": 0,
            "count": self.settings.most,
            "target_se": self.settings.target_se,
        }
        cost = self._cost(point, 0, self._expected, _USUAL_RUNGS if stage is SEARCH else 1)
        return Job(stage, self.shared | params | more, needs, **cost)

    def _samples(self, point: dict[str, float]) -> Iterator[Job]:
        if self.settings.target_se:
            yield self._whole(TO_PRECISION, point)
            return
        needs: tuple[Job, ...] = ()
        for first, count in chunks(self.settings.realisations):
            params = self.shared | {"point": point, "first": first, "count": count}
            job = Job(CHUNK if first else OPENING, params, needs, **self._cost(point, first, count))
            needs = needs or (job,)
            yield job

    def _summary(self, cell: dict[str, float], thetas: tuple[float, ...]) -> Job:
        settings = self.settings
        if settings.search_theta and "p_m" in cell:
            ladder = _ladder(thetas)
            samples = [
                self._whole(
                    SEARCH,
                    cell,
                    blocks={"theta": ladder},
                    most=settings.most,
                    count=len(ladder) * settings.most,
                )
            ]
        else:
            samples = [job for theta in thetas for job in self._samples(cell | {"theta": theta})]
        params = self.shared | {"point": cell, "realisations": settings.most}
        return Job(SUMMARY, params, tuple(samples), seconds=0.03 * len(thetas))

    def _questions(self, grid: Grid) -> list[dict[str, float]]:
        return [{"p_m": p_m} for p_m in grid.targets] + [{"phi_g": phi_g} for phi_g in grid.phi_g or ()]

    def results(self, grid: Grid) -> Iterator[Job]:
        """The jobs whose rows go into the tables."""
        for v_c, r, question in itertools.product(grid.v_c, grid.r, self._questions(grid)):
            cell = self.swept | {"v_c": v_c, "r": r} | question
            summary = self._summary(cell, grid.theta)
            yield summary
            published = published_factor(v_c, r, question.get("p_m", math.nan))
            if self.settings.audit_published and published:
                yield self._whole(AUDIT, cell, summary, published=published)

    def exhibit(self, grid: Grid) -> Job:
        """One realisation to draw, from the point that shows the most: varied soil, sounded nearby."""
        point = self.swept | {
            "v_c": grid.v_c[-1],
            "theta": min(grid.theta, key=lambda theta: abs(math.log(max(theta, 1e-9) / 2.5))),
            "r": min(grid.r, key=lambda r: abs(r - 4.5)),
        }
        point |= self._questions(grid)[0]
        return Job(EXHIBIT, self.shared | {"point": point}, **self._cost(point, 0, 50))
