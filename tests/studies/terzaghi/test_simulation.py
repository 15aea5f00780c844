import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

from bearcal.numerics.terzaghi.equation import bearing_factors, capacity
from bearcal.studies.terzaghi.labels import cautions

FIRST = {"c": 5, "phi": 30, "unit_weight": 18, "width": 1.5, "depth": 1.5}
SECOND = {"c": 20, "phi": 35, "unit_weight": 20, "width": 1.5, "depth": 3}
FEW = {"realisations": 4000}


def exact_capacity(reliability, c, phi, unit_weight, width, depth, v_c=0.3, v_phi=0.2, rho=-0.6):
    """By quadrature over φ: the capacity is linear in c, which is lognormal once φ is known."""
    s_c, s_phi = math.sqrt(math.log1p(v_c**2)), math.sqrt(math.log1p(v_phi**2))
    z, step = np.linspace(-8, 8, 4001, retstep=True)
    n_c, n_q, n_gamma = bearing_factors(phi * np.exp(s_phi * z - s_phi**2 / 2))

    def excess(q):
        needed = np.maximum((q - unit_weight * (depth * n_q + width * n_gamma / 2)) / n_c, 1e-300)
        below = special.ndtr((np.log(needed / c) / s_c + s_c / 2 - rho * z) / math.sqrt(1 - rho**2))
        return below @ np.exp(-(z**2) / 2) * step / math.sqrt(2 * math.pi) - (1 - reliability)

    return optimize.brentq(excess, 0, 1e6)


@pytest.mark.parametrize(
    ("footing", "soil", "published", "tolerance"),
    [(FIRST, {"v_c": 0.27, "v_phi": 0.1}, (1067, 730, 658), 0.015), (SECOND, {}, (4211, 1787, 1515), 0.01)],
)
def test_the_papers_examples(compute, footing, soil, published, tolerance):
    table = compute(grid=footing, soil=soil)[1]["capacity"]
    assert [table.q_deterministic[0], *table.q_reliable] == pytest.approx(published, rel=tolerance)
    assert list(table.safety_factor) == pytest.approx(
        [published[0] / q for q in published[1:]], rel=tolerance
    )


@pytest.mark.parametrize("between", ["normals", "variables"])
def test_simulation_agrees_with_quadrature(compute, between):
    footing = SECOND | {"phi": 15, "reliability": [0.1, 0.5, 0.95, 0.999]}
    table = compute(grid=footing, soil={"v_c": 0.8, "rho_between": between})[1]["capacity"]
    nataf = math.log1p(-0.6 * 0.8 * 0.2) / math.sqrt(math.log1p(0.8**2) * math.log1p(0.2**2))
    rho = -0.6 if between == "normals" else nataf
    exact = [exact_capacity(**footing | {"reliability": r}, v_c=0.8, rho=rho) for r in table.reliability]
    assert np.all(np.abs(table.q_reliable - exact) < 3.5 * table.q_reliable_se)


def test_means_of_zero_are_constants(compute):
    study, tables = compute(grid={"c": [0, 20], "phi": 0, "unit_weight": 18, "width": 1, "depth": [0, 2]})
    table = tables["capacity"]
    assert np.isfinite(table.select_dtypes("number")).all(axis=None)
    assert table.query("c == 0").q_reliable.tolist() == [0, 0, 36, 36]
    assert set(table.query("c == 0").safety_factor) == {1}
    clay, s = table.query("c == 20 and depth == 0"), math.sqrt(math.log(1.09))
    exact = (1.5 * math.pi + 1) * 20 * np.exp(-s * special.ndtri(clay.reliability) - s**2 / 2)
    assert np.all(np.abs(clay.q_reliable - exact) < 3.5 * clay.q_reliable_se)
    assert not cautions(study, table)


def test_draws_past_50_degrees_are_counted_and_flagged_only_where_they_matter(compute):
    study, tables = compute(grid=SECOND | {"reliability": [0.01, 0.95]})
    table, s = tables["capacity"], math.sqrt(math.log(1.04))
    assert table.share_past_50[0] == pytest.approx(special.ndtr(-math.log(50 / 35) / s - s / 2), abs=0.002)
    assert table.lower_bound.tolist() == [True, False]
    assert np.isfinite(table.q_reliable).all()
    curve = tables["distribution"]
    assert curve.lower_bound.any() and curve[curve.lower_bound].reliability.max() < 0.1
    assert "lower bound" in cautions(study, table)[0]


def test_negative_normal_draws_are_raised_to_zero_and_reported(compute):
    soil = {"c_distribution": "normal", "v_c": 0.7}
    study, tables = compute(grid=SECOND | {"phi": 0, "depth": 0}, soil=soil)
    table = tables["capacity"]
    assert table.share_negative[0] == pytest.approx(special.ndtr(-1 / 0.7), abs=0.003)
    assert table.q_reliable[0] > 0 and table.q_reliable[1] == 0 and table.safety_factor[1] == math.inf
    assert all(words in " ".join(cautions(study, table)) for words in ("below zero", "infinite"))


def test_a_beta_angle_keeps_within_its_bounds(compute):
    soil = {"phi_distribution": "beta", "phi_bounds": [25, 45], "v_c": 0}
    tables = compute(grid=SECOND, soil=soil, simulation=FEW)[1]
    assert tables["capacity"].share_past_50.max() == 0
    assert tables["distribution"].q_reliable.between(*capacity(**SECOND | {"phi": [25, 45]})).all()


def test_a_result_depends_on_the_seed_but_not_on_the_rest_of_the_grid(compute):
    alone = compute(grid=SECOND, simulation=FEW)[1]["capacity"]
    among = compute(grid=SECOND | {"c": [0, 20], "phi": [10, 35]}, simulation=FEW)[1]["capacity"]
    pd.testing.assert_frame_equal(alone, among.tail(2).reset_index(drop=True), check_exact=True)
    assert compute(grid=SECOND, simulation=FEW, seed=2)[1]["capacity"].q_reliable[0] != alone.q_reliable[0]


def test_a_converged_result_is_the_fixed_count_result_at_that_count(compute):
    converged = compute(grid=SECOND, simulation={"convergence": {}})[1]["capacity"]
    count = int(converged.realisations[0])
    fixed = compute(grid=SECOND, simulation={"realisations": count})[1]["capacity"]
    assert count < 100_000 and set(converged.stopped_by) == {"convergence"}
    pd.testing.assert_frame_equal(converged.drop(columns="stopped_by"), fixed.drop(columns="stopped_by"))


def test_a_rule_that_is_never_met_is_reported(compute):
    study, tables = compute(grid=SECOND, simulation=FEW | {"convergence": {"tolerance": 1e-9}})
    assert set(tables["capacity"].realisations) == {4000}
    assert "not met within 4,000" in cautions(study, tables["capacity"])[0]


def test_the_factor_of_safetys_error_matches_its_scatter_over_seeds(compute):
    runs = [compute(grid=FIRST, simulation={"realisations": 1000}, seed=seed)[1] for seed in range(60)]
    rows = pd.concat(run["capacity"].head(1) for run in runs)
    assert rows.safety_factor_se.mean() == pytest.approx(rows.safety_factor.std(), rel=0.25)
