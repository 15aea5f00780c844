import contextlib
import graphlib
import json
import zipfile
from pathlib import Path

import pytest
from hypothesis import settings

from bearcal.pipeline.execution import environment

# As in a run: one thread for each process, and no compiled kernel that outlives an edit to its callee.
environment.configure()

settings.register_profile("bearcal", derandomize=True, deadline=None, database=None)
settings.load_profile("bearcal")


@pytest.fixture
def as_released(monkeypatch):
    """Counts this checkout's source as a release's, whether or not `make record` has been run since."""
    monkeypatch.setattr("bearcal.pipeline.store.release.edited_files", lambda _: ())


@pytest.fixture
def old(as_released, tmp_path, monkeypatch):
    """Unpacks a release's study of a kind, by default the first release's, and gives its result."""

    def unpack(kind, release=""):
        with zipfile.ZipFile(
            Path(__file__).parent / "pipeline" / "released" / release / f"{kind}.zip"
        ) as archive:
            archive.extractall(tmp_path)
        monkeypatch.chdir(tmp_path)
        return Path("results") / kind

    return unpack


@pytest.fixture
def command(capsys):
    """Runs `bearcal` in this process, and gives all that it printed."""
    from bearcal.cli.main import main

    def run(*words, status=0, printed_only=False):
        found = main([str(word) for word in words])
        printed, errors = capsys.readouterr()
        assert found == status, printed + errors
        return printed if printed_only else printed + errors

    return run


@pytest.fixture(scope="session")
def tables_of():
    """Runs a study's jobs in this process, without Snakemake, and gives its tables and exhibits."""
    from bearcal.pipeline.execution.worker import compute
    from bearcal.pipeline.graph import plan_study

    done = {}

    def run(study):
        graph = plan_study(study, "the study")
        for address, node in graph.nodes.items():
            if address not in done:
                spec = json.loads(json.dumps(node.spec()))
                done[address] = compute(spec, [done[need] for need in node.needs])
        return {name: done[address].copy() for name, address in (graph.tables | graph.exhibits).items()}

    return run


@pytest.fixture
def in_process(tmp_path, monkeypatch):
    """Runs a study's batches in this process and in `tmp_path`, in place of Snakemake. Nothing is drawn."""
    from bearcal.pipeline.execution import runner, worker
    from bearcal.pipeline.execution.lock import run_folder
    from bearcal.pipeline.execution.snakefile import work
    from bearcal.pipeline.files import write_json
    from bearcal.pipeline.store.folder import Store

    def run_batches(found, out, *_):
        specs, folder = work.remaining(found, (), None), run_folder(Store.under(out), found.graph.study.name)
        for name in graphlib.TopologicalSorter({name: specs[name]["after"] for name in specs}).static_order():
            write_json(folder / f"{name}.json", specs[name])
            if status := worker.run(folder / f"{name}.done", 1):
                return status
        return 0

    def undrawn(pictures, cores):
        return {f"figures/{picture.name}.{kind}": b"" for picture in pictures for kind in ("png", "pdf")}

    monkeypatch.setattr(runner, "run_snakemake", run_batches)
    monkeypatch.setattr(worker.registry, "as_planned", contextlib.nullcontext)  # they are loaded already
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)
    monkeypatch.setattr("bearcal.report.writer.draw_all", undrawn)
    monkeypatch.chdir(tmp_path)
