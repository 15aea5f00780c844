"""Reusing the stored jobs of format 1, wherever today's stage computes the same thing.

A file's footer holds its parameters and its needs, from which its key of today follows.
"""

import contextlib
import functools
from collections.abc import Collection, Mapping

from bearcal.errors import RunError
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.parameters import from_json, to_json
from bearcal.pipeline.store import format_1
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.keys import Numerics, job_address


def inheritable(store: Store, graph: Graph, wanted: Collection[str]) -> dict[str, str]:
    """The whole file of format 1 that holds each of the `wanted` jobs, if any. Looking changes nothing."""

    @functools.cache
    def today(old: str) -> str | None:
        try:
            spec = store.stamp(old)["spec"]
            identity, numerics = format_1.numerics(spec["function"], spec["code"])
            params, needs = spec["params"], [today(need) for need in spec["needs"]]
        except (OSError, RunError, KeyError, TypeError):
            return None
        used = graph.stages.get(identity)
        if used is None or used.numerics != numerics or None in needs:
            return None
        # Parameters that today's stage does not take belong to no job of today.
        with contextlib.suppress(ValueError, KeyError, TypeError):
            if used.stage.from_format_1:
                params = used.stage.from_format_1(params)
            params = to_json(from_json(used.params_type, to_json(params)))
            return job_address(identity, numerics, params, [need for need in needs if need])
        return None

    unchanged = {used.stage.name for used in graph.stages.values() if used.numerics == Numerics()}
    found = {}
    for rule in unchanged & {address.partition("/")[0] for address in wanted}:
        for old in sorted(store.addresses(rule)):
            is_format_1 = len(old.partition("/")[2]) == format_1.DIGITS
            if is_format_1 and (address := today(old)) and address in wanted and store.is_whole(old):
                found[address] = old
    return found


def adopt(store: Store, graph: Graph, inherited: Mapping[str, str]) -> None:
    """Copies each file under its new key. The old one stays, for the results that name it."""
    for address, old in inherited.items():
        store.write(
            address, store.read(old), graph.nodes[address].spec(), origin=store.stamp(old)["versions"]
        )
