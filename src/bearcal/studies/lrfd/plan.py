"""The jobs of an lrfd study."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.bearing import Bearing
from bearcal.limit_states.kinds import in_order, limit_state
from bearcal.studies.jobs import Job, Plan, Stage
from bearcal.studies.lrfd import format_1
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.columns import KEYS, kind_of
from bearcal.studies.lrfd.grid import Grid
from bearcal.studies.lrfd.job_params import (
    BothStatesParams,
    BreakdownParams,
    FitParams,
    Group,
    NamedOrigin,
    Origin,
    TableParams,
    TheoryParams,
    TheoryRecommendation,
)
from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.sheet_plan import with_sheet
from bearcal.studies.lrfd.simulation.params import Question
from bearcal.studies.lrfd.simulation.plan import AUDIT, SUMMARY, SimulationJobs
from bearcal.studies.lrfd.whole_code.plan import whole_code_plan

_PACKAGE = "bearcal.studies.lrfd"
_WHOLE_ERRORS = "each simulated figure gains its whole numerical error"
THEORY = Stage("lrfd_theory", f"{_PACKAGE}.theory_job:run", from_format_1=format_1.theory_params)
BOTH_STATES = Stage("lrfd_theory", f"{_PACKAGE}.theory_job:both_states", "both_states")
RECOMMEND = Stage("lrfd_theory", f"{_PACKAGE}.recommendation:by_theory", "recommend", (_WHOLE_ERRORS,))
CHOOSE = Stage("lrfd_estimate", f"{_PACKAGE}.recommendation:choose", "choose", (_WHOLE_ERRORS,))
RECOMMEND_SIMULATED = Stage(
    "lrfd_estimate", f"{_PACKAGE}.recommendation:by_simulation", "recommend", (_WHOLE_ERRORS,)
)
FIT = Stage(
    "lrfd_estimate",
    f"{_PACKAGE}.averaging_fit:run",
    "averaging_fit",
    changes=("no best averaging fraction is fitted to too few cells", _WHOLE_ERRORS),
)
TABLE = Stage(
    "lrfd_table",
    f"{_PACKAGE}.tables:run",
    changes=("the tables gain γ and further diagnostics", _WHOLE_ERRORS),
)
THEORY_SHARES = Stage("lrfd_estimate", f"{_PACKAGE}.breakdowns:by_theory", "theory_shares")
BREAKDOWNS = {
    name: Stage("lrfd_table", f"{_PACKAGE}.breakdowns:{name}", name)
    for name in ("error_budget", "sensitivity")
}


class _Setting(NamedTuple):
    """One combination of the swept settings."""

    swept: dict[str, float]
    model: Variant
    states: dict[str, LimitState]  # by name, in the order of the jobs


class _Source(NamedTuple):
    """A job with rows for these tables. `axes` has the values of v_c, r and p_m that they hold."""

    job: Job
    tables: tuple[str, ...]
    setting: _Setting
    method: str = ""
    axes: Mapping[str, tuple[float, ...]] = {}


def _settings(study: Study, grid: Grid) -> list[_Setting]:
    variants = ((swept, model, model.problem()) for swept, model in study.variants(grid))
    return [
        _Setting(swept, model, {name: limit_state(name, problem) for name in study.limit_states})
        for swept, model, problem in variants
    ]


def _tables(state: LimitState, for_targets: bool, for_factors: bool) -> tuple[str, ...]:
    names = state.tables
    return (names.by_theta, names.factor) * for_targets + (names.probability, names.delivered) * for_factors


def _companions(setting: _Setting) -> list[LimitState]:
    """The two limit states that size one footing, if the study has both."""
    states = setting.states
    return [states[name] for name in in_order(states) if states[name].companion in states]


def _paired_targets(study: Study, setting: _Setting, grid: Grid) -> tuple[tuple[float, float], ...]:
    """Each target of the first of the companions, with the second's."""
    if not (pair := _companions(setting)) or not grid.targets:
        return ()
    own = (
        setting.model.serviceability.beta is not None
        and study.grid_for(pair[1], setting.model, grid).targets[0]
    )
    return tuple((p_m, own or p_m) for p_m in study.grid_for(pair[0], setting.model, grid).targets)


def _theory(study: Study, setting: _Setting, method: str) -> Iterator[_Source]:
    model, grid = setting.model, study.grid
    choices = {state: model.theory_choice(method, state) for state in setting.states.values()}
    seconds = 0.2 + 1e-3 * grid.size / (grid.variant_count * len(grid.v_c))
    for v_c in grid.v_c:
        designed = {}
        for state, choice in choices.items():
            asked = study.grid_for(state, model, grid)
            if asked.phi_g or asked.targets:
                params = TheoryParams(choice, v_c, grid.theta, grid.r, asked.phi_g or (), asked.targets)
                designed[state] = Job(THEORY, params, seconds=seconds * state.theory_cost)
                tables = _tables(state, bool(asked.targets), bool(asked.phi_g))
                axes = {"v_c": (v_c,), "r": grid.r, "p_m": asked.targets}
                yield _Source(designed[state], tables, setting, method, axes)
            if grid.width:
                job = Job(THEORY, TheoryParams(choice, v_c, grid.theta, width=grid.width), seconds=seconds)
                yield _Source(job, ("given_width",), setting)
        if targets := _paired_targets(study, setting, grid):
            first, second = _companions(setting)
            both = BothStatesParams(
                replace(choices[first], problem=first.shared_problem), choices[second], targets
            )
            job = Job(BOTH_STATES, both, (designed[first], designed[second]), seconds=0.5)
            yield _Source(job, ("limit_states",), setting)


def _simulation_jobs(study: Study, setting: _Setting, state: LimitState) -> SimulationJobs:
    # These name a job for replay. Leaving the others out lets their variants share realisations.
    own = [f"parameters.{name}" for name, _ in state.own_problem.parameters]
    physical = {
        path: value
        for path, value in setting.swept.items()
        if path in own or not path.startswith(("theory.", "simulation.", "parameters."))
    }
    return SimulationJobs(setting.model.simulation, study.seed, state, physical, study.simulated_grid)


def _simulation(study: Study, setting: _Setting) -> Iterator[_Source]:
    grid = study.simulated_grid
    jobs = {state: _simulation_jobs(study, setting, state) for state in setting.states.values()}
    worst: dict[LimitState, dict[tuple[float, float, float], Job]] = {state: {} for state in jobs}
    for state, own in jobs.items():
        for job in own.results(study.grid_for(state, setting.model, grid)):
            point = job.params.point
            if job.stage is AUDIT or "width" in point:
                yield _Source(job, ("published_audit" if job.stage is AUDIT else "given_width",), setting)
                continue
            if "p_m" in point:
                worst[state][point["v_c"], point["r"], point["p_m"]] = job
            axes = {axis: (point[axis],) for axis in ("v_c", "r", "p_m") if axis in point}
            yield _Source(job, _tables(state, "p_m" in point, "p_m" not in point), setting, "rfem", axes)
    pair = _companions(setting)
    for v_c, r, targets in itertools.product(grid.v_c, grid.r, _paired_targets(study, setting, grid)):
        summaries = [worst[state][v_c, r, p_m] for state, p_m in zip(pair, targets, strict=True)]
        for state, needs in zip(pair, (summaries, summaries[::-1]), strict=True):
            yield _Source(jobs[state].with_companion(*needs), ("limit_states",), setting)
    for state, cells in worst.items():
        if cells and "theory" in study.methods and "averaging_fraction" in state.theory_settings:
            params = FitParams(setting.model.theory_choice("theory", state), (grid.theta[0], grid.theta[-1]))
            job = Job(FIT, params, tuple(cells.values()), seconds=0.5 + 0.2 * len(cells))
            yield _Source(job, ("averaging_fit",), setting)


def _by_setting(sources: Sequence[_Source]) -> list[tuple[_Setting, int]]:
    """Each run of sources from one setting, and its length."""
    runs = (list(run) for _, run in itertools.groupby(sources, key=lambda source: id(source.setting)))
    return [(run[0].setting, len(run)) for run in runs]


def _recommendations(study: Study, recommend: Recommend, sources: Sequence[_Source]) -> Iterator[Job]:
    groups = defaultdict(list)
    for state, source in itertools.product(study.limit_states, sources):
        if source.setting.states[state].tables.factor in source.tables:
            thetas = (study.simulated_grid if source.method == "rfem" else study.grid).theta
            axes = (
                {**source.axes} | {"theta": thetas} | {path: (v,) for path, v in source.setting.swept.items()}
            )
            for p_m, *values in itertools.product(*(axes[axis] for axis in ("p_m", *recommend.by))):
                groups[source.method, state, p_m, tuple(values)].append(source)
    for (method, state, p_m, by), members in groups.items():
        runs, needs = _by_setting(members), tuple(source.job for source in members)
        origins = tuple(Origin(one.swept, count, one.states[state].own_problem) for one, count in runs)
        group = Group(
            state, p_m, dict(zip(recommend.by, by, strict=True)), recommend.step, recommend.rounds, origins
        )
        if method == "rfem":
            chosen = Job(CHOOSE, group, needs, seconds=0.2)
            checks = (
                check
                for one in members
                for check in _simulation_jobs(study, one.setting, one.setting.states[state]).deliveries(
                    one.job, chosen, group.by.get("theta"), len(members)
                )
            )
            yield Job(RECOMMEND_SIMULATED, {}, (chosen, *checks), seconds=0.1)
            continue
        choices = tuple(one.model.theory_choice(method, one.states[state]) for one, _ in runs)
        yield Job(RECOMMEND, TheoryRecommendation(group, choices), needs, seconds=0.2 + 0.05 * len(needs))


def _table(name: str, sources: Sequence[_Source], sweeps: tuple[str, ...]) -> Job:
    used = [source for source in sources if name in source.tables]
    origins = tuple(
        # A table of worst cases gains their mean widths, and so needs the problem.
        Origin(
            one.swept,
            count,
            next((x.own_problem for x in one.states.values() if x.tables.factor == name), None),
        )
        for one, count in _by_setting(used)
    )
    needs = tuple(source.job for source in used)
    return Job(TABLE, TableParams(name, sweeps, origins), needs, seconds=0.1 + 0.01 * len(used))


def _breakdowns(sources: Sequence[_Source], sweeps: tuple[str, ...]) -> dict[str, Job]:
    """The theory's jobs for one limit state and one setting share the job that finds their shares."""
    simulated = [
        (one.setting, one.setting.states[one.job.params.state], one.job)
        for one in sources
        if isinstance(one.job.params, Question)
    ]
    by_theory = defaultdict(list)
    for one in sources:
        if one.job.stage is THEORY and one.job.params.choice.name == "theory":
            by_theory[id(one.setting), one.job.params.choice].append(one)
    shares = [
        (
            own[0].setting,
            own[0].setting.states[choice.state],
            Job(THEORY_SHARES, choice, tuple(one.job for one in own), seconds=0.2),
        )
        for (_, choice), own in by_theory.items()
    ]
    summaries = [
        entry
        for entry in simulated
        if entry[2].stage is SUMMARY and entry[2].params.method.sampling == "importance"
    ]
    tables = {}
    for name, entries in ("error_budget", simulated), ("sensitivity", shares + summaries):
        origins = []
        for _, alike in itertools.groupby(entries, key=lambda entry: (id(entry[0]), entry[1].name)):
            (setting, state, _), *others = alike
            names = setting.model.load_names
            origins.append(NamedOrigin(setting.swept, 1 + len(others), state.own_problem, names))
        if entries:
            needs = tuple(job for _, _, job in entries)
            tables[name] = Job(
                BREAKDOWNS[name],
                BreakdownParams(sweeps, tuple(origins)),
                needs,
                seconds=0.1 + 0.01 * len(needs),
            )
    return tables


def plan(study: Study) -> Plan:
    if recommend := study.whole_code:
        empty, own = _per_point(study, [], {}), whole_code_plan(study, recommend)
        return with_sheet(study, Plan({**empty.tables, **own.tables}, keys={**empty.keys, **own.keys}))
    settings = _settings(study, study.grid) if study.theories else []
    sources = [
        one for setting in settings for method in study.theories for one in _theory(study, setting, method)
    ]
    exhibits = {}
    if "rfem" in study.methods:
        settings = _settings(study, study.simulated_grid)
        sources += [source for setting in settings for source in _simulation(study, setting)]
        state = settings[0].states[in_order(study.limit_states)[0]]
        shown = study.grid_for(state, settings[0].model, study.simulated_grid)
        exhibits["realisation"] = _simulation_jobs(study, settings[0], state).exhibit(shown)
    return with_sheet(study, _per_point(study, sources, exhibits))


def _per_point(study: Study, sources: Sequence[_Source], exhibits: Mapping[str, Job]) -> Plan:
    # Collapse's tables are there even if they are empty, as scripts expect.
    filled = dict.fromkeys([*Bearing.tables, *(name for source in sources for name in source.tables)])
    sweeps = tuple(study.grid.sweeps)
    names = [*(name for name in KEYS if name in filled), *(name for name in filled if name not in KEYS)]
    tables = {name: _table(name, sources, sweeps) for name in names}
    tables |= _breakdowns(sources, sweeps)
    keys = {name: (*KEYS[kind_of(name)], *sweeps) for name in tables}
    if study.recommend and sources:
        needs, by = tuple(_recommendations(study, study.recommend, sources)), study.recommend.by
        tables["recommended"] = Job(TABLE, TableParams("recommended", by, (Origin({}, len(needs)),)), needs)
        keys["recommended"] = (*KEYS["recommended"], *by)
    return Plan(tables, exhibits, keys)
