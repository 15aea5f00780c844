"""Making an output folder ready for a run, whatever became of the last one."""

import contextlib
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from bearcal.pipeline.canonical import fingerprint
from bearcal.pipeline.execution.lock import locked
from bearcal.pipeline.execution.survey import Survey, check_output_folder, survey
from bearcal.pipeline.files import write_json
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.results import replacing
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.migration import adopt


@contextlib.contextmanager
def prepared(graph: Graph, out: Path) -> Iterator[tuple[Survey, int]]:
    """Locks `out`, clears what a dead run left there, and yields the remaining work and the lock."""
    check_output_folder(out)
    out = out.absolute()
    store = Store.under(out)
    claim = store.claims / f"{graph.study.name}.json"
    with locked(out) as lock:
        replacing.recover(out)
        found = survey(graph, out)
        for address in found.damaged:
            print(f"bearcal: {store.path(address)} is damaged, and will be computed again", file=sys.stderr)
            store.path(address).unlink()
        if not found.is_finished:
            shutil.rmtree(store.runs, ignore_errors=True)
            for partial in store.partials():
                partial.unlink(missing_ok=True)
            write_json(claim, list(graph.nodes))
        adopt(store, graph, found.inherited)
        if store.root.is_symlink():
            write_json(store.users / f"{fingerprint(str(out.resolve()))}.json", str(out.resolve()))
        yield found, lock
        if graph.is_published_in(out):
            claim.unlink(missing_ok=True)
