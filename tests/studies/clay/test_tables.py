"""The tables, on made-up realisations whose answers are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bearcal.studies.clay.parameters import PRANDTL, TargetProbabilities
from bearcal.studies.clay.tables import bearing_factor, required_factor

LAW, POINTS, COUNT = stats.lognorm(0.3, scale=4), 200, 400


@pytest.fixture(scope="module")
def samples():
    """Independent samples of one law, each under a θ of its own."""
    nc = LAW.rvs(POINTS * COUNT, random_state=np.random.default_rng(4))
    return pd.DataFrame({"v_c": 0.5, "theta_over_b": np.repeat(np.arange(POINTS) + 1.0, COUNT), "nc": nc})


def assert_estimates(table, column, truth):
    scatter = table[column].std()
    assert table[column].mean() == pytest.approx(truth, abs=3 * scatter / np.sqrt(POINTS))
    assert table[f"{column}_se"].mean() == pytest.approx(scatter, rel=0.15)


@pytest.mark.parametrize("column", ["safety_factor", "safety_factor_counted"])
def test_the_required_factor_and_its_error(samples, column):
    table = required_factor(TargetProbabilities((0.1,)), [samples])
    assert_estimates(table, column, PRANDTL / LAW.ppf(0.1))


def test_the_mesh_bias_and_its_error(samples):
    random = np.random.default_rng(5)
    checks = [
        rows.head(24).assign(nc_solved=lambda few: few.nc * random.normal(0.8, 0.05, 24)).reset_index()
        for _, rows in samples.groupby("theta_over_b")
    ]
    assert_estimates(bearing_factor({}, [samples, *checks]), "mesh_bias", 1 / 0.8 - 1)
