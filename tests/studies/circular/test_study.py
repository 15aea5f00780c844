"""The whole study, on real solves of a mesh and lattice too coarse for anything but tests."""

import functools
import json

import numpy as np
import pandas as pd
import pytest
import yaml
from pydantic import ValidationError
from scipy.stats import norm

from bearcal.errors import RunError
from bearcal.numerics.circular.envelope import Envelope
from bearcal.pipeline.execution.worker import compute
from bearcal.pipeline.parameters import to_json
from bearcal.studies import kinds
from bearcal.studies.circular import lattice
from bearcal.studies.circular.accuracy import exact_rows
from bearcal.studies.circular.cautions import cautions
from bearcal.studies.circular.parameters import AccuracyCheck, CurveSolves
from bearcal.studies.circular.plan import plan
from bearcal.studies.circular.present import present
from bearcal.studies.circular.settings import Study
from bearcal.studies.circular.solves import curves
from bearcal.studies.presentation import Picture, ReadingTable

QUICK = {"mesh": "coarse", "simulation": {"realisations": 2000}, "sensitivity": {"studies": []}}
GRID = {"vertical": [600, 950, 1200, 1600, 2400, 9000], "horizontal": [0, 447.66]}


def identity(job):
    return json.dumps(
        [job.stage.function, to_json(job.params), [identity(need) for need in job.needs]], sort_keys=True
    )


@pytest.fixture(scope="module")
def run():
    store = {}

    def result(job):
        if (key := identity(job)) not in store:
            spec = {"function": job.stage.function, "params": json.loads(json.dumps(to_json(job.params)))}
            store[key] = compute(spec, [result(need) for need in job.needs])
        return store[key]

    def run_study(*names, **settings):
        jobs = plan(Study(**QUICK | settings))
        jobs = {**jobs.tables, **jobs.exhibits}
        return {name: result(jobs[name]) for name in names or jobs}

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lattice, "MESHES", {"coarse": (1, 2), "medium": (1, 1), "fine": (1, 1)})
        patch.setattr(lattice, "FRICTIONS", (0.0, 30.0, 50.0))
        patch.setattr(lattice, "WEIGHTS", (0.0, 0.65, 30.0))
        patch.setattr(lattice, "SHEARS", lattice.SHEARS[:1] + lattice.SHEARS[2:-1])
        patch.setattr(lattice, "INCLINATION_STEP", 10.0)
        patch.setattr(lattice, "POISSONS", (0.1, 0.45))
        patch.setattr(lattice, "STEPS", (0.1, 0.4, 1.0, 2.0, 4.0, 7.0))
        patch.setattr(lattice, "BETWEEN", lattice.BETWEEN[2:4])
        yield run_study


@pytest.fixture(scope="module")
def tables(run):
    return run(grid=GRID, sensitivity={"vertical": [2500, 3000]})


def test_the_diagram_runs_from_the_adhesion_over_its_peak_to_the_vertical_capacity(tables):
    diagram, peak = tables["interaction"], tables["peak"].iloc[0]
    assert diagram.vertical.is_monotonic_increasing
    assert diagram.horizontal.iloc[[0, -1]].tolist() == pytest.approx([0.9817 * 20 * np.pi, 0], rel=1e-3)
    assert diagram.horizontal.max() == pytest.approx(peak.horizontal, rel=1e-3)
    assert tables["peak"].horizontal.is_monotonic_decreasing


def test_each_solve_uses_its_share_of_the_sliding_strength(tables):
    solves = tables["collapse_solves"]
    strength = solves.vertical * np.tan(np.radians(solves.friction)) + np.pi
    assert np.allclose(solves.horizontal, solves.shear * strength)


def test_without_dilation_a_curves_limit_is_sliding_on_davis_strength():
    steep = CurveSolves((1, 2), 30, 0, 1, 1, None, inclination=70, poissons=(0.3,), steps=(0.1,))
    friction, inclination = np.radians([30, 70])
    sliding = np.pi * np.cos(friction) / (np.sin(inclination) - np.cos(inclination) * np.sin(friction))
    assert curves(steep, []).limit[0] == pytest.approx(sliding, rel=0.01)


def test_a_solved_state_comes_back_in_metres(run, tables):
    state = tables["displacement_solves"].query("inclination == 0 and poisson == 0.1 and step == 0.4").iloc[0]
    grid, soil = {"vertical": 20 * state.load, "horizontal": 0}, {"poisson": 0.1, "v_poisson": 0}
    assert run("sls", grid=grid, soil=soil)["sls"].settlement[0] == pytest.approx(
        state.settlement * 20 / 60_000
    )


def test_in_incompressible_soil_the_bonded_punch_is_boussinesqs():
    solved = pd.DataFrame({"size": [10, 20], "poisson": 0.49999, "settlement": [0.355, 0.365]})
    (row,) = exact_rows(AccuracyCheck("coarse"), [pd.DataFrame(), solved]).itertuples()
    assert [row.value, row.reference] == pytest.approx([(1 - 0.5**2) / 2] * 2, rel=1e-4)


def test_earth_pressure_at_rest_is_jakys_unless_it_is_set():
    assert [Study(soil=soil).soil.at_rest for soil in ({}, {"k0": 0.8})] == pytest.approx([0.5, 0.8])


def test_the_index_peaks_between_sliding_and_punching(tables):
    rows = tables["uls"].query("horizontal > 0")
    assert rows["mode"].iloc[[0, -1]].tolist() == ["sliding", "punching"]
    assert max(rows.beta.iloc[[0, -1]]) < 0 < rows.beta.max()
    assert (np.sign(rows.beta) == np.sign(rows.safety_factor - 1)).all()
    assert rows.p_f.tolist() == pytest.approx(norm.sf(rows.beta))
    assert norm.isf(rows.p_f_sampled) == pytest.approx(rows.beta.tolist(), abs=0.12)


def test_a_design_point_has_a_factor_of_safety_of_one(run, tables):
    row = tables["uls"].query("horizontal > 0 and vertical == 1600").iloc[0]
    grid, soil = {"vertical": 1600, "horizontal": 447.66}, {"c": row.c_star, "phi": row.phi_star}
    assert run("uls", grid=grid, soil=soil)["uls"].safety_factor[0] == pytest.approx(1, abs=1e-3)
    assert row.partial_c * row.c_star == pytest.approx(20)
    assert row.partial_phi * np.tan(np.radians(row.phi_star)) == pytest.approx(1 / np.sqrt(3))


def test_similar_footings_give_the_same_probabilities(run, tables):
    scaled = run(
        "uls",
        "sls",
        grid={name: [12 * load for load in loads] for name, loads in GRID.items()},
        footing={"radius": 2},
        soil={"c": 60, "unit_weight": 27, "young": 180_000},
        serviceability={"vertical_limit": 0.06, "horizontal_limit": 0.03},
    )
    assert scaled["uls"].beta.tolist() == pytest.approx(tables["uls"].beta.tolist(), abs=1e-3, nan_ok=True)
    assert scaled["sls"].p_system.tolist() == pytest.approx(tables["sls"].p_system.tolist(), rel=1e-3)


def test_undrained_clay_has_the_lognormal_index_of_its_factor_of_safety(run):
    row = run("uls", grid={"vertical": 200, "horizontal": 20}, soil={"phi": 0})["uls"].iloc[0]
    spread = np.sqrt(np.log(1.04))
    assert row.beta == pytest.approx(np.log(row.safety_factor) / spread - spread / 2, abs=1e-3)


def test_serviceability_is_safest_at_an_intermediate_load(tables):
    rows = tables["sls"].query("horizontal > 0")
    assert rows.status.iloc[[0, -1]].tolist() == ["collapsed", "collapsed"]
    assert rows.p_system.iloc[2] < rows.p_system.iloc[1] < 1
    assert rows.p_system.iloc[2] < rows.p_system.iloc[4] < 1
    larger = np.maximum(rows.p_vertical, rows.p_horizontal)
    assert rows.p_system.between(larger, rows.p_vertical + rows.p_horizontal + 1e-12).all()
    upright = tables["sls"].query("horizontal == 0 and status != 'collapsed'")
    assert (upright.p_horizontal == 0).all()
    assert (upright.p_system == upright.p_vertical).all()


def test_with_a_certain_poissons_ratio_the_settlement_is_lognormal(run):
    row = run("sls", grid={"vertical": 2000, "horizontal": 300}, soil={"v_poisson": 0})["sls"].iloc[0]
    spread = np.sqrt(np.log1p(0.15**2))
    assert row.beta_vertical == pytest.approx(np.log(0.03 / row.settlement) / spread - spread / 2, abs=1e-3)
    assert row.p_system == pytest.approx(max(row.p_vertical, row.p_horizontal))


def test_the_sensitivities_go_the_papers_way(tables):
    p_f = tables["sensitivity"].query("vertical == 3000").set_index("case").p_f
    assert p_f["lognormal c, beta φ, ρ = -0.5"] < p_f["lognormal c, beta φ, ρ = 0"]
    assert p_f["COV of c 0.2, of φ 0.1"] < p_f["COV of c 0.4, of φ 0.1"] < p_f["COV of c 0.2, of φ 0.15"]
    inclined = tables["sensitivity"].query("case == 'α = 20°'")
    assert np.allclose(np.degrees(np.arctan2(inclined.horizontal, inclined.vertical)), 20)
    assert p_f["α = 0°"] < p_f["α = 10°"] < p_f["α = 20°"]


def test_loads_beyond_the_model_are_flagged_and_given_no_false_number(run, tables):
    uls = run("uls", grid={"vertical": 5, "horizontal": [0, 900]})["uls"]
    assert uls.status.tolist() == ["bound", "outside the solved range"]
    assert uls.c_star.isna().all()
    assert np.isnan(uls.p_f[1])
    text = " ".join(cautions(Study(**QUICK), tables | {"uls": uls}))
    assert "uls: no probability for 1 of 2 loads (first V = 5 kN, H = 900 kN)" in text
    assert "uls: an index is beyond ±10 for 1 of 2 loads" in text


def test_soil_that_cannot_fail_within_its_bounds_gives_a_bound(run):
    soil = {"v_c": 0, "phi_bounds": [25, 35]}
    row = run("uls", grid={"vertical": 300, "horizontal": 0}, soil=soil)["uls"].iloc[0]
    assert (row.status, row.beta) == ("bound", 10)


def test_a_second_design_point_is_warned_of_only_where_it_adds_to_the_probability(tables):
    def warnings(further):
        uls = tables["uls"].query("horizontal > 0 and beta > 0")
        found = cautions(Study(**QUICK), tables | {"uls": uls.assign(beta_second=uls.beta + further)})
        return [text for text in found if "second design point" in text]

    assert warnings(0.2) and not warnings(2) and not warnings(np.nan)


def test_large_errors_are_warned_of(tables):
    warned = functools.partial(cautions, Study(**QUICK))
    accuracy = tables["accuracy"].assign(error=0.01)
    assert warned({"accuracy": accuracy, "uls": tables["uls"].query("horizontal > 0")}) == []
    wrong = accuracy.assign(error=np.where(accuracy.check == "mesh", 0.2, 0))
    assert "mesh check differs by +20%" in warned({"accuracy": wrong})[0]
    curved = tables["uls"].query("horizontal > 0").assign(p_f_sampled=0.5)
    assert "prefer p_f_sampled" in warned({"accuracy": accuracy, "uls": curved})[0]


def test_a_search_that_fails_stops_the_job_and_names_the_load(run, monkeypatch):
    monkeypatch.setattr(Envelope, "safety_factor", lambda _, soil, *load: 2.0 if soil.cohesion > 15 else 0.5)
    with pytest.raises(RunError, match="V = 1234 kN"):
        run("uls", grid={"vertical": 1234, "horizontal": 0})


def test_the_report_cites_the_paper_only_for_the_papers_soil(tables):
    def items(study, kind):
        sections = present(study, tables).sections
        return {item.name: item for section in sections for item in section.items if isinstance(item, kind)}

    assert "β, paper" in items(Study(**QUICK), ReadingTable)["uls"].cells
    assert "β, paper" not in items(Study(**QUICK, soil={"c": 25}), ReadingTable)["uls"].cells
    pictures = items(Study(**QUICK), Picture)
    assert len(pictures) == 7
    for picture in pictures.values():
        picture.figure.draw_without_rendering()


def solves(**settings):
    waiting, found = list(plan(Study(**settings)).tables.values()), set()
    while waiting:
        job = waiting.pop()
        waiting += job.needs
        found |= {identity(job)} if job.solves else set()
    return found


def test_new_statistics_and_loads_need_no_new_solve():
    soil = {"v_c": 0.3, "rho": 0, "young": 30_000, "poisson": 0.25, "phi_distribution": "normal"}
    grid = {"vertical": [1234, 3000], "horizontal": [0, 700]}
    assert solves(soil=soil, grid=grid, serviceability={"vertical_limit": 0.05}) == solves()
    assert solves(limit_states="uls", soil={"c": 7, "phi": 37}, footing={"radius": 2}) < solves()
    assert solves(grid={"vertical": 50, "horizontal": 60}) > solves()


def test_the_template_holds_the_defaults():
    template = yaml.safe_load(kinds.template("circular"))
    assert Study(**template) == Study(name="circular", mesh="coarse")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"soil": {"young": 60}}, "write 60 MPa as 60000"),
        ({"soil": {"c": 0.1}}, "soil.c must exceed 0.346"),
        ({"soil": {"k0": 0.2}}, "active and passive"),
        ({"soil": {"phi_bounds": [35, 50]}}, "outside the beta"),
        ({"soil": {"v_c": 0, "v_phi": 0}}, "both constant"),
        ({"soil": {"v_young": 0}}, "greater than 0"),
        ({"sensitivity": {"v_phi": 1}}, "sensitivity, for COV"),
        ({"limit_states": []}, "uls, sls or both"),
        ({"grid": {"vertical": 1000}}, "horizontal"),
    ],
)
def test_bad_input_names_its_cause(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        Study(**settings)
