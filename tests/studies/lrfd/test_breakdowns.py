"""The tables `error_budget` and `sensitivity`, and what the report makes of them."""

import numpy as np
import pytest
from matplotlib.text import Text

from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.studies.lrfd.page.result_checks import result_checks
from bearcal.studies.lrfd.present import present

AXES = ["limit_state", "v_c", "theta", "r", "p_m", "phi_g", "width"]
BOTH = """
methods: [theory, rfem]
grid: {v_c: 0.3, theta: [2, 8], r: 4.5, beta: 3, width: 2.5}
soil: {rho: 0.5}
sampling: {error: {systematic_c: 0.15}}
model_factor: {variation: 0.1}
loads:
  components:
    - {name: dead, mean: 600, variation: 0.05, factor: 1.35}
    - {name: $a_b$ <crane>, mean: 150, variation: 0.5, factor: 1.5, distribution: gumbel}
simulation: {realisations: 50}
"""
PUNCHING = """
methods: [rfem]
grid: {v_c: 0.5, theta: .inf, width: 2}
soil:
  depth: 12
  unit_weight: 18
  layers: [{thickness: 3, mean_c: 0, mean_phi: 33, v_phi: 0.05}, {mean_c: 150, mean_phi: 0}]
footing: {base: rough, embedment: 0.5}
loads: {components: [{name: dead, mean: 560, variation: 0.1}]}
simulation: {realisations: 50, cell: 0.5}
"""


@pytest.fixture
def run(tables_of):
    def run(text):
        study = study_from_text(f"study: lrfd\n{text}", "study.yaml")
        return study, tables_of(study)

    return run


def test_each_budget_adds_up_to_its_results_whole_error(run):
    _, tables = run(BOTH)
    budget = tables["error_budget"]
    assert set(budget.table) == {"resistance_factor", "worst_case", "given_width"}
    for (name, quantity), rows in budget.groupby(["table", "quantity"]):
        results = tables[name].query("method == 'rfem'")
        assert rows.source.tolist() == ["sampling", "mesh", "cell", "domain"] * len(results)
        errors = rows.error.to_numpy().reshape(-1, 4)
        assert errors[:, 0] == pytest.approx(results[f"{quantity}_se"].to_numpy())
        assert np.linalg.norm(errors, axis=1) == pytest.approx(results[f"{quantity}_error"].to_numpy())


def test_every_standard_error_has_a_whole_one_that_is_greater_or_else_zero(run):
    for name, table in run(BOTH)[1].items():
        for column in table.columns[table.columns.str.endswith("_se")] if "method" in table else ():
            if name != "sensitivity":
                whole, is_simulated = table[column.removesuffix("se") + "error"], table.method == "rfem"
                assert (whole > table[column])[is_simulated].all() and not whole[~is_simulated].any()


def test_the_shares_sum_to_one_name_the_loads_and_agree_between_the_methods(run):
    study, tables = run(BOTH)
    shares = tables["sensitivity"]
    assert shares.groupby(["method", *AXES], dropna=False).share.sum().tolist() == pytest.approx([1] * 8)
    designed = shares.query("theta == 8 and r == 4.5").pivot(index="source", columns="method", values="share")
    assert designed.rfem.to_numpy() == pytest.approx(designed.theory.to_numpy(), abs=0.05)
    assert designed.theory["load $a_b$ <crane>"] > 3 * designed.theory["load dead"] > 0
    assert "measurement" in designed.index and "measurement" not in set(shares.query("width > 0").source)

    page = present(study, tables)
    items = {getattr(item, "name", ""): item for item in page.items}
    assert "Load: $a_b$ <crane>" in [one.get_text() for one in items["sensitivity"].figure.findobj(Text)]
    whole = tables["worst_case"].query("method == 'rfem'").phi_g_error.item()
    assert float(items["errors"].cells.Whole[0]) == pytest.approx(whole, abs=0.001)
    assert float(page.answer.findings[0].value.split("±")[1]) == pytest.approx(whole, abs=0.001)


def test_an_error_that_no_more_realisations_would_lower_is_warned_of(run):
    study, tables = run(BOTH)
    assert not any("from the cell" in one for one in result_checks(study, tables))
    rough = "methods: [rfem]\ngrid: {v_c: 0.5, theta: 0.3, r: 0, beta: 3}\n"
    rough += "simulation: {realisations: 50, cell: 0.3}"
    assert any("from the cell" in one for one in result_checks(*run(rough)))


def test_each_way_to_fail_is_drawn_with_its_share(run):
    study, tables = run(PUNCHING)
    ways = tables["realisation"].set_index("way")
    assert set(ways.index) == {"layer 2 c", "layer 1 phi"} and ways.way_share.sum() == pytest.approx(1)
    depths = {
        way: np.average(np.reshape(one.points, (-1, 2))[:, 1], weights=one.dissipation)
        for way, one in ways.iterrows()
    }
    assert depths["layer 2 c"] > 2 * depths["layer 1 phi"]
    (section,) = (one for one in present(study, tables).sections if one.title == "How it fails")
    assert [item.name for item in section.items[1::2]] == ["realisation", "realisation_2"]
    assert any("“Layer 2: cohesion”" in text for text in section.items[::2])
