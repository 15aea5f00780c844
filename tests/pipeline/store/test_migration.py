"""Stores that the first release wrote are reused, and hold what today's stages would compute."""

import dataclasses
import json
import runpy
from pathlib import Path

import pytest

from bearcal.pipeline.execution.survey import survey
from bearcal.pipeline.execution.worker import compute
from bearcal.pipeline.graph import keyed, plan_file
from bearcal.pipeline.store.folder import Store
from bearcal.pipeline.store.migration import adopt
from bearcal.studies import kinds

RECORD = runpy.run_path(Path(__file__).parents[1] / "samples/record.py")
OUT = Path("results")
STORE = Store.under(OUT)
# Hours of users' cluster time. A new version of one of these needs a good reason, and a line here.
COSTLY = {
    "lrfd": {"lrfd_theory"},
    "clay": {"clay_collapse", "clay_curves", "clay_deformation"},
    "terzaghi": {"terzaghi_capacity", "terzaghi_distribution"},
    "circular": {"circular_solve"},
}
LATER = {"lrfd_estimate.theory_shares"}  # stages that share a rule with the release's


def unchanged_jobs(graph):
    """Those of the first version, in a stage that the archive holds, with only such jobs before them."""
    found = set()
    for address, node in graph.nodes.items():
        is_old = node.numerics.version == 1 and node.identity not in LATER
        if is_old and STORE.addresses(node.stage) and found.issuperset(node.needs):
            found.add(address)
    return found


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("kind", COSTLY)
def test_every_unchanged_job_is_reused_and_is_what_today_would_compute(old, kind):
    result = old(kind)
    graph, before = plan_file(result), files()
    found = survey(graph, OUT)
    assert files() == before

    lost = {graph.nodes[address].identity for address in unchanged_jobs(graph) - found.inherited.keys()}
    assert not lost, "give these stages a `from_format_1`, or a line in `changes`"
    assert not COSTLY[kind] & {node.stage for node in found.missing.values()}

    adopt(STORE, graph, found.inherited)
    assert before.items() <= files().items()
    assert survey(graph, OUT).missing == found.missing
    cheapest = sorted((graph.nodes[address] for address in found.inherited), key=lambda node: -node.seconds)
    for node in {node.identity: node for node in cheapest}.values():
        assert STORE.stamp(node.address)["versions"] == STORE.stamp(found.inherited[node.address])["versions"]
        if node.seconds < 1.5:  # the samples of `make record` watch the slower ones
            today = compute(json.loads(json.dumps(node.spec())), [STORE.read(need) for need in node.needs])
            stored = RECORD["sketch"](STORE.read(node.address))
            changed = RECORD["changed_columns"](stored, RECORD["sketch"](today), RECORD["tolerance"](node))
            assert changed == [], node.identity


def to_run(graph):
    return {node.stage for node in survey(graph, OUT).missing.values()}


def test_other_settings_or_a_damaged_file_are_not_reused(old):
    result = old("terzaghi")
    settings = Path("study.yaml").read_text()
    for other in ("seed: 2", "soil: {rho: -0.5}"):
        Path("other.yaml").write_text(settings + other)
        assert not survey(plan_file(Path("other.yaml")), OUT).inherited

    path = next((STORE.root / "terzaghi_distribution").iterdir())
    whole = path.read_bytes()
    for damaged in (whole[:20] + bytes([whole[20] ^ 1]) + whole[21:], whole[:-30], b""):
        path.write_bytes(damaged)
        assert to_run(plan_file(result)) == {"terzaghi_distribution"}


def test_what_an_edited_checkout_stored_is_not_reused(old):
    result = old("terzaghi")
    (address,) = STORE.addresses("terzaghi_distribution")
    STORE.write(address, STORE.read(address), STORE.stamp(address)["spec"] | {"code": "0" * 32})
    assert to_run(plan_file(result)) == {"terzaghi_distribution"}


def test_an_edited_checkout_reuses_nothing_that_it_reaches(old, monkeypatch):
    result = old("terzaghi")
    monkeypatch.setattr("bearcal.pipeline.store.release.edited_files", lambda code: code.files[:1])
    found = survey(plan_file(result), OUT)
    assert not found.inherited and "The code was edited" in found.headline()


@pytest.mark.parametrize("has_result", [True, False])
def test_a_new_version_reruns_its_stage_and_what_follows_and_says_why(old, has_result):
    result = old("terzaghi")
    study = plan_file(result).study
    if not has_result:
        (result / "manifest.json").unlink()

    def changed(job):
        changes = ("N_q is exact",) * (job.stage.name == "terzaghi_capacity")
        stage = dataclasses.replace(job.stage, changes=job.stage.changes + changes)
        return dataclasses.replace(job, stage=stage, needs=tuple(map(changed, job.needs)))

    plan = kinds.load("terzaghi", "plan", "plan")(study)
    tables = {name: changed(job) for name, job in plan.tables.items()}
    graph = keyed(study, dataclasses.replace(plan, tables=tables, exhibits={}))
    assert to_run(graph) == {"terzaghi_capacity", "terzaghi_gather"}
    assert survey(graph, OUT).reasons == [
        "terzaghi_capacity: N_q is exact.",
        "terzaghi_gather: The inputs are computed again.",
    ]


def test_cleaning_keeps_the_old_files_that_a_named_study_can_reuse(old, command):
    (old("terzaghi") / "manifest.json").unlink()
    assert "terzaghi_capacity" in command("clean", "--dry-run")
    assert "Nothing to remove" in command("clean", "study.yaml", "--dry-run")
