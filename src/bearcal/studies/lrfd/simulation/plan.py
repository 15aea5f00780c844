"""The simulation's jobs. A cell is a grid point without its θ."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import OF_BOTH, RECOMMENDED, RECOMMENDED_BEST
from bearcal.reliability.allocation import chunks, expected_solves
from bearcal.studies.jobs import Job, Stage
from bearcal.studies.lrfd.grid import Grid
from bearcal.studies.lrfd.published import published_factor
from bearcal.studies.lrfd.simulation.params import Check, Chunk, Delivery, Question, Search, Summary, Whole
from bearcal.studies.lrfd.simulation.settings import Simulation

if TYPE_CHECKING:
    from bearcal.studies.lrfd.simulation.forecast import Sizes

_PACKAGE = "bearcal.studies.lrfd.simulation"
_REFITTED = "the mesh correction is now fitted to each realisation, and its stated error is truer"
_LAYERED = (
    "every way to fail is now sampled, on meshes and rows that follow the soil, and the whole error is "
    "stated: earlier results on layers, on thin beds or for a pad on sand may be far off"
)
_CHANGES = ("the estimator is now multilevel, and draws its soils another way", _REFITTED, _LAYERED)
FIRST_CHUNK = Stage("lrfd_pilot", f"{_PACKAGE}.jobs:first_chunk", changes=_CHANGES)
CHUNK = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:chunk", changes=_CHANGES)
TO_PRECISION = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:to_precision", "to_precision", _CHANGES)
AUDIT = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:audit", "audit", _CHANGES)
BOTH_STATES = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:both_states", "both_states", _CHANGES[1:])
DELIVERY = Stage("lrfd_chunk", f"{_PACKAGE}.jobs:delivery", "delivery", _CHANGES[1:])
SEARCH = Stage("lrfd_search", f"{_PACKAGE}.jobs:search", changes=_CHANGES)
SUMMARY = Stage("lrfd_estimate", f"{_PACKAGE}.summary:run", changes=_CHANGES)
EXHIBIT = Stage("lrfd_exhibit", f"{_PACKAGE}.exhibit:run", changes=_CHANGES)

_USUAL_RUNGS = 3
_PREFERRED = (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)  # each about 2^⅓ times the last

Point = dict[str, float]


def _search_thetas(thetas: tuple[float, ...]) -> tuple[float, ...]:
    """The preferred numbers within the range of `thetas`, and its ends."""
    low, high = (min(max(end, 2.0**-6), 2.0**10) for end in (thetas[0], thetas[-1]))
    rungs = (float(f"{digits}e{power}") for power in range(-2, 3) for digits in _PREFERRED)
    return tuple(sorted({low, high, *(rung for rung in rungs if 1.1 * low < rung < high / 1.1)}))


def sizes_of(params: Question) -> "Sizes":
    from bearcal.studies.lrfd.simulation.forecast import sizes  # which loads the solvers

    # A check also has the width that the other limit state asks for.
    is_of_both = params.point["limit_state"].endswith(OF_BOTH)
    return sizes(params.case(theta=1.0, **({"other_phi_g": 0.8} if is_of_both else {})))


def _forecast(params: Question, first: int, count: int, estimates: float) -> tuple[float, float]:
    found = sizes_of(params)
    return estimates * sum(found.chunk_seconds(first, count).values()), found.megabytes


def _summary_forecast(params: Question, thetas: int) -> tuple[float, float]:
    found = sizes_of(params)
    return 0.05 * thetas + found.widths_seconds, found.field_megabytes


def _exhibit_forecast(params: Question) -> tuple[float, float]:
    return (found := sizes_of(params)).illustration_seconds, found.megabytes


class SimulationJobs:
    """For one limit state, in one combination of the swept settings."""

    def __init__(self, settings: Simulation, seed: int, state: LimitState, swept: Point, grid: Grid) -> None:
        self.settings, self.seed, self.state, self.swept = settings, seed, state, swept
        self.method = settings.method(state, grid.r, grid.width or ())

    def _asked(self, point: Point, role: str = "") -> dict[str, Any]:
        named = self.swept | point | {"limit_state": self.state.name + role}
        problem = self.state.shared_problem if role == OF_BOTH else self.state.own_problem
        return {"problem": problem, "method": self.method, "seed": self.seed, "point": named}

    def _cost(self, params: Question, first: int, count: int, estimates: float = 1) -> dict[str, Any]:
        levels, lines = len(self.state.ladder(self.method).levels), len(self.state.loading.lines)
        has_pilot = levels > 1 or (self.method.mesh == "graded" and self.method.sampling == "importance")
        solves = expected_solves(levels, first, count, (1 + lines * (lines > 1)) * has_pilot)
        forecast = partial(_forecast, params, first, count, estimates)
        return {"solves": math.ceil(estimates * sum(solves)), "forecast": forecast}

    def _whole(self, stage: Stage, params: Whole, *needs: Job, share: float = 1) -> Job:
        """A job that decides for itself how many realisations it takes. `share` is the chance of any."""
        estimates = share * (_USUAL_RUNGS if stage is SEARCH else 1)
        return Job(stage, params, needs, **self._cost(params, 0, self.settings.expected, estimates))

    @property
    def _size(self) -> dict[str, Any]:
        return {"first": 0, "count": self.settings.most, "target_se": self.settings.target_se}

    def _samples(self, point: Point) -> Iterator[Job]:
        asked = self._asked(point)
        if self.settings.target_se:
            yield self._whole(TO_PRECISION, Whole(**asked, **self._size))
            return
        needs: tuple[Job, ...] = ()
        for first, count in chunks(self.settings.realisations):
            params = Chunk(**asked, first=first, count=count)
            job = Job(CHUNK if first else FIRST_CHUNK, params, needs, **self._cost(params, first, count))
            needs = needs or (job,)
            yield job

    def summary(self, cell: Point, thetas: tuple[float, ...]) -> Job:
        """The rows of one cell: `v_c` with a `width`, or with `r` and either `p_m` or `phi_g`."""
        asked, most = self._asked(cell), self.settings.most
        if self.settings.search_theta and "p_m" in cell:
            rungs = _search_thetas(thetas)
            size: dict[str, Any] = self._size | {"count": len(rungs) * most}
            samples = [self._whole(SEARCH, Search(**asked, **size, blocks={"theta": rungs}))]
        else:
            samples = [job for theta in thetas for job in self._samples(cell | {"theta": theta})]
        params = Summary(**asked, realisations=most)
        return Job(SUMMARY, params, tuple(samples), forecast=partial(_summary_forecast, params, len(thetas)))

    def audit(self, cell: Point, summary: Job, published: float) -> Job:
        return self._whole(AUDIT, Check(**self._asked(cell), **self._size, phi_g=published), summary)

    def deliveries(self, summary: Job, recommended: Job, theta: float | None, cases: int) -> Iterator[Job]:
        """What a recommended factor delivers in one of its `cases`. Only one of them solves its best θ."""
        cell = summary.params.point | ({} if theta is None else {"theta": theta})
        for best in (False, True) if theta is None else (False,):
            asked = self._asked(cell, RECOMMENDED_BEST if best else RECOMMENDED)
            params = Delivery(**asked, **self._size, best=best)
            yield self._whole(DELIVERY, params, summary, recommended, share=1 / cases if best else 1)

    def with_companion(self, own: Job, other: Job) -> Job:
        """From the summaries of one cell: this limit state, when the footing takes the larger width."""
        return self._whole(
            BOTH_STATES, Check(**self._asked(own.params.point, OF_BOTH), **self._size), own, other
        )

    @staticmethod
    def _questions(grid: Grid) -> list[Point]:
        return [{"p_m": p_m} for p_m in grid.targets] + [{"phi_g": phi_g} for phi_g in grid.phi_g or ()]

    def results(self, grid: Grid) -> Iterator[Job]:
        """The jobs whose rows go into the tables."""
        for v_c, r, question in itertools.product(grid.v_c, grid.r, self._questions(grid)):
            cell = {"v_c": v_c, "r": r} | question
            summary = self.summary(cell, grid.theta)
            yield summary
            published = published_factor(v_c, r, question.get("p_m", math.nan))
            if self.settings.audit_published and published and self.state.has_published_factors:
                yield self.audit(cell, summary, published)
        for v_c, width in itertools.product(grid.v_c, grid.width or ()):
            yield self.summary({"v_c": v_c, "width": width}, grid.theta)

    def exhibit(self, grid: Grid) -> Job:
        """Realisations to draw, from the cell that shows the most: varied soil, sounded nearby."""
        cell = {"v_c": grid.v_c[-1]}
        if questions := self._questions(grid):
            cell |= {"r": min(grid.r, key=lambda r: abs(r - 4.5))} | questions[0]
        else:
            cell["width"] = (grid.width or ())[0]
        summary, solves = self.summary(cell, grid.theta), len(self.state.ladder(self.method).levels)
        forecast = partial(_exhibit_forecast, summary.params)
        return Job(EXHIBIT, summary.params, (summary, *summary.needs), solves, forecast=forecast)
