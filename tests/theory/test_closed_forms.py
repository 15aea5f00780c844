"""The closed forms beyond the papers, each against a calculation that shares no code with it."""

import math

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from scipy.optimize import brentq
from scipy.signal import fftconvolve

from bearcal import failure_probability, resistance_factor
from bearcal.design.rule import Characteristic
from bearcal.studies.lrfd.model import Model
from bearcal.theory.both_states import with_other_state

pytestmark = pytest.mark.filterwarnings("ignore:The theory is outside")

CLAY = {"phi_min": 0, "phi_max": 0}
LOAD = stats.lognorm(0.13460, scale=math.exp(6.67555))  # the papers' total
SERVICE = 200 * 1.41 + 600 * 1.18


def theory(state="uls", **settings):
    model = Model(**settings)
    return model.theory_choice("theory", model.state(state)).theory()


def loads(*components):
    keys = ("mean", "variation", "distribution")
    return [
        {"name": str(i), "factor": 1.4, **dict(zip(keys, x, strict=True))} for i, x in enumerate(components)
    ]


def in_openturns(mean, variation, distribution):
    if not variation:
        return ot.Dirac(mean)
    kinds = {"lognormal": ot.LogNormalMuSigma, "gumbel": ot.GumbelMuSigma, "gamma": ot.GammaMuSigma}
    if distribution == "normal":
        return ot.Normal(mean, mean * variation)
    return kinds[distribution](mean, mean * variation).getDistribution()


MIXES = [
    [(600, 0.1, "lognormal"), (200, 0.5, "lognormal")],
    [(600, 0.1, "normal"), (200, 0.3, "gumbel")],
    [(500, 0, "normal"), (100, 0.8, "gamma"), (150, 0.25, "gumbel")],
    [(700, 0.05, "normal"), (40, 1.2, "lognormal"), (120, 0.4, "gamma")],
    [(400, 0.1, "normal"), (200, 0.2, "lognormal"), (80, 0.6, "gumbel"), (60, 0.9, "gamma")],
    [(300, 0.3, "gumbel"), (300, 0.3, "gumbel"), (50, 0.5, "normal"), (10, 2, "lognormal")],
]


@pytest.mark.parametrize("mix", MIXES)
def test_on_known_soil_the_factor_is_the_factored_load_over_the_true_sums_quantile(mix):
    """The sum is convolved on a lattice of 1 kN/m, from OpenTURNS's distributions."""
    *drawn, last = (in_openturns(*one) for one in mix)
    edges = np.arange(-1000.0, 9000.0)
    masses = [np.diff(np.ravel(one.computeCDF(edges[:, None] + 0.5)), prepend=0) for one in drawn]
    rest = masses[0]
    for mass in masses[1:]:
        rest = fftconvolve(rest, mass)[1000 : 1000 + len(edges)]
    lags = np.arange(-9999.0, 10_000.0)[:, None]
    above = fftconvolve(np.ravel(last.computeComplementaryCDF(lags)), rest, "valid")
    for p_m in (1e-2, 1e-5):
        level = edges[np.flatnonzero(above > p_m)[-1]]
        found = resistance_factor(0, 2, 0, p_m, loads={"components": loads(*mix)})
        assert found == pytest.approx(1.4 * sum(one[0] for one in mix) / level, abs=0.002)


def test_a_small_and_very_variable_load_needs_the_true_sum():
    components = [
        {"name": "dead", "mean": 600, "variation": 0.1, "factor": 1.35},
        {"name": "wind", "mean": 200, "variation": 0.5, "bias": 1.8, "factor": 1.5},
    ]
    true, fitted = ({"components": components} | total for total in ({}, {"total": "lognormal"}))
    assert resistance_factor(0.1, 2, 0, 1e-4, loads=true) == pytest.approx(0.749, abs=0.002)
    with pytest.warns(RuntimeWarning, match=r"14\.\d % too high"):
        assert resistance_factor(0.1, 2, 0, 1e-4, loads=fitted) == pytest.approx(0.857, abs=0.001)
    assert failure_probability(0.1, 2, 0, 0.857, loads=true) == pytest.approx(5.8e-4, rel=0.03)


@pytest.mark.parametrize("format", ["resistance", "material"])
@pytest.mark.parametrize(("phi", "exact"), [(25, 3.4611), (35, 17.577)])
def test_on_known_sand_the_factor_is_the_error_of_n_gamma_and_the_load(phi, exact, format):
    def annex_d(tangent):
        return 2 * (math.exp(math.pi * tangent) * (tangent + math.hypot(1, tangent)) ** 2 - 1) * tangent

    tangent, needed = math.tan(math.radians(phi)), exact * 1308 / LOAD.isf(1e-3)
    by_hand = needed / annex_d(tangent)
    if format == "material":
        by_hand = brentq(lambda factor: annex_d(factor * tangent) - needed, 0.1, 2)
    soil = {"mean_c": 0, "mean_phi": phi, "v_phi": 0, "unit_weight": 18, "depth": 30}
    found = resistance_factor(0, 2, 0, 1e-3, soil=soil, design={"equation": "ec7_2004", "format": format})
    assert found == pytest.approx(by_hand, rel=0.005)


def form_index(limit_state, marginals):
    names = [f"x{i}" for i in range(len(marginals))]
    vector = ot.RandomVector(ot.JointDistribution(marginals))
    margin = ot.CompositeRandomVector(ot.SymbolicFunction(names, [limit_state]), vector)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(vector.getMean())
    analysis = ot.SORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0))
    analysis.run()
    return analysis.getResult().getGeneralisedReliabilityIndexHohenbichler()


def test_without_spatial_variation_beta_is_that_of_openturns():
    mix = [(600, 0.1, "normal"), (200, 0.3, "gumbel")]
    settings = {
        "soil": CLAY,
        "loads": {"components": loads(*mix)},
        "model_factor": {"bias": 1.1, "variation": 0.15},
    }
    marginals = [in_openturns(*x) for x in (*mix, (1.1, 0.15, "lognormal"), (100, 0.3, "lognormal"))]
    given = form_index("x2 * (2 + pi_) * x3 * 4 - x0 - x1", marginals)
    assert theory(**settings).index_at_width(0.3, np.inf, 4) == pytest.approx(given, abs=0.02)
    # A sounding then reads the soil exactly, but for its own error.
    marginals[3] = ot.LogNormal(0, math.sqrt(math.log(1.04)))
    designed = theory(**settings, sampling={"error": {"systematic_c": 0.2}})
    phi_g = float(designed.resistance_factor(0.3, np.inf, 9, stats.norm.sf(3.8)))
    assert form_index(f"x2 * 1120 / {phi_g} / x3 - x0 - x1", marginals) == pytest.approx(3.8, abs=0.02)


@pytest.mark.parametrize("shape", ["strip", "square"])
def test_at_both_limits_of_theta_settlement_needs_only_the_loads_margin(shape):
    found = resistance_factor(0.5, [0, np.inf], 9, 0.01, limit_states="sls", footing={"shape": shape})
    assert found == pytest.approx(SERVICE / LOAD.isf(0.01), rel=1e-4)
    assert resistance_factor(0.5, 5, 9, 0.01, limit_states="sls", footing={"shape": shape}) < 0.7 * found[0]


def test_a_given_footing_on_one_random_modulus_settles_as_the_influence_factor_says():
    median = (
        0.025 * 30_000 / math.sqrt(1.09) / 0.924
    )  # the load that settles a strip half as wide as the layer
    beta = (math.log(median) - 6.67555) / math.sqrt(0.13460**2 + math.log(1.09))
    assert theory("sls", limit_states="sls").index_at_width(0.3, np.inf, 2.4) == pytest.approx(
        beta, abs=0.003
    )


def test_the_characteristic_value_moves_the_factor_by_its_own_ratio():
    def factor(kind, theta):
        return resistance_factor(0.3, theta, 0, 1e-3, soil=CLAY, design={"characteristic": kind})

    variance = math.log(1.09)
    assert factor("mean", np.inf) == pytest.approx(factor("geometric_mean", np.inf))
    cautious = factor("cautious", np.inf) / factor("mean", np.inf)
    assert cautious == pytest.approx(math.exp(1.645 * variance**0.5), rel=1e-4)
    # With θ a quarter of the sounding's length, its readings are worth about five independent ones.
    form = theory(soil=CLAY, design={"characteristic": "cautious"}, sampling={"width": 0.001})
    one_in = 2 / 8**2 * (8 - 1 + math.exp(-8))
    shift = variance * (1 - one_in) / 2 - 1.645 * math.sqrt(variance * one_in)
    assert form.ground(0.3, 1.2).shift[0] == pytest.approx(shift, abs=2e-4)


def test_a_pad_and_a_smooth_field_average_as_sums_over_points_do():
    form = theory(footing={"shape": "rectangle", "aspect": 2}, soil=CLAY | {"correlation": "gaussian"})
    random = np.random.default_rng(1)
    zone, other = random.uniform((-0.2, -1.2, 0), (0.2, 1.2, 0.4), (2, 200_000, 3))
    core = random.uniform((0.925, -0.075, 0), (1.075, 0.075, 4.8), (200_000, 3))
    sums = [np.exp(-np.pi * ((zone - x) ** 2).sum(axis=1) / 9).mean() for x in (other, core)]
    assert form.zone_terms(form.ground(0.3, 3.0, 1.0), np.array(2.0)) == pytest.approx(sums, abs=0.002)


@pytest.mark.parametrize("rho", [0, 0.8])
def test_both_limit_states_against_monte_carlo_on_uniform_sites(rho):
    errors = {"error": {"systematic_c": 0.1, "systematic_young": 0.1}}
    model = Model(
        limit_states=["uls", "sls"], soil=CLAY | {"young": 40_000, "rho_young": rho}, sampling=errors
    )
    collapse, settlement = model.states()
    forms = [type(model.theory_choice("theory", state).theory())(state) for state in (collapse, settlement)]
    first, second, *misread = np.random.default_rng(1).standard_normal((4, 200_000))
    spread, error = math.sqrt(math.log(1.01)), math.sqrt(math.log(1.01))
    c = 100 * np.exp(spread * first - spread**2 / 2)
    young = 40_000 * np.exp(spread * (rho * first + math.sqrt(1 - rho**2) * second) - spread**2 / 2)
    read = Characteristic(c * np.exp(error * misread[0]), 0, young * np.exp(error * misread[1]))
    widths = collapse.width(1.15, read), settlement.width(1.0, read)
    width = np.maximum(*widths)
    settled = settlement.rule.settlement(Characteristic(0, 0, young), width)
    carried = (2 + math.pi) * c * width, SERVICE * 0.025 / settled
    for own, factors in ((0, (1.15, 1.0)), (1, (1.0, 1.15))):
        found = with_other_state(forms[own], forms[1 - own], 0.1, np.inf, 0, *factors)
        assert found.beta == pytest.approx(stats.norm.isf(LOAD.sf(carried[own]).mean()), abs=0.03)
        assert found.governs == pytest.approx((widths[own] == width).mean(), abs=0.01)
        assert 0.1 < found.governs < 0.9
        assert found.mean_width == pytest.approx(width.mean(), rel=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"soil": {"gradient_c": 5}}, "soil.gradient_c"),
        ({"soil": {"layers": [{"thickness": 1}, {"mean_c": 50}]}}, "soil.layers"),
        ({"footing": {"movement": "free"}}, "footing.movement"),
        ({"limit_states": "sls", "soil": {"gradient_young": 100}}, "modulus that changes"),
        ({"limit_states": "sls", "method": "table_2008"}, "limit_states"),
        ({"limit_states": "sls", "soil": {"young": 600}}, "no width can keep the settlement"),
        ({"limit_states": ["uls", "sls"]}, "one limit state at a time"),
    ],
)
def test_what_has_no_closed_form_is_refused_with_its_reason(settings, cause):
    with pytest.raises(ValueError, match=cause):
        resistance_factor(0.3, 2, 0, 1e-3, **settings)
