import numpy as np
import pytest

from bearcal.reliability.weighted_mean import stratified_mean, weighted_mean


def survey(seed, solves=16, count=200):
    """Values that differ by stratum, all of them and those of a few rows. Some rows matter more."""
    random = np.random.default_rng(seed)
    strata, influence = random.integers(2, size=count), random.uniform(0.3, 2, count)
    values = 3 + 3 * strata + influence / 2 + 0.5 * random.standard_normal(count)
    return values, np.where(np.arange(count) < solves, values, np.nan), influence, strata


def test_the_mean_is_unbiased_its_error_is_true_and_strata_lower_it():
    misses, errors, plain = [], [], []
    for seed in range(600):
        values, known, influence, strata = survey(seed)
        mean, predicted = stratified_mean(known, influence, strata)
        misses.append(np.average(predicted - values, weights=influence))
        errors.append(mean.error)
        plain.append(weighted_mean(known, influence).error)
    assert np.mean(misses) == pytest.approx(0, abs=3 * np.std(misses) / np.sqrt(600))
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(np.std(misses), rel=0.1)
    assert np.mean(errors) < 0.5 * np.mean(plain)


def test_with_even_weights_it_is_the_textbook_mean():
    values = np.array([1.0, 2.0, 4.0, 9.0, np.nan])
    mean = weighted_mean(values, np.ones(5))
    assert (mean.value, mean.error, mean.solves) == pytest.approx((4, np.std(values[:4], ddof=1) / 2, 4))


def test_a_few_values_that_happen_to_agree_keep_the_usual_scatter():
    assert weighted_mean(np.ones(4), np.ones(4)).error == 0
    assert weighted_mean(np.ones(4), np.ones(4), usual=0.2).scatter == pytest.approx(0.2, rel=0.1)


def test_a_stratum_with_no_value_takes_the_mean_of_the_others():
    values = np.array([1.0, 3.0, np.nan])
    assert stratified_mean(values, np.ones(3), np.array([0, 0, 1]))[1] == pytest.approx([2, 2, 2])
