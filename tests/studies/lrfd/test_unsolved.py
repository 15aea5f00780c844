"""A case that cannot be solved is left empty, and nothing passes over it in silence."""

import shlex
from pathlib import Path

import pandas as pd
import pytest

import bearcal
from bearcal.numerics.failures import RealisationFailed
from bearcal.pipeline.execution import worker

# A pile, since it needs no mesh. It cannot be solved in uniform soil that varies much.
PILE = (Path(__file__).parents[3] / "examples" / "pile.py").read_text()
FAILING = "        if np.ptp(realisation.c) < 0.5 and realisation.c.max() < 45:\n            1 / 0\n"
PILES = """
methods: [rfem]
limit_states: [pile]
recommend: {by: [v_c]}
grid: {v_c: [0.02, 0.5], theta: [2, .inf], r: 0, beta: 3}
soil: {mean_c: 80, mean_phi: 0, depth: 20}
loads: {components: [{name: dead, mean: 200, variation: 0.1, factor: 1.25}]}
simulation: {cell: 1, realisations: 50}
"""


def test_the_other_cases_finish_and_no_worst_case_or_recommendation_hides_it(in_process, command):
    start = "    def resistance(self, realisation):\n"
    Path("pile.py").write_text(PILE.replace(start, start + FAILING))
    Path("s.yaml").write_text(PILES)
    output = command("run", "s.yaml", "--plugin", "pile.py", status=3)
    assert "1 case unsolved" in output and "same command" not in output and "No factor" not in output
    assert output.count("This leaves out the 1 case") == 2  # the factor, and the recommendation

    tables = {path.stem: pd.read_csv(path) for path in Path("results/s/tables").glob("*.csv")}
    by_theta, worst, recommended = (tables[name] for name in ("pile_by_theta", "pile_factor", "recommended"))
    assert list(by_theta.phi_g.isna()) == list(by_theta.unsolved.notna()) == [False, False, False, True]
    for rows in (worst, recommended):
        assert list(rows.v_c) == [0.02, 0.5] and list(rows.phi_g.isna()) == [False, True]
        assert "division by zero" in rows.unsolved[1]
    assert len(tables["error_budget"].drop_duplicates(["v_c", "theta"]).dropna(subset="theta")) == 3
    assert "leaves out the 1 case" in Path("results/s/tables/pile_factor.md").read_text()

    replay = next(line for line in output.splitlines() if line.startswith("To look at it"))
    assert "division by zero" in command(*shlex.split(replay.partition("bearcal")[2]), status=1)
    assert "1 case unsolved" in command("report", "results/s", "--out", "again", "--plugin", "pile.py")
    with pytest.warns(UserWarning), pytest.raises(bearcal.RunError, match="theta = inf") as error:
        bearcal.run_study("s.yaml", plugins="pile.py")
    assert error.value.tables["pile_factor"].phi_g[0] == pytest.approx(worst.phi_g[0])


def fail_where(monkeypatch, condition):
    def compute(job, inputs, original=worker.compute):
        if condition(job):
            raise RealisationFailed(job["params"].get("first", 0), "no convergence")
        return original(job, inputs)

    monkeypatch.setattr(worker, "compute", compute)


def test_every_table_that_needs_the_case_has_its_empty_row(in_process, command, monkeypatch):
    fail_where(monkeypatch, lambda job: "point" in job["params"])
    Path("s.yaml").write_text(
        "methods: [theory, rfem]\nlimit_states: [uls, sls]\nrecommend: {step: 0.05}\nsoil: {young: 60000}\n"
        "grid: {v_c: 0.3, theta: [1, 4], r: 4.5, p_m: 0.001, phi_g: 0.6, width: 2}\n"
        "simulation: {search_theta: true, audit_published: true}\n"
    )
    output = command("run", "s.yaml", status=3)
    assert "Recommended" not in output  # the closed form's must not pass for the simulation's
    for path in Path("results/s/tables").glob("*.parquet"):
        rows = pd.read_parquet(path)
        # A search has no θ yet, and there is no result to break down.
        if path.stem not in ("resistance_factor", "settlement_by_theta", "error_budget", "sensitivity"):
            simulated = rows[rows.method == "rfem"] if "method" in rows else rows
            assert len(simulated) and simulated.unsolved.str.contains("no convergence").all(), path.stem


def test_a_point_of_a_clay_study_keeps_none_of_its_realisations(in_process, command, monkeypatch):
    fail_where(monkeypatch, lambda job: job["params"].get("first") and job["params"]["point"]["v_c"] == 0.5)
    Path("s.yaml").write_text(
        "study: clay\ngrid: {v_c: [0.25, 0.5], theta_over_b: 1, safety_factor: [1.5, 2]}\n"
        "soil: {width_over_b: 2, depth_over_b: 1}\ncurves: {count: 0}\n"
        "simulation: {realisations: 201, cells_per_b: 2, mesh_check: 2}"
    )
    assert "1 case unsolved" in command("run", "s.yaml", status=3)
    rows = pd.read_csv("results/s/tables/design_failure.csv")
    assert list(rows.safety_factor) == [1.5, 2] * 2 and list(rows.p_f.isna()) == [False, False, True, True]
    assert pd.read_csv("results/s/tables/realisations.csv").groupby("v_c").nc.count().tolist() == [201, 0]


def test_a_picture_that_cannot_be_drawn_is_left_out(in_process, command, monkeypatch):
    monkeypatch.setattr("bearcal.studies.lrfd.present.realisation_section", lambda *_: [][0])
    Path("pile.py").write_text(PILE)
    Path("s.yaml").write_text(PILES.replace("[0.02, 0.5]", "0.3").replace("[2, .inf]", "2"))
    assert "An illustration is left out (IndexError" in command("run", "s.yaml", "--plugin", "pile.py")
