"""A store that 16f82d8 wrote is reused whole, but for what it got wrong."""

import json
from pathlib import Path

import pytest

from bearcal.pipeline.execution.survey import survey
from bearcal.pipeline.graph import plan_file
from bearcal.pipeline.results.publish import publish
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.provisional import RunStore


def undrawn(pictures, cores):
    return {f"figures/{one.name}.{ending}": b"" for one in pictures for ending in ("png", "pdf")}


@pytest.mark.parametrize("kind", ["clay", "terzaghi", "circular"])
def test_no_job_runs_and_the_tables_are_the_same(old, monkeypatch, kind):
    result = old(kind, "16f82d8")
    tables = {path: path.read_bytes() for path in result.glob("tables/*.csv")}
    graph = plan_file(Path("study.yaml"))
    assert survey(graph, Path("results")).missing == {}
    assert plan_file(result).nodes.keys() == graph.nodes.keys()

    monkeypatch.setattr("bearcal.report.writer.draw_all", undrawn)
    publish(
        json.loads(json.dumps(graph.publication)),
        RunStore(Store.under(Path("results")), Path("run")),
        1,
        lambda: None,
    )
    assert (result / "report.html").exists() and not (result / "superseded").exists()
    assert tables and {path: path.read_bytes() for path in result.glob("tables/*.csv")} == tables


@pytest.mark.parametrize(
    ("kind", "folder"), [("lrfd", "16f82d8"), ("pad", "16f82d8"), ("pad", "16f82d8/layered")]
)
def test_its_simulations_open_as_they_were_and_say_why_they_run_again(
    old, command, monkeypatch, kind, folder
):
    result, cause = old(kind, folder), "earlier results on layers"
    graph = plan_file(Path("study.yaml"))
    found = survey(graph, Path("results"))
    assert cause in found.headline()
    assert not any(graph.nodes[address].identity == "lrfd_theory" for address in found.missing)
    monkeypatch.setattr("bearcal.report.writer.draw_all", undrawn)
    assert cause in " ".join(command("report", result, "--out", "again").split())
    assert next(Path("again").rglob("report.html")).exists()
