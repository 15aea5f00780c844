"""The habits of a Snakemake user, through the real command."""

import json
import re
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
STAGES = [
    ("toy_chunk", "toy_table"),
    ("toy_table", "publish"),
    ("toy_theory", "publish"),
    ("publish", "table"),
]
# Snakemake takes a second to load, so each of these commands is a fork of one process that has loaded it.
MANY = """
import json, os, sys
from snakemake.cli import get_argument_parser, main
import bearcal.pipeline.execution.snakefile.run
get_argument_parser()
for flags in json.loads(sys.argv[1]):
    if not os.fork():
        try:
            main(flags)
        except SystemExit as end:
            print("\\n=== status", end.code, flush=True)
        os._exit(0)
    os.wait()
"""
LOOKS = [
    *["--list-rules", "--list-target-rules", "--print-compilation", "--dry-run", "--dry-run --forceall"],
    *["--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "--detailed-summary"],
    *["--list-changes code", "--list-input-changes", "--list-params-changes", "--list-untracked"],
    *["--list-conda-envs", "--containerize", "--report r.html", "--delete-all-output --dry-run"],
    *["--delete-temp-output --dry-run", "--unlock", "--cleanup-shadow", "--lint"],
]


@pytest.fixture
def lab(lab):
    lab.move_to(lab.folder.with_name("my résumé"))  # Snakemake cannot work in a folder with braces
    return lab


def snakemake(lab, *flags, status=0):
    return lab("-s", lab.checkout / "Snakefile", *flags, module="snakemake", status=status)


def each(lab, *commands):
    """The status and the output of each command."""
    (lab.folder / "many.py").write_text(MANY)
    words = [["-s", str(lab.checkout / "Snakefile"), *command.split()] for command in commands]
    parts = re.split(r"=== status (\d+)\n", lab(json.dumps(words), module="many"))
    return {command: (int(parts[2 * i + 1]), parts[2 * i]) for i, command in enumerate(commands)}


def contents(folder):
    return {
        path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")
    }


def graph(dot):
    """The edges between rules, and the rules that have a job to run."""
    nodes = re.findall(r'(\d+)\[label = "(\w+).*style="(.*)"', dot)
    names = {number: name for number, name, _ in nodes}
    edges = {(names[start], names[end]) for start, end in re.findall(r"(\d+) -> (\d+)", dot)}
    return edges, {name for _, name, style in nodes if "dashed" not in style}


def summary(output):
    rows = [line.split("\t") for line in output.splitlines() if line.startswith("results/toy/")]
    return {row[0].removeprefix("results/toy/"): tuple(row[-2:]) for row in rows}


def test_a_table_can_be_asked_for_and_the_graphs_show_the_stages_before_and_after(lab, finished):
    shutil.rmtree(lab.out)
    looks = [f"{flag} --configfile s.yaml" for flag in ("--rulegraph", "--dag", "--summary")]
    before = [output for _, output in each(lab, *looks).values()]
    assert not lab.out.exists()
    assert summary(before[2])["tables/means.parquet"] == ("missing", "update pending")

    snakemake(lab, "results/toy/tables/means.parquet", "--cores", "1", "--configfile", "s.yaml")
    assert lab.tables() == finished.tables()
    lab.write("simulation: {realisations: 30}\n", name="more.yaml")
    others = ["--dag --configfile more.yaml", "-c1 results/toy/figures/none.png --configfile s.yaml"]
    *after, partly, unknown = (output for _, output in each(lab, *looks, *others).values())
    for dot in (*before[:2], *after[:2], partly):
        assert graph(dot)[0] >= set(STAGES)
    assert graph(before[1])[1] >= {"toy_theory", "toy_chunk"} and not graph(after[1])[1]
    assert graph(partly)[1] & {"toy_theory", "toy_chunk"} == {"toy_chunk"}
    assert summary(after[2]) == dict.fromkeys(
        [*lab.manifest()["files"], "manifest.json"], ("ok", "no update")
    )
    assert "the study has no figures/none.png" in unknown


def test_the_report_has_captions_and_deleting_spares_the_store_and_the_users_files(lab):
    lab.edit("studies/toy/present.py", '"means", "Means", figure', '"means", "Mean *of* <b> φ_g_", figure')
    snakemake(lab, "-c1", "--report", "r.html", "--report-after-run", "--configfile", "s.yaml")
    page = (lab.folder / "r.html").read_text()
    for text in (
        "means.png",
        r"Mean *of* &lt;b&gt; \u03c6_g_",
        "Means by V_c. The table means, with every digit",
    ):
        assert text in page

    stored = lab.stored()
    (lab.result / "figures" / "mine.png").write_text("mine")
    snakemake(lab, "--delete-all-output", "--configfile", "s.yaml")
    assert list(lab.result.rglob("*.*")) == [lab.result / "figures" / "mine.png"]
    assert lab.stored() == stored
    assert "only the report to write" in lab("check", "s.yaml")


def test_flags_that_only_look_change_nothing_and_lint_asks_only_for_conda(lab):
    lab.edit("studies/toy/theory.py", "    return", "    1 / 0\n    return")
    lab("run", "s.yaml", "--cores", "1", status=1)  # leaves logs, and a claim on its finished jobs
    lab.write("seed: 2\n")
    before = contents(lab.out)
    answers = each(lab, *(f"{flags} --configfile s.yaml" for flags in LOOKS))
    assert "toy/tables/means.csv" in lab("run", "s.yaml", "--", "--summ")
    assert "the unfinished run of toy" in lab("clean", "--dry-run")
    assert contents(lab.out) == before

    _, lint = answers.pop("--lint --configfile s.yaml")
    assert set(re.findall(r"\* (.*)", lint)) == {"Specify a conda environment or container for each rule.:"}
    assert {flags: output for flags, (status, output) in answers.items() if status} == {}


def test_the_documented_snakefile_adds_a_rule_that_follows_the_study(lab):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "cluster.md").read_text(), re.DOTALL)
    for real, toy in {"study.yaml": "s.yaml", "strip": "toy", "worst_case": "means", "phi_g": "mean"}.items():
        example = example.replace(real, toy)
    (lab.folder / "Snakefile").write_text(example)

    lab.write("seed: 2\n")
    lab("--cores", "1", module="snakemake")
    lowest = min(
        lab.tables()["means.csv"].decode().splitlines()[1:], key=lambda row: float(row.split(",")[2])
    )
    assert lab.manifest()["seed"] == 2 and (lab.folder / "lowest.csv").read_text().splitlines()[1:] == [
        lowest
    ]
    assert "Nothing to be done" in lab("--cores", "1", module="snakemake")
    plan = lab("--dry-run", "--config", "seed=3", module="snakemake")
    assert "rule study_toy_chunk" in plan and "rule lowest" in plan


def test_config_files_merge_and_names_stay_text(lab):
    lab.write(text="study: toy\ngrid: {v_c: [0.1, 0.2], theta: {from: 1, to: 3}}\nseed: 5\n")
    lab.write(text="grid: {v_c: [0.3], theta: {count: 2}}\nsimulation: {realisations: 10}\n", name="b.yaml")
    snakemake(lab, "-c1", "--configfile", "s.yaml", "b.yaml", "--config", "name=007", "out=1.10", "seed=010")
    study = json.loads((lab.folder / "1.10" / "007" / "manifest.json").read_bytes())["study"]
    assert (study["grid"]["v_c"], study["grid"]["theta"], study["seed"]) == ([0.3], [1, 3], 10)

    lab.write(text="out: 1.10\n", name="out.yaml")
    lab.write(text="grid: {theta: [1,5, 2,5]}\n", name="commas.yaml")
    refusals = each(lab, *(f"-n --configfile s.yaml b.yaml {last}.yaml" for last in ("out", "commas")))
    (out_status, out), (commas_status, commas) = refusals.values()
    assert (out_status, commas_status) == (2, 2) and "quote it" in out and "1,5" in commas
