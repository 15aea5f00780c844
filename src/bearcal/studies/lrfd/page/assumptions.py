"""What the results take for granted. Each sentence follows the settings."""

from collections.abc import Iterator

from bearcal.limit_states.bearing import Bearing
from bearcal.studies.lrfd.page.cases import some_variants
from bearcal.studies.lrfd.page.period import years
from bearcal.studies.lrfd.settings import Study, Variant

_CHARACTERISTIC = {
    "geometric_mean": "the geometric mean of the readings (for φ, their mean), with no further caution",
    "mean": "the mean of the readings, with no further caution",
    "cautious": "a cautious mean of the readings: the 5 % fractile of their mean",
}
_READINGS = {
    "pooled": "The designer pools the soundings' readings, however far away each is: see design.readings.",
    "nearest": "The designer reads only the nearest sounding.",
    "kriged": "The designer weighs the soundings by ordinary kriging, and knows θ to do so. A cautious value "
    "allows for the kriging variance.",
}
_CORRELATIONS = {"markov": "exp(−2|τ|/θ)", "gaussian": "exp(−π τ²/θ²)"}
_THEORIES = {
    "theory": (
        "theory is the closed form of Fenton, Zhang and Griffiths (2007), extended where the settings go "
        "beyond theirs. It replaces the soil by its average over a zone under the footing, whose size is "
        "empirical."
    ),
    "table_2008": (
        "The table that Fenton, Zhang and Griffiths (2008) publish does not follow from their equations. "
        "table_2008 reproduces it by fixing the averaging square and leaving d ln N_c / dφ unsquared. "
        "That this is how the table was made is an inference from the fit."
    ),
}


def assumptions(study: Study) -> list[str]:
    """Where a swept setting changes an assumption, each form of it is given, with a note."""
    lists = [
        [
            *_footing(model),
            *_loads(model),
            *_soil(model),
            *_design(study, model),
            *_of_limit_states(study, model),
        ]
        for _, model in some_variants(study)
    ]
    lines = [
        line if all(line in others for others in lists) else f"In part of the grid: {line}"
        for line in dict.fromkeys(line for one in lists for line in one)
    ]
    lines += [text for method, text in _THEORIES.items() if method in study.methods]
    if "rfem" in study.methods:
        lines.append(
            "rfem solves by finite elements, on rough bedrock. "
            * any(one.companion for one in study.states())
            + "The soil is constant within each cell of the field, which makes a factor about 1 or 2 % too "
            "high. Standard errors cover sampling and the mesh, not these assumptions. Over many seeds, up "
            "to one result in 50 is unsafe by more than three errors."
        )
        lines += study.simulation.procedure_notes()
    return lines


def _footing(model: Variant) -> Iterator[str]:
    footing, shape = model.footing, model.problem().shape
    if not any(state.companion for state in model.states()):
        yield f"The structure is analysed {shape.soil_note}."
        return
    yield f"The footing is a rigid {shape.noun}, {shape.soil_note}."
    if footing.movement == "free":
        grip = "It grips as firmly as the soil beneath it" if footing.base == "rough" else "It has no grip"
        yield f"It is free to tilt, slide and lift off. {grip}, and takes no tension."
    elif footing.base == "rough":
        yield "It is held against tilting and sliding, which is unsafe unless yours is: see footing.movement."
    else:
        yield "It is held against tilting, which favours it: see footing.movement."
    if footing.base == "smooth" and any(
        x.friction.mean and x.unit_weight for x in model.problem().profile.layers
    ):
        yield "Its base is smooth, which halves the resistance from the soil's weight: see footing.base."
    elif footing.base == "smooth" and footing.movement == "held":
        yield "Its base is smooth."
    yield from _weight_and_sides(model)


def _weight_and_sides(model: Variant) -> Iterator[str]:
    footing, problem = model.footing, model.problem()
    if problem.footing.weight:
        uplift = ", less the uplift of the water" * bool(problem.profile.uplift)
        yield (
            f"The concrete and the backfill{uplift} add {problem.footing.weight:.3g} kPa to the loads on "
            "the base. That weight is certain, and a permanent load in the design. The errors of the model "
            "and of the load effect act on the other loads, and on the resistance that is left for them."
        )
    elif footing.embedment:
        yield "The loads are taken to include the weight of the footing and its backfill."
    if footing.is_buried:
        yield (
            f"The footing and its backfill move as one block, whose {footing.sides} sides rise to the "
            "ground and take no tension. The soil beside them is undisturbed, and is never dug or washed "
            "away. The designer counts on it only through its weight and any depth factors."
        )


def _loads(model: Variant) -> Iterator[str]:
    total = "lognormal, with the mean and variance of their sum"
    total = total if model.problem().loading.total == "lognormal" else "their true sum"
    direction = "vertical and central" if model.loads.central else "each fixed in direction"
    if model.loads.leaders:
        yield (
            f"The loads are independent and {direction}. Each variable load is at its maximum in turn, with "
            "the others as its companions, and the worst turn governs (Turkstra's rule). Their total is "
            f"{total}."
        )
    else:
        yield f"The loads are independent, {direction}, and act together. Their total is {total}."
    period = f"{years(model.period)}, in which" if model.period else "the period (loads.period) in which"
    yield (
        f"β is over {period} each load is taken to reach its given maximum. The soil is the same in every "
        "year, so β cannot be converted to another period as if years were independent."
    )


def _soil(model: Variant) -> Iterator[str]:
    profile = model.problem().profile
    layers = profile.random_layers
    laws = ["cohesion is lognormal"] * any(layer.cohesive for layer in layers)
    laws += sorted(
        {f"the friction angle is {layer.friction.kind}" for layer in layers if layer.friction.mean}
    )
    laws += ["the modulus is lognormal"] * bool(layers[0].modulus)
    shapes = sorted({_CORRELATIONS.get(x.correlation.model, x.correlation.model.title()) for x in layers})
    yield (
        f"In the soil, {'; '.join(laws)}. The Gaussian fields behind them have the correlation "
        f"{' or '.join(shapes)}. The scale of fluctuation θ is the area under that curve."
    )
    if len(layers) > 1:
        yield "The layers are level and independent, and their depths are certain."
    if not any(layer.unit_weight for layer in layers):
        yield "The soil is weightless."
    elif profile.embedment and not profile.is_buried:
        yield "Soil above the base adds its weight, but not its strength: see footing.overburden."
    if profile.water_table is not None:
        yield "The water table is level and certain, and the water is at rest."


def _design(study: Study, model: Variant) -> Iterator[str]:
    if not (study.grid.targets or study.grid.phi_g):
        return
    design = model.design
    yield (
        f"The designer takes {_CHARACTERISTIC[design.characteristic]}. A factor holds only for that choice "
        "and for these load factors."
    )
    problem, has_collapse = model.problem(), Bearing.name in model.limit_states
    if len(problem.investigation.soundings) > 1:
        yield _READINGS[design.readings]
    if problem.rule.lower and has_collapse:
        yield (
            "Against collapse the designer averages only layers of one kind, over design.depth, and checks "
            "punching into each lower layer by Meyerhof and Hanna's (1978) theory."
        )
    elif not problem.profile.uniform:
        yield "The designer averages layers and trends over a depth below the base: see design.depth."
    if has_collapse and problem.rule.stands_for:
        yield (
            "φ_g stands for the factor on the kind of layer that governs the design. The factors on the "
            "other strengths keep their ratios to it."
        )
    if design.consequence != "normal":
        yield f"The factor for {design.consequence} consequences acts beside φ_g, and is no part of it."
    if model.sampling.error == type(model.sampling.error)():
        yield "Measurements are free of error. That is unsafe: see sampling.error."


def _of_limit_states(study: Study, model: Variant) -> Iterator[str]:
    is_designed = bool(study.grid.targets or study.grid.phi_g)
    for state in model.states():
        method = model.simulation.method(state) if "rfem" in study.methods else None
        yield from state.assumptions(is_designed, method, "theory" in study.methods)
