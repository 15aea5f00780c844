"""From a study to its keyed jobs."""

import functools
import gc
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.canonical import Seen, fingerprint, resolved
from bearcal.pipeline.parameters import check_round_trip, to_json
from bearcal.pipeline.results import manifest
from bearcal.pipeline.store import release
from bearcal.pipeline.store.keys import Numerics, job_address
from bearcal.pipeline.store.source import Code, code_of
from bearcal.pipeline.studyfile.load import load_study
from bearcal.studies import kinds
from bearcal.studies.jobs import BASE_MEGABYTES, Job, Plan, Stage, on_new_job
from bearcal.studies.settings import BaseStudy

MAX_JOBS = 100_000


@dataclass(frozen=True)
class UsedStage:
    """A stage, with its source as it is here. `edited` lists the files that are not the release's."""

    stage: Stage
    params_type: type
    code: Code
    edited: tuple[str, ...]

    @classmethod
    def of(cls, job: Job) -> "UsedStage":
        stage, code = job.stage, code_of(job.stage.function.partition(":")[0])
        if not code.files:
            raise ModuleNotFoundError(f"stage {stage.name}: bearcal has no module for {stage.function}")
        check_round_trip(job.params)
        return cls(stage, type(job.params), code, release.edited_files(code))

    @functools.cached_property
    def numerics(self) -> Numerics:
        return Numerics(self.stage.version, self.code.digest if self.edited else None)


@dataclass(frozen=True)
class Node:
    """A job, as the store knows it. `depth` is the length of its longest chain of needs."""

    address: str
    function: str
    params: dict[str, Any]
    needs: tuple[str, ...]
    code: Code
    solves: int
    seconds: float
    depth: int
    identity: str = ""
    numerics: Numerics = field(default_factory=Numerics)
    megabytes: float = BASE_MEGABYTES
    is_illustration: bool = False  # no table needs it

    @property
    def stage(self) -> str:
        return self.address.partition("/")[0]

    def spec(self) -> dict[str, Any]:
        """All that the result depends on, and where its function is."""
        return {
            "address": self.address,
            "stage": self.identity,
            "numerics": vars(self.numerics),
            "function": self.function,
            "params": self.params,
            "needs": list(self.needs),
            "code": self.code.digest,
        }


@dataclass(frozen=True)
class Graph:
    """`nodes` lists every job after those that it needs."""

    study: BaseStudy
    nodes: dict[str, Node]
    tables: dict[str, str]
    exhibits: dict[str, str]
    key_columns: dict[str, list[str]]
    stages: dict[str, UsedStage]  # by identity
    plugins: list[dict[str, str]] = field(default_factory=list)  # as `registry.as_planned` takes them
    forecasts: dict[str, Callable[[], tuple[float, float]]] = field(default_factory=dict)  # see `Job`

    @functools.cached_property
    def forecast(self) -> "Graph":
        """With the seconds and the megabytes of every job."""
        nodes = dict(self.nodes)
        for address, forecast in self.forecasts.items():
            seconds, megabytes = forecast()
            nodes[address] = replace(nodes[address], seconds=seconds, megabytes=megabytes)
        graph = replace(self, nodes=nodes, forecasts={})
        _ = graph.publication  # now, because Snakemake is handed the graph and has not loaded its plug-ins
        return graph

    @functools.cached_property
    def publication(self) -> dict[str, Any]:
        """The spec of the last job, which writes OUT/NAME. Its key is recorded in the manifest."""
        package = f"bearcal.studies.{self.study.study}"
        code = code_of("bearcal.pipeline.results.publish", f"{package}.present", f"{package}.settings")
        settings = resolved(self.study)
        # Checked before any job runs, because the report and every rerun start from these settings.
        if resolved(type(self.study).model_validate(settings)) != settings:
            raise ValueError(f"the settings of a {self.study.study} study change when they are read back")
        spec = {
            "study": settings,
            "tables": self.tables,
            "exhibits": self.exhibits,
            "key_columns": self.key_columns,
            "code": code.digest,
        }
        return spec | {
            "key": fingerprint([spec, [[one["origin"], one["digest"]] for one in self.plugins]]),
            "files": code.files,
            "jobs": list(self.nodes),
            "solves": sum(node.solves for node in self.nodes.values()),
            "planned": self._planned(),
        }

    def _planned(self) -> dict[str, dict[str, float]]:
        stages: dict[str, list[Node]] = {}
        for node in self.nodes.values():
            stages.setdefault(node.stage, []).append(node)
        return {
            name: {
                "jobs": len(nodes),
                "solves": sum(node.solves for node in nodes),
                "cpu_seconds": round(sum(node.seconds for node in nodes), 3),
                "megabytes": round(max(node.megabytes for node in nodes)),
            }
            for name, nodes in stages.items()
        }

    def is_published_in(self, out: Path) -> bool:
        return manifest.is_published(out / self.study.name, self.publication["key"])


def plan_file(path: Path) -> Graph:
    return plan_study(load_study(path), str(path))


def plan_study(study: BaseStudy, source: str) -> Graph:
    made = itertools.count(1)

    def count_job() -> None:
        if next(made) > MAX_JOBS:
            raise InputError(
                f"grid: the study needs more than the limit of {MAX_JOBS:,} jobs; "
                "simulate fewer points or realisations, or split it"
            )

    token = on_new_job.set(count_job)
    was_collecting = gc.isenabled()
    gc.disable()  # a plan makes many small objects and no garbage
    try:
        return keyed(study, kinds.load(study.study, "plan", "plan")(study))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    finally:
        on_new_job.reset(token)
        if was_collecting:
            gc.enable()


def keyed(study: BaseStudy, plan: Plan) -> Graph:
    nodes: dict[str, Node] = {}
    stages: dict[str, UsedStage] = {}
    forecasts: dict[str, Callable[[], tuple[float, float]]] = {}
    converted: Seen = {}
    hashed: Seen = {}

    @functools.cache
    def add(job: Job) -> str:
        needs, identity = tuple(map(add, job.needs)), job.stage.identity
        if identity not in stages:
            stages[identity] = UsedStage.of(job)
        used, params = stages[identity], to_json(job.params, converted)
        if used.stage != job.stage:
            raise ValueError(f"two stages are named {identity}; give each its own task")
        address = job_address(identity, used.numerics, params, needs, hashed)
        depth = 1 + max((nodes[need].depth for need in needs), default=-1)
        what = address, job.stage.function, params, needs, used.code
        how = depth, identity, used.numerics, job.megabytes, is_illustration
        nodes.setdefault(address, Node(*what, job.solves, job.seconds, *how))
        if job.forecast:
            forecasts[address] = job.forecast
        return address

    is_illustration = False
    tables = {name: add(job) for name, job in plan.tables.items()}
    is_illustration = True
    exhibits = {name: add(job) for name, job in plan.exhibits.items()}
    key_columns = {name: list(keys) for name, keys in plan.keys.items()}
    plugins = [one.record() | ({"path": str(one.path)} if one.path else {}) for one in study.plugins()]
    return Graph(study, nodes, tables, exhibits, key_columns, stages, plugins, forecasts)
