"""The example plug-in, against its closed form and through every command."""

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.optimize import brentq
from scipy.stats import norm

from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.studyfile.load import study_from_data
from bearcal.plugins import registry

MEAN_C, READ_TO, BEDROCK, CELL, SOUNDING = 80, 12, 30, 0.25, 0.15
FACTORED, PER_C = 1.25 * 400 + 1.5 * 1.4 * 130, 0.6 * math.pi * 0.6


def correlation(theta, r, first, second):
    """Between the averages over two columns (width, depth) that are r apart, by quadrature over the lag."""

    def lags(one, other, count):
        """From a point of (0, one) to a point of (0, other), with its density."""
        lag = (np.arange(count) + 0.5) / count * (one + other) - other
        density = np.minimum(one, other + lag) - np.maximum(0, lag)
        return lag, density / density.sum()

    (across, sideways), (down, downwards) = lags(first[0], second[0], 30), lags(first[1], second[1], 3000)
    distances = np.hypot(r + across[:, None] - (first[0] - second[0]) / 2, down)
    return sideways @ np.exp(-2 * distances / theta) @ downwards


def exact_factor(v_c, theta, r, beta):
    """Given the reading y = ln ĉ, the length is known and ln c along the shaft is normal. That leaves p_f as
    one integral over y, and one over each load. See docs/plugins.md.
    """
    variance, sounding = math.log1p(v_c**2), (SOUNDING, READ_TO)
    median, sampled = math.log(MEAN_C) - variance / 2, correlation(theta, 0, sounding, sounding)
    lengths = np.geomspace(2, BEDROCK, 80)
    own = [correlation(theta, 0, (CELL, x), (CELL, x)) for x in lengths]
    shared = [correlation(theta, r, sounding, (CELL, x)) for x in lengths]
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    weights /= weights.sum()
    dead, live = (
        mean * np.exp(np.sqrt(np.log1p(v**2)) * nodes) / np.hypot(1, v)
        for mean, v in ((400, 0.1), (130, 0.3))
    )
    ln_load, reading = np.log(dead[:, None] + live), math.sqrt(variance * sampled) * nodes

    def probability(phi_g):
        length = np.minimum(FACTORED / (phi_g * PER_C * np.exp(median + reading)), BEDROCK)
        within, between = (np.interp(np.log(length), np.log(lengths), one) for one in (own, shared))
        mean = np.log(PER_C * length) + median + between / sampled * reading
        deviation = np.sqrt(variance * np.maximum(within - between**2 / sampled, 1e-6))
        return weights @ norm.cdf((ln_load[..., None] - mean) / deviation) @ weights @ weights

    return brentq(lambda phi_g: probability(phi_g) - norm.sf(beta), 0.2, 2)


@pytest.fixture
def factor(pile, tables_of):
    def run(**changes):
        with registry.using(["pile.py"]):
            return tables_of(study_from_data(pile | changes, "pile.yaml"))["pile_factor"].iloc[0]

    return run


@pytest.mark.parametrize(("v_c", "theta", "r"), [(0.3, 8, 10), (0.3, 2, 3), (0.4, 16, 0)])
def test_it_agrees_with_the_closed_form(factor, v_c, theta, r):
    found = factor(grid={"v_c": v_c, "theta": theta, "r": r, "beta": 3.5})
    assert found.phi_g == pytest.approx(exact_factor(v_c, theta, r, 3.5), abs=3 * found.phi_g_se)
    assert found.phi_g_se < 0.005


def test_without_a_gradient_it_still_agrees_and_says_what_that_costs(pile, factor, edit, command):
    edit("def gradient", "def unused")
    found = factor()
    assert found.phi_g == pytest.approx(exact_factor(0.3, 8, 10, 3.5), abs=3 * found.phi_g_se)
    assert found.phi_g_se < 0.005
    Path("pile.yaml").write_text(yaml.safe_dump(pile))
    assert "takes up to 1,312 further evaluations" in command("check", "pile.yaml", "--plugin", "pile.py")


@pytest.mark.parametrize(("seconds", "order"), [((0.001, 0.002), 1), ((0.001, 0.002, 0.004), 2)])
def test_levels_are_extrapolated_at_their_stated_order(pile, factor, edit, seconds, order):
    exact = factor()
    edit('    name = "pile"', f'    name = "pile"\n    seconds = {seconds}\n    order = {order}')
    edit("return length * self", f"return np.exp(0.2 * 0.5 ** ({order} * realisation.level)) * length * self")
    found = factor()
    assert found.phi_g == pytest.approx(exact.phi_g, abs=3 * math.hypot(found.phi_g_se, exact.phi_g_se))
    uncorrected = factor(simulation=pile["simulation"] | {"mesh_correction": False})
    assert uncorrected.phi_g > 1.03 * exact.phi_g


def test_in_three_dimensions_and_in_layers_it_gets_the_soil_where_it_is(pile, factor):
    """At θ = ∞ only the load is unknown, whatever the cells."""
    grid, simulation = {"v_c": 0.3, "theta": math.inf, "r": 3, "beta": 3.5}, {"cell": 1, "realisations": 50}
    found = factor(grid=grid, simulation=simulation, footing={"shape": "square"})
    assert found.phi_g == pytest.approx(factor(grid=grid, simulation=simulation).phi_g, abs=0.002)
    # The designer takes 80 kPa, the mean of what is read, and a pile in the top 6 m has half of that.
    layers = [{"thickness": 6, "mean_c": 40}, {"thickness": 6, "mean_c": 120}, {"mean_c": 500}]
    light = [one | {"mean": one["mean"] / 5} for one in pile["loads"]["components"]]
    soil, known = pile["soil"] | {"layers": layers}, grid | {"v_c": 0}
    layered = factor(grid=known, simulation=simulation, soil=soil, loads={"components": light})
    assert layered.phi_g == pytest.approx(found.phi_g / 2, abs=0.002)


def test_editing_it_reruns_its_own_jobs_and_no_others(pile, edit):
    def jobs(study):
        with registry.using(["pile.py"]):
            graph = plan_study(study_from_data(study, "s"), "s")
        # All limit states share these two tables.
        return set(graph.nodes) - {graph.tables.get(name) for name in ("error_budget", "sensitivity")}

    footing = {key: value for key, value in pile.items() if key != "parameters"} | {"limit_states": ["uls"]}
    footing["soil"] = pile["soil"] | {"mean_c": 300, "depth": 12}
    both = footing | {"limit_states": ["uls", "pile"]}
    alone, before = jobs(footing), jobs(both)
    assert alone < before
    edit("import numpy", "# A comment.\nimport numpy")
    assert jobs(both) == before
    swept = jobs(both | {"grid": both["grid"] | {"parameters.diameter": [0.6, 0.9]}})
    assert {one for one in alone if "table" not in one} < swept
    edit("np.pi", "3.14")
    assert jobs(both) & before == alone


def test_it_runs_and_is_reported_replayed_and_rerun_under_its_own_labels(pile, command, edit):
    grid = pile["grid"] | {"r": [0, 10], "phi_g": 0.6, "width": 15}
    pile |= {"grid": grid, "recommend": {}, "simulation": {"cell": 0.5, "realisations": 60}}
    Path("pile.yaml").write_text(yaml.safe_dump(pile))
    plugin, result = ("--plugin", "pile.py"), Path("results/pile")
    said = command("run", "pile.yaml", "--cores", "1", *plugin)
    assert "against shaft failure" in said and "Of a friction pile 15 m in length" in said
    assert "mean_length" in pd.read_csv(result / "tables/pile_factor.csv")
    assert set(pd.read_csv(result / "tables/given_width.csv").limit_state) == {"pile"}
    manifest = json.loads((result / "manifest.json").read_bytes())
    page = (result / "report.html").read_text()
    assert "Resistance factors for a friction pile" in page and "by adhesion alone" in page
    for word in ("collapse", "finite element", "a footing", "strip"):
        assert word not in " ".join([said, *manifest["captions"].values()])
    assert [(one["name"], one["origin"]) for one in manifest["plugins"]] == [("pile", "pile.py")]
    assert str(Path.cwd()) not in json.dumps(manifest)

    point = ("r=10", "beta=3.5", "limit_state=pile", "--index", "55")
    assert "builds a friction pile" in command("replay", result, *point, *plugin)
    copy = result / "plugins/pile/pile.py"
    for words in (("run", result), ("report", result), ("replay", result, *point)):
        assert f"--plugin {copy}" in command(*words, status=2)
    assert "nothing to do" in command("run", result, "--plugin", copy)
    assert "lrfd_" not in command("clean", "pile.yaml", *plugin)

    original = copy.read_bytes()
    edit("np.pi", "3.14")
    assert "The plug-in pile (pile.py) has changed" in command("check", "pile.yaml", *plugin)
    assert "has changed since" in command("report", result, "--out", "again", *plugin)
    assert Path("again/pile/plugins/pile/pile.py").read_bytes() == original
    assert "identical" in command("compare", result, "again/pile", "--exit-code")
