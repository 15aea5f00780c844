import numpy as np

from bearcal.numerics.terzaghi.sampling import converged_count, reliable_capacity


def test_the_standard_error_matches_the_scatter_of_repeated_samples():
    samples = np.random.default_rng(3).lognormal(0, 0.8, (400, 3000))
    quantiles, errors = np.moveaxis([reliable_capacity(each, [0.5, 0.95, 0.99]) for each in samples], 1, 0)
    np.testing.assert_allclose(errors.mean(axis=0), quantiles.std(axis=0), rtol=0.12)


def test_the_rule_stops_at_the_first_batch_that_changes_little():
    batch = np.linspace(1, 2, 100)
    values = np.concatenate([batch, batch + 1, *[np.linspace(1, 3, 100)] * 3])
    assert converged_count(values, [0.9], 0.015, batch=100, start=100) == 300
    assert converged_count(values[:200], [0.9], 0.015, batch=100, start=100) is None
    assert converged_count(np.full(500, 0.1), [0.9], 0.015, batch=100, start=100) == 200
