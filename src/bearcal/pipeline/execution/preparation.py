"""Making an output folder ready for a run, whatever became of the last one."""

import contextlib
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from bearcal.pipeline.canonical import fingerprint
from bearcal.pipeline.execution.lock import is_running, name_locked, run_folder, running, store_locked
from bearcal.pipeline.execution.survey import Survey, check_output_folder, survey
from bearcal.pipeline.files import write_json
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.results import replacing
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.migration import adopt


@contextlib.contextmanager
def holding(out: Path, name: str) -> Iterator[int]:
    """The right to write OUT/NAME, with that folder mended if a run died replacing it. Yields the lock."""
    check_output_folder(out)
    store = Store.under(out)
    with name_locked(out, name) as lock:
        with store_locked(out):
            replacing.recover(out, lambda other: other != name and is_running(store, other))
            if store.root.is_symlink():
                write_json(store.users / f"{fingerprint(str(out.resolve()))}.json", str(out.resolve()))
        yield lock


@contextlib.contextmanager
def prepared(graph: Graph, out: Path) -> Iterator[tuple[Survey, int]]:
    """Holds the study's name, claims its jobs, and yields the remaining work and the lock."""
    check_output_folder(out)
    out, name = out.absolute(), graph.study.name
    store = Store.under(out)
    claim = store.claims / f"{name}.json"
    with holding(out, name) as lock:
        found = survey(graph, out)
        if found.inherited or not found.is_finished:
            with store_locked(out):
                write_json(claim, [*graph.nodes, *found.inherited.values()])
                if running(store) <= {name}:  # nothing tells whose they are
                    for partial in store.partials():
                        partial.unlink(missing_ok=True)
            seen = (found.inherited.get(address, address) for address in graph.nodes.keys() - found.missing)
            if not all(store.path(address).exists() for address in seen):
                found = survey(graph, out)  # `clean` came between the survey and the claim
            shutil.rmtree(run_folder(store, name), ignore_errors=True)
        # They stay until they are replaced, because another run may have replaced them already.
        for address in found.damaged:
            print(f"bearcal: {store.path(address)} is damaged, and will be computed again", file=sys.stderr)
        adopt(store, graph, found.inherited)
        yield found, lock
        if claim.exists() and graph.is_published_in(out):
            with store_locked(out):
                claim.unlink(missing_ok=True)
