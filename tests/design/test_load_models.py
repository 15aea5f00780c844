"""Published calibrations on known soil, where the resistance is one lognormal."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize, stats

from bearcal.design.load_shares import demand_variances
from bearcal.studies.lrfd.model import Model

CLAY = {"mean_phi": 0}
EUROCODE = {  # variation, characteristic value, the error's bias and variation, and the published mean β
    "wind": (0.14, 1.084, 0.97, 0.26, 3.73),
    "snow": (0.20, 0.821, 0.81, 0.26, 3.59),
    "imposed": (0.26, 1.35, 1.0, 0.10, 3.98),
}


def theory(**settings):
    return Model(soil=CLAY, **settings).theory_choice("theory").theory()


def named(model, value):
    return {"name": model, "model": model, "characteristic": value}


def gumbel(mean, deviation):
    scale = deviation * math.sqrt(6) / math.pi
    return stats.gumbel_r(mean - np.euler_gamma * scale, scale)


def lognormal(mean, variation):
    return stats.lognorm(math.sqrt(math.log1p(variation**2)), scale=mean / math.hypot(1, variation))


def gauss(law, count=40):
    """Its values at Gauss and Hermite's points, and their weights."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return np.where(
        nodes > 0, law.isf(stats.norm.sf(nodes)), law.ppf(stats.norm.cdf(nodes))
    ), weights / weights.sum()


def by_quadrature(resistance, total, *laws):
    points = [gauss(law) for law in laws]
    weights = math.prod(np.ix_(*(weights for _, weights in points)))
    return stats.norm.isf((weights * resistance.cdf(total(*np.ix_(*(x for x, _ in points))))).sum())


@pytest.mark.parametrize("kind", EUROCODE)
def test_the_eurocodes_own_calibration(kind):
    """Strength and model vary by 0.15 each, and the characteristic strength is 0.774 of the mean."""
    variation, characteristic, bias, error, published = EUROCODE[kind]
    found, exact = [], []
    for share, own in itertools.product(np.linspace(0.1, 0.5, 10), (0.6, 0.8, 1)):
        sizes = {"self_weight": (1 - share) * own, "permanent": (1 - share) * (1 - own)}
        loads = [
            named(f"eurocode_{name}", x) for name, x in (sizes | {kind: share * characteristic}).items() if x
        ]
        form = theory(
            design={"code": "ec7_2004_da2"},
            loads={"components": loads, "effect_error": 0.1},
            model_factor={"bias": 1 / 0.774, "variation": math.sqrt(1.0225**2 - 1)},
        )
        found.append(form.reliability_index(0, 1, 0, 1 / 1.4))
        design = 1.4 / 0.774 * (1.35 * (1 - share) + 1.5 * share * characteristic)
        resistance = lognormal(design * 1.01, math.sqrt(1.0225**2 * 1.01 - 1))  # over the error of the effect
        permanent = stats.norm(1 - share, math.hypot(0.05 * sizes["self_weight"], 0.1 * sizes["permanent"]))
        laws = permanent, gumbel(share, share * variation), lognormal(bias, error)
        exact.append(by_quadrature(resistance, lambda g, q, e: g + q * e, *laws))
    assert found == pytest.approx(exact, abs=0.01)
    assert np.mean(found) == pytest.approx(published, abs=0.08)


@pytest.mark.parametrize(("bias", "variation", "published"), [(1.41, 0.40, 0.522), (1.44, 0.35, 0.618)])
def test_table_63_of_nchrp_651(bias, variation, published):
    form = theory(
        design={"code": "aashto"},
        loads={"components": [named("aashto_dead", 400), named("aashto_live", 200)]},
        model_factor={"bias": bias, "variation": variation},
    )
    assert form.resistance_factor(0, 1, 0, stats.norm.sf(3)) == pytest.approx(published, abs=0.003)


def test_sorensens_example_is_met_by_form_and_exact_integration_needs_more():
    """g = z R − (0.4 G + 0.6 Q₁ + 0.3 Q₂). FORM misses that either Gumbel load may be the large one."""

    def variable(name, share, deviation, companion):
        own = {"name": name, "mean": share, "variation": deviation, "distribution": "gumbel", "factor": 1}
        return own | {"companion": {"mean": share * companion, "variation": deviation / companion}}

    def by_form(laws):
        def needed(u):
            r, *loads = (
                law.isf(stats.norm.sf(x)) for law, x in zip((lognormal(1, 0.15), *laws), u, strict=True)
            )
            return sum(loads) / r

        return -optimize.minimize(lambda u: -needed(4.3 * u / np.linalg.norm(u)), [-1, 0.3, 1, 1]).fun

    dead = {"name": "dead", "mean": 0.4, "variation": 0.1, "distribution": "normal", "factor": 1}
    components = [dead, variable("Q1", 0.6, 0.2, 0.89), variable("Q2", 0.3, 0.4, 0.77)]
    form = theory(loads={"components": components}, model_factor={"variation": 0.15})
    z = 1.3 / form.resistance_factor(0, 1, 0, stats.norm.sf(4.3))
    turns = [
        (stats.norm(0.4, 0.04), gumbel(0.6 * first, 0.12), gumbel(0.3 * second, 0.12))
        for first, second in ((1, 0.77), (0.89, 1))
    ]
    assert [by_form(laws) for laws in turns] == pytest.approx([3.043, 3.048], abs=0.001)
    exact = [by_quadrature(lognormal(z, 0.15), lambda *loads: sum(loads), *laws) for laws in turns]
    assert min(exact) == pytest.approx(4.3, abs=0.002)


def simulated_index(resistance, totals):
    counts, edges = np.histogram(totals, 2000)
    return stats.norm.isf(counts @ resistance.cdf((edges[1:] + edges[:-1]) / 2) / len(totals))


@pytest.mark.parametrize("seed", range(4))
def test_companions_agree_with_a_simulation_of_each_turn(seed):
    random, count = np.random.default_rng(seed), 300_000
    components, draws = [{"name": "dead", "mean": 100, "variation": 0.1, "factor": 1}], []
    for place in range(2 + seed % 2):
        mean, variation, share, error = random.uniform([20, 0.1, 0.2, 0], [80, 0.4, 0.8, 0.3])
        own = {"name": f"load {place}", "mean": mean, "variation": variation, "distribution": "gumbel"}
        own |= {"error": {"bias": 0.9, "variation": error}, "factor": 1}
        components.append(own | {"companion": {"mean": share * mean, "variation": 0.5}})
        sizes = gumbel(mean, mean * variation), gumbel(share * mean, 0.5 * share * mean)
        draws.append(lognormal(0.9, error).rvs(count, random) * [law.rvs(count, random) for law in sizes])
    beside = lognormal(100, 0.1).rvs(count, random) + sum(companion for _, companion in draws)
    resistance = lognormal(sum(one["mean"] for one in components) / 0.5, 0.2)
    worst = min(simulated_index(resistance, beside - companion + most) for most, companion in draws)
    form = theory(loads={"components": components}, model_factor={"variation": 0.2})
    assert form.reliability_index(0, 1, 0, 0.5) == pytest.approx(worst, abs=0.02)
    drawn = np.array([form.demand.draw(random) for _ in range(1500)])
    assert (drawn > form.demand.ln_level(0.2)).mean() == pytest.approx(0.2, abs=0.03)


def test_named_models_take_turns_much_as_their_years_do():
    """Fifty years are simulated one by one. Turkstra's rule misses years in which neither load peaks."""
    random, count = np.random.default_rng(1), 100_000

    def yearly(kind, value, years):
        variation, characteristic, bias, error, _ = EUROCODE[kind]
        mean = 1 + math.sqrt(6) / math.pi * variation * math.log(years / 50)
        sizes = gumbel(mean, variation).rvs((50 // years, count), random).repeat(years, axis=0)
        return value / characteristic * sizes * lognormal(bias, error).rvs(count, random)

    totals = random.normal(200, 20, count) + (yearly("imposed", 100, 5) + yearly("wind", 100, 1)).max(axis=0)
    loads = [named("eurocode_permanent", 200), named("eurocode_imposed", 100), named("eurocode_wind", 100)]
    form = theory(
        design={"code": "ec7_2004_da2"}, loads={"components": loads}, model_factor={"variation": 0.2}
    )
    simulated = simulated_index(lognormal(1.4 * (270 + 150 + 105), 0.2), totals)
    assert 0 < form.reliability_index(0, 1, 0, 1 / 1.4) - simulated < 0.15


def test_a_period_moves_the_maximum_and_not_the_design():
    def problem(period):
        loads = {
            "period": period,
            "components": [named("eurocode_permanent", 200), named("eurocode_snow", 82.1)],
        }
        return Model(design={"code": "ec7_2004_da2"}, loads=loads).problem()

    one, fifty = (problem(period).loading.components[0] for period in (1, 50))
    values = np.linspace(60, 200, 8)
    yearly, whole = (gumbel(load.mean, load.mean * load.variation).cdf(values) for load in (one, fifty))
    assert fifty.mean == pytest.approx(81) and yearly**50 == pytest.approx(whole)
    assert problem(1).rule == problem(50).rule and problem(None) == problem(50)


def test_the_shares_of_uncertainty_are_those_of_the_turn_that_governs():
    def variances(**loads):
        components = [
            named("eurocode_permanent", 200),
            named("eurocode_imposed", 40),
            named("eurocode_snow", 150),
        ]
        model = Model(design={"code": "ec7_2004_da2"}, loads={"components": components} | loads)
        found = demand_variances(model.problem().loading, [2.0, 4.0], [0.01, 0.04])
        return np.array([found[model.load_names.index(one["name"])] for one in components])

    assert variances() == pytest.approx(variances(leading="eurocode_snow"))
    assert variances() != pytest.approx(variances(leading="eurocode_imposed"), rel=0.1)
