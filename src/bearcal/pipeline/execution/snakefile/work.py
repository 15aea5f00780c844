"""A study's remaining work, as the specs of Snakemake jobs. Each is named "STAGE/BATCH"."""

import secrets
from collections.abc import Collection
from typing import Any

from bearcal.pipeline.execution.batches import batch_minutes, pack
from bearcal.pipeline.execution.survey import Survey
from bearcal.studies.jobs import BASE_MEGABYTES

PUBLISH = "publish/result"
STORED = "stored"
_LOCAL_MINUTES, _CLUSTER_MINUTES = 1.0, 5.0

Specs = dict[str, dict[str, Any]]


def remaining(found: Survey, forced: Collection[str], cores: int | None) -> Specs:
    """`forced` names stages to run again, or `publish`. `cores` is None on a cluster."""
    again: set[str] = set()
    for node in found.graph.nodes.values():
        if node.stage in forced or again.intersection(node.needs):
            again.add(node.address)
    waiting = [node for key, node in found.graph.nodes.items() if key in found.missing or key in again]
    if found.published and not waiting and "publish" not in forced:
        return {}

    # A cluster's queue can outlive a run, and its old jobs must not answer for a later run's batches.
    run = secrets.token_hex(4)
    minutes = batch_minutes() or (_LOCAL_MINUTES if cores else _CLUSTER_MINUTES)
    batches = pack(waiting, 60 * minutes, cores, suffix="" if cores else f"-{run}")
    batches.sort(
        key=lambda batch: (batch.is_illustration, -batch.chain_seconds)
    )  # stable, so equals keep their order
    specs = {
        batch.name: batch.spec(again) | {"priority": len(batches) - i} for i, batch in enumerate(batches)
    }
    own = {"seconds": 30, "megabytes": BASE_MEGABYTES, "after": list(specs), "run": run}
    specs[PUBLISH] = found.graph.publication | own
    return {name: spec | {"plugins": found.graph.plugins} for name, spec in specs.items()}


def with_stored(specs: Specs, found: Survey) -> Specs:
    """For a picture of the whole study: one more batch for each stage stands for its stored jobs."""
    graph = found.graph
    home = {address: f"{node.stage}/{STORED}" for address, node in graph.nodes.items()}
    home |= {job["address"]: name for name, spec in specs.items() if name != PUBLISH for job in spec["jobs"]}
    after = {name: set(specs[name]["after"] if name in specs else ()) for name in home.values()}
    edges = ((home[address], home[need]) for address, node in graph.nodes.items() for need in node.needs)
    for later, earlier in dict.fromkeys(edges):
        # Stages that feed each other in turns would make a cycle of the batches that stand for them.
        if earlier not in after[later] and not _reaches(after, earlier, later):
            after[later].add(earlier)
    needed = set().union(*after.values())
    shown = {home[address] for address in (graph.tables | graph.exhibits).values()}
    after[PUBLISH] = shown | (after.keys() - needed)
    return {name: {"seconds": 0} | specs.get(name, {}) | {"after": sorted(after[name])} for name in after}


def _reaches(after: dict[str, set[str]], start: str, end: str) -> bool:
    seen, waiting = set(), [start]
    while waiting and end not in seen:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            waiting += after[name]
    return end in seen
