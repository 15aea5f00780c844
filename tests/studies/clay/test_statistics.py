import numpy as np
import pytest
from scipy import stats

from bearcal.studies.clay.statistics import Sample, corrected_mean


def estimates(values):
    sample = Sample(values)
    quantiles = sample.fitted_quantile(0.01), sample.counted_quantile(0.05)
    probabilities = sample.fitted_below(2.5), sample.counted_below(2.5)
    return [*sample.moments(), *sample.fit(), *quantiles, *probabilities]


@pytest.mark.parametrize("law", [stats.lognorm(0.3, scale=4), stats.gamma(8, scale=0.5)])
def test_standard_errors_match_the_scatter_between_samples(law):
    """The gamma is not lognormal, so errors that assumed the fit would miss."""
    samples = law.rvs((300, 1000), random_state=np.random.default_rng(0))
    values, errors = np.array([estimates(sample) for sample in samples]).T
    assert errors.mean(axis=1) == pytest.approx(values.std(axis=1), rel=0.15)


def test_estimates_and_the_closed_form_agree_with_scipy():
    law = stats.lognorm(0.3, scale=4)
    truth = [law.mean(), law.std(), law.std() / law.mean(), np.log(4), 0.3, *law.ppf([0.01, 0.05])]
    sample = law.rvs(20_000, random_state=np.random.default_rng(1))
    values, errors = np.transpose(estimates(sample))
    assert (np.abs(values - [*truth, law.cdf(2.5), law.cdf(2.5)]) < 3.5 * errors).all()
    exact = Sample(sample, (truth[0], truth[2]))
    assert exact.fitted_below(2.5) == pytest.approx((law.cdf(2.5), 0))
    assert exact.fitted_quantile(0.01) == pytest.approx((truth[5], 0))


def test_goodness_tells_a_lognormal_from_a_normal():
    noise = np.random.default_rng(2).standard_normal(1000)
    (small, likely), (large, unlikely) = Sample(np.exp(noise)).goodness(), Sample(4 + noise).goodness()
    assert small < 0.03 < large and unlikely < 1e-6 and likely > 0.01


def test_a_thin_tail_is_not_counted_as_certain():
    sample = Sample(np.linspace(3, 5, 100))
    assert sample.counted_below(1) == (0, 0.5 / 101)
    assert np.isnan(sample.counted_quantile(0.01)).all()


def test_the_corrected_mean_carries_both_errors():
    random, found = np.random.default_rng(3), []
    for _ in range(300):
        values = random.lognormal(0, 0.3, 1000)
        found.append(corrected_mean(values, values[:24] * random.normal(0.9, 0.05, 24))[1])
    means, errors = np.transpose(found)
    assert means.mean() == pytest.approx(0.9 * np.exp(0.045), rel=0.003)
    assert errors.mean() == pytest.approx(means.std(), rel=0.15)
