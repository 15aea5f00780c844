"""One sample for many demands and sizes, on limit states whose probabilities are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from bearcal.reliability.constants import Reuse
from bearcal.reliability.reuse import Samples, exceedance_of
from bearcal.reliability.wide_sampler import WideSampler


@pytest.fixture(scope="module")
def wide(sampler_for):
    def make(function, count=400, **options):
        plain = sampler_for(function, factor=1.0, importance_sampling=False, **options)
        analysis = replace(plain.analysis, importance_sampling=True)
        pilots = [replace(analysis, target=norm.sf(beta), scales_demand=True) for beta in Reuse.indices]
        table = WideSampler(analysis, plain.model, pilots, count).whole(lambda *_: {})
        return analysis.demand, Samples(analysis.ladder, [table])

    return make


def estimate(demand, samples, deviation, ln_size, ln_load):
    exceedance = exceedance_of(replace(demand, deviation=deviation), np.empty(0))
    found = samples.estimate(np.full((1, len(samples.tables[0])), ln_size), lambda x: exceedance(x - ln_load))
    return found.beta[0], np.linalg.norm(found.noise)


def test_one_sample_gives_every_beta_from_1_to_6_at_any_size_and_demand(wide):
    demand, samples = wide(lambda u, _: 1 + 0.2 * u[:, 0] - 0.15 * u[:, 1], elasticity=2.0)
    for beta in (1, 2, 3, 4, 5, 6):
        for deviation, ln_size in (0.05, 0.0), (0.3, 0.3), (0.13, -0.6):
            ln_load = 1 + 2 * ln_size - beta * np.hypot(0.25, deviation)
            assert estimate(demand, samples, deviation, ln_size, ln_load)[0] == pytest.approx(beta, abs=0.015)


def test_a_way_to_fail_that_governs_only_far_out_is_found_there(wide):
    def either(u, _):
        return np.minimum(0.5 + 0.08 * u[:, 0], 1.3 + 0.35 * u[:, 1])

    demand, samples = wide(either, weaknesses=list(-np.eye(8)[:2]))
    for ln_load in (0.3, 0.0, -0.4):
        deviations = np.hypot([0.08, 0.35], 0.1)
        indices, rho = (np.array([0.5, 1.3]) - ln_load) / deviations, 0.01 / deviations.prod()
        exact = norm.sf(indices).sum() - multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(-indices)
        found, error = estimate(demand, samples, 0.1, 0.0, ln_load)
        assert found == pytest.approx(norm.isf(exact), abs=3 * error + 0.005) and error < 0.05


def test_the_stated_error_is_the_scatter_and_the_mesh_is_corrected_at_each_level(wide):
    """The mesh errs most on weak soil, and its error falls as the scatter that it leaves unresolved."""

    def meshed(u, level):
        error = 0.06 - 0.01 * u[:, 0] + 0.03 * u[:, 2]
        return 1 + 0.25 * u[:, 0] + 0.03 * (u[:, 1] ** 2 - 1) + error * 0.6**level

    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    found = []
    for seed in range(24):
        demand, samples = wide(meshed, 200, seed=seed, levels=3, dimension=3)
        found.append([estimate(demand, samples, 0.13, 0.0, ln_load) for ln_load in (0.4, -0.3)])
    for (beta, errors), ln_load in zip(np.transpose(found, (1, 2, 0)), (0.4, -0.3), strict=True):
        margins = (1 + 0.03 * (nodes**2 - 1) - ln_load) / np.hypot(0.25, 0.13)
        exact = norm.isf(norm.sf(margins) @ weights / weights.sum())
        assert beta.mean() == pytest.approx(exact, abs=0.03)
        assert beta.std(ddof=1) / np.sqrt(np.mean(errors**2)) == pytest.approx(1, abs=0.45)
