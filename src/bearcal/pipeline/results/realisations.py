"""Finding the job that holds a realisation, from its grid point and its index."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from bearcal.errors import InputError
from bearcal.pipeline.graph import Graph, Node
from bearcal.pipeline.studyfile.hints import suggestion
from bearcal.pipeline.studyfile.scalars import folded, interpret
from bearcal.pipeline.studyfile.shapes import Shape


@dataclass(frozen=True)
class _Sample:
    """The realisations that a job draws at one point. The job itself numbers them from `offset`."""

    node: Node
    point: dict[str, Any]
    indices: range
    offset: int = 0


def _samples(node: Node) -> Iterator[_Sample]:
    """A job with `blocks`, such as {"theta": [1, 2]}, holds an equal share of realisations at each value."""
    params = node.params
    if not {"point", "first", "count"} <= params.keys():
        return
    if "blocks" not in params:
        yield _Sample(node, params["point"], range(params["first"], params["first"] + params["count"]))
        return
    ((axis, values),) = params["blocks"].items()
    size = params["count"] // len(values)
    for block, value in enumerate(values):
        yield _Sample(node, params["point"] | {axis: value}, range(size), block * size)


def find(graph: Graph, point: list[str], key: str, index: int) -> tuple[Node, int]:
    """The job, and its own number for the realisation. `point` holds words such as "v_c=0.3"."""
    samples = [sample for node in graph.nodes.values() for sample in _samples(node)]
    if not samples:
        raise InputError(f"{graph.study.name} simulates nothing that can be replayed")
    samples = [s for s in samples if s.node.address.rpartition("/")[2].startswith(key.rpartition("/")[2])]
    if not samples:
        raise InputError(f"--job: no simulation job of {graph.study.name} has a key that starts with {key}")
    for word in point:
        samples = _narrowed(samples, word)
    matches = [sample for sample in samples if index in sample.indices]
    if not matches:
        first, last = min(s.indices.start for s in samples), max(s.indices.stop for s in samples) - 1
        raise InputError(f"--index: the realisations there run from {first} to {last}, not to {index}")
    if len(matches) > 1:
        raise InputError(_choices(matches))
    return matches[0].node, matches[0].offset + index


def _axes(samples: list[_Sample]) -> dict[str, list[str]]:
    axes: dict[str, dict[str, None]] = {}
    for sample in samples:
        for name, value in sample.point.items():
            axes.setdefault(name, {})[f"{value:.12g}" if isinstance(value, float) else str(value)] = None
    return {name: list(values) for name, values in axes.items()}


def _narrowed(samples: list[_Sample], word: str) -> list[_Sample]:
    typed, equals, text = word.partition("=")
    if not equals:
        raise InputError(f"{word}: name the grid point as AXIS=VALUE, such as v_c=0.3")
    axes = _axes(samples)
    is_index = folded(typed) == "beta" and "p_m" in axes
    typed = "p_m" if is_index else typed
    name = next((axis for axis in axes if folded(axis) == folded(typed)), None)
    if name is None:
        raise InputError(f"{word}: the realisations there have no such axis; {suggestion(typed, axes)}")
    try:
        value = interpret(text, Shape())
    except ValueError as error:
        raise InputError(f"{word}: {error}") from None
    if is_index and isinstance(value, int | float):
        value = math.erfc(value / math.sqrt(2)) / 2
    narrowed = [sample for sample in samples if _equal(value, sample.point.get(name))]
    if not narrowed and len(rounded := _rounding_to(value, [s.point.get(name) for s in samples])) == 1:
        narrowed = [sample for sample in samples if sample.point.get(name) in rounded]
    if not narrowed:
        raise InputError(f"{word}: not simulated; {name} takes {', '.join(axes[name])}")
    return narrowed


def _equal(a: Any, b: Any) -> bool:
    is_numeric = isinstance(a, int | float) and isinstance(b, int | float)
    return math.isclose(a, b, rel_tol=1e-9) if is_numeric else bool(a == b)


def _rounding_to(typed: Any, values: list[Any]) -> set[float]:
    """The values that a table or a message may have shown as `typed`, with three digits or more."""
    numbers = {value for value in values if isinstance(value, float)}
    return {x for x in numbers if any(float(f"{x:.{digits}g}") == typed for digits in range(3, 10))}


def _choices(matches: list[_Sample]) -> str:
    undecided = [
        f"  {name}: {', '.join(values)}"
        for name, values in _axes(matches).items()
        if len(values) > 1 or any(name not in sample.point for sample in matches)
    ]
    if undecided:
        return "\n".join(["several grid points fit; add AXIS=VALUE from", *undecided])
    jobs = [f"  --job {sample.node.address}" for sample in matches[:10]]
    return "\n".join(["several jobs hold that realisation; choose one:", *jobs])
