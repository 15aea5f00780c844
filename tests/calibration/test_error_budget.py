"""Each part of the whole error, against what it stands for."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from bearcal.calibration.realisations import Realisations
from bearcal.footings.outcomes import Trial
from bearcal.numerics.extrapolation import extrapolated
from bearcal.reliability.model import FINE, PRODUCTION

CLAY = {
    "soil": {"mean_phi": 0},
    "footing": {"base": "rough"},
    "loads": {"components": [{"name": "dead", "mean": 500, "variation": 0.1, "factor": 1.35}]},
}
LOAD, STRENGTH = math.log(1.01), math.log(1.09)  # variances of their logarithms
PRANDTL_BETA = (math.log((2 + math.pi) * 100 * 2.5 / 500) - STRENGTH / 2 + LOAD / 2) / math.sqrt(
    LOAD + STRENGTH
)


@pytest.mark.parametrize(
    ("simulation", "least", "most"),
    [
        ({}, 0, 0.02),
        ({"mesh_correction": False}, 0.01, 0.2),
        ({"mesh": "uniform", "cell": 0.3}, 0.2, 1),
    ],
)
def test_the_meshs_error_covers_what_is_left_of_it_on_uniform_clay(
    make_case, simulate, simulation, least, most
):
    found = simulate(make_case(CLAY, simulation, theta=math.inf, width=2.5), 50)
    assert least <= abs(found["beta"] - PRANDTL_BETA) < min(2 * found["beta_error"], most)
    assert found["mesh_error"] < most and found["cell_error"] < 1e-6
    parts = [found[name] for name in ("beta_se", "mesh_error", "cell_error", "domain_error")]
    assert found["beta_error"] == pytest.approx(math.hypot(*parts))
    assert found["p_f_error"] == pytest.approx(norm.pdf(found["beta"]) * found["beta_error"])


def test_the_cells_error_falls_by_what_smaller_cells_change_on_the_same_soils(make_case):
    models = [Realisations(make_case(CLAY, {"cell": cell}, v_c=0.5, width=1.5)) for cell in (0.075, 0.3)]
    random, (small, large), changes, stated = np.random.default_rng(1), models, [], []
    for _ in range(16):
        soil = small.soil.properties(small.soil.draw(random))
        averaged, columns = soil.copy(), soil.shape[2] // 4 * 4
        blocks = soil[..., :columns].reshape(1, -1, 4, columns // 4, 4).mean(axis=(2, 4))
        averaged[..., :columns] = blocks.repeat(4, 1).repeat(4, 2)
        trials = [Trial(soil, 1.5), Trial(averaged, 1.5)]
        coarse, fine = (list(small.solver.solve(trials, level)) for level in (PRODUCTION, FINE))
        limits = [
            extrapolated(a.resistance, b.resistance, 2, (a.unresolved, b.unresolved))
            for a, b in zip(coarse, fine, strict=True)
        ]
        changes.append(math.log(limits[1] / limits[0]))
        (even,) = large.solver.solve([Trial(np.zeros(large.soil.shape), 1.5)], PRODUCTION)
        stated.append(even.cell_error - coarse[0].cell_error)
    assert np.mean(changes) == pytest.approx(np.mean(stated), rel=0.4) and np.mean(changes) > 0.01


@pytest.mark.parametrize("shape", ["strip", "square"])
def test_a_mesh_that_confines_the_mechanism_shows_as_the_domains_error(make_case, monkeypatch, shape):
    model = Realisations(
        make_case(CLAY | {"footing": {"shape": shape, "base": "rough"}}, theta=math.inf, width=2)
    )

    def change():
        trials = (Trial(np.zeros(model.soil.shape), 2.0, is_extended=flag) for flag in (False, True))
        usual, extended = model.solver.solve(trials, PRODUCTION)
        return math.log(usual.resistance / extended.resistance)

    assert abs(change()) < 0.003
    monkeypatch.setattr("bearcal.footings.models.MOST_ENLARGEMENTS", 0)
    monkeypatch.setattr("bearcal.footings.collapse.strip.ample_extent", lambda *_: (6.0, 0.6))
    monkeypatch.setattr("bearcal.footings.collapse.pad.mesh_extent", lambda *_: (0.3, 0.4))
    assert change() > 0.02


def test_the_domains_error_reaches_the_result(make_case, simulate, monkeypatch):
    case = make_case(CLAY, theta=math.inf, width=2.5)
    assert simulate(case, 50)["domain_error"] < 0.003
    monkeypatch.setattr("bearcal.footings.models.MOST_ENLARGEMENTS", 0)
    monkeypatch.setattr("bearcal.footings.collapse.strip.ample_extent", lambda *_: (7.5, 1.0))
    confined = simulate(case, 50)
    assert confined["domain_error"] == pytest.approx(confined["beta"] - PRANDTL_BETA, rel=0.3)


def test_beyond_the_field_a_probe_has_its_mirror_image(make_case):
    cells = Realisations(make_case(CLAY, r=6, phi_g=0.5)).soil.cells
    (count,), (before,) = cells.spans, cells.before
    places = np.roll(np.arange(count) - before, -before)[None]
    twice, last = cells.reflected(places)[0], count - 1 - before
    assert twice[[0, last, last + 1, last + 2]].tolist() == [0, last, last, last - 1]
    assert twice[[-1, -before, -before - 2]].tolist() == [-1, -before, 1 - before]
