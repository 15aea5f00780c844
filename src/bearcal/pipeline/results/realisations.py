"""Finding the job that holds a realisation, from its grid point and its index."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from bearcal.errors import InputError
from bearcal.pipeline.graph import Graph, Node
from bearcal.pipeline.studyfile.hints import suggestion
from bearcal.pipeline.studyfile.scalars import folded, interpret
from bearcal.pipeline.studyfile.shapes import Shape


class Sample(NamedTuple):
    """The realisations that a job draws at one point. The job itself numbers them from `offset`."""

    node: Node
    point: dict[str, Any]
    indices: range
    offset: int = 0


def samples_of(node: Node) -> Iterator[Sample]:
    """A job with `blocks`, such as {"theta": [1, 2]}, holds an equal share of realisations at each value."""
    params = node.params
    if not {"point", "first", "count"} <= params.keys():
        return
    if "blocks" not in params:
        yield Sample(node, params["point"], range(params["first"], params["first"] + params["count"]))
        return
    ((axis, values),) = params["blocks"].items()
    size = params["count"] // len(values)
    for block, value in enumerate(values):
        yield Sample(node, params["point"] | {axis: value}, range(size), block * size)


def find(graph: Graph, point: list[str], key: str, index: int) -> Sample:
    """`point` holds words such as "v_c=0.3"."""
    samples = [sample for node in graph.nodes.values() for sample in samples_of(node)]
    if not samples:
        raise InputError(f"{graph.study.name} simulates nothing that can be replayed")
    samples = _of_job(samples, key)
    for word in point:
        samples = narrowed(samples, word)
    return chosen(samples, key, index)


def _of_job(samples: list[Sample], key: str) -> list[Sample]:
    samples = [s for s in samples if s.node.address.rpartition("/")[2].startswith(key.rpartition("/")[2])]
    if not samples:
        raise InputError(f"--job: no simulation job there has a key that starts with {key}")
    return samples


def chosen(samples: list[Sample], key: str, index: int) -> Sample:
    """The one that holds this realisation."""
    samples = _of_job(samples, key)
    matches = [sample for sample in samples if index in sample.indices]
    if not matches:
        first, last = min(s.indices.start for s in samples), max(s.indices.stop for s in samples) - 1
        raise InputError(f"--index: the realisations there run from {first} to {last}, not to {index}")
    if len(matches) > 1:
        raise InputError(choices(matches))
    return matches[0]


def _axes(samples: list[Sample]) -> dict[str, list[str]]:
    axes: dict[str, dict[str, None]] = {}
    for sample in samples:
        for name, value in sample.point.items():
            axes.setdefault(name, {})[f"{value:.12g}" if isinstance(value, float) else str(value)] = None
    return {name: list(values) for name, values in axes.items()}


def narrowed(samples: list[Sample], word: str, digits: int = 3) -> list[Sample]:
    typed, equals, text = word.partition("=")
    if not equals:
        raise InputError(f"{word}: name the grid point as AXIS=VALUE, such as v_c=0.3")
    axes = _axes(samples)
    is_index = folded(typed) == "beta" and "p_m" in axes and "beta" not in axes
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
    left = [sample for sample in samples if is_equal(value, sample.point.get(name))]
    if not left and len(rounded := _rounding_to(value, [s.point.get(name) for s in samples], digits)) == 1:
        left = [sample for sample in samples if sample.point.get(name) in rounded]
    if not left:
        raise InputError(f"{word}: not simulated; {name} takes {', '.join(axes[name])}")
    return left


def is_equal(a: Any, b: Any) -> bool:
    is_numeric = isinstance(a, int | float) and isinstance(b, int | float)
    return math.isclose(a, b, rel_tol=1e-9) if is_numeric else bool(a == b)


def _rounding_to(typed: Any, values: list[Any], least: int) -> set[float]:
    """The values that a table or a message may have shown as `typed`, with `least` digits or more."""
    numbers = {value for value in values if isinstance(value, float)}
    return {x for x in numbers if any(float(f"{x:.{digits}g}") == typed for digits in range(least, 10))}


def choices(matches: list[Sample]) -> str:
    undecided = [
        f"  {name}: {', '.join(values)}"
        for name, values in _axes(matches).items()
        if len(values) > 1 or any(name not in sample.point for sample in matches)
    ]
    if undecided:
        return "\n".join(["several grid points fit; add AXIS=VALUE from", *undecided])
    jobs = [f"  --job {sample.node.address}" for sample in matches[:10]]
    return "\n".join(["several jobs hold that realisation; choose one:", *jobs])
