"""What a release may change without rerunning anything, and what a researcher's own edit reruns."""

import json

import pytest

from bearcal.studies.jobs import BASE_MEGABYTES

STAGES = ["bearcal.studies.toy.theory", "bearcal.studies.toy.simulation"]


def release(lab, modules=STAGES):
    """What `make record` does to the source."""
    script = f"from bearcal.pipeline.store import release\nrelease.record({modules})\n"
    (lab.folder / "release_it.py").write_text(script)
    lab(module="release_it")


@pytest.fixture
def released(lab):
    release(lab)
    lab("run", "s.yaml", "--cores", "1")
    return lab


def test_comments_renames_and_moves_rerun_nothing_and_an_edit_reruns_what_it_reaches(released):
    lab, package = released, released.checkout / "src/bearcal"
    for path in package.rglob("*.py"):
        path.write_text(f"# A comment.\n\n{path.read_text()}\n# Another.\n")
    lab.edit("studies/toy/solver.py", "index):\n", 'index):\n    """A docstring."""\n')
    assert "nothing to do" in lab("check", "s.yaml")

    toy = package / "studies/toy"
    (toy / "simulation.py").rename(toy / "moved.py")
    (toy / "plan.py").write_text((toy / "plan.py").read_text().replace("toy.simulation:", "toy.moved:"))
    lab.edit("studies/toy/solver.py", "def solve", "def _renamed")
    lab.edit("studies/toy/moved.py", "import solve", "import _renamed as solve")
    assert lab.to_run() == {"chunk": 4, "table": 1}  # until a release answers for it
    release(lab, [STAGES[0], "bearcal.studies.toy.moved"])
    assert "nothing to do" in lab("run", "s.yaml")

    lab.edit("studies/toy/solver.py", "return 1 +", "return 1.5 +")
    assert lab.to_run() == {"chunk": 4, "table": 1}
    assert "toy_chunk, toy_table: The code was edited: studies/toy/solver.py." in lab("check", "s.yaml")
    lab.edit("studies/toy/solver.py", "return 1.5 +", "return 1 +")
    assert lab.to_run() == {}


def test_an_upgrade_that_changes_numbers_says_why_and_keeps_the_old_result(released):
    lab = released
    lab("clean", "--yes")
    tables, stored = lab.tables(), lab.stored()
    lab.edit("studies/toy/solver.py", "return 1 +", "return 2 +")
    lab.edit("studies/toy/plan.py", ':chunk"', ':chunk", changes=("The mean is now 2",)')
    release(lab)

    output = lab("run", "s.yaml", "--cores", "1")
    assert "toy_chunk: The mean is now 2.\n  toy_table: The inputs are computed again." in output
    assert "toy_theory:" not in output and "1 cached" in output
    assert stored.items() <= lab.stored().items() and lab.tables() != tables
    kept = lab.result / "superseded/1"
    assert "numerics of toy_chunk: version 1 -> version 2" in lab("compare", kept, lab.result)

    assert "holds another result" in lab("report", kept, status=2)
    assert "have changed since. The mean is now 2." in lab("report", kept, "--out", "again")
    assert (lab.folder / "again/toy/tables/means.csv").read_bytes() == tables["means.csv"]

    lab("clean", "--yes")
    assert [path.parent.name for path in stored.keys() & lab.stored().keys()] == ["toy_theory"]
    assert {path.name: path.read_bytes() for path in (kept / "tables").iterdir()} == tables


def test_the_manifest_has_what_was_spent_beside_what_was_planned(finished):
    stages = json.loads((finished.result / "manifest.json").read_bytes())["stages"]
    assert stages["toy_chunk"]["planned"] == {
        "jobs": 4,
        "solves": 40,
        "cpu_seconds": 12,
        "megabytes": BASE_MEGABYTES,
    }
    spent = stages["toy_chunk"]["spent"]
    assert (spent["jobs"], spent["solves"]) == (4, 80) and 0 < spent["cpu_seconds"] < 12
    assert stages["toy_table"]["spent"]["solves"] == 0
