"""Studies of footings that are heavy, buried, round or tilting."""

import math

import numpy as np
import pytest
from scipy.special import ndtri

import bearcal
from bearcal.calibration.case import Case
from bearcal.calibration.realisations import Realisations
from bearcal.errors import InputError
from bearcal.footings.outcomes import Trial
from bearcal.numerics.lean import Lean
from bearcal.pipeline.studyfile.load import study_from_data
from bearcal.reliability.model import COARSE, FINE, PRODUCTION, Point
from bearcal.studies.lrfd.page.cases import expected
from bearcal.studies.lrfd.page.section import sketch
from bearcal.studies.lrfd.preview import preview

REAL = {"base": "rough", "movement": "free"}
BURIED = REAL | {"embedment": 1, "weight": "added", "thickness": 0.5, "overburden": "soil"}
CLAY = {"mean_c": 30, "mean_phi": 0, "unit_weight": 20, "depth": 8}
FILL = {"mean_c": 0, "mean_phi": 30, "unit_weight": 17, "young": 8000}
GIVEN = {"v_c": 0.3, "theta": 10, "width": 3}
DESIGNED = {"v_c": 0.3, "theta": 4, "r": 5, "beta": 3.8}


def loads(dead, live=0, **more):
    found = [{"name": "dead", "mean": dead, "variation": 0.1, "factor": 1.35} | more]
    return {
        "components": found + [{"name": "live", "mean": live, "variation": 0.3, "factor": 1.5}] * bool(live)
    }


def windy(**keys):
    wind = {
        "name": "wind",
        "mean": 40,
        "variation": 0.3,
        "factor": 1.5,
        "inclination": 90,
        "height": 3,
    } | keys
    return {"components": [*loads(600)["components"], wind]}


def study_of(**blocks):
    usual = {"name": "s", "methods": ["rfem"], "grid": GIVEN, "soil": CLAY, "loads": loads(150, 50)}
    return study_from_data(usual | {"simulation": {"realisations": 50}} | blocks, "the study")


def warnings_of(**blocks):
    return " ".join(preview(study_of(**blocks))[1])


def realisations(cell=0.3, **blocks):
    study = study_of(**blocks, simulation={"cell": cell})
    state = study.states()[0]
    return Realisations(
        Case(state.problem, study.simulation.method(state), 1, 0.3, 3, 1, phi_g=0.6, state=state.name)
    )


def test_burying_a_strip_in_clay_gains_nothing_once_it_weighs(tables_of):
    footing = REAL | {"embedment": 1.2}
    cases = {name: {"footing.weight": name} for name in ("added", "included")}
    found = tables_of(study_of(footing=footing, cases=cases))["given_width"].set_index("case").beta
    assert (found["added"], found["included"]) == pytest.approx((2.72, 4.03), abs=0.08)
    assert "Set footing.weight" in warnings_of(footing=footing)
    assert "footing.weight" not in warnings_of(footing=footing, cases=cases)


def test_a_deep_strips_factor_and_width_allow_for_its_weight(tables_of):
    components = [
        {key: x for key, x in one.items() if key != "factor"} for one in loads(200, 50)["components"]
    ]
    study = study_of(
        grid=DESIGNED,
        design={"code": "ec7_2004_da1"},
        soil=CLAY | {"unit_weight": 19, "depth": 10},
        footing=REAL | {"embedment": 2, "weight": "added"},
        loads={"components": components},
        simulation={"realisations": 200, "cell": 0.2, "estimates": ["phi_g"]},
    )
    row = tables_of(study)["worst_case"].iloc[0]
    assert (row.gamma, row.mean_width) == pytest.approx((2.09, 4.87), rel=0.025)


@pytest.mark.filterwarnings("ignore:The theory is outside")
def test_the_theory_on_clay_sees_the_weight_cancel_the_overburden():
    def p_f(**footing):
        blocks = {"soil": CLAY | {"mean_c": 100}, "design": {"format": "material"}}
        return bearcal.failure_probability(
            0.3, 4, 3, 0.6, loads=loads(600, factor=1), footing=footing, **blocks
        )

    assert p_f(embedment=2, weight="added") == pytest.approx(p_f(), rel=1e-4)
    with pytest.raises(ValueError, match=r"does not cover footing\.overburden"):
        p_f(embedment=2, overburden="soil")


TILTED = {
    "limit_states": ["sls"],
    "footing": REAL,
    "soil": {"mean_c": 200, "mean_phi": 0, "depth": 5, "young": 15_000},
    "loads": loads(200, eccentricity=0.7),
    "grid": {"width": 2, "v_c": 0.2, "theta": math.inf},
}


def test_an_eccentric_load_is_warned_of_until_its_edge_or_tilt_is_checked():
    assert "Only the centre" in warnings_of(**TILTED) and "may lift off" in warnings_of(**TILTED)
    assert "Only the centre" not in warnings_of(**TILTED, serviceability={"at": "edge"})
    assert "may lift off" not in warnings_of(**TILTED | {"loads": loads(200, eccentricity=0.3)})


@pytest.mark.filterwarnings("ignore:Beyond an eccentricity")
@pytest.mark.parametrize("limits", [{"at": "edge"}, {"tilt": 0.015}])
def test_the_edge_and_the_tilt_have_the_reliability_of_their_lognormal_margins(tables_of, limits):
    moves = bearcal.strip_settlement(
        np.full((10, 90), 15e3), 0.3, 0.5, 2, 100, rough=True, free=True, eccentricity=0.7
    )
    share = math.tan(math.radians(moves.tilt)) / 0.015 if "tilt" in limits else moves.edge / 0.025
    of_soil, of_load = math.log(1 + 0.2**2), math.log(1 + 0.1**2)
    beta = (-math.log(share) + (of_load - of_soil) / 2) / math.sqrt(of_soil + of_load)
    study = study_of(**TILTED, serviceability=limits, simulation={"realisations": 1000, "cell": 0.5})
    found = tables_of(study)["given_width"].iloc[0]
    assert found.beta == pytest.approx(beta, abs=3 * found.beta_se) and found.beta_se < 0.04


def test_importance_sampling_finds_a_tilt_either_way_under_a_central_load(tables_of):
    def row(**simulation):
        blocks = TILTED | {"loads": loads(200), "grid": {"width": 2, "v_c": 0.4, "theta": 3}}
        limits, simulation = (
            {"limit": 0.1, "tilt": 0.004},
            simulation | {"cell": 0.4, "mesh_correction": False},
        )
        return tables_of(study_of(**blocks, serviceability=limits, simulation=simulation))[
            "given_width"
        ].iloc[0]

    guided, plain = row(realisations=200), row(realisations=2000, sampling="plain")
    assert 1.5 < -ndtri(plain.p_f) < 2.7
    assert abs(guided.p_f - plain.p_f) < 3 * math.hypot(guided.p_f_se, plain.p_f_se)


@pytest.mark.parametrize("more", [{}, {"cover": FILL}, {"theta_vertical": 0.5, "water_table": 0.5}])
def test_the_soil_above_the_base_is_the_first_layers_own_field_unless_it_is_a_cover(more):
    study = study_of(footing=BURIED, soil=CLAY | more)
    state = study.states()[0]
    soil = Realisations(Case(state.problem, study.simulation.method(state), 1, 0.3, 3, width=2)).soil
    base, depths, weights = soil.cells.base_row, soil.cells.row_depths, np.zeros(soil.shape)
    assert depths[0] <= -1 < depths[1] and depths[base] == 0 and (np.diff(depths) > 0).all()
    weights[0, base, 0] = 1
    above, _, below = soil.covariance_times(weights)[0, base - 1 : base + 2, 0]
    assert above == pytest.approx(0 if "cover" in more else below, rel=1e-4) and below > 0.5


def test_a_study_and_the_public_function_give_one_load_for_a_fill_over_clay():
    model = realisations(
        footing=BURIED | {"sides": "rough"}, soil=CLAY | {"cover": FILL | {"unit_weight": 20}}
    )
    coarse, fine = (
        next(model.main.solve([Trial(np.zeros(model.soil.shape), 2.0)], level)).resistance
        for level in (PRODUCTION, FINE)
    )
    is_fill = np.arange(18)[:, None] < 2 + np.zeros(40)
    keys = {"rough": True, "free": True, "unit_weight": 20, "embedment": 1, "sides": "rough"}
    whole = bearcal.strip_capacity(30.0 * ~is_fill, 30.0 * is_fill, 0.5, 2, **keys).pressure
    assert (2 * fine - coarse) / 2 + 12.5 + 10 == pytest.approx(whole, rel=0.01)


def test_a_sounding_reads_the_soil_above_the_base_where_it_is_the_first_layers():
    def weight_above(**soil):
        sampling = {"soundings": [{"top": -1, "depth": 1}]}
        model = realisations(0.25, footing=BURIED, soil=CLAY | soil, grid=DESIGNED, sampling=sampling)
        per_field = model.designer.gradient(model.design(np.zeros(model.dimension), 0.6))[0]
        return per_field[:, : model.soil.cells.base_row].sum() / per_field.sum()

    assert (weight_above(), weight_above(cover=FILL)) == pytest.approx((0.5, 0))


@pytest.mark.parametrize("shape", ["strip", "circle"])
@pytest.mark.parametrize("limits", [None, {"at": "edge"}, {"tilt": 0.001}])
def test_the_gradient_of_a_buried_heavy_footing_follows_its_soil_and_its_load(shape, limits):
    model = realisations(
        0.5,
        footing=BURIED | {"shape": shape, "sides": "rough"},
        soil=CLAY | {"mean_c": 80, "cover": FILL, "water_table": 0.5, "depth": 4},
        loads=windy(),
        **{"limit_states": ["sls"], "serviceability": limits} if limits else {},
    )
    random, is_pad = np.random.default_rng(2), shape != "strip"
    soil = model.build(Point(model.draw(random), 0.6)).trial.soil
    step, turn = 0.02 * random.uniform(0, 1, soil.shape) * (soil != 0), np.array([1, 2, is_pad, is_pad]) / 100

    def solved(of_soil, of_load):
        lean = np.array([0.1, 0.3, -0.05 * is_pad, 0.2 * is_pad]) + of_load * turn
        trial = Trial(soil + of_soil * step, 3.0, *lean[:2], across=Lean(*lean[2:]))
        return next(model.main.solve([trial], COARSE))

    gradient = solved(0, 0).gradient()
    slopes = (gradient.per_property * step).sum(), turn @ [*gradient[1:3], *gradient.per_across]
    for slope, (of_soil, of_load) in zip(slopes, ((1, 0), (0, 1)), strict=True):
        change = math.log(solved(of_soil, of_load).resistance / solved(-of_soil, -of_load).resistance) / 2
        assert slope == pytest.approx(change, rel=0.1)


@pytest.mark.parametrize("overburden", ["surcharge", "soil"])
def test_the_weight_stays_as_it_is_while_a_leaning_load_grows(overburden):
    def resistance(weight, share):
        model = realisations(footing=BURIED | {"weight": weight, "overburden": overburden}, loads=windy())
        trial = Trial(np.zeros(model.soil.shape), 3.0, 0.4 * share, 1.8 * share)
        return next(model.main.solve([trial], PRODUCTION)).resistance

    load, weight = resistance("added", 1), 3 * 22.5
    assert resistance("included", load / (load + weight)) == pytest.approx(load + weight, rel=0.01)


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ({"footing": REAL, "loads": windy(direction=30)}, "acts partly along the strip"),
        ({"limit_states": ["sls"], "serviceability": {"tilt": 0.002}}, "a held footing cannot tilt"),
        ({"serviceability": {"tilt": 0.25}}, "it is in radians"),
        ({"footing": BURIED, "sampling": {"soundings": [{"top": -2}]}}, "is above the ground"),
        (
            {"footing": BURIED, "soil": CLAY | {"gradient_c": 40}},
            r"describe the soil above the base in soil\.cover",
        ),
        ({"soil": CLAY | {"cover": {"thickness": 1}}}, r"its thickness is footing\.embedment"),
        ({"loads": loads(100, vertical=100)}, "takes no mean"),
        (
            {"loads": {"components": [{"name": "wind", "vertical": -5, "variation": 0.1}]}},
            "lifts the footing",
        ),
        ({"footing": BURIED, "simulation": {"generator": "subdivision"}}, "no soil above the base"),
        ({"footing": {"embedment": 1, "weight": "added"}, "simulation": {"mesh": "uniform"}}, "uniform mesh"),
        (
            {
                "footing": REAL,
                "methods": ["theory"],
                "limit_states": ["sls"],
                "serviceability": {"at": "edge"},
            },
            "cannot tilt",
        ),
    ],
)
def test_what_cannot_be_modelled_is_refused(blocks, words):
    with pytest.raises(InputError, match=words):
        study_of(**blocks)


@pytest.mark.parametrize(
    ("footing", "words"),
    [
        ({"thickness": 0.5}, "footing.thickness changes nothing"),
        ({"embedment": 1, "sides": "rough"}, "footing.sides changes nothing"),
        ({"weight": "added"}, "adds nothing on the surface"),
        (BURIED | {"embedment": 7}, "2.3 times as deep"),
    ],
)
def test_idle_and_unchecked_settings_are_warned_of(footing, words):
    assert words in warnings_of(footing=footing)
    assert not warnings_of(footing=BURIED)


def test_the_sketch_names_the_cover_the_sides_the_weight_and_the_loads_direction():
    footing = BURIED | {"shape": "circle", "sides": "rough"}
    study = study_of(footing=footing, soil=CLAY | {"cover": FILL}, loads=windy(direction=30))
    texts = {text.get_text() for text in sketch(expected(study)[0]).figure.axes[0].texts}
    assert {"φ = 30°\nrough sides", "own weight 21 kPa", "diameter 3 m", "Plan", "30°"} <= texts
