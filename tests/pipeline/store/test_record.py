"""That the record is current. `make record` mends a failure here, or says what to declare first."""

import importlib
import pkgutil
import runpy
from pathlib import Path

import pandas as pd
import pytest

import bearcal.studies
from bearcal.pipeline.graph import plan_file, plan_study
from bearcal.pipeline.store import release
from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.studies import kinds
from bearcal.studies.jobs import Stage

ROOT = Path(__file__).parents[3]
RECORD = runpy.run_path(ROOT / "tests/pipeline/samples/record.py")


@pytest.fixture(scope="module")
def now():
    return RECORD["measure"]()


def test_no_result_has_changed_without_a_new_version(now):
    before = RECORD["read"]()
    assert RECORD["undeclared"](before, now) == []
    assert before.keys() == now.keys(), "run `make record`"
    stages = [name for name, row in now.items() if "version" in row]
    assert [before[name] for name in stages] == [now[name] for name in stages], "run `make record`"


def test_the_recorded_source_is_todays():
    assert release.recorded() == release.current(RECORD["modules"]()), "run `make record`"


def test_every_stage_has_a_sample():
    graphs = [plan_file(path) for path in (ROOT / "config").glob("*.yaml")]
    graphs += [plan_study(study_from_text(kinds.template(kind), kind), kind) for kind in kinds.names()]
    stages = {identity for graph in graphs for identity in graph.stages}
    for module in pkgutil.walk_packages(bearcal.studies.__path__, "bearcal.studies."):
        for value in vars(importlib.import_module(module.name)).values():
            several = value.values() if isinstance(value, dict) else [value]
            stages |= {stage.identity for stage in several if isinstance(stage, Stage)}
    assert stages - RECORD["stages"]().keys() == set(), "add a small study to tests/pipeline/samples"


def test_every_job_that_plans_solves_counts_them(now):
    nodes = [node for graph in RECORD["graphs"]() for node in graph.nodes.values() if node.solves]
    assert nodes and {node.identity for node in nodes if not now[node.address]["solves"]} == set()


@pytest.mark.parametrize("kind", ["lrfd", "clay", "terzaghi", "circular"])
def test_every_released_table_keeps_its_columns(now, old, kind):
    today = {}
    for graph in RECORD["graphs"]():
        for name, address in graph.tables.items() if graph.study.study == kind else ():
            today.setdefault(name, set()).update(now[address]["result"])
    released = {path.stem: set(pd.read_parquet(path)) for path in old(kind).glob("tables/*.parquet")}
    released = {
        name: columns - set(RECORD["RESIDUALS"]) for name, columns in released.items()
    }  # not recorded
    assert released and {name: columns & today[name] for name, columns in released.items()} == released
