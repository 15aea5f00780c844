"""The factors that can be calibrated, each by its path, and the design that a set of them gives."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from pydantic import ValidationError

from bearcal.limit_states.base import LimitState
from bearcal.limit_states.kinds import limit_state
from bearcal.studies.lrfd.blocks.component import Component
from bearcal.studies.lrfd.blocks.design import Factors
from bearcal.studies.lrfd.blocks.recommend import Recommend
from bearcal.studies.lrfd.grid import suggestion
from bearcal.studies.lrfd.model import Model

PHI_G = "phi_g"  # the only one that adds safety as it falls
USUAL_BOUNDS = 0.1, 1.5

_DESIGN = "design.factors."
_OF_A_LOAD = re.compile(r"loads\.components\.(.+)\.(factor|psi_0)")

Settings = TypeVar("Settings", bound=Model)
Values = Mapping[str, float]


def bounds_for(recommend: Recommend, state: LimitState) -> dict[str, tuple[float, ...]]:
    """A serviceability limit state takes no factor but φ_g."""
    given = recommend.factors or {}
    if state.is_serviceability or not given:
        return {PHI_G: given.get(PHI_G, USUAL_BOUNDS)}
    return dict(sorted(given.items()))


def with_factors(model: Settings, values: Values) -> Settings:
    """A load that it lacks, as one case may, is passed over."""
    own = {path.removeprefix(_DESIGN): value for path, value in values.items() if path.startswith(_DESIGN)}
    if own:
        design = model.design.model_copy(update={"factors": model.design.factors.model_copy(update=own)})
        model = model.model_copy(update={"design": design})
    of_loads = [
        (found[1], found[2], values[found[0]]) for found in map(_OF_A_LOAD.fullmatch, values) if found
    ]
    if of_loads:
        components = tuple(
            one.model_copy(update={key: x for name, key, x in of_loads if name == one.name})
            for one in model.loads.components
        )
        # The papers' loads are known by their factors too, and must keep their lognormal total.
        total = model.loads.total or ("lognormal" if model.loads.are_the_papers else "exact")
        loads = model.loads.model_copy(update={"components": components, "total": total})
        model = model.model_copy(update={"loads": loads})
    return model


def designer(
    model: Model, state: LimitState, values: Values, usual: float | None
) -> tuple[LimitState, float]:
    """The limit state whose rule takes these factors, and the φ_g that they come to."""
    changed = with_factors(model, values)
    if changed is not model:
        state = limit_state(state.name, replace(state.problem, rule=changed.problem().rule))
    return state, values.get(PHI_G) or changed.own_factor() or usual or 1.0


def todays_phi_g(model: Model, state: LimitState, asked: Sequence[float] | None) -> float | None:
    """The code's own. Without one, the grid's if it has just one."""
    if model.design.preset or (model.own_factor() and not state.is_serviceability):
        return model.todays_factor(state)
    return asked[0] if asked and len(asked) == 1 else None


def todays_value(model: Model, path: str, phi_g: float | None) -> float | None:
    design = model.design
    calibrated = next((one for one in design.load_factors if one and one.calibrated), None)
    if path == PHI_G:
        return phi_g
    if found := _OF_A_LOAD.fullmatch(path):
        for one in (one for one in model.loads.components if one.name == found[1]):
            is_factor = found[2] == "factor"
            return (
                one.factors(design.preset, calibrated)[0]
                if is_factor
                else one.combination_factor(design.preset)
            )
        return None
    name = path.removeprefix(_DESIGN)
    return (
        design.xi(calibrated)
        if name == "xi"
        else getattr(design.ground_factors, name, getattr(calibrated, name, None))
    )


def check_factors(
    bounds: Mapping[str, Sequence[float]], models: Sequence[Model], swept: Collection[str]
) -> None:
    loads = {one.name: None for model in models for one in model.loads.components}
    known = [PHI_G, *(_DESIGN + name for name in Factors.model_fields)]
    known += [f"loads.components.{name}.{key}" for name in loads for key in ("factor", "psi_0")]
    for path, ends in bounds.items():
        if path not in known:
            hint = suggestion(path if "." in path else _DESIGN + path, known)
            raise ValueError(
                f"recommend.factors: {path} is not phi_g, a key of design.factors, or the factor or psi_0 of "
                f"a load of this study{hint}"
            )
        if path in swept:
            raise ValueError(f"recommend.factors: {path} is also swept in grid; give it in one place")
        if PHI_G in bounds and all(path == _DESIGN + model.calibrated_factor() for model in models):
            raise ValueError(f"recommend.factors: phi_g stands for {path} in this study; list one of the two")
        if path == PHI_G and not 0.01 <= ends[0] <= ends[1] <= 5:
            raise ValueError("recommend.factors.phi_g: its bounds must lie from 0.01 to 5")
        for end, model in ((end, model) for end in ends for model in models):
            changed = with_factors(model, {path: end})
            try:
                type(changed.design)(**changed.design.model_dump())
                for one in changed.loads.components:
                    Component(**one.model_dump())
            except ValidationError as error:
                cause = error.errors()[0]["msg"].removeprefix("Value error, ")
                raise ValueError(f"recommend.factors.{path}: it cannot be {end:g}: {cause}") from None
