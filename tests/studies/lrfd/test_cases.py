"""Named bundles of settings, and the loads that lead in turn, as axes."""

import pytest

from bearcal.errors import InputError
from bearcal.pipeline.canonical import resolved
from bearcal.pipeline.graph import plan_study
from bearcal.pipeline.results.realisations import find
from bearcal.pipeline.studyfile.load import study_from_data, study_from_text
from bearcal.report.tables import latex
from bearcal.studies.lrfd.present import present
from bearcal.studies.lrfd.preview import preview

SAND = """
grid: {theta: [2, 8], r: 3}
soil: {mean_c: 0, mean_phi: 33, unit_weight: 19}
loads: {components: [{name: dead, mean: 300, variation: 0.1}, {name: live, mean: 60, variation: 0.3}]}
"""
CLAY = "grid: {v_c: 0.3, theta: 4, r: 3}\nsoil: {mean_phi: 0}\n"
APPROACHES = {
    "DA1": "design: {code: ec7_2004_da1}",
    "DA2, high": "design: {code: ec7_2004_da2, consequence: high, combination: 6.10}",
    "sounded": "design: {code: aashto}, sampling: {error: {systematic_phi: 2}}",
}


def study_of(text):
    return study_from_text(text, "study.yaml")


def with_cases(text, cases):
    return study_of(text + "cases:\n" + "".join(f"  '{name}': {{{keys}}}\n" for name, keys in cases.items()))


@pytest.mark.parametrize("base", [SAND, CLAY.replace("mean_phi: 0", "mean_c: 60")])
def test_each_case_gives_what_its_own_study_would(tables_of, base):
    study = with_cases(base, APPROACHES)
    together = tables_of(study)
    for name, keys in APPROACHES.items():
        alone = tables_of(study_of(base + keys.replace(", sampling", "\nsampling")))
        for table in ("worst_case", "delivered", "design_sheet"):
            own = together[table][together[table].case == name].reset_index(drop=True)
            assert own[alone[table].columns].equals(alone[table])
    assert study_from_data(resolved(study), "manifest.json", resolved=True) == study


def test_paths_reach_entries_blocks_and_the_grid_and_sweeps_act_on_every_case():
    cases = {
        "a": "loads.components.live.mean: 90, sampling.error: {systematic_phi: 2}, grid.beta: [3, 4]",
        "b": "sampling.soundings.1.depth: 3, design.factors.phi: 1.3",
    }
    text = (
        SAND.replace("r: 3", "r: 3, loads.components.dead.mean: [200, 400]")
        + "design: {code: ec7_2004_da3}\n"
    )
    study, found = with_cases(text, cases), []
    for swept, model in study.variants(study.grid):
        asked = study.grid_for(model.states()[0], model, study.grid)
        sampling, means = model.sampling, [one.mean for one in model.loads.components]
        found.append((swept["case"], *means, sampling.error.systematic_phi, sampling.soundings[0].depth))
        assert (asked.beta, asked.phi_g) == (
            ((3, 4), (0.8,)) if swept["case"] == "a" else ((3.8,), (1 / 1.3,))
        )
    assert found == [
        ("a", 200, 90, 2, None),
        ("a", 400, 90, 2, None),
        ("b", 200, 60, 0, 3),
        ("b", 400, 60, 0, 3),
    ]


def test_cases_stand_side_by_side_and_their_names_stay_text(tables_of):
    odd = "../$x$ & <b>, r = 2"
    study = with_cases(
        CLAY + "recommend: {}\n", {"2.5": "design.code: ec7_2004_da1", odd: "design.code: ec7_2004_da2"}
    )
    page = present(study, tables_of(study))
    items = {item.name: item for item in page.items if not isinstance(item, str)}
    assert list(items["todays_code"].cells.Case) == [odd, "2.5"]
    assert items["recommended"].cells["Governing case"].item() == "case 2.5"
    assert r"\$x\$ \&" in latex(items["todays_code"]) and not [name for name in items if "/" in name]
    assert {"design_sheet_1", "design_sheet_2"} < items.keys()


def test_a_case_that_changes_nothing_is_warned_of():
    study = with_cases(CLAY + "design: {code: chbdc}\n", {"a": "", "b": "design.readings: nearest"})
    assert "grid.case changes nothing" in " ".join(preview(study)[1])


@pytest.mark.parametrize(
    ("more", "keys", "cause"),
    [
        ("", "design.cod: aashto", "line 5: cases.b: design.cod: no such setting; did you mean code"),
        ("", "design.code: aashto, soil.mean_c: -5", "cases.b: soil.mean_c: .*greater than or equal to 0"),
        ("", "design.code: aashto, loads.components.wind.mean: 5", "cases.b: .*choose from live, dead"),
        ("", "design.code: aashto, grid.beta: 40", "cases.b: grid.beta: .*8"),
        ("", "grid.theta: 2", "grid.theta is the same for all cases"),
        ("", "limit_states: sls", "limit_states is the same for all cases"),
        ("", "soil.mean_c: 50", "cases.b: it has no code to give it a target"),
        ("", "design.code: aashto, footing.base: rough", "cases.b: methods: theory does not cover"),
        (
            "footing: {bas: rough}\n",
            "design.code: aashto",
            "line 3: footing.bas: unknown key; did you mean base",
        ),
    ],
)
def test_a_bad_case_is_refused_with_its_name(more, keys, cause):
    with pytest.raises(InputError, match=cause):
        with_cases(CLAY + more, {"a": "design.code: chbdc", "b": keys})


WINDY = """
methods: rfem
grid: {v_c: 0.3, theta: 4, width: 2.5}
soil: {mean_phi: 0}
footing: {base: rough, movement: free}
simulation: {realisations: 50, cell: 0.6, mesh_correction: false}
loads:
  components:
    - {name: dead, mean: 300, variation: 0.1}
"""
LIVE = "    - {{name: live, mean: {}, variation: {}, error: {{variation: 0.1}}{}}}\n"
WIND = "    - {{name: wind, mean: {}, variation: {}, inclination: 90, height: 3{}}}\n"


def test_loads_in_two_directions_lead_in_turn_as_an_axis(tables_of):
    companion = ", companion: {{mean: {}, variation: 0.5}}".format
    study = study_of(WINDY + LIVE.format(100, 0.2, companion(40)) + WIND.format(30, 0.3, companion(10)))
    by_hand = [
        study_of(WINDY + LIVE.format(*live, "") + WIND.format(*wind, "")).problem().loading
        for live, wind in (((100, 0.2), (10, 0.5)), ((40, 0.5), (30, 0.3)))
    ]
    assert [model.problem().loading for _, model in study.variants(study.grid)] == by_hand
    tables = tables_of(study)
    rows = tables["given_width"].set_index("leading")
    assert f"{rows.beta.idxmin()} leading" in present(study, tables).answer.findings[0].meaning
    assert find(plan_study(study, "study"), ["leading=wind"], "", 0)[0].params["point"]["leading"] == "wind"
    assert study_from_data(resolved(study), "manifest.json", resolved=True) == study
