"""The codes' rules round their equations, and what users are told of them."""

import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bearcal
from bearcal.calibration.case import Case
from bearcal.calibration.realisations import sampler_of
from bearcal.calibration.results import row
from bearcal.design.actions import Action
from bearcal.design.codes import CODES
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.page.assumptions import assumptions
from bearcal.studies.lrfd.present import present
from bearcal.studies.lrfd.preview import preview
from bearcal.studies.lrfd.settings import Study
from bearcal.studies.lrfd.sheet_job import rows_of
from bearcal.studies.lrfd.sheet_plan import sheet_of

N_C = 2 + math.pi
POINT = {"v_c": 0.3, "theta": 4, "r": 3}
CLAY = {"mean_c": 80, "mean_phi": 0}


def load(name, mean, variation=0.1, **keys):
    return {"name": name, "mean": mean, "variation": variation} | keys


def wind(mean, **keys):
    return load("wind", mean, 0.3, inclination=90, **keys)


def sand(phi):
    return {"mean_c": 0, "mean_phi": phi, "v_phi": 0.05, "unit_weight": 19, "depth": 8}


def coded(code, *loads, design=(), soil=CLAY, embedment=None, **blocks):
    """With an embedment it is a real footing, which needs finite elements."""
    if embedment is not None:
        blocks |= {
            "methods": "rfem",
            "footing": {"base": "rough", "movement": "free", "embedment": embedment},
        }
    given = {
        "grid": POINT,
        "soil": soil,
        "loads": {"components": loads},
        "design": {"code": code} | dict(design),
    }
    return Study(**given | blocks)


def todays_width(study):
    (factor,) = study.grid.phi_g
    return study.states()[0].width(factor)


def sheet(study):
    return rows_of(sheet_of(study, study.own_factor()))


def warnings_of(study):
    return " ".join(preview(study)[1])


def simulated(study, phi_g, count):
    (state,), grid = study.states(), study.grid
    case = Case(state.problem, study.simulation.method(state), 1, grid.v_c[0], 4, 3, phi_g=phi_g)
    return row(case, sampler_of(case).complete(count, None))


def test_three_variable_loads(tables_of):
    """The snow leading governs. With only the imposed load leading, β would be 3.96."""
    gumbel = {"variation": 0.35, "distribution": "gumbel", "characteristic": 100}
    loads = [
        load("dead", 200),
        *(load(name, x, **gumbel) for name, x in {"imposed": 60, "snow": 30, "wind": 30}.items()),
    ]
    only_imposed = [
        one | {"psi_0": 1, "factor": x} for one, x in zip(loads[1:], (1.5, 0.75, 0.9), strict=True)
    ]
    without_psi = [one | {"psi_0": 1} for one in loads[1:]]
    for variable, vertical, beta, gamma in (
        (loads[1:], 615, 4.13, 1.27),
        (only_imposed, 585, 3.96, 1.33),
        (without_psi, 720, 4.66, 1.08),
    ):
        found = tables_of(coded("ec7_2004_da2", loads[0], *variable))
        assert found["design_sheet"].action.max() == vertical
        assert found["delivered"].beta.item() == pytest.approx(beta, abs=0.005)
        assert found["worst_case"].gamma.item() == pytest.approx(gamma, abs=0.005)


def test_clay_under_a_blanket_of_sand_keeps_its_own_factor():
    layers = [{"thickness": 0.3, "mean_c": 0, "mean_phi": 34}, {"mean_c": 60, "mean_phi": 0}]
    loads = load("dead", 300), load("live", 60, 0.35, bias=1.67, distribution="gumbel")
    soil = {"depth": 6, "unit_weight": 19, "layers": layers}
    study = coded("ec7_2004_da3", *loads, soil=soil, embedment=1, simulation={"cell": 0.3})
    top, clay = sheet(study).itertuples()
    assert (top.phi_k, top.gamma_phi, clay.c_k, clay.gamma_c) == pytest.approx((34, 1.25, 60, 1.4))
    assert clay.governs and math.isnan(top.c_k) and math.isnan(clay.phi_k)
    found = simulated(study, *study.grid.phi_g, 100)
    assert found["beta"] == pytest.approx(4.15, abs=3 * found["beta_se"])


@pytest.mark.parametrize(
    ("top", "lower", "thickness"), [((0, 34), 20, 2), ((0, 34), 60, 0.3), ((100, 0), 50, 1)]
)
def test_the_check_of_punching_is_near_the_finite_elements(top, lower, thickness):
    layers = [
        {"thickness": thickness, "mean_c": top[0], "mean_phi": top[1]},
        {"mean_c": lower, "mean_phi": 0},
    ]
    soil = {"depth": 8, "unit_weight": 19, "layers": layers}
    (state,) = Model(soil=soil, footing={"base": "rough", "embedment": 1}, design={"depth": 4 / 3}).states()
    above = np.broadcast_to((np.arange(80)[:, None] + 0.5) / 10 < thickness, (80, 400))
    c, phi = np.where(above, top[0], lower), np.where(above, top[1], 0)
    right = bearcal.strip_capacity(c, phi, 0.1, 2, rough=True, unit_weight=19, surcharge=19).pressure
    assert state.rule.pressure(state.design_soil, 2) == pytest.approx(right, rel=0.1)


def test_a_layer_split_in_two_is_designed_as_one():
    whole = sand(33) | {"mean_c": 5, "water_table": 1.5}
    split = whole | {"layers": [{"thickness": 0.7}, {}]}
    one, two = (
        coded("ec7_2004_da1", load("dead", 500), wind(30), soil=x, embedment=1) for x in (whole, split)
    )
    assert todays_width(two) == pytest.approx(todays_width(one))


def test_a_smooth_base_under_a_code_is_said_first_and_truly():
    loads, soil = (load("dead", 600), load("live", 200, 0.2)), sand(34) | {"v_phi": 0.1}
    blocks = {"soil": soil, "grid": {"theta": 4, "r": 3}, "simulation": {"cell": 0.3}}
    smooth, rough = (
        coded("aashto", *loads, methods="rfem", **blocks),
        coded("aashto", *loads, embedment=0, **blocks),
    )
    exact, base, *_, confirm = preview(smooth)[1]
    assert "measurements" in exact and "model of resistance" in exact and "halves N_γ" in base
    assert confirm.startswith("Confirm") and warnings_of(smooth).count("Confirm") == 1
    assert not [line for line in assumptions(smooth) if "smooth" in line and "favours" in line]
    assert "smooth" not in warnings_of(rough)
    found = simulated(rough, 0.5, 50)
    assert found["beta"] == pytest.approx(1.02, abs=3 * found["beta_se"])


def test_more_soundings_harm_only_a_designer_who_pools_them(tables_of):
    def study(readings):
        return coded(
            "ec7_2004_da3",
            *(load("dead", 300), load("live", 60, 0.35, bias=1.67, distribution="gumbel")),
            design={"readings": readings},
            grid={"v_c": 0.3, "theta": [0.5, 2, 8, 32], "r": 0, "sampling.count": [1, 3, 5]},
            sampling={"soundings": [{"offset": x} for x in (0, 6, -6, 12, -12)]},
        )

    pooled, nearest, kriged = (tables_of(study(x))["worst_case"] for x in ("pooled", "nearest", "kriged"))
    assert list(np.ceil(pooled.gamma * 20) / 20) == [1.4, 1.6, 1.7]
    assert list(nearest.gamma) == pytest.approx([pooled.gamma[0]] * 3)
    assert kriged.mean_width.is_monotonic_decreasing and kriged.gamma.max() < 1.42
    assert "more of them do harm" in warnings_of(study("pooled")) and "harm" not in warnings_of(
        study("kriged")
    )


@pytest.mark.parametrize(
    ("soil", "horizontal", "resistance"),
    [
        ({"mean_c": 20, "mean_phi": 25}, 40, 100 * math.tan(math.radians(25)) / 1.1),
        ({"mean_c": 100, "mean_phi": 0}, 50, 0.4 * 100),
    ],
)
def test_a_footing_that_slides_is_not_the_codes(soil, horizontal, resistance):
    study = coded(
        "ec7_2004_da2", load("dead", 100), wind(horizontal), soil=soil | {"unit_weight": 19}, embedment=1
    )
    worst = sheet(study).query("governs").iloc[0]
    assert (worst.check, worst.action) == ("sliding", 1.5 * horizontal) and math.isnan(worst.width)
    assert worst.resistance == pytest.approx(resistance)
    assert study.grid.phi_g is None and "no width passes" in warnings_of(study)
    assert "this footing is not allowed" in " ".join(" ".join(preview(study)[0]).split())


@pytest.mark.parametrize(("horizontal", "is_warned"), [(37, True), (25, False)])
def test_sliding_that_fails_at_some_sites_is_warned_of(horizontal, is_warned):
    study = coded("ec7_2004_da2", load("dead", 100), wind(horizontal), soil=sand(33), embedment=1)
    assert study.grid.phi_g and ("more than one site in twenty" in warnings_of(study)) == is_warned


def test_undrained_sliding_by_each_code_and_with_the_cap_lifted():
    def sliding(code, horizontal, **design):
        soil = {"mean_c": 100, "mean_phi": 0}
        rows = sheet(coded(code, load("dead", 100), wind(horizontal), soil=soil, embedment=0, design=design))
        return rows[rows.check == "sliding"].iloc[-1]

    assert sliding("ec7_2004_da2", 50, sliding_limit=100).width == pytest.approx(75 * 1.1 / 100)
    assert sliding("aashto", 50).resistance == pytest.approx(0.85 * 90 / 2)
    assert sliding("aashto", 20).width == pytest.approx(35 / 0.85 / 100)
    assert sliding("chbdc", 50).width == pytest.approx(85 / 0.6 / 100)


def test_the_eccentricity_is_at_most_a_third_of_the_width():
    def study(**design):
        return coded(
            "aashto", load("dead", 200), wind(15, height=6), soil=sand(38), embedment=1.5, design=design
        )

    assert todays_width(study()) == pytest.approx(2.625)
    assert sheet(study()).query("governs").check.item() == "eccentricity"
    assert todays_width(study(eccentricity_limit=0.5)) < 2.05


def test_aashto_has_its_own_kinds_of_load():
    study = coded(
        "aashto",
        load("DC", 200),
        load("DW", 50),
        load("fill", 10, kind="ev"),
        wind(4),
        soil=sand(38),
        embedment=1,
    )
    adverse, favourable = study.problem().rule.combinations[0].actions
    assert (adverse.vertical, favourable.vertical) == (250 + 75 + 13.5, 180 + 32.5 + 10)
    assert "wind takes the live load's factor, 1.75" in warnings_of(study)
    eurocode = coded("ec7_2004_da2", load("DC", 200), load("DW", 50))
    assert eurocode.problem().rule.combinations[0].actions == (Action(337.5),)


def test_aashto_inclines_by_unfactored_loads_and_caps_its_depth_factor():
    def study(phi=35, embedment=1, **design):
        return coded(
            "aashto", load("dead", 500), wind(75), soil=sand(phi), embedment=embedment, design=design
        )

    assert todays_width(study()) == pytest.approx(1.37, abs=0.005)
    assert todays_width(study(inclination_factors=False)) == pytest.approx(1.02, abs=0.005)
    assert sheet(study(25, 15)).d_q.max() == pytest.approx(1.4)
    assert "uses depth factors" in warnings_of(study()) and "depth" not in warnings_of(
        study(depth_factors=True)
    )


@pytest.mark.parametrize(
    ("code", "design", "needed", "beta"),
    [
        ("ec7_2004_da2", {"consequence": "high"}, 1.4 * 1.1 * (135 + 75), 4.3),
        ("ec7_2004_da1", {"consequence": "low"}, 1.4 * 0.9 * (100 + 65), 3.3),
        ("ec7_2025_mfa", {"consequence": "high"}, 1.4 * 1.1 * (100 + 65), 4.3),
        ("ec7_2025_rfa", {"consequence": "low", "combination": "6.10ab"}, 1.4 * 0.9 * (114.75 + 75), 3.3),
        ("chbdc", {"consequence": "high"}, (120 + 85) / 0.5 / 0.9, 3.7),
        ("chbdc", {"consequence": "low"}, (120 + 85) / 0.5 / 1.15, 3.1),
        ("ec7_2004_da2", {"combination": "6.10ab", "factors": {"xi": 0.925}}, 1.4 * (124.875 + 75), 3.8),
        ("ec7_2004_da2", {"factors": {"c_u": 1.2, "resistance": 1.55, "variable": 1.4}}, 1.86 * 205, 3.8),
        ("ec7_2004_da3", {"factors": {"c_u": 1.8, "phi": 1.2, "resistance": 1.1}}, 1.98 * 210, 3.8),
        ("ec7_2025_mfa", {"factors": {"permanent": 1.35, "variable": 1.5}}, 1.4 * 210, 3.8),
    ],
)
def test_classes_and_annexes_by_hand(code, design, needed, beta):
    study = coded(code, load("dead", 100), load("live", 50), design=design)
    assert todays_width(study) == pytest.approx(needed / (80 * N_C)) and study.grid.beta == (beta,)
    assert Study(**study.model_dump(exclude_none=True)) == study


def test_c_and_tan_phi_have_their_own_factors_without_a_code():
    def width(c, tan_phi, **design):
        soil = {"mean_c": c, "mean_phi": math.degrees(math.atan(tan_phi)), "unit_weight": 18}
        study = Study(grid=POINT | ({} if design else {"phi_g": 1}), soil=soil, design=design)
        return todays_width(study)

    own = width(16, 0.6, format="material", factors={"c": 1.6, "phi": 1.2})
    assert own == pytest.approx(width(10, 0.5))


def test_the_period_stands_beside_every_beta_and_no_target_is_converted(tables_of):
    def study(**loads):
        components = [
            {"name": x, "model": f"eurocode_{x}", "characteristic": 150} for x in ("permanent", "snow")
        ]
        grid = POINT | {"theta": [2, 8], "soil.mean_c": [60, 80]}
        return coded("ec7_2004_da2", loads={"components": components} | loads, grid=grid)

    page = present(study(), tables_of(study()))
    said = [one.meaning for one in page.answer.findings] + [x for x in page.captions.values() if "β" in x]
    assert len(said) > 4 and all(text.endswith("β is over 50 years.") for text in said)
    assert "mean cohesion = " in said[0] and not re.search(r"\w\.[a-z]", said[0] + said[1])
    yearly = study(period=1)
    assert yearly.grid.beta is None and "no formula converts" in warnings_of(yearly)


def test_the_report_says_what_nchrp_calibrated_to(tables_of):
    study = coded("aashto", load("dead", 300))
    assert "calibrated footings to β = 3.0" in present(study, tables_of(study)).captions["tables/todays_code"]


SNOW = {"name": "snow", "model": "eurocode_snow", "characteristic": 40}


@pytest.mark.parametrize(
    ("loads", "words"),
    [
        ([SNOW, load("crane", 20, kind="variable")], "crane has no ψ₀"),
        ([SNOW, load("live", 20)], "live has no companion"),
        ([load("live", 20, companion={"mean": 5, "variation": 1})], "companion of live changes nothing"),
        ([load("live", 20), load("snow", 20, factor=0.75)], "If it already holds ψ₀"),
    ],
)
def test_doubtful_combinations_are_warned_of(loads, words):
    assert words in warnings_of(coded("ec7_2004_da2", load("dead", 300), *loads))


@pytest.mark.parametrize(
    ("code", "component", "blocks", "cause"),
    [
        ("aashto", SNOW, {"design": {"combination": "6.10ab"}}, "are the Eurocode's"),
        ("aashto", SNOW, {"design": {"consequence": "high"}}, "has no classes"),
        ("aashto", SNOW, {"design": {"factors": {"resistance": 0.45}}}, "write 2.222"),
        ("chbdc", SNOW | {"mean": 30}, {}, "and no mean or bias"),
        ("chbdc", load("live", 20, characteristic=30, bias=1.2), {}, "give one"),
        ("chbdc", load("dead 2", 20, psi_0=0.5), {}, "is permanent"),
        (
            "chbdc",
            load("live", 20, companion={"mean": 30, "variation": 0.3}),
            {},
            "above that of its maximum",
        ),
        (
            "chbdc",
            SNOW,
            {"loads": {"period": 50, "components": [SNOW | {"model": "aashto_live"}]}},
            "75 years",
        ),
        ("chbdc", SNOW, {"loads": {"leading": "rain", "components": [SNOW]}}, "not a load that leads"),
    ],
)
def test_bad_input_is_refused_with_its_cause(code, component, blocks, cause):
    with pytest.raises(ValueError, match=cause):
        coded(code, load("dead", 300), component, **blocks)


LAYER = st.sampled_from(
    [{"mean_c": 0, "mean_phi": 34}, {"mean_c": 8, "mean_phi": 24}, CLAY, CLAY | {"mean_c": 25}]
)


@settings(max_examples=40)
@given(
    st.sampled_from(sorted(CODES)),
    st.lists(st.tuples(LAYER, st.floats(0.2, 2)), min_size=1, max_size=3),
    st.sampled_from([{}, {"shape": "square"}, {"shape": "rectangle", "aspect": 2}]),
    st.sampled_from([None, 0.5, 2.5]),
    st.floats(1, 60),
    st.floats(0, 8),
)
def test_the_designed_width_passes_every_check_and_one_just(code, layers, shape, water, horizontal, height):
    layers = [keys | {"thickness": thickness} for keys, thickness in layers[:-1]] + [layers[-1][0]]
    model = Model(
        design={"code": code, "combination": "6.10ab" if code.startswith("ec7") else "6.10"},
        soil={"unit_weight": 19, "depth": 8, "water_table": water, "layers": layers},
        footing={"base": "rough", "movement": "free", "embedment": 1} | shape,
        loads={"components": [load("dead", 400), load("live", 90), SNOW, wind(horizontal, height=height)]},
    )
    rows = sheet(model)
    assert rows.utilisation.max() == pytest.approx(1) and rows.width.max() == pytest.approx(
        rows.footing_width[0]
    )


def test_a_result_from_before_the_corrections_is_not_passed_off_as_todays(tables_of):
    study = coded("ec7_2004_da2", load("dead", 300), load("live", 50), load("snow", 50))
    tables = tables_of(study)
    assert "Run it again" not in str(present(study, tables).warnings)
    del tables["design_sheet"]
    assert "Run it again" in present(study, tables).warnings[0]
