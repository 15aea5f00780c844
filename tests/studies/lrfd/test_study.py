"""From a study file to tables."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import norm

import bearcal
from bearcal.cli.main import main
from bearcal.errors import InputError
from bearcal.pipeline.graph import plan_file
from bearcal.pipeline.results.realisations import find
from bearcal.studies.lrfd.page.idle_settings import idle_settings
from bearcal.studies.lrfd.simulation.plan import _search_thetas

GRID = {"v_c": [0.3], "theta": [1, 4, 16], "r": [4.5], "p_m": [0.001], "phi_g": [0.6]}
PLACE = {"v_c": 0.3, "theta": 2, "r": 0}
WIND = {"name": "Wind 0.6", "mean": 100, "variation": 0.3, "factor": 1.5}


@pytest.fixture
def write(tmp_path):
    def write(**settings):
        path = tmp_path / "study.yaml"
        path.write_text(
            yaml.safe_dump(
                {"study": "lrfd", "name": "trial", "methods": ["theory", "rfem"], "grid": GRID} | settings
            )
        )
        return path

    return write


def solving(path):
    nodes = plan_file(path).nodes.items()
    return {address for address, node in nodes if node.solves and node.stage != "lrfd_exhibit"}


def test_order_and_spelling_of_the_grid_change_no_job(write):
    first = set(plan_file(write()).nodes)
    assert set(plan_file(write(grid=GRID | {"theta": [16.0, 1.0, 4, 4], "p_m": "1e-3"})).nodes) == first


@pytest.mark.parametrize(
    ("change", "added"),
    [
        ({"grid": GRID | {"theta": [1, 4, 16, 50]}}, 2 * 3),
        ({"grid": GRID | {"phi_g": [0.6, 0.7]}}, 3 * 3),
        ({"simulation": {"realisations": 1000}}, 6),
        ({"grid": GRID | {"theory.averaging_fraction": [0.4, 0.8]}}, 0),
        ({"grid": GRID | {"simulation.realisations": [100, 1000]}}, 6),
        ({"grid": GRID | {"simulation.refinement": [1, 2]}}, 6 * 3),
    ],
)
def test_a_change_simulates_only_what_it_needs(write, change, added):
    before, after = solving(write()), solving(write(**change))
    assert before <= after
    assert len(after - before) == added


def test_an_edit_reaches_only_the_jobs_that_use_the_file(write):
    def stages(file):
        nodes = plan_file(write()).nodes.values()
        return {node.stage for node in nodes if any(name.endswith(file) for name in node.code.files)}

    assert stages("plane_strain/cholesky.py") == {"lrfd_pilot", "lrfd_chunk", "lrfd_estimate", "lrfd_exhibit"}
    assert stages("theory/collapse.py") == {"lrfd_theory", "lrfd_estimate", "lrfd_table"}
    assert stages("figures.py") == stages("realisation_figure.py") == set()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"grid": GRID | {"thetta": 1}}, "thetta.*did you mean.*theta"),
        ({"grid": GRID | {"p_m": 2}}, "p_m.*less than 1"),
        ({"grid": GRID | {"theta": -1}}, "theta.*0"),
        ({"grid": GRID | {"theta": float("nan")}}, "theta"),
        ({"grid": GRID | {"r": []}}, "r.*at least one value"),
        ({"grid": GRID | {"phi_g": None}}, "phi_g.*value"),
        ({"grid": {"v_c": 0.3, "r": 0, "p_m": 0.01}}, "theta"),
        ({"grid": {"v_c": 0.3, "r": 0, "theta": 1}}, "give p_m"),
        ({"grid": GRID | {"soil.meanc": 1}}, "soil.meanc.*did you mean.*mean_c"),
        ({"grid": GRID | {"soil.rho": [0, 2]}}, "soil.rho.*1"),
        ({"grid": GRID | {"footing.base": 1}}, "footing.base.*numeric"),
        ({"grid": GRID | {"footing.base": ["smooth", "rough"]}}, "footing.base: only a numeric"),
        ({"grid": GRID | {"soil.phi_max": [0.4, 0.6]}}, "soil.phi_max.*radians"),
        ({"grid": GRID | {"loads.components.snow.mean": 1}}, "no such setting; choose from live, dead"),
        ({"grid": GRID | {"loads.components.mean": 1}}, "say which entry"),
        ({"grid": GRID | {"loads.components.live.mean": 1, "loads.components.LIVE.mean": 2}}, "twice"),
        ({"loads": {"components": [WIND, {"name": "snow"}]}}, "components.mean.*required in entry 2"),
        ({"sampling": {"error": {"systematic_phi": 0.05}}}, "systematic_phi.*radians.*2.865"),
        ({"methods": "theory, rfem"}, r"methods.*\[theory, rfem\]"),
        ({"footing": {"base": ["smooth", "rough"]}}, "footing.base: expected one of smooth, rough"),
        ({"grid": PLACE | {"p_m": 0.01}, "simulation": {"estimates": "p_f"}}, "p_f needs grid.phi_g"),
        ({"simulation": {"grid": {"v_c": 0.5}}}, "simulation.grid.v_c.*not in grid"),
        ({"simulation": {"cell": 0.01}}, "simulation.cell"),
        ({"simulation": {"loads": "sampled"}}, "plain"),
        ({"footing": {"base": "rough"}}, "theory does not cover"),
    ],
)
def test_bad_settings_are_refused_by_key_and_cause(write, change, cause):
    with pytest.raises(InputError, match=cause):
        plan_file(write(**change))


def test_a_swept_load_goes_by_its_name_in_any_letter_case(write):
    def sweeps(path):
        study = plan_file(write(grid=GRID | {path: [50, 80]}, loads={"components": [WIND]})).study
        return [(swept, model.loads.components[0].mean) for swept, model in study.variants(study.grid)]

    column = "loads.components.Wind 0.6.mean"
    assert sweeps(column) == sweeps(column.upper()) == [({column: 50}, 50), ({column: 80}, 80)]


def test_errors_in_the_friction_angle_are_degrees(write):
    error = {"bias_phi": "-2°", "random_phi": 1.5, "systematic_phi": "0.2 deg"}
    read = plan_file(write(sampling={"error": error})).study.sampling.error
    assert (read.bias_phi, read.random_phi, read.systematic_phi) == (-2, 1.5, 0.2)


def test_either_kind_of_estimate_can_be_simulated_alone(write):
    def questions(estimates):
        nodes = plan_file(write(simulation={"estimates": estimates})).nodes.values()
        return {axis for node in nodes if node.solves for axis in node.params["point"]} - {
            *PLACE,
            "limit_state",
        }

    assert (questions("phi_g"), questions("p_f")) == ({"p_m"}, {"phi_g"})


@pytest.mark.parametrize(
    ("change", "idle"),
    [
        ({"grid": GRID | {"sampling.depth": [2, 4], "simulation.cell": [0.1, 0.15]}}, []),
        (
            {"grid": GRID | {"sampling.depth": [2, 4], "soil.rho": [0, 0.5]}}
            | {"sampling": {"soundings": [{"depth": 3}]}},
            ["grid.sampling.depth"],
        ),
        ({"grid": GRID | {"theory.reference_phi_g": [0.5, 0.7]}}, ["grid.theory.reference_phi_g"]),
        ({"methods": "theory", "grid": GRID | {"simulation.cell": [0.1, 0.15]}}, ["grid.simulation.cell"]),
        ({"methods": "theory", "simulation": {"audit_published": True}}, ["simulation.audit_published"]),
        ({"methods": "theory", "simulation": {"realisations": 200}}, []),
        ({"simulation": {"search_theta": True, "estimates": "p_f"}}, ["simulation.search_theta"]),
    ],
)
def test_a_setting_that_changes_nothing_is_pointed_out(write, change, idle):
    assert [warning.split()[0] for warning in idle_settings(plan_file(write(**change)).study)] == idle


def test_a_realisation_is_found_by_its_index_or_its_rounded_target(write):
    graph = plan_file(write(grid=PLACE | {"beta": [3, 3.5]}))
    for word in ("beta=3.5", "p_m=0.000233", "p_m=2.326e-4"):
        assert find(graph, [word], "", 0)[0].params["point"]["p_m"] == pytest.approx(norm.sf(3.5))
    with pytest.raises(InputError, match="not simulated"):
        find(graph, ["p_m=0.0002"], "", 0)


def test_a_simulation_away_from_the_worst_case_is_compared_at_its_own_theta(write, tmp_path):
    grid = {"v_c": 0.3, "theta": [0.5, 4, 16], "r": 4.5, "beta": 3}
    simulation = {"realisations": 50, "grid": {"theta": 0.5}, "mesh_correction": False}
    tables = bearcal.run_study(write(grid=grid, simulation=simulation), out=tmp_path / "out")

    factors = tables["resistance_factor"].query("theta == 0.5").set_index("method").phi_g
    error = tables["averaging_fit"].set_index("fit").highest_error["as set"]
    assert error == pytest.approx(factors["theory"] - factors["rfem"])
    written = tmp_path / "out/trial/tables"
    assert f" {factors['theory']:.2f} |" in (written / "comparison.md").read_text("utf-8")
    assert "β = 3 |" in (written / "worst_case.md").read_text("utf-8")


def test_a_search_keeps_to_the_grids_range():
    assert _search_thetas((0.6, 3.0, 4.2)) == (0.6, 0.8, 1, 1.25, 1.6, 2, 2.5, 3.2, 4.2)
    assert _search_thetas((3.0,)) == (3,)


def test_swept_settings_and_indices_become_columns(write, tmp_path):
    grid = {"v_c": 0.3, "theta": [0, 1, 9, float("inf")], "r": [0, 3], "beta": 3.5}
    grid |= {"loads.components.live.mean": [200, 400], "sampling.count": [1, 2]}
    sampling = {"soundings": [{}, {"offset": -2}]}
    tables = bearcal.run_study(write(methods=["theory"], grid=grid, sampling=sampling), out=tmp_path / "out")

    rows = tables["resistance_factor"].set_index(
        ["loads.components.live.mean", "sampling.count", "theta", "r"]
    )
    assert len(rows) == 32
    assert rows.beta.to_numpy() == pytest.approx(3.5)
    assert rows.phi_g[200, 2, 9, 3] == pytest.approx(
        bearcal.resistance_factor(0.3, 9, 3, norm.sf(3.5), sampling=sampling, loads={"total": "exact"})
    )
    assert rows.phi_g[400, 2, 9, 3] != pytest.approx(rows.phi_g[200, 2, 9, 3])
    assert tables["failure_probability"].empty
    widths = tables["worst_case"].query("r == 3").groupby("sampling.count").mean_width.mean()
    assert widths[2] < widths[1]
    assert list((tmp_path / "out/trial/figures").glob("footing_width*.png"))


def test_a_simulated_study_from_file_to_report_and_replay(write, tmp_path, capsys):
    simulation = {"realisations": 20, "search_theta": True, "audit_published": True, "mesh_correction": False}
    grid = GRID | {"theta": [2, 4, 8], "phi_g": [0.6]}
    tables = bearcal.run_study(write(grid=grid, simulation=simulation), out=tmp_path / "out")

    worst = tables["worst_case"].set_index("method")
    assert worst.phi_g["rfem"] == pytest.approx(0.442, abs=0.01 + 3 * worst.phi_g_se["rfem"])
    assert 0 < worst.phi_g_se["rfem"] < 0.02
    assert (tables["failure_probability"].query("method == 'rfem'").realisations == 20).all()
    assert tables["published_audit"].p_f.item() > 1.5e-3
    assert tables["averaging_fit"].fit.tolist() == ["as set"]
    for suffix in ("md", "tex"):
        assert f"{worst.phi_g['rfem']:.3f}" in (tmp_path / f"out/trial/tables/worst_case.{suffix}").read_text(
            "utf-8"
        )

    for stage, question in (("lrfd_pilot", "phi_g=0.6"), ("lrfd_search", "p_m=0.001")):
        stored = pd.concat(
            pd.read_parquet(path) for path in (tmp_path / "out/store" / stage).rglob("*.parquet")
        )
        row = stored[np.isclose(stored.theta, 8) & (stored.realisation == 7)].iloc[0]
        assert main(["replay", str(tmp_path / "out/trial"), "theta=8", question, "--index", "7"]) == 0
        assert f"collapses at {row.pressure:.1f} kPa" in capsys.readouterr().out
