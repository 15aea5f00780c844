"""A result of each kind, as the first release wrote it, in `report`, `compare`, `clean` and `run`."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

KINDS = ["lrfd", "clay", "terzaghi", "circular"]


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    """Figures are built but not drawn, and any job that would be computed fails the test."""

    def named(pictures, cores):
        return {f"figures/{picture.name}.{kind}": b"new" for picture in pictures for kind in ("png", "pdf")}

    monkeypatch.setattr("bearcal.report.writer.draw_all", named)
    monkeypatch.setattr("bearcal.pipeline.store.folder.Store.write", pytest.fail)


def manifest(folder):
    return json.loads((folder / "manifest.json").read_bytes())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("kind", KINDS)
def test_it_opens_in_every_command(old, command, kind):
    result, again = old(kind), Path("again") / kind
    before = contents(Path("results"))
    assert "leaves out" not in command("report", result, "--out", "again")
    for name in manifest(result)["tables"]:
        assert (again / f"tables/{name}.csv").read_bytes() == (result / f"tables/{name}.csv").read_bytes()
    assert manifest(again)["stages"] == manifest(result)["stages"]
    assert (again / "report.html").stat().st_size > 5000 and list(again.glob("exhibits/*.parquet"))

    assert "Settings: the same." in command("compare", result, again, "--exit-code")
    assert "that an earlier release stored" in command("run", result, "--dry-run")
    assert contents(Path("results")) == before
    assert "Nothing to remove" in command("clean", "--yes")


@pytest.mark.parametrize(
    ("kind", "kept"),
    [
        ("lrfd", "figures/realisation.png"),
        ("clay", "figures/load_displacement.png"),
        ("terzaghi", "calculator.xlsx"),
        ("circular", "figures/mechanisms.png"),
    ],
)
def test_without_its_store_what_cannot_be_drawn_again_is_kept(old, command, kind, kept):
    result = old(kind)
    shutil.rmtree("results/store")
    original = (result / kept).read_bytes()
    assert "leaves out" in command("report", result)
    assert (result / kept).read_bytes() == original


def test_a_report_stands_without_the_store_and_can_be_repeated(old, command):
    command("report", old("terzaghi"), "--out", "again")
    first = contents(Path("again/terzaghi"))
    assert "leaves out" not in command("report", "again/terzaghi", "--out", "again")
    assert contents(Path("again/terzaghi")) == first


def test_an_edited_table_is_never_reported(old, command):
    result = old("terzaghi")
    table = pd.read_parquet(result / "tables/capacity.parquet")
    edited = table.assign(c=table.c + 1)
    edited.to_parquet(result / "tables/capacity.parquet")
    for spare in ("results/store", result / "tables/capacity.csv"):  # each in turn serves, and then goes
        command("report", result, "--out", "again")
        assert pd.read_parquet("again/terzaghi/tables/capacity.parquet").c.tolist() == table.c.tolist()
        shutil.rmtree(spare) if spare == "results/store" else edited.to_csv(spare, index=False)
    assert "capacity.parquet is missing or changed" in command("report", result, "--out", "third", status=2)
    assert not Path("third").exists()


def test_a_setting_that_is_new_and_at_its_default_is_no_difference(old, command):
    result = old("terzaghi")
    earlier = shutil.copytree(result, Path("earlier"))
    written = manifest(result)
    del written["study"]["design_safety_factor"]
    written["study"]["seed"] = 2
    (earlier / "manifest.json").write_text(json.dumps(written))
    assert "Settings that differ:\n  seed: 2 -> 1\nCode" in command("compare", earlier, result)


def test_a_default_that_has_changed_is_named_only_where_it_matters(old, command):
    old("lrfd")
    assert "A setting" not in command("check", "study.yaml")
    with Path("study.yaml").open("a") as file:
        file.write("loads: {components: [{name: dead, mean: 500, variation: 0.1, factor: 1.3}]}\n")
    assert "loads.total: lognormal -> exact" in command("check", "study.yaml")


def test_a_result_that_was_trimmed_is_reported_if_the_page_can_do_without(old, command):
    result = old("circular")
    shutil.rmtree("results/store")
    for name, said, status in (
        ("collapse_solves", "no longer holds", 0),
        ("peak", "peak.parquet is missing", 2),
    ):
        for path in result.glob(f"tables/{name}.*"):
            path.unlink()
        assert said in command("report", result, "--out", "again", status=status)


@pytest.mark.parametrize(("cell", "is_warned"), [(0.15, False), (0.3, True)])
def test_the_first_releases_default_cell_was_not_set_by_its_user(old, command, cell, is_warned):
    written = manifest(result := old("lrfd"))
    written["study"]["methods"] = ["theory"]
    written["study"]["simulation"] |= {"cell": cell, "audit_published": False}
    (result / "manifest.json").write_text(json.dumps(written))
    assert ("simulation.cell changes nothing" in command("check", result)) is is_warned
