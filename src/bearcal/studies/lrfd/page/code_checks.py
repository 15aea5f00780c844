"""Warnings about a code, its loads and its designer. They need only the settings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bearcal.design.characteristic import FRACTILE, caution
from bearcal.design.equations import equation_named
from bearcal.limit_states.averaging import read_layers, with_zone
from bearcal.limit_states.bearing import Bearing
from bearcal.studies.lrfd.blocks.sampling import MeasurementError
from bearcal.studies.lrfd.page.cases import Tables, some_variants
from bearcal.studies.lrfd.page.period import years
from bearcal.studies.lrfd.settings import Study, Variant

# Pooling does harm where it adds this share of a point's variance to the estimate's, and multiplies it so.
_HARM, _HARM_RATIO = 0.02, 1.2
_LIKE_A_COMPANIONS = 1.1  # a variable load's factor no greater than this may already hold ψ₀
_MOST_THETAS = 12


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def idealised(study: Study) -> Iterator[str]:
    """The papers' idealisations, under a code that was written for real footings."""
    coded = [model for _, model in some_variants(study) if model.design.preset]
    exact = {
        "measurements (sampling.error)": any(one.sampling.error == MeasurementError() for one in coded),
        "model of resistance (model_factor)": any(
            state.loading.is_model_exact
            for one in coded
            for state in one.states()
            if not state.is_serviceability
        ),
        "model of settlement (serviceability.model_factor)": any(
            state.loading.is_model_exact for one in coded for state in one.states() if state.is_serviceability
        ),
    }
    if names := [f"the {name}" for name, is_exact in exact.items() if is_exact]:
        yield (
            f"This study takes {_listed(names)} as exact. A code's factors must cover such errors, so the β "
            "here is too high, and the factor too bold."
        )
    smooth = [one for one in coded if one.footing.base == "smooth" and Bearing.name in one.limit_states]
    if smooth:
        is_heavy = any(
            x.friction.mean and x.unit_weight for one in smooth for x in one.problem().profile.layers
        )
        effect = "That halves N_γ, so β is far too low on this soil" if is_heavy else "Real ones are rough"
        yield (
            f"The footing's base is smooth, and a code's equation is for a rough one. {effect}. Give "
            "footing: {base: rough, movement: free}, with methods: [rfem]."
        )


def outdated(study: Study, tables: Tables) -> Iterator[str]:
    """A result from before the design sheet keeps its own numbers, which a corrected rule may not give."""
    if not (code := study.design.preset) or "design_sheet" in tables or not study.own_factor():
        return
    kinds, rule = {one.known_kind(code) for one in study.loads.components}, study.problem().rule
    is_corrected = len(kinds & code.psi_0.keys()) > 1 or kinds & code.by_kind.keys()
    if Bearing.name in study.limit_states and (is_corrected or rule.lower or not study.loads.central):
        yield (
            "This result is from before the code's rules for combinations, layers, sliding and "
            "eccentricity were corrected. The design sheet is today's, and the other numbers may not "
            "follow from it. Run it again."
        )


def is_not_allowed(model: Variant) -> bool:
    """Whether the code's own factors leave no width that passes, on the mean soil."""
    has_factor = Bearing.name in model.limit_states and model.own_factor()
    return bool(has_factor) and model.todays_factor(model.state(Bearing.name)) is None


def _slides_at_some_sites(study: Study, model: Variant) -> bool:
    """With the code's own factors, where the readings of φ scatter most."""
    if model.loads.central or Bearing.name not in model.limit_states or not (factor := model.own_factor()):
        return False
    state, v_c = model.state(Bearing.name), study.grid.v_c[-1]
    problem = state.problem
    layer = problem.profile.layers[read_layers(problem.profile, problem.investigation)[0]]
    read = problem.investigation.of(
        layer, v_c, study.grid.theta[-1], study.grid.r[-1], problem.shape.dimensions
    )
    scatter, doubt = (
        layer.friction.deviation(v_c) ** 2 * x + read.errors[1] ** 2
        for x in (read.variance, read.uncertainty)
    )
    change = (
        problem.investigation.phi_error.mean
        - FRACTILE * np.sqrt(scatter)
        - caution(problem.characteristic, doubt)
    )
    low = state.design_soil.changed(phi=float(change) * bool(layer.friction.mean))
    return bool(problem.rule.slides(low, state.factors(factor)))


def code_doubts(study: Study, model: Variant) -> Iterator[tuple[str, str]]:
    """Each with its kind."""
    yield from _of_true_loads(model)
    if not (study.grid.targets or study.grid.phi_g):
        return
    if is_not_allowed(model):
        yield (
            "allowed",
            "On the mean soil no width passes the code's checks: see the design sheet. So the β that the "
            "code delivers is not given. Footings here are sized by the checks that a width can pass, and "
            "their sliding counts as failure. Add weight, or lessen the horizontal load.",
        )
    elif _slides_at_some_sites(study, model):
        yield (
            "slides",
            "At more than one site in twenty, the readings fail the code's check of sliding, which no width "
            "mends. The code would not allow those footings, but they are counted here, which lowers β.",
        )
    yield from _of_combinations(model)
    yield from _of_the_code(study, model)
    yield from _of_pooling(study, model)


def _of_true_loads(model: Variant) -> Iterator[tuple[str, str]]:
    loads = model.loads
    turns = loads.turns()
    lacking = [one.name for one in loads.components if one.name in turns and not one.has_companion]
    others = {turns[one.name] for one in loads.components if one.name in turns and one.has_companion}
    if lacking and others - {turns[lacking[0]]}:
        yield (
            "companion",
            f"The load {lacking[0]} has no companion, so it is at its maximum whichever load leads, and "
            "never leads itself. That lowers β. Give it a companion.",
        )
    elif not loads.leaders and (given := [one.name for one in loads.components if one.companion]):
        yield "companion", f"The companion of {given[0]} changes nothing: no other variable load leads."


def _of_combinations(model: Variant) -> Iterator[tuple[str, str]]:
    code, turns = model.design.preset, model.loads.turns(model.design.preset)
    variable = [one for one in model.loads.components if one.name in turns]
    if not (len(set(turns.values())) > 1 or model.design.combination != "6.10"):
        return
    expects_psi = bool(code and code.psi_0) or model.design.combination != "6.10"
    if expects_psi and (unknown := [one.name for one in variable if one.combination_factor(code) is None]):
        yield (
            "psi_0",
            f"The load {unknown[0]} has no ψ₀, so it is never reduced as a companion, and the design is more "
            "cautious than the code. Give it a psi_0, or a kind: imposed, snow or wind.",
        )
    for one in variable:
        psi_0 = one.combination_factor(code)
        if psi_0 and one.psi_0 is None and one.factor and one.factor <= _LIKE_A_COMPANIONS:
            yield (
                "reduced twice",
                f"The factor of {one.factor:g} on {one.name} is multiplied by ψ₀ = {psi_0:g} while another "
                "load leads. If it already holds ψ₀, give psi_0: 1.",
            )


def _of_the_code(study: Study, model: Variant) -> Iterator[tuple[str, str]]:
    design, components = model.design, model.loads.components
    code, has_collapse = design.preset, Bearing.name in model.limit_states
    if has_collapse and design.depth_factors is None and equation_named(design.equation).CONFIRM:
        state = model.state(Bearing.name)
        rule, soil = state.problem.rule, state.design_soil
        shallow = replace(rule, provisions=replace(rule.provisions, depth_factors=False))
        profile = state.problem.profile
        if (profile.cover or not profile.is_buried) and rule.pressure(soil, 1.0) > shallow.pressure(
            soil, 1.0
        ):
            above = "is another layer" if profile.is_buried else "has no strength (footing.overburden)"
            yield (
                "depth",
                "The design uses depth factors, which the code allows only if the soil above the base is as "
                f"strong as that below. Here that soil {above}. Set design.depth_factors: false, or "
                "true to keep them.",
            )
    if code is None:
        return
    if has_collapse and not model.own_factor():
        yield (
            "format",
            "design.format is not the code's own, so the β that the code delivers today is not computed.",
        )
    if model.period != code.period and not study.grid.targets:
        yield (
            "period",
            f"The code's target is for {years(code.period)}, and β here is over {years(model.period)}. The "
            "soil is the same in every year, so no formula converts one to the other: give your own "
            "grid.beta.",
        )
    if len(code.combinations) > 1 and (own := [one.name for one in components if one.factor]):
        yield (
            "both",
            f"The factor given for {own[0]} holds in both of the code's combinations. Leave it out to take "
            "theirs.",
        )
    windy = [one.name for one in components if one.known_kind(code) in ("wind", "snow") and not one.factor]
    if windy and not code.psi_0:
        yield (
            "wind",
            f"The preset's combination has no wind or snow, so {windy[0]} takes the live load's factor, "
            f"{design.factors.variable or code.combinations[0].variable:g}. Give it the factor of the "
            "combination that you mean.",
        )


def _of_pooling(study: Study, model: Variant) -> Iterator[tuple[str, str]]:
    problem = model.problem()
    if problem.investigation.readings != "pooled" or len(problem.investigation.soundings) == 1:
        return
    pooled, grid = with_zone(problem, model.design.depth).investigation, study.grid
    layer = problem.profile.layers[read_layers(problem.profile, pooled)[0]]
    theta, r = np.ix_(grid.theta[:: len(grid.theta) // _MOST_THETAS + 1], (grid.r[0], grid.r[-1]))
    of_all, of_nearest = np.broadcast_arrays(
        *(
            one.of(layer, 1.0, theta, r, problem.shape.dimensions).uncertainty
            for one in (pooled, replace(pooled, readings="nearest"))
        ),
        theta + r,
    )[:2]
    harm = (of_all - of_nearest) * (of_all > _HARM_RATIO * of_nearest)
    if harm.max() > _HARM:
        at = np.unravel_index(harm.argmax(), harm.shape)
        yield (
            "pooling",
            f"Far soundings count as much as near ones, so more of them do harm. At θ = {theta[at[0], 0]:g} "
            f"m and r = {r[0, at[1]]:g} m, the pooled estimate of the soil under the footing errs "
            f"{np.sqrt(of_all[at] / of_nearest[at]):.1f} times as much as the nearest sounding alone. Set "
            "design.readings: kriged, or nearest.",
        )


def to_confirm(study: Study, models: Sequence[Variant]) -> list[str]:
    """One line, for all the codes and equations of the study."""
    codes = [model.design.preset for model in models if model.design.preset]
    equations = [
        equation_named(model.design.equation)
        for model in models
        if Bearing.name in study.limit_states
        and not (model.design.preset and model.design.preset.equation == model.design.equation)
    ]
    titles = [code.title for code in codes] + [one.TITLE for one in equations if one.CONFIRM]
    names = list(dict.fromkeys(title.partition(",")[0] for title in titles))
    what = "factors, rules and equation" if codes else "equation"
    return (
        [
            f"Confirm the {what} against {_listed(names)} and any national annex: bearcal's are second hand "
            "or recalled."
        ]
        if names
        else []
    )
