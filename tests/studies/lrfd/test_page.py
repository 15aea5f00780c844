"""What `check` and the report say."""

import pandas as pd
import pytest
from matplotlib.text import Text

from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.studies.lrfd.page.assumptions import assumptions
from bearcal.studies.lrfd.page.cases import expected
from bearcal.studies.lrfd.page.result_checks import result_checks
from bearcal.studies.lrfd.page.section import sketch
from bearcal.studies.lrfd.present import present
from bearcal.studies.lrfd.preview import preview

POINT = "grid: {v_c: 0.3, theta: 2, r: 0, beta: 3.5}\n"
SAND_WITHOUT_SCATTER = """
grid: {v_c: 0, theta: [1, 4, 20], r: [0, 9], beta: 3.5}
soil: {mean_c: 0.01, phi_min: 25, phi_max: 45, unit_weight: 19, depth: 10}
footing: {embedment: 1}
"""
AASHTO_BIAS = f"""{POINT}
loads:
  components:
    - {{name: live, mean: 200, variation: 0.2, bias: 1.15, factor: 1.75}}
    - {{name: dead, mean: 600, variation: 0.1, bias: 1.05, factor: 1.25}}
"""
SOFT_CLAY = """
grid: {v_c: 0.3, theta: 2, r: 4.5, beta: 3.5}
soil: {mean_c: 15, phi_min: 0, phi_max: 0}
"""
CROWDED = """
methods: rfem
grid: {v_c: 0.3, theta: 4, r: 4.5, beta: 3}
soil:
  unit_weight: 19
  water_table: 2
  layers: [{thickness: 0.2, mean_c: 60}, {thickness: 1, gradient_c: 7}, {}]
footing: {base: rough, movement: free, embedment: 1}
sampling: {soundings: [{offset: 0}, {offset: -4.5, depth: 2}, {offset: -10, top: 1}]}
loads:
  components:
    - {name: dead, mean: 600, variation: 0.1, factor: 1.35}
    - {name: "a crane's $wheel$ on its rail", mean: 100, variation: 0.3, factor: 1.5, eccentricity: 0.3}
    - {name: wind, mean: 30, variation: 0.3, factor: 1.5, inclination: 90, height: 3}
    - {name: brake, mean: 10, variation: 0.3, factor: 1.5, inclination: 20}
"""


def study_of(text):
    return study_from_text(text, "study.yaml")


@pytest.fixture
def shown(tables_of):
    def shown(text):
        study = study_of(text)
        tables = tables_of(study)
        page = present(study, tables)
        return page, {getattr(item, "name", ""): item for item in page.items}, tables

    return shown


def mentions(lines, words):
    return any(words in line for line in lines)


def test_the_papers_study_opens_with_its_lowest_factor_and_no_warning(shown):
    page, items, tables = shown("grid: {v_c: [0.1, 0.3], theta: [0.1, 50], r: [0, 9], p_m: 0.001}")
    (finding,) = page.answer.findings
    assert finding.value == "φ_g = 0.37" and "lowest of 4 cases, at V_c = 0.3, r = 9 m" in finding.meaning
    assert page.warnings == [] and page.answer.items == [items["sketch"]]
    assert f"{tables['worst_case'].mean_width.max():.3g} m wide" in items["sketch"].caption
    assert items["soil"].cells.iloc[0].tolist() == ["0 to 4.8", "100", "0.1 to 0.3", "20", "0.072 to 0.2"]


def test_a_scatter_that_v_c_removes_is_told_before_and_after_the_run(shown):
    page, items, _ = shown(SAND_WITHOUT_SCATTER)
    for warnings in (page.warnings, preview(study_of(SAND_WITHOUT_SCATTER))[1]):
        assert mentions(warnings, "removes the scatter of φ, which is then exactly 35°")
    assert items["soil"].cells[["φ (°)", "V_φ"]].iloc[0].tolist() == ["35", "0"]


@pytest.mark.parametrize(
    ("text", "words", "remedy"),
    [
        ("soil: {}", "scatter of φ", "soil: {phi_scale: 2}"),
        ("limit_states: sls\nsoil: {}", "scatter of the modulus", "limit_states: sls\nsoil: {v_young: 0.2}"),
        ("soil: {mean_phi: 35}", "If it is sand", "soil: {mean_phi: 35, mean_c: 0, unit_weight: 19}"),
        ("soil: {mean_c: 5000}", "less than anyone builds", "soil: {}"),
    ],
)
def test_check_warns_until_the_remedy_is_taken(text, words, remedy):
    grid = "\ngrid: {v_c: 0, theta: 2, r: 0, beta: 3}"
    assert mentions(preview(study_of(text + grid))[1], words)
    assert not mentions(preview(study_of(remedy + grid))[1], words)


def test_check_echoes_the_loads_that_the_rule_takes_and_names_both_biases(tmp_path, command):
    (tmp_path / "study.yaml").write_text(AASHTO_BIAS, "utf-8")
    output = " ".join(command("check", tmp_path / "study.yaml", "--out", tmp_path).split())
    assert "live 200 0.2 230 1.15 0.87 1.75 402.5 dead 600 0.1 630 1.05 0.952 1.25 787.5" in output
    assert study_of(AASHTO_BIAS).problem().rule.combinations[0].actions[0].vertical == pytest.approx(
        402.5 + 787.5
    )
    assert "characteristic over mean" in output and "mean over nominal" in output
    assert f"{1190 / (0.5 * 100 * 14.835):.3g} m against collapse with φ_g = 0.5" in output


def simulated_like_the_theory(tables, **changes):
    """The tables, with a copy of each row as if it had been simulated."""
    return {
        name: pd.concat([rows, rows.assign(method="rfem", **changes)], ignore_index=True)
        for name, rows in tables.items()
    }


def test_soft_clay_shows_its_absurd_width_and_no_fit_to_one_cell(shown):
    _, _, tables = shown(SOFT_CLAY)
    errors = dict.fromkeys(("rms_error", "highest_error", "lowest_error", "averaging_fraction_se"), 0.1)
    fit = pd.DataFrame([{"fit": "best", "averaging_fraction": 20, "cells": 1} | errors])
    study = study_of(SOFT_CLAY + "methods: [theory, rfem]")
    page = present(study, simulated_like_the_theory(tables) | {"averaging_fit": fit})
    width = tables["worst_case"].mean_width.item()
    assert width > 20 and mentions(page.warnings, f"The footing is {width:.3g} m wide")
    assert mentions(preview(study)[1], "on 4.8 m of soil")
    assert "averaging_fit" not in [getattr(item, "name", "") for item in page.items]
    assert "worst" not in page.answer.findings[0].meaning


def test_a_simulation_at_zero_and_infinity_is_not_offered_as_a_worst_case(shown):
    text = "grid: {v_c: 0.3, theta: [0, .inf], r: 4.5, beta: 3.5}\n"
    tables = simulated_like_the_theory(shown(text)[2], phi_g=1.04, phi_g_se=0.001, theta=0.0, at_end=True)
    study = study_of(text + "methods: [theory, rfem]")
    page = present(
        study, {name: rows for name, rows in tables.items() if len(rows) and name != "sensitivity"}
    )
    (table,) = (item for item in page.items if getattr(item, "name", "") == "worst_case")
    assert table.cells.to_numpy().tolist() == [["rfem", "0.3", "not found"], ["theory", "0.3", "0.35"]]
    assert page.answer.findings[0].value == "φ_g = 0.35"
    assert mentions(page.warnings, "no worst case") and mentions(preview(study)[1], "no worst case")


def test_a_target_that_no_factor_meets_is_the_answer_and_a_warning(shown):
    text = "limit_states: sls\ngrid: {v_c: 0.3, theta: [1, 4, 16], r: [0, 9], beta: 2}\n"
    none = dict.fromkeys(("phi_g", "phi_g_se", "mean_width", "mean_width_se"), float("nan"))
    tables = simulated_like_the_theory(shown(text)[2], **none)
    page = present(study_of(text + "methods: [theory, rfem]"), tables)
    assert page.answer.findings[0].value == "No factor" and mentions(page.warnings, "in 6 of 12 cases")
    assert page.sections[0].items[0].cells.iloc[0].tolist() == ["rfem", "0.3", "none", "none"]


def test_a_worst_case_at_an_end_of_the_range_is_told(shown):
    page, _, _ = shown("grid: {v_c: 0.3, theta: [0.1, 0.5], r: 9, beta: 3}")
    assert mentions(page.warnings, "end of grid.theta")
    assert "may not be the worst" in page.answer.findings[0].meaning


@pytest.mark.parametrize(
    ("column", "sound", "weak"),
    [("largest_share", 0.2, 0.3), ("effective_realisations", 11, 9), ("unattainable", 0.0, 0.1)],
)
def test_a_weak_estimate_is_named(column, sound, weak):
    rows = pd.DataFrame({"method": "rfem", "v_c": 0.3, "theta": [2, 4], "width": 1.5, column: [sound, weak]})
    (warning,) = result_checks(study_of(POINT), {"given_width": rows})
    assert warning.startswith("1 of 2 simulated estimates (the first at V_c = 0.3, θ = 4 m, B = 1.5 m)")


def test_a_eurocode_study_leads_with_gamma(shown):
    page, items, tables = shown(POINT + "design: {equation: ec7_2004}")
    gamma = f"{1 / tables['worst_case'].phi_g.item():.2f}"
    assert page.answer.findings[0].value == f"γ = {gamma}" and items["gamma"].cells.iloc[0, -1] == gamma


def test_given_widths_and_settlement_have_their_own_answers(shown):
    page, items, tables = shown("limit_states: [uls, sls]\n" + POINT.replace("beta", "width: [2, 3], beta"))
    given = tables["given_width"].set_index(["limit_state", "width"]).beta
    assert [finding.value for finding in page.answer.findings[1:]] == [
        f"φ_g = {tables['settlement_factor'].phi_g.item():.2f}",
        f"β = {given['uls', 2]:.2f}",
        f"β = {given['sls', 2]:.2f}",
    ]
    assert items["given_width_sls"].cells["B = 3 m"].item() == f"{given['sls', 3]:.2f}"
    assert (
        items["beta_against_width_uls"].figure.axes[0].lines[0].get_ydata().tolist() == given["uls"].tolist()
    )
    assert items["limit_states"].cells.Governs.item().startswith("settlement")


def test_the_assumptions_follow_the_settings():
    papers, real = assumptions(study_of(POINT)), assumptions(study_of(CROWDED))
    for words in ("held against tilting", "weightless", "Their total is lognormal"):
        assert mentions(papers, words) and not mentions(real, words)
    for words in ("free to tilt", "layers are level", "water table", "true sum"):
        assert mentions(real, words) and not mentions(papers, words)
    swept = assumptions(study_of(POINT.replace("beta", "model_factor.variation: [0, 0.1], beta")))
    assert mentions(swept, "In part of the grid: The model of resistance is exact")


def test_no_labels_of_a_crowded_sketch_overlap_or_leave_the_page():
    figure = sketch(expected(study_of(CROWDED))[0]).figure
    figure.draw_without_rendering()
    boxes = [Text.get_window_extent(text) for text in figure.axes[0].texts if text.get_text()]
    assert len(boxes) > 18 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.get_points())


def test_one_theta_is_not_called_a_worst_case_and_its_factors_are_capped_alike(shown):
    page, items, tables = shown(
        "design: {code: ec7_2004_da3}\nrecommend: {rounds: gamma}\ngrid: {v_c: 0.3, theta: 50, r: 0}\n"
        "soil: {mean_c: 80, mean_phi: 0}\nloads: {components: [{name: dead, mean: 300, variation: 0.05}]}"
    )
    recommended, needed, _ = page.answer.findings
    assert tables["recommended"].gamma.item() < 1 and recommended.value == needed.value == "γ = 1.00"
    assert "It is capped: 0." in recommended.meaning and "only at θ = 50 m" in recommended.meaning
    captions = [getattr(item, "caption", "") for item in items.values()]
    assert not [
        text for text in (*captions, *(one.meaning for one in page.answer.findings)) if "worst" in text
    ]


@pytest.mark.parametrize(("error", "warnings"), [(4.2e-6, 1), (2e-7, 0)])
def test_an_error_that_rivals_its_estimate_is_warned_of(error, warnings):
    row = {"method": "rfem", "v_c": 0.3, "theta": 20, "width": 2.5, "p_f": 2.3e-6, "p_f_se": error}
    study = study_of("methods: rfem\ngrid: {v_c: 0.3, theta: 20, width: 2.5}")
    found = result_checks(study, {"given_width": pd.DataFrame([row])})
    assert len(found) == warnings and all("more than half their p_f" in one for one in found)
