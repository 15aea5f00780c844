"""Solving and drawing one realisation again, from its seed."""

import json
from pathlib import Path
from typing import Any

from bearcal.errors import InputError, RunError
from bearcal.numerics.failures import RealisationFailed
from bearcal.pipeline.execution.progress import showing_solves
from bearcal.pipeline.execution.worker import compute
from bearcal.pipeline.files import write_atomically
from bearcal.pipeline.graph import Graph
from bearcal.pipeline.parameters import received
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.versions import versions
from bearcal.studies import kinds


def _input(address: str, store: Store, graph: Graph) -> Any:
    """From the store, or else computed here and now."""
    if store.is_whole(address):
        return store.read(address)
    spec = graph.nodes[address].spec()
    return compute(spec, [_input(need, store, graph) for need in spec["needs"]])


def replay(spec: dict[str, Any], index: int, store: Store, graph: Graph, folder: Path) -> list[str]:
    """Writes the realisation's page and figures into `folder`, and returns its text."""
    from bearcal.report.settings import Setting, spelled
    from bearcal.report.writer import Appendix, render

    kind = graph.study.study
    if not kinds.has(kind, "replay"):
        raise InputError(f"a {kind} study has no realisations to replay")
    try:
        with showing_solves():
            inputs = [_input(need, store, graph) for need in spec["needs"]]
            # Through JSON, as the job itself received them.
            params = received(spec["function"], json.loads(json.dumps(spec["params"])))
            shown = kinds.load(kind, "replay", "replay")(params, inputs, index)
    except RealisationFailed as failure:
        raise RunError(f"job {spec['address']} fails again at {failure}") from None

    settings = [Setting(key, spelled(value), "", False) for key, value in spec["params"].items()]
    for name, data in render(shown, Appendix(f"Realisation {index}", settings, versions())).items():
        write_atomically(folder / name, data)
    paragraphs = [item for section in shown.sections for item in section.items if isinstance(item, str)]
    return [shown.title, *(f"Warning: {warning}" for warning in shown.warnings), *paragraphs]
