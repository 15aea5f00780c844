"""The jobs of a calibration: samples for each ground, a choice for each set of factors, and its checks."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import RECOMMENDED
from bearcal.reliability.allocation import expected_solves
from bearcal.reliability.constants import Pilot, Reuse
from bearcal.studies.axes import Value
from bearcal.studies.jobs import Job, Plan, Stage
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.classes import labels
from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.simulation.params import Question
from bearcal.studies.lrfd.simulation.plan import sizes_of
from bearcal.studies.lrfd.whole_code import tables
from bearcal.studies.lrfd.whole_code.design_loads import design_load, ground_of, rungs_for
from bearcal.studies.lrfd.whole_code.factors import PHI_G, bounds_for, designer, todays_phi_g
from bearcal.studies.lrfd.whole_code.layout import Layout
from bearcal.studies.lrfd.whole_code.params import Choice, Factor, Member, Recheck, Rung, Wide
from bearcal.studies.lrfd.whole_code.weights import POINT_AXES, axes_of, weights_of

_PACKAGE = "bearcal.studies.lrfd.whole_code"
SAMPLE = Stage("lrfd_chunk", f"{_PACKAGE}.sample_job:run", "wide")
CHOICE = Stage("lrfd_estimate", f"{_PACKAGE}.choice_job:run", "whole_code")
RECHECK = Stage("lrfd_chunk", f"{_PACKAGE}.check_job:run", "recheck")
TABLE = Stage("lrfd_table", f"{_PACKAGE}.tables:run", "whole_code")

_LEAST_COUNT, _CHECK_COUNT = 100, 200  # realisations of a sample, and the most of a check
# To choose factors: seconds for each member and for each point, and megabytes for each realisation read.
_MEMBER_SECONDS, _POINT_SECONDS, _MEGABYTES = 0.1, 2e-3, 2e-3

Point = tuple[float, float, float]


class _Setting(NamedTuple):
    swept: dict[str, Value]
    model: Variant
    state: LimitState
    phi_g: float | None  # today's


def _sample_forecast(params: Wide) -> tuple[float, float]:
    return sum((found := sizes_of(params)).wide_seconds(params.count).values()), found.megabytes


def _check_forecast(params: Question, count: int) -> tuple[float, float]:
    return sum((found := sizes_of(params)).chunk_seconds(0, count).values()), found.megabytes


class _Samples:
    """Makes each job once, for all the settings that share its ground."""

    def __init__(self, study: Study, recommend: Recommend) -> None:
        self._study, self._recommend, self._distances = study, recommend, study.simulated_grid.r
        self._rungs: dict[Any, tuple[float, dict[Point, Job]]] = {}
        self._of_setting: dict[int, list[tuple[float, dict[Point, Job]]]] = {}

    def of(self, setting: _Setting) -> list[tuple[float, dict[Point, Job]]]:
        """The width of each rung that it needs, with the sample at each point."""
        if id(setting) not in self._of_setting:
            _, model, state, today = setting
            bounds = bounds_for(self._recommend, state)
            corners = (
                {path: ends[side != (path == PHI_G)] for path, ends in bounds.items()} for side in (0, 1)
            )
            designs = (designer(model, state, corner, today) for corner in corners)
            widths = [float(one.width(phi_g, state.design_soil)) for one, phi_g in designs]
            ground = state.name, ground_of(model, state.name).own_problem, model.simulation.model_dump_json()
            rungs = rungs_for(model, state, widths, today and float(state.width(today)))
            for rung in rungs:
                if (ground, rung) not in self._rungs:
                    self._rungs[ground, rung] = self._rung(model, state.name, rung)
            # A rule may have a least or a greatest width, which several rungs then share.
            self._of_setting[id(setting)] = sorted(dict(self._rungs[ground, rung] for rung in rungs).items())
        return self._of_setting[id(setting)]

    def _rung(self, model: Variant, name: str, rung: int) -> tuple[float, dict[Point, Job]]:
        (state, factors, width), grid = design_load(model, name, rung), self._study.simulated_grid
        method = model.simulation.method(state, grid.r)
        count = max(model.simulation.realisations, _LEAST_COUNT)
        count += count % 2
        solves = len(Reuse.indices) * sum(Pilot.rounds) + round((3 + sum(Reuse.finer_shares)) * count)
        jobs: dict[Point, Job] = {}
        for v_c, theta, r in itertools.product(grid.v_c, grid.theta, grid.r):
            felt = v_c * any(layer.follows_v_c for layer in state.own_problem.profile.random_layers)
            if (felt, theta, r) not in jobs:
                point = {"v_c": felt, "theta": theta, "r": r, "design_width": float(f"{width:.2g}")}
                point |= {"phi_g": factors[2]}
                asked = state.own_problem, method, self._study.seed, point | {"limit_state": name}
                params = Wide(*asked, first=0, count=count, factors=factors)
                jobs[felt, theta, r] = Job(
                    SAMPLE, params, solves=solves, forecast=partial(_sample_forecast, params)
                )
            jobs[v_c, theta, r] = jobs[felt, theta, r]
        return width, jobs


def _groups(
    study: Study, by: Sequence[str], method: str
) -> Iterator[tuple[float, dict[str, Value], list[_Setting], list[Point]]]:
    """For each set of factors: its target, its values of the `by` axes, its settings and its points."""
    grid, named = study.simulated_grid if method == "rfem" else study.grid, labels(study.classes or {})
    groups: dict[tuple[Any, ...], list[_Setting]] = defaultdict(list)
    for swept, model in study.variants(grid):
        swept = named[swept.pop("case")] | swept if study.classes else swept
        for state in model.states():
            today = todays_phi_g(model, state, study.grid_for(state, model, study.grid).phi_g)
            setting, own = _Setting(swept, model, state, today), [(x, swept[x]) for x in by if x in swept]
            for p_m in study.grid_for(state, model, grid).targets:
                groups[state.name, p_m, *own].append(setting)
    points = defaultdict(list)
    for point in itertools.product(grid.v_c, grid.theta, grid.r):
        points[tuple(pair for pair in zip(POINT_AXES, point, strict=True) if pair[0] in by)].append(point)
    for ((_, p_m, *own), settings), (of_points, places) in itertools.product(groups.items(), points.items()):
        yield p_m, dict([*own, *of_points]), settings, places


def _choices(study: Study, recommend: Recommend, method: str) -> Iterator[tuple[Job, _Setting]]:
    axes, samples = axes_of(study.grid, study.classes), _Samples(study, recommend)
    weights = {axis: tuple(own.items()) for axis, own in weights_of(recommend, axes).items()}
    for p_m, by, settings, points in _groups(study, recommend.by, method):
        needs: dict[Job, int] = {}
        members = []
        for one in settings:
            rungs = tuple(
                Rung(width, tuple(needs.setdefault(jobs[point], len(needs)) for point in points))
                for width, jobs in (samples.of(one) if method == "rfem" else ())
            )
            own = one.model.model_dump(exclude_none=True, exclude={"simulation": {"grid"}})
            members.append(Member(one.swept, own, one.phi_g, rungs))
        state = settings[0].state
        params = Choice(
            method=method,
            state=state.name,
            p_m=p_m,
            by=by,
            members=tuple(members),
            points=tuple(points),
            axes=tuple(axes),
            weights=weights,
            factors=tuple(Factor(path, *ends) for path, ends in bounds_for(recommend, state).items()),
            plugins=tuple(one.digest for one in study.plugins()),
            **recommend.model_dump(include={"average", "objective", "floor", "step", "rounds", "checks"}),
        )
        Layout(params)  # which refuses what cannot be averaged or weighted
        seconds = 0.5 + len(members) * (_MEMBER_SECONDS + _POINT_SECONDS * len(points))
        megabytes = Job.megabytes + _MEGABYTES * study.simulation.realisations * (
            len(needs) + len(members) * len(points)
        )
        yield Job(CHOICE, params, tuple(needs), seconds=seconds, megabytes=megabytes), settings[0]


def _checks(study: Study, choice: Job, first: _Setting) -> Iterator[Job]:
    params, simulation, distances = choice.params, first.model.simulation, study.simulated_grid.r
    method = simulation.method(first.state, distances)
    usual = dict(zip(POINT_AXES, params.points[-1], strict=True)) | {"phi_g": first.state.usual_factor}
    like = Question(first.state.own_problem, method, study.seed, usual | {"limit_state": params.state})
    most = simulation.most if simulation.target_se else min(simulation.most, _CHECK_COUNT)
    expected = min(simulation.expected, most)
    solves = sum(expected_solves(len(first.state.ladder(method).levels), 0, expected, 1))
    for number in range(1, 1 + min(params.checks, len(params.members) * len(params.points))):
        point = {"limit_state": params.state + RECOMMENDED, "p_m": params.p_m, **params.by, "check": number}
        recheck = Recheck(point, study.seed, 0, most, simulation.target_se, distances)
        yield Job(RECHECK, recheck, (choice,), solves, forecast=partial(_check_forecast, like, expected))


def whole_code_plan(study: Study, recommend: Recommend) -> Plan:
    chosen = [one for method in study.methods for one in _choices(study, recommend, method)]
    choices = tuple(job for job, _ in chosen)
    checks = tuple(
        check for job, first in chosen if job.params.method == "rfem" for check in _checks(study, job, first)
    )
    paths = {one.path: None for job in choices for one in job.params.factors}
    layouts = tables.columns(recommend.by, list(axes_of(study.grid, study.classes)), recommend.average, paths)
    jobs = {
        one.table: Job(TABLE, one, checks if one.table == tables.CHECKS else choices, seconds=0.2)
        for one in layouts
    }
    return Plan(jobs, keys={one.table: one.keys for one in layouts})
