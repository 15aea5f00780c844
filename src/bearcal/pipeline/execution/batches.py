"""Packs the jobs to run into batches, each of which is one Snakemake job.

A Slurm job costs several seconds, so short jobs share one. Locally a batch costs little, and small ones keep
every core busy to the end. Each job stores its own file, and a batch that is run again skips those that did.
"""

import math
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.graph import Node

_SHORTEST_SECONDS = 1.0
_BATCHES_PER_CORE = 12


@dataclass
class Batch:
    """Jobs of one stage that share their code and do not need one another."""

    name: str  # "STAGE/NUMBER"
    nodes: list[Node] = field(default_factory=list)
    seconds: float = 0.0
    after: list[str] = field(default_factory=list)
    chain_seconds: float = 0.0  # from its start to the end of the longest chain that waits for it

    @property
    def is_illustration(self) -> bool:
        return self.nodes[0].is_illustration

    def spec(self, again: set[str]) -> dict[str, Any]:
        """What the worker reads. It repeats the jobs in `again` even if they are stored."""
        code = self.nodes[0].code
        return {
            "jobs": [node.spec() for node in self.nodes],
            "again": [node.address for node in self.nodes if node.address in again],
            "code": code.digest,
            "files": code.files,
            "seconds": self.seconds,
            "megabytes": math.ceil(max(node.megabytes for node in self.nodes)),
            "is_illustration": self.is_illustration,
            "after": self.after,
        }


def batch_minutes() -> float | None:
    """The length of a batch, if the user chose one."""
    text = os.environ.get("BEARCAL_BATCH_MINUTES", "")
    if text and not (re.fullmatch(r"[0-9]{0,5}\.?[0-9]{1,5}", text) and float(text) > 0):
        raise InputError(f"BEARCAL_BATCH_MINUTES: expected a positive number, not {text!r}")
    return float(text) if text else None


def pack(nodes: Iterable[Node], longest: float, cores: int | None, suffix: str = "") -> list[Batch]:
    """Batches of about `longest` seconds, or shorter if that keeps `cores` local cores evenly busy."""
    groups: dict[tuple[int, str, str, bool], list[Node]] = {}
    for node in nodes:
        groups.setdefault((node.depth, node.stage, node.code.digest, node.is_illustration), []).append(node)

    batches: list[Batch] = []
    for (_, stage, *_), group in sorted(groups.items()):
        total = sum(node.seconds for node in group)
        count = math.ceil(total / longest)
        if cores:
            count = max(count, min(_BATCHES_PER_CORE * cores, math.ceil(total / _SHORTEST_SECONDS)))
            count = cores * math.ceil(count / cores) if total > 2 * cores else count
        share = total / max(count, 1)
        filled, slot = 0.0, -1
        for node in group:
            # Neighbours stay together: they tend to share inputs, and to feed the same later job.
            here = int((filled + node.seconds / 2) / share) if share else 0
            if here != slot:
                batches.append(Batch(f"{stage}/{len(batches) + 1}{suffix}"))
            batches[-1].nodes.append(node)
            batches[-1].seconds += node.seconds
            filled, slot = filled + node.seconds, here

    home = {node.address: batch.name for batch in batches for node in batch.nodes}
    for batch in batches:
        batch.after = sorted({home[need] for node in batch.nodes for need in node.needs if need in home})
    behind = dict.fromkeys(home.values(), 0.0)
    for batch in reversed(batches):
        batch.chain_seconds = batch.seconds + behind[batch.name]
        for name in batch.after:
            behind[name] = max(behind[name], batch.chain_seconds)
    return batches
