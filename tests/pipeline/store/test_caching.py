"""What a change reruns, through the real command line and Snakemake."""

import json
import shutil

import pytest


def test_a_first_run_publishes_everything(finished):
    assert "6 jobs, 0 cached, 6 to run (40 solves" in finished.first_output
    files = {path.relative_to(finished.result).as_posix() for path in finished.result.rglob("*.*")}
    assert files == {*finished.manifest()["files"], "manifest.json"}
    assert files >= {f"tables/means.{kind}" for kind in ("parquet", "csv", "md", "tex")}
    assert files >= {"figures/means.png", "figures/means.pdf", "report.html"}
    assert finished.manifest()["tables"]["means"]["key_columns"] == ["v_c", "theta"]


def test_a_second_run_executes_nothing(lab):
    def state():
        return {
            path: path.stat().st_mtime_ns for path in lab.out.rglob("*.*") if not path.name.endswith(".lock")
        }

    before = state()
    assert "nothing to do" in lab("run", "s.yaml")
    assert state() == before


@pytest.mark.parametrize(
    ("grid", "extra", "expected"),
    [
        ("{theta: 2.0, v_c: [0.3, 0.1, 0.30]}", "seed: 1.0", {}),
        ("{v_c: [0.1, 0.3]}", "name: other", {}),
        ("{v_c: [0.1, 0.3], theta: [2, .inf]}", "", {"chunk": 4, "table": 1}),
        ("{v_c: [0.1, 0.3]}", "simulation: {realisations: 30}", {"chunk": 2, "table": 1}),
        ("{v_c: [0.1, 0.3]}", "seed: 2", {"chunk": 4, "table": 1}),
    ],
)
def test_a_changed_study_runs_only_what_it_needs(lab, grid, extra, expected):
    lab.write(text=f"study: toy\ngrid: {grid}\n{extra}\n")
    assert lab.to_run() == expected


def test_a_solver_edit_reruns_simulation_but_not_theory(lab):
    lab.edit("studies/toy/solver.py")  # imported inside a function, by a relative import
    assert lab.to_run() == {"chunk": 4, "table": 1}


def test_line_ends_are_not_an_edit(lab):
    path = lab.checkout / "src/bearcal/studies/toy/solver.py"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert lab.to_run() == {}


def test_a_style_edit_rewrites_the_report(lab):
    lab.edit("report/page.css", "white", "ivory")
    assert "only the report to write" in lab("check", "s.yaml")


def test_a_plot_edit_reruns_no_numerics_and_keeps_the_users_files(lab):
    before = lab.stored()
    (lab.result / "figures" / "notes.txt").write_text("mine")
    lab.edit("studies/toy/present.py", 'Picture("means", "Means"', 'Picture("renamed", "A new caption"')
    lab("run", "s.yaml")
    assert lab.stored() == before
    assert "A new caption" in (lab.result / "report.html").read_text()
    assert {path.name for path in (lab.result / "figures").iterdir()} == {
        "renamed.png",
        "renamed.pdf",
        "notes.txt",
    }


def test_going_back_to_an_earlier_study_republishes_it(lab, finished):
    lab.write("  theta: [2, .inf]\n")
    lab("run", "s.yaml")
    assert b",inf," in lab.tables()["means.csv"]
    json.loads((lab.result / "manifest.json").read_text(), parse_constant=pytest.fail)
    assert "nothing to do" in lab("run", lab.result)

    lab.write()
    before = lab.stored()
    lab("run", "s.yaml")
    assert lab.stored() == before
    assert lab.tables() == finished.tables()


def test_the_manifest_alone_gives_the_same_bytes_on_one_core(lab, finished):
    shutil.copy(lab.result / "manifest.json", lab.folder / "kept.json")
    shutil.rmtree(lab.out)
    (lab.folder / "s.yaml").unlink()
    assert "Note" not in lab("run", "kept.json", "--cores", "1")
    again, first = lab.manifest(), finished.manifest()
    for stage in [*again["stages"].values(), *first["stages"].values()]:
        del stage["spent"]["cpu_seconds"]
    assert again == first  # which holds the checksum of every file


def test_rerunning_a_manifest_with_other_code_says_so(lab):
    lab.edit("studies/toy/theory.py")
    assert "the code of toy_theory differs" in lab("run", lab.result, "--dry-run")


def test_snakemake_alone_runs_the_same_workflow(lab, finished):
    lab.move_to(lab.folder.with_name("no braces"))  # Snakemake's own lock cannot cope with them
    flags = ["--snakefile", lab.checkout / "Snakefile", "--configfile", "s.yaml", "--cores", "2"]
    before = lab.stored()
    lab(*flags, "--forcerun", "toy_table", module="snakemake")
    assert [path.parent.name for path, now in lab.stored().items() if now != before[path]] == ["toy_table"]
    assert lab.tables() == finished.tables()
    assert "Nothing to be done" in lab(*flags, module="snakemake")
    assert "grid.v_c" in lab(*flags, "--config", "grid={v_c: -1}", module="snakemake", status=2)


def test_a_dry_run_changes_nothing(lab):
    output = lab("run", "s.yaml", "--out", "new", "--dry-run", "--", "--printshellcmds")
    assert "6 to run" in output and "rule toy_chunk" in output
    assert not (lab.folder / "new").exists()


def test_run_study_returns_the_tables(lab):
    (lab.folder / "script.py").write_text(
        "import bearcal\n"
        "tables = bearcal.run_study('s.yaml', out='results')\n"
        "again = bearcal.run_study({'study': 'toy', 'grid': {'v_c': (0.3, 0.1)}})\n"
        "assert tables['means'].equals(again['means']) and sorted(tables) == ['exact', 'means']\n"
        "print(tables['means'].to_csv(index=False), end='')\n"
    )
    assert lab(module="script").encode() == lab.tables()["means.csv"]
