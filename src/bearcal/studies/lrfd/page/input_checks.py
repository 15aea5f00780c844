"""Warnings about settings that are valid, but probably not what their author meant."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any

from bearcal.design.loads import CENTRAL
from bearcal.footings.crust import crust_of
from bearcal.soil.friction import BoundedFriction
from bearcal.soil.rows import THINNEST_CHECKED, vertical_theta
from bearcal.studies.lrfd.blocks.soil import LayerKeys, Soil
from bearcal.studies.lrfd.page.cases import Designed, some_variants
from bearcal.studies.lrfd.page.code_checks import idealised
from bearcal.studies.lrfd.page.designed import figures
from bearcal.studies.lrfd.page.footing_checks import footing_checks
from bearcal.studies.lrfd.page.idle_settings import idle_settings
from bearcal.studies.lrfd.reading import FEWEST_POINTS, at_theta, simulated_thetas
from bearcal.studies.lrfd.settings import Study, Variant

_SAND_FRICTION = 28
_LEAST_ROWS_PER_THETA = 3
_LEAST_UNIT_WEIGHT = 3.0  # kN/m³; only peat under water is lighter
_VARIATIONS = {
    "variation",
    "v_c",
    "v_young",
    "random_c",
    "systematic_c",
    "random_young",
    "systematic_young",
    "effect_error",
}
# Of a given footing on the mean soil. A slip of units gives a thousand times more or less than is usual.
_LEAST_SAFETY, _MOST_SAFETY = 0.2, 100.0
# The papers' table reaches 1.8 depths. Past the other two, a footing is a raft or a kerb.
WIDEST_IN_DEPTHS, WIDEST, NARROWEST = 2.0, 20.0, 0.2


def input_checks(study: Study, footings: Sequence[Designed]) -> list[str]:
    found = [*idealised(study), *_lost_scatter(study), *_percentages(study.model_dump(exclude={"recommend"}))]
    for _, model in some_variants(study):
        found += [
            *_defaults(study, model),
            *_unknown_ground(study, model),
            *_layers(model),
            *_heights(model),
            *_thick_rows(study, model),
        ]
    found += [*_too_few_thetas(study), *_one_theta(study), *idle_settings(study)]
    footings = [one for one in footings if one.state.companion]
    found += [*_odd_widths(footings), *_odd_safety(footings), *_unseen_weak_layer(footings)]
    found += footing_checks([model for _, model in some_variants(study)], footings)
    return list(dict.fromkeys(found))


def _percentages(block: Any, path: str = "") -> Iterator[str]:
    if path.rpartition(".")[2] in _VARIATIONS and block:
        if (value := max(block) if isinstance(block, tuple) else block) > 1:
            yield (
                f"{path}: a variation of {value:g} is {100 * value:g} %. If {value:g} % was meant, write "
                f"{value / 100:g}."
            )
    elif isinstance(block, Mapping):
        for key, value in block.items():
            yield from _percentages(value, f"{path}.{key}".lstrip("."))
    elif isinstance(block, tuple):
        for place, entry in enumerate(block, 1):
            if isinstance(entry, Mapping):
                yield from _percentages(entry, f"{path}.{entry.get('name', place)}")


def _defaults(study: Study, model: Variant) -> Iterator[str]:
    """The papers' cohesion or friction, beside the user's own value of the other."""
    usual, soil = Soil(), model.soil
    papers = BoundedFriction("bounded", math.radians(usual.phi_min), math.radians(usual.phi_max))
    # A bare change of mean_c is how the papers' own problem is varied.
    real_ground = soil.layers or soil.cover or soil.gradient_c or study.grid.width or model.design.code
    uses_friction = any("phi" in state.properties for state in model.states())
    for layer in model.problem().profile.random_layers:
        if layer.mean_c == usual.mean_c and math.degrees(layer.friction.mean) >= _SAND_FRICTION:
            yield (
                f"Soil with φ of {_SAND_FRICTION}° or more has a cohesion of {usual.mean_c:g} kPa, which is "
                "the default. If it is sand, set mean_c: 0."
            )
        own_cohesion = layer.gradient_c or layer.mean_c != usual.mean_c
        if real_ground and own_cohesion and layer.friction == papers and uses_friction:
            yield (
                f"{'A layer' if soil.layers or soil.cover else 'The soil'} has the default friction angle, "
                f"{usual.phi_min:g} to {usual.phi_max:g}°. Give mean_phi: for undrained clay it is 0, and "
                "the resistance is then a third as large."
            )


def _unknown_ground(study: Study, model: Variant) -> Iterator[str]:
    """Defaults that only the user can know, once the soil is no longer the papers'."""
    usual, soil = Soil(), model.soil
    if not (soil.layers or soil.gradient_c or soil.mean_phi is not None or soil.phi_max != usual.phi_max):
        return
    if any("ln_young" in state.properties for state in model.states()):
        lacking = [one for one in soil.layers or [LayerKeys()] if one.young is None]
        if lacking and soil.young == usual.young and "soil.young" not in study.grid.sweeps:
            yield (
                f"{'A layer' if soil.layers else 'The soil'} has the default modulus, "
                f"{usual.young / 1000:g} MPa, and settlement is in inverse proportion to it. Soft clay has a "
                "tenth of that. Give soil.young."
            )
        if soil.depth == usual.depth and "soil.depth" not in study.grid.sweeps:
            yield (
                f"Bedrock is at the default depth, {usual.depth:g} m, and nothing below it settles. If your "
                "soil goes deeper, give soil.depth."
            )


def _thick_rows(study: Study, model: Variant) -> Iterator[str]:
    """A cell hides the variation within it, through which a slip surface would find its way."""
    if "rfem" not in study.methods:
        return
    grid, state = study.simulated_grid, model.states()[0]
    method = model.simulation.method(state, grid.r, grid.width or ())
    for layer, first in zip_longest(state.problem.profile.layers, method.row_heights):
        own = vertical_theta(layer)
        theta, height = own if math.isfinite(own) else grid.theta[-1], first or method.cell
        if 0 < theta < _LEAST_ROWS_PER_THETA * height:
            remedy = "Give it as soil.theta_vertical, which the rows then follow, or use smaller cells"
            if math.isfinite(own):
                remedy = (
                    "Leave simulation.cell out"
                    if model.simulation.cell
                    else "Thinner ones would not fit in memory: bring the soundings nearer, or the bedrock"
                )
            yield (
                f"The soil's rows are {height:g} m high, and its vertical θ is {theta:g} m. They hide its "
                f"beds, which can make a factor several per cent too high. {remedy}."
            )
        elif own < THINNEST_CHECKED:
            yield f"A vertical θ below {THINNEST_CHECKED:g} m was not checked, and the result may be unsafe."


def _layers(model: Variant) -> Iterator[str]:
    layers = model.problem().profile.layers
    if light := [layer.unit_weight for layer in layers if 0 < layer.unit_weight < _LEAST_UNIT_WEIGHT]:
        yield f"unit_weight is in kN/m³. If {light[0]:g} is a density in t/m³, write {9.81 * light[0]:.3g}."
    for place, (layer, own) in enumerate(zip(layers, model.soil.layers, strict=False), 1):
        if not layer.unit_weight and any(one.unit_weight and one.friction.mean for one in layers[place:]):
            yield f"Layer {place} is weightless, so it does not confine the soil below: give its unit_weight."
        if own.mean_c == 0 and layer.friction.mean and own.gradient_c is None and layer.gradient_c:
            yield (
                f"Layer {place} has mean_c: 0, but takes soil.gradient_c and so gains cohesion with depth. "
                "If it is sand, give it gradient_c: 0."
            )


def _heights(model: Variant) -> Iterator[str]:
    for load in model.loads.components:
        if load.direction and load.line == CENTRAL:
            yield f"The load {load.name} is vertical and central, so its direction changes nothing."
        if load.height and not load.is_inclined:
            yield (
                f"The load {load.name} has a height but no inclination, so it acts straight down. For a "
                "horizontal load, set inclination: 90."
            )


def _odd_safety(footings: Sequence[Designed]) -> Iterator[str]:
    """Of the first given footing that is out of all proportion to its load."""
    for footing in (one for one in footings if one.r is None):
        state, width = footing.state, footing.width
        safety = state.safety(width)
        if not _LEAST_SAFETY < safety < _MOST_SAFETY:
            yield (
                f"On the mean soil, the footing {width:g} m wide{footing.where} has a factor of safety of "
                f"{figures(safety, 2)} against {state.labels.failure}. Check the soil (kPa) and the loads "
                f"({state.load_unit})."
            )
            return


def _unseen_weak_layer(footings: Sequence[Designed]) -> Iterator[str]:
    """Where a designed footing can punch into soil that its design never counts."""
    for footing in footings:
        problem = footing.state.problem
        punched = [
            state for state in footing.model.states() if state.companion and not state.is_serviceability
        ]
        if footing.r is None or not problem.profile.interfaces or not punched:
            continue
        depth, profile = crust_of(problem.profile, footing.width).depth, problem.profile
        if depth in profile.interfaces and not problem.investigation.reads(
            profile.layers[profile.interfaces.index(depth) + 1]
        ):
            yield (
                f"The footing can punch into the weaker layer {depth:g} m below its base, which no sounding "
                f"reaches{footing.where}. φ_g then stands in for a check of punching, and holds only for "
                "this profile and load. See sampling.depth."
            )
            return


def _lost_scatter(study: Study) -> Iterator[str]:
    least = study.grid.v_c[0]
    for _, model in some_variants(study):
        for layer in model.problem().profile.layers:
            if layer.variation(least):
                continue
            phi = layer.friction
            if phi.kind == "bounded" and phi.high > phi.low and phi.scale is None:
                yield (
                    f"V_c = 0 also removes the scatter of φ, which is then exactly "
                    f"{math.degrees(phi.mean):g}°. That is unsafe. Give soil.mean_phi and v_phi, or "
                    "soil.phi_scale."
                )
            if layer.modulus and layer.modulus.variation is None:
                yield "V_c = 0 also removes the scatter of the modulus. That is unsafe. Give soil.v_young."


def _one_theta(study: Study) -> Iterator[str]:
    """One θ is a fair choice for a site, but not for a code."""
    follows = any(layer.theta is None for layer in study.problem().profile.layers)
    if len(study.grid.theta) == 1 and follows and study.recommend:
        yield (
            f"The recommended factors hold only {at_theta(study)}, and another θ may be far worse. Unless "
            "yours is known, give grid.theta a range, such as 0.2 to 50 m."
        )


def _too_few_thetas(study: Study) -> Iterator[str]:
    grid = study.grid
    if "rfem" not in study.methods or len(grid.theta) == 1 or not (grid.targets or grid.phi_g):
        return
    recommend = study.whole_code
    if recommend and (recommend.objective != "worst" or "theta" in recommend.average):
        return
    if (count := simulated_thetas(study)) < FEWEST_POINTS:
        yield (
            f"A simulated worst case needs {FEWEST_POINTS} values of θ between 0 and ∞, and this study has "
            f"{count}. Its lowest result is no worst case, and may be unsafe: add values near the footing's "
            "width and the distance r, or set simulation.search_theta."
        )


def _odd_widths(footings: Sequence[Designed]) -> Iterator[str]:
    def excess(footing: Designed) -> float:
        return footing.width / min(WIDEST_IN_DEPTHS * footing.model.soil.depth, WIDEST)

    def described(footing: Designed) -> str:
        return f"The footing is {figures(footing.width)} m wide {footing.how}{footing.where}"

    if not footings:
        return
    widest, narrowest = max(footings, key=excess), min(footings, key=lambda one: one.width)
    if excess(widest) > 1:
        yield (
            f"{described(widest)}, on {widest.model.soil.depth:g} m of soil. So wide a footing is a raft, or "
            "squeezes the layer against bedrock, and the result says little of ordinary ones. Check "
            f"soil.depth, the strength and the loads ({widest.state.load_unit})"
            + ("." if widest.model.loads.central else ", with their eccentricity and height (m).")
        )
    if narrowest.width < NARROWEST:
        yield (
            f"{described(narrowest)}, which is less than anyone builds. Check the soil (kPa) and the loads "
            f"({narrowest.state.load_unit})."
        )
