"""Slips that engineers make. Each is warned of before any job, until it is mended."""

import numpy as np
import pandas as pd
import pytest

from bearcal.calibration.realisations import sampler_of
from bearcal.errors import InputError
from bearcal.limit_states.problem import Method
from bearcal.pipeline.studyfile.load import study_from_text
from bearcal.reliability.proposal import Proposal
from bearcal.studies.lrfd import tables
from bearcal.studies.lrfd.preview import preview
from bearcal.studies.lrfd.realisation_figure import realisation_section
from bearcal.studies.lrfd.replay import replay
from bearcal.studies.lrfd.simulation.exhibit import describe
from bearcal.studies.lrfd.simulation.params import Check, Question

DESIGNED = "grid: {v_c: 0.3, theta: 4, r: 3, beta: 3.5}\n"
GIVEN = "grid: {v_c: 0.3, theta: 4, width: 2}\n"
SAND = "mean_c: 0, mean_phi: 34"
ON_SAND = "grid: {theta: 4, r: 3, beta: 3.5}\n"
FREE = "footing: {base: rough, movement: free}\n"


def study_of(text):
    return study_from_text("methods: rfem\n" + text, "study.yaml")


def loads(more):
    return f"loads: {{components: [{{name: dead, mean: 600, variation: 0.1, factor: 1.35}}, {{{more}}}]}}"


@pytest.mark.parametrize(
    ("text", "slip", "mended", "words"),
    [
        (GIVEN + "soil: {mean_c: 60@}", "", ", mean_phi: 0", "default friction angle"),
        (
            DESIGNED + f"soil: {{unit_weight: 19, layers: [{{thickness: 4, {SAND}}}, {{mean_c: 500@}}]}}",
            *("", ", mean_phi: 0", "A layer has the default friction"),
        ),
        (ON_SAND + f"soil: {{{SAND}, unit_weight: @}}", "1.9", "19", "write 18.6"),
        (
            DESIGNED + f"soil: {{layers: [{{thickness: 4, mean_phi: 0@}}, {{{SAND}, unit_weight: 19}}]}}",
            *("", ", unit_weight: 18", "Layer 1 is weightless"),
        ),
        (
            DESIGNED + "soil: {gradient_c: 5, mean_phi: 0, unit_weight: 19, "
            f"layers: [{{thickness: 1, {SAND}@}}, {{}}]}}",
            *("", ", gradient_c: 0", "gains cohesion"),
        ),
        (
            GIVEN + loads("name: live, mean: 50, variation: @"),
            "5",
            "0.05",
            "live.variation: a variation of 5",
        ),
        ("grid: {v_c: [0.3, @], theta: 4, width: 2}", "2", "0.02", "grid.v_c: a variation of 2 is 200 %"),
        (
            GIVEN + FREE + loads("name: wind, mean: 50, variation: 0.3, height: 3@"),
            *("", ", inclination: 90", "wind has a height but no inclination"),
        ),
        (DESIGNED + "serviceability: {limit: 0.04}\n@", "", "limit_states: [uls, sls]", "changes nothing"),
        (
            ON_SAND.replace("theta", "@theta") + f"soil: {{{SAND}, unit_weight: 19}}",
            *("v_c: 0.2, ", "", "grid.v_c changes nothing"),
        ),
        (GIVEN + "soil: {mean_c: @, mean_phi: 0}", "0.15", "150", "of 0.0019 against collapse"),
        (GIVEN + "loads: {components: [{name: a, mean: @, variation: 0.1}]}", "0.8", "800", "3709 against"),
        (GIVEN + "limit_states: sls\nsoil: {young: @}", "60000000", "60000", "against settlement"),
        (
            GIVEN + "sampling: {@}",
            "error: {systematic_c: 0.5}",
            "",
            "systematic_c changes nothing: a footing of given",
        ),
        (GIVEN + "design: {@}", "characteristic: cautious", "", "design.characteristic changes nothing"),
        (DESIGNED + "soil: {@}", "young: 5000", "", "soil.young changes nothing"),
        (DESIGNED + "sampling: {interval: 0.5@}", "", ", error: {random_c: 0.2}", "interval changes nothing"),
        (DESIGNED + "soil: {mean_phi: @, rho: -0.5}", "0", "20", "soil.rho changes nothing"),
        (DESIGNED + "theory: {@}", "averaging_fraction: 0.6", "", "averaging_fraction changes nothing"),
        (
            DESIGNED + "soil: {mean_phi: 0, @layers: [{thickness: 4, mean_c: 90}, {mean_c: 95}]}",
            *("mean_c: 70, ", "", "soil.mean_c changes nothing"),
        ),
        (
            DESIGNED + "limit_states: sls\nsoil: {mean_phi: 0, depth: 3@}",
            "",
            ", young: 90000",
            "default modulus",
        ),
        (
            DESIGNED + "limit_states: sls\nsoil: {mean_phi: 0, young: 90000@}",
            "",
            ", depth: 3",
            "default depth",
        ),
        (
            DESIGNED + "soil: {theta_vertical: 0.25}\nsimulation: {@}",
            "cell: 0.3",
            "",
            "Leave simulation.cell out",
        ),
        (DESIGNED + "soil: {theta_vertical: @}", "0.05", "0.2", "was not checked"),
        (DESIGNED.replace("4", "@"), "0.3", "3", "Give it as soil.theta_vertical"),
        (DESIGNED.replace("4", "@") + "recommend: {}", "50", "[1, 4, 16]", "hold only at θ = 50 m"),
        (
            DESIGNED + "soil: {mean_phi: 0, layers: [{thickness: 3, mean_c: 250}, {mean_c: 30}]}\n@",
            *("", "design: {depth: 4}", "can punch into the weaker layer 3 m below"),
        ),
    ],
)
def test_check_warns_of_a_slip_until_it_is_mended(text, slip, mended, words):
    assert words in " ".join(preview(study_of(text.replace("@", slip)))[1])
    assert preview(study_of(text.replace("@", mended)))[1] == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DESIGNED + "serviceability: {limit: 25}", "write 25 mm as 0.025"),
        ("grid: {v_c: 0.3, theta: 4, width: 30}\nfooting: {shape: square}", "too many cells"),
        (DESIGNED + "soil: {layers: [{thickness: 3}, {thickness: 7}]}", "reach 10 m below"),
        (GIVEN + FREE + loads("name: live, mean: 600, variation: 0.1, eccentricity: 3"), "outside a footing"),
    ],
)
def test_it_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        study_of(text)


@pytest.mark.parametrize(("thickness", "gamma"), [(4, 1.4), (0.3, 1.25)])
def test_clay_is_designed_as_undrained_unless_the_designer_counts_the_sand_beneath(thickness, gamma):
    layers = f"[{{thickness: {thickness}, mean_c: 150, mean_phi: 0}}, {{{SAND}}}]"
    study = study_of(
        DESIGNED + f"design: {{code: ec7_2004_da3}}\nsoil: {{unit_weight: 19, layers: {layers}}}"
    )
    assert study.grid.phi_g == pytest.approx([1 / gamma]) and study.problem().rule.undrained == (gamma == 1.4)


def test_a_case_with_no_factor_has_no_width():
    wind = "name: wind, mean: 50, variation: 0.3, factor: 1.5, inclination: 90"
    (state,) = study_of(ON_SAND + FREE + f"soil: {{{SAND}, unit_weight: 19}}\n" + loads(wind)).states()
    rows = pd.DataFrame(
        {"v_c": 0.0, "theta": 4.0, "phi_g": [0.5, np.nan], "phi_g_se": 0.01, "phi_g_error": 0.02}
    )
    assert tables._with_widths(rows, state).mean_width.isna().tolist() == [False, True]


def test_a_footing_that_slides_is_drawn_and_a_check_of_no_factor_is_not_replayed():
    wind = "name: wind, mean: 900, variation: 0.1, factor: 1.5, inclination: 90"
    study = study_of(ON_SAND + FREE + f"soil: {{{SAND}, unit_weight: 19}}\n" + loads(wind))
    asked = study.problem(), Method(cell=1.2), 1
    point = {"v_c": 0, "theta": 4, "r": 3, "limit_state": "uls"}
    sampler = sampler_of(Question(*asked, point | {"width": 3}).case(), Proposal(1.0))
    with np.errstate(invalid="raise"):
        assert "slides or overturns" in realisation_section(describe(sampler, 0), *study.states()).items[0]
    worst = pd.DataFrame([{"table": "worst_case", "theta": 4.0, "phi_g": np.nan}])
    with pytest.raises(InputError, match="no factor to check"):
        replay(Check(*asked, point | {"p_m": 1e-3}, first=0, count=50, target_se=None), [worst], 0)
