"""Finding the job behind a row of a result's table."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from bearcal.errors import InputError
from bearcal.pipeline.graph import Graph, Node
from bearcal.pipeline.results import realisations
from bearcal.pipeline.results.realisations import Sample
from bearcal.pipeline.results.stored import Result
from bearcal.pipeline.studyfile.hints import suggestion
from bearcal.pipeline.studyfile.scalars import folded
from bearcal.studies import kinds


class Request(NamedTuple):
    """`words` are such as "v_c=0.3", and `key` starts a job's."""

    words: list[str]
    realisation: int
    key: str = ""
    table: str = ""
    row: int | None = None


def find(graph: Graph, result: Result | None, request: Request) -> tuple[Sample, list[str]]:
    """The sample that is asked for, and notes on how it was chosen."""
    if request.row is not None and not request.table:
        raise InputError("--row: name its table too, with --table")
    if request.table:
        if request.table not in graph.tables:
            raise InputError(
                f"--table: no table is named {request.table}; {suggestion(request.table, graph.tables)}"
            )
        if result is None:
            raise InputError("--table: the study has no result here yet; run it, or give its folder")
        return _in_table(graph, result, request)
    by_table = dict(_in_any_table(graph, result, request)) if result and request.words else {}
    found: tuple[Sample, list[str]]
    try:
        found = realisations.find(graph, request.words, request.key, request.realisation), []
    except InputError as error:
        if not by_table:
            raise
        found = next(iter(by_table.values()))
        if any(sample != found[0] for sample, _ in by_table.values()):
            raise InputError(
                f"{error}\nOr name the row's table, with --table {' or '.join(by_table)}"
            ) from None
    if others := [name for name, (sample, _) in by_table.items() if sample != found[0]]:
        note = f"a row of {' and of '.join(others)} fits too, with another sample; see --table."
        return found[0], [*found[1], note]
    return found


def _in_any_table(graph: Graph, result: Result, request: Request) -> Iterator[tuple[str, Any]]:
    for name in graph.tables:
        with contextlib.suppress(InputError):
            yield name, _in_table(graph, result, request._replace(table=name))


def _behind(graph: Graph, table: str) -> list[Sample]:
    """The samples nearest to a table among what it needs. Those further back only led to them."""
    nodes: list[Node] = [graph.nodes[graph.tables[table]]]
    while nodes:
        if samples := [sample for node in nodes for sample in realisations.samples_of(node)]:
            return samples
        nodes = [graph.nodes[need] for need in dict.fromkeys(need for node in nodes for need in node.needs)]
    raise InputError(f"--table: {table} comes from no simulation, and so has no realisations")


def _in_table(graph: Graph, result: Result, request: Request) -> tuple[Sample, list[str]]:
    name, samples, table = request.table, _behind(graph, request.table), result.table(request.table)
    if table is None:
        raise InputError(f"--table: {result.folder} does not hold {name}")
    if request.row is not None:
        if not 0 <= request.row < len(table):
            raise InputError(f"--row: {name} has {len(table)} rows, counted from 0, and no row {request.row}")
        table = table.iloc[[request.row]]
    points = [(row, _point(graph, name, row)) for row in table.to_dict("records")]
    # As samples of a kind, so that rows are narrowed down in the same way.
    rows = [Sample(samples[0].node, _filled(row), range(0)) for row, point in points if point is not None]
    if not rows:
        raise InputError(f"--table: nothing was simulated for that in {name}, so it has no realisations")
    columns = {folded(column) for column in table}
    own = [word for word in request.words if folded(word.partition("=")[0]) in columns]
    keys = result.keys(name)
    for word in own:  # the report gives a value that was found, such as the worst θ, to two digits
        is_key = folded(word.partition("=")[0]) in map(folded, keys)
        rows = realisations.narrowed(rows, word, digits=3 if is_key else 2)
    if len(rows) > 1:
        raise InputError(realisations.choices([one._replace(point=_only(one.point, keys)) for one in rows]))

    if rows[0].point.get("table") in graph.tables:  # the row says more of a row of that one
        name = rows[0].point["table"]
        samples, keys = _behind(graph, name), result.keys(name)
    point, notes = _point(graph, name, rows[0].point) or {}, []
    for word in (word for word in request.words if word not in own):
        samples = realisations.narrowed(samples, word)
    # The keys first. The other values were found, as a worst θ is, and may lie between those simulated.
    for axis in sorted(point, key=lambda axis: axis not in keys):
        values = [sample.point[axis] for sample in samples if axis in sample.point]
        if values and not any(realisations.is_equal(point[axis], value) for value in values):
            if axis in keys or isinstance(point[axis], str):
                raise InputError(f"--table: the study no longer simulates {axis} = {point[axis]}")
            wanted = point[axis]
            point[axis] = min(values, key=lambda value: abs(value - wanted))
            notes.append(f"the row's {axis} is {wanted:.4g}, and the nearest simulated is {point[axis]:.4g}.")
        if values:
            samples = [one for one in samples if realisations.is_equal(point[axis], one.point.get(axis))]
    return realisations.chosen(samples, request.key, request.realisation), notes


def _filled(row: Mapping[str, Any]) -> dict[str, Any]:
    return {column: value for column, value in row.items() if pd.notna(value)}


def _only(point: Mapping[str, Any], keys: list[str]) -> dict[str, Any]:
    return {key: point[key] for key in keys if key in point}


def _point(graph: Graph, table: str, row: Mapping[str, Any]) -> dict[str, Any] | None:
    """What the row's sample has in its `point`. None if the row was not simulated."""
    point_of = kinds.optional(graph.study.study, "replay", "point_of")
    return dict(_filled(row)) if point_of is None else point_of(table, _filled(row))
