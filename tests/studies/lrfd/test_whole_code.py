"""The calibration of several factors over weighted situations."""

import itertools
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import optimize, stats

from bearcal.errors import InputError
from bearcal.numerics.failures import RealisationFailed
from bearcal.pipeline.canonical import resolved
from bearcal.pipeline.execution import worker
from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.studyfile.load import study_from_data, study_from_text
from bearcal.soil.priors import RANGES
from bearcal.studies.lrfd.present import present
from bearcal.studies.lrfd.whole_code.weights import axes_of, weights_of

C_U, LIVE = "design.factors.c_u", "loads.components.live.factor"
RATIOS = "loads.components.live.characteristic"
# With θ = ∞ the sounding reads the footing's own soil, so only the errors and the loads are left.
UNIFORM = f"""
design: {{code: ec7_2004_da3, characteristic: geometric_mean}}
grid: {{v_c: 0.3, theta: .inf, r: 5, {RATIOS}: [400, 50, 150], sampling.error.systematic_c: [0.2, 0.1]}}
soil: {{mean_c: 200, mean_phi: 0, depth: 12}}
simulation: {{cell: 1, realisations: 200}}
model_factor: {{variation: 0.1}}
loads:
  components:
    - {{name: dead, mean: 400, variation: 0.1, distribution: normal}}
    - {{name: live, model: eurocode_imposed, characteristic: 100, error: {{variation: 0}}}}
recommend:
  objective: least_squares
  factors: {{{C_U}: [1.2, 2]}}
  weights: {{{RATIOS}: [1, 2, 5], sampling.error.systematic_c: [1, 3]}}
  checks: 1
"""
WEIGHTS = {
    (live, error): a * b
    for live, a in {400: 1, 50: 2, 150: 5}.items()
    for error, b in {0.2: 1, 0.1: 3}.items()
}
RANDOM = """
design: {code: ec7_2004_da2}
grid: {v_c: [0.4, 0.2], theta: [1, 4, 16], r: [0, 8]}
soil: {mean_c: 150, mean_phi: 0}
recommend: {objective: least_squares, step: 0.01}
"""


def study(text, **changes):
    data = yaml.safe_load(text)
    for key, value in changes.items():
        data[key] = data.get(key, {}) | value if isinstance(value, dict) else value
    return study_from_text(yaml.safe_dump(data, sort_keys=False), "s.yaml", "s")


def by_quadrature(live, error, on_strength, on_live):
    """Nothing of bearcal's: a normal and a Gumbel load, against a lognormal resistance."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    scale = live / 1.35 * 0.26 * np.sqrt(6) / np.pi
    gumbel = stats.gumbel_r(live / 1.35 - np.euler_gamma * scale, scale)
    loads = 400 + 40 * nodes[:, None] + gumbel.isf(stats.norm.sf(np.clip(nodes, -7, 30)))
    of_model, design = np.log1p(0.1**2), on_strength * (1.35 * 400 + on_live * live)
    margins = (np.log(design / np.maximum(loads, 1)) - of_model / 2) / np.sqrt(of_model + np.log1p(error**2))
    return stats.norm.isf(weights @ stats.norm.sf(margins) @ weights / weights.sum() ** 2)


def squares(factors):
    on_strength, on_live = (*factors, 1.5)[:2]
    return sum(w * (by_quadrature(*key, on_strength, on_live) - 3.8) ** 2 for key, w in WEIGHTS.items())


@pytest.mark.parametrize("method", ["theory", "rfem"])
@pytest.mark.parametrize("factors", [{C_U: [1.2, 2]}, {C_U: [1.2, 2], LIVE: [1, 2]}])
def test_without_spatial_variation_the_optimum_is_that_of_an_independent_quadrature(
    tables_of, method, factors
):
    tables = tables_of(study(UNIFORM, methods=[method], recommend={"factors": factors}))
    row, rows = tables["recommended"].iloc[0], tables["situations"]
    exact = optimize.minimize(squares, [1.5] * len(factors), method="Nelder-Mead", tol=1e-6).x
    assert [row[f"{path}_unrounded"] for path in factors] == pytest.approx(exact, abs=0.01)
    lattice = itertools.product(*(np.arange(round(x, 1) - 0.15, x + 0.15, 0.05) for x in exact))
    assert [row[path] for path in factors] == pytest.approx(min(lattice, key=squares))

    keys = list(zip(rows[RATIOS], rows["sampling.error.systematic_c"], strict=True))
    assert list(rows.weight) == pytest.approx([WEIGHTS[key] / 32 for key in keys])
    for column, own in ("beta", (row[C_U], row.get(LIVE, 1.5))), ("today_beta", (1.4, 1.5)):
        assert list(rows[column]) == pytest.approx([by_quadrature(*key, *own) for key in keys], abs=0.02)
    assert (row.beta_mean, row.phi_g) == pytest.approx((rows.beta @ rows.weight, 1 / row[C_U]))
    assert row.beta_sd == pytest.approx(np.sqrt(np.cov(rows.beta, aweights=rows.weight, ddof=0)))
    shares = tables["sensitivity"].set_index("source").share
    assert shares.sum() == pytest.approx(1) and shares["measurement"] > shares["load dead"] > shares.get(
        "soil c", 0
    )
    if method == "rfem":
        (check,) = tables["calibration_check"].itertuples()
        assert check.reused_beta == rows.beta.min() == pytest.approx(check.beta, abs=0.03)
        assert row[f"{C_U}_error"] == pytest.approx(
            np.linalg.norm(tables["error_budget"].query("quantity == @C_U").error)
        )


def solving(one):
    return {
        address for address, node in plan_study(one, "s").nodes.items() if node.identity == "lrfd_chunk.wide"
    }


def test_weights_targets_loads_codes_and_objectives_all_share_one_simulation():
    def simulated(**changes):
        return solving(study(UNIFORM, methods=["rfem"], **changes))

    first, wind = simulated(), {"name": "live", "model": "eurocode_wind", "characteristic": 1}
    assert first == simulated(
        recommend={"weights": {RATIOS: [9, 1, 1]}, "objective": "asymmetric", "floor": 3}
    )
    assert first == simulated(grid={"beta": [3.3, 4.3]}, model_factor={"bias": 1.1})
    assert first == simulated(grid={RATIOS: list(range(50, 401, 10))}, recommend={"weights": None})
    assert first == simulated(
        design={"code": "ec7_2004_da3", "equation": "aashto"},
        loads={"components": [{"name": "dead", "mean": 410, "variation": 0.2}, wind]},
    )
    assert first < simulated(grid={RATIOS: [50, 150, 3000]})
    assert not first & simulated(soil={"mean_c": 190})


def test_a_layered_kriged_design_on_sand_agrees_with_a_fresh_simulation(tables_of):
    """The designer's zone and averages follow the loads, which the shared samples do not know."""
    text = """
    methods: [rfem]
    design: {code: ec7_2004_da1, readings: kriged}
    grid: {v_c: 0.3, theta: 2, r: 0, beta: 3}
    soil:
      unit_weight: 19
      depth: 5
      layers: [{thickness: 1, mean_c: 0, mean_phi: 34}, {mean_c: 70, mean_phi: 0}]
    footing: {base: rough, embedment: 0.5, weight: added}
    loads:
      components:
        - {name: dead, mean: 300, variation: 0.1}
        - {name: live, model: eurocode_snow, characteristic: 80}
    simulation: {cell: 0.4, realisations: 200, mesh_correction: false}
    recommend: {objective: least_squares, factors: {design.factors.c_u: 1.4}, checks: 1}
    """
    (check,) = tables_of(study(text))["calibration_check"].itertuples()
    assert abs(check.difference) < 3 * check.difference_se < 0.15


def test_averaging_is_in_the_probability_and_the_worst_case_stands_beside_it(tables_of):
    fixed = {"factors": {"phi_g": 0.6}, "weights": {"theta": [1, 2, 5]}}
    each = tables_of(study(RANDOM, recommend=None, grid={"phi_g": 0.6}))["failure_probability"]
    each = each[each.phi_g == 0.6].pivot(index=["v_c", "r"], columns="theta", values="p_f")
    rows = tables_of(study(RANDOM, recommend=fixed | {"average": ["theta"]}))["situations"]
    assert "theta" not in rows and list(rows.beta) == pytest.approx(stats.norm.isf(each @ [1, 2, 5] / 8))
    assert list(rows.beta_worst) == pytest.approx(stats.norm.isf(each.max(axis=1)))


def test_the_worst_objective_and_a_floor_hold_in_every_situation(tables_of):
    def row(**recommend):
        return tables_of(study(RANDOM, recommend=recommend))["recommended"].iloc[0]

    each = tables_of(study(RANDOM, recommend=None))["resistance_factor"]
    worst = row(objective="worst", factors={"phi_g": [0.1, 1]})
    assert worst.phi_g_unrounded == pytest.approx(each.phi_g.min(), abs=1e-3)
    assert worst.phi_g == pytest.approx(each.phi_g.min() // 0.01 / 100) and worst.beta_min >= 3.8
    assert row().beta_min < 3.2 <= row(floor=3.2).beta_min < 3.3
    assert row(floor=3.2, weights={"v_c": [0, 1]}).phi_g > row(floor=3.2).phi_g


def shown(tables_of, one):
    tables = tables_of(one)
    page = present(one, tables)
    return tables["recommended"], page, " ".join([*page.answer_lines, *page.warnings])


def test_factors_that_cannot_be_told_apart_get_no_values(tables_of):
    pair = {C_U: [1, 2], "design.factors.resistance": [1, 2], "design.factors.phi": [1, 2]}
    rows, _, said = shown(tables_of, study(UNIFORM, recommend={"factors": dict(list(pair.items())[:2])}))
    alone = tables_of(study(UNIFORM))["recommended"][f"{C_U}_unrounded"][0]
    assert rows[[C_U, "design.factors.resistance", "phi_g"]].isna().all(axis=None)
    assert f"cannot tell {C_U} from design.factors.resistance" in said and "No single set" in said
    assert f"Any with {C_U} × design.factors.resistance = {alone:.3g} will do" in said
    rows, _, said = shown(tables_of, study(UNIFORM, recommend={"factors": pair | {C_U: 1.1}}))
    assert rows["design.factors.resistance_unrounded"][0] == pytest.approx(alone / 1.1, abs=2e-3)
    assert "design.factors.phi has next to no effect" in said and np.isnan(rows["design.factors.phi"][0])


def test_a_bound_that_binds_and_a_floor_out_of_reach_are_told(tables_of):
    narrow = {"factors": {C_U: [1, 1.22]}}
    rows, _, said = shown(tables_of, study(UNIFORM, recommend=narrow))
    assert rows[C_U][0] == 1.2 and f"lies at a bound of {C_U}" in said
    rows, _, said = shown(tables_of, study(UNIFORM, recommend=narrow | {"floor": 3.8}))
    assert np.isnan(rows[C_U][0]) and "No factors within their bounds" in said


CLASSES = {
    "investigation": {"poor": {"sampling.depth": 1}, "good": {"sampling": {"depth": 4}}},
    "consequence": {"normal": {}, "high": {"design.consequence": "high"}},
    "soil": {"stiff": {"soil.mean_c": 250}, "firm": {"soil.mean_c": 120}},
}


def test_classes_give_a_table_by_investigation_and_consequence(tables_of):
    one = study(RANDOM, classes=CLASSES, recommend={"by": ["investigation"], "weights": {"soil": [3, 1]}})
    rows, page, _ = shown(tables_of, one)
    assert type(one).model_validate(one.model_dump(exclude_none=True)) == one
    situations = tables_of(one)["situations"]
    assert situations.groupby("soil").weight.sum().to_dict() == pytest.approx({"stiff": 3, "firm": 1})
    alone = study(
        RANDOM,
        design={"consequence": "high"},
        sampling={"depth": 1},
        grid={"soil.mean_c": [120, 250]},
        recommend={"weights": {"soil.mean_c": [1, 3]}},
    )
    (own,) = rows.query("investigation == 'poor' and p_m < 1e-5").phi_g_unrounded
    assert own == pytest.approx(tables_of(alone)["recommended"].phi_g_unrounded[0])
    (table,) = (item for item in page.items if getattr(item, "name", "") == "by_class")
    cells = table.cells
    assert "acts on top of these" in table.caption
    assert list(cells) == ["Investigation", "Factor", "β = 3.8", "β = 4.3"] and list(cells.Investigation) == [
        "good",
        "poor",
    ]


def test_weights_follow_the_order_written_in_a_file_and_from_python_and_survive_a_manifest():
    cases = {"wet": {"soil.mean_c": 90}, "dry": {"soil.mean_c": 200}}
    grid = {
        "soil.mean_phi": [30, 20],
        "soil.v_phi": [0.1, 0.05],
        "theta": [16, {"from": 1, "to": 2, "step": 1}],
    }
    weights = {"case": [1, 3], "soil.mean_phi": [1, 0.5], "soil.v_phi": "sand", "theta": [7, 8, 9]}
    one = study(RANDOM, cases=cases, grid=grid, recommend={"weights": weights})
    own = weights_of(one.recommend, axes_of(one.grid, None))
    assert (own["case"], own["soil.mean_phi"]) == ({"wet": 1, "dry": 3}, {30: 1, 20: 0.5})
    assert own["theta"] == {16: 7, 1: 8, 2: 9}
    for weights in {"case": [1, 3], "v_c": [2, 5]}, {"case": {"dry": 3, "wet": 1}, "v_c": {0.2: 5, 0.4: 2}}:
        data = yaml.safe_load(RANDOM) | {"cases": cases, "recommend": {"weights": weights}}
        found = study_from_data(data, "s").recommend.weights
        assert found == {"case": {"dry": 3, "wet": 1}, "v_c": {"0.2": 5, "0.4": 2}}
    assert study_from_text(yaml.safe_dump(resolved(one)), "s.yaml", resolved=True) == one


def test_the_load_that_leads_is_taken_at_its_worst_and_never_weighted():
    loads = [
        {"name": "dead", "mean": 500, "variation": 0.1},
        {"name": "live", "model": "eurocode_imposed", "characteristic": 100},
        {"name": "wind", "model": "eurocode_wind", "characteristic": 30, "inclination": 90},
    ]
    one = study(
        RANDOM,
        methods=["rfem"],
        loads={"components": loads},
        footing={"base": "rough", "movement": "free"},
        recommend={"factors": {"phi_g": 0.5}},
    )
    keys = plan_study(one, "s").key_columns["situations"]
    assert one.grid.leading == ("live", "wind") and "leading" not in keys


@pytest.mark.parametrize(("soil", "name"), [(soil, name) for soil, own in RANGES.items() for name in own])
def test_published_weights_have_the_published_mean_and_range(soil, name):
    published = RANGES[soil][name]
    values = np.linspace(published.low / 2, 1.5 * published.high, 3000)
    weights = published.weights(values)
    assert weights.sum() == pytest.approx(1) and weights @ values == pytest.approx(published.mean, rel=1e-3)
    assert not weights[values > 1.01 * published.high].any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"weights": {"v_c": [1, -1]}}, "weights.v_c: a weight cannot be negative"),
        ({"weights": {"v_c": [0, 0]}}, "at least one weight"),
        ({"weights": {"v_c": [1, "a"]}}, "expected a number"),
        ({"weights": {"theta": [1, 2]}}, "2 weights, but the axis has 3 different values"),
        ({"weights": {"v_c": {0.2: 1, 0.3: 1}}}, "it weighs 0.2, 0.3, but the axis has 0.2, 0.4"),
        ({"factors": {"phi_g": [0.3, 1], "design.factors.resistance": [1, 2]}}, "phi_g stands for"),
        ({"weights": {"thetas": [1, 2, 3]}}, "did you mean theta"),
        ({"weights": {"r": "clay"}}, "published range only for"),
        ({"weights": {"v_c": "peat"}}, "clay or sand"),
        ({"weights": {"r": [1, 2]}, "by": ["r"]}, "r is also in by"),
        ({"average": ["theta", "theta"]}, "given twice"),
        ({"factors": {"c_u": [1, 2]}}, "did you mean design.factors.c_u"),
        ({"factors": {"loads.components.wind.factor": [1, 2]}}, "of a load of this study"),
        ({"factors": {C_U: [2, 1]}}, r"write \[1, 2\]"),
        ({"factors": {C_U: [0.5, 2]}}, "it cannot be 0.5: it divides"),
        ({"factors": {C_U: [1, 2, 3]}}, "give its bounds"),
        ({"factors": {"loads.components.dead.psi_0": [0.5, 1]}}, "dead is permanent"),
    ],
)
def test_what_cannot_be_meant_is_refused_with_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        study(RANDOM, recommend=changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"classes": CLASSES | {"depth": {"deep": {"sampling.depth": 2}}}},
            "both depth and investigation set sampling.depth",
        ),
        ({"classes": {"theta": {"a": {}}}}, "no axis or column"),
        ({"classes": CLASSES, "cases": {"a": {}}}, "they make the cases"),
        ({"grid": {"width": 2}}, "designs its own footings"),
        ({"methods": ["rfem"], "simulation": {"sampling": "plain"}}, "simulation.sampling"),
    ],
)
def test_so_are_settings_that_do_not_go_with_it(changes, message):
    with pytest.raises(InputError, match=message):
        study(RANDOM, **changes)


def test_a_ground_that_cannot_be_solved_leaves_its_own_factors_empty_and_can_be_replayed(
    in_process, command, monkeypatch
):
    def compute(job, inputs, original=worker.compute):
        if job["stage"] == "lrfd_chunk.wide" and job["params"]["point"]["r"]:
            raise RealisationFailed(7, "no convergence")
        return original(job, inputs)

    monkeypatch.setattr(worker, "compute", compute)
    Path("s.yaml").write_text(
        "methods: [rfem]\ngrid: {v_c: 0.3, theta: 4, r: [0, 5], beta: 3}\nsoil: {mean_c: 250, mean_phi: 0}\n"
        "simulation: {cell: 0.6, realisations: 50, mesh_correction: false}\n"
        "recommend: {objective: asymmetric, by: [r], factors: {phi_g: [0.6, 0.7]}, checks: 1}"
    )
    output = command("run", "s.yaml", status=3)
    rows = pd.read_csv("results/s/tables/recommended.csv")
    assert list(rows.phi_g.isna()) == list(rows.unsolved.notna()) == [False, True]
    assert "This leaves out the 1 case" in output
    replay = next(line for line in output.splitlines() if line.startswith("To look at it"))
    assert "Realisation 7" in command(*shlex.split(replay.partition("bearcal")[2]))
    of_row = "replay", "results/s", "--row", "0", "--index", "0", "--table"
    assert "Realisation 0" in command(*of_row, "calibration_check")
    assert "several samples" in command(*of_row, "situations", status=2)


PILE = Path(__file__).parents[3] / "examples" / "pile.py"


@pytest.mark.parametrize(("state", "soil"), [("sls", "young: 40000, depth: 5"), ("pile", "depth: 30")])
def test_settlement_and_a_plug_in_are_calibrated_too(state, soil, in_process, command):
    Path("s.yaml").write_text(
        f"methods: [rfem]\nlimit_states: [{state}]\nsoil: {{mean_c: 120, mean_phi: 0, {soil}}}\n"
        "grid: {v_c: 0.3, theta: 5, r: 5, beta: 2, loads.components.live.mean: [150, 200]}\n"
        "simulation: {cell: 1, realisations: 200}\n"
        "recommend: {objective: least_squares, factors: {phi_g: [0.6, 1.3]}, step: 0.01, checks: 1}"
    )
    assert "differ from" not in command("run", "s.yaml", "--plugin", PILE)
    (check,) = pd.read_csv("results/s/tables/calibration_check.csv").itertuples()
    assert check.beta == pytest.approx(2, abs=0.2) and abs(check.difference) < 3 * check.difference_se < 0.2
