"""How much memory a run has, and what to change in a study that needs more."""

import contextlib
import os
import re
import resource
from collections.abc import Iterable
from pathlib import Path

import psutil

from bearcal.errors import InputError
from bearcal.pipeline.canonical import resolved
from bearcal.pipeline.execution.progress import size
from bearcal.pipeline.graph import Graph, Node, plan_study
from bearcal.pipeline.studyfile.load import study_from_data
from bearcal.studies import kinds

VARIABLE = "BEARCAL_MEMORY_MB"
_GROUPS = Path("/sys/fs/cgroup")


def _chosen() -> int | None:
    text = os.environ.get(VARIABLE, "")
    if text and not (re.fullmatch(r"[0-9]{1,9}", text) and int(text)):
        raise InputError(f"{VARIABLE}: expected a positive whole number of megabytes, not {text!r}")
    return int(text) if text else None


def _group_limits() -> Iterable[int]:
    """A container or a cluster's job may have less than the machine, in its control group or a parent."""
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controllers in ("", "memory"):
                name = "memory.limit_in_bytes" if controllers else "memory.max"
                for folder in (own := Path(group.lstrip("/")), *own.parents):
                    with contextlib.suppress(OSError, ValueError):
                        yield int((_GROUPS / controllers / folder / name).read_text())


def installed() -> int:
    """Megabytes, for all the jobs together."""
    return _chosen() or int(min([psutil.virtual_memory().total, *_group_limits()]) // 10**6)


def available() -> int:
    """Those that other programs leave."""
    return _chosen() or min(installed(), psutil.virtual_memory().available // 10**6)


def for_one_job() -> int:
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return installed() if limit == resource.RLIM_INFINITY else min(installed(), limit // 10**6)


def _largest(nodes: Iterable[Node]) -> float:
    """A study can do without its illustrations."""
    return max((node.megabytes for node in nodes if not node.is_illustration), default=0.0)


def shortage(graph: Graph, waiting: Iterable[Node]) -> str:
    """Why these jobs of a study cannot run on this machine, and what would. Empty if they can."""
    needed, limit = _largest(waiting), for_one_job()
    if needed <= limit:
        return ""
    source = f"{VARIABLE} allows" if _chosen() == limit else "this machine allows"
    advice = _economy(graph, limit) or "No single setting brings it within that."
    return (
        f"{graph.study.name} needs {size(needed)} of memory for one job, and {source} {size(limit)}. "
        f"{advice} As it stands, it needs a larger machine or --slurm."
    )


def check(graph: Graph, waiting: Iterable[Node]) -> None:
    if message := shortage(graph, waiting):
        raise InputError(message)


def _economy(graph: Graph, limit: float) -> str:
    """The first of the kind's suggestions that fits, once the study is planned with it."""
    study = graph.study
    if not kinds.has(study.study, "cost"):
        return ""
    for changes in kinds.load(study.study, "cost", "economies")(study):
        settings = resolved(study)
        for path, value in changes.items():
            block, _, key = path.partition(".")
            if path in settings.get("grid", {}):  # it is swept
                settings["grid"][path] = [value]
            else:
                settings[block][key] = value
        with contextlib.suppress(InputError):
            cheaper = plan_study(study_from_data(settings, study.name, resolved=True), study.name)
            if (needed := _largest(cheaper.forecast.nodes.values())) <= limit:
                words = " and ".join(f"{path}: {value}" for path, value in changes.items())
                return f"With {words} it would need {size(needed)}."
    return ""
