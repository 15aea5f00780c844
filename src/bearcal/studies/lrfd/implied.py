"""What a study file implies without saying it. Filling it in twice changes nothing, so a manifest reruns."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from bearcal.studies.axes import listed
from bearcal.studies.lrfd.grid import QUESTIONS, Axes, Grid, respelled
from bearcal.studies.lrfd.model import Model

USUAL_V_YOUNG = 0.3  # where there is no V_c for it to follow
MOST_VARIANTS = 10_000
_LEANING = ("inclination", "height", "eccentricity", "direction", "horizontal", "moment", "_y")


def completed(given: dict[str, Any], usual_grid: Grid) -> dict[str, Any]:
    """Whatever is wrong in `given` is left for the study's own fields to report."""
    coded = _has_factors(given.get("design"))
    grid = given.get("grid", usual_grid.model_dump(exclude_none=True) if coded else None)
    if not isinstance(grid, Mapping):
        return given
    if "width" in grid and not (coded or _asks(grid, *QUESTIONS)):
        given, grid = _with_unit_factors(given), {"r": 0, **grid}
    try:
        model = Model(**{key: given[key] for key in Model.model_fields if key in given})
        listed(grid.get("phi_g"))
    except ValueError:
        # Sand may leave V_c out, and its absence must not hide the real fault.
        return given | {"grid": {"v_c": 0, **grid}}
    return _completed_for(model, given | {"grid": grid})


def _has_factors(design: Any) -> bool:
    """A code's, or its own."""
    if not isinstance(design, Mapping):
        return False
    own = design.get("factors")
    return bool(design.get("code")) or (isinstance(own, Mapping) and any(own.values()))


def _asks(grid: Mapping[str, Any], *axes: str) -> bool:
    return any(grid.get(axis) is not None for axis in axes)


def _with_unit_factors(given: dict[str, Any]) -> dict[str, Any]:
    """No footing is designed, so the loads need no factors."""
    loads = given.get("loads")
    if not (isinstance(loads, Mapping) and isinstance(loads.get("components"), list | tuple)):
        return given
    components = [{"factor": 1, **one} if isinstance(one, Mapping) else one for one in loads["components"]]
    return given | {"loads": {**loads, "components": components}}


def _completed_for(model: Model, given: dict[str, Any]) -> dict[str, Any]:
    names = [load.name for load in model.loads.components]
    grid = respelled(given["grid"], names)
    if isinstance(simulation := given.get("simulation"), Mapping) and "grid" in simulation:
        given = given | {"simulation": {**simulation, "grid": respelled(simulation["grid"], names)}}
    if not model.loads.total and any(str(path).startswith("loads.components.") for path in grid):
        given = given | {"loads": model.loads.model_dump() | {"total": "exact"}}
    states = model.states()
    if "v_c" not in grid and not _strength_follows_v_c(model, grid):
        grid["v_c"] = 0
        if any("ln_young" in state.properties for state in states) and model.soil.v_young is None:
            given = given | {"soil": model.soil.model_dump() | {"v_young": USUAL_V_YOUNG}}
    settlement_only = (
        all(state.is_serviceability for state in states) and model.serviceability.beta is not None
    )
    if settlement_only and not _asks(grid, "p_m", "beta"):
        grid["beta"] = model.serviceability.beta
    turned = any(str(path).endswith(_LEANING) for path in grid) and model.loads.leading is None
    if model.loads.needs_a_leader or (turned and model.loads.leaders):
        grid.setdefault("leading", model.loads.leaders)
    grid |= _asked_by_the_code(model, grid)
    return given | {"grid": grid}


def _strength_follows_v_c(model: Model, grid: Mapping[str, Any]) -> bool:
    if any(str(path).endswith(("mean_c", "gradient_c")) for path in grid):
        return True
    return any(replace(layer, modulus=None).follows_v_c for layer in model.profile().random_layers)


def _asked_by_the_code(model: Model, grid: Mapping[str, Any]) -> dict[str, Any]:
    """What β the code's own factor delivers, and the factor for its own β if the grid asks nothing else."""
    states = model.states()
    asked: dict[str, Any] = {}
    if (
        model.todays_target
        and not all(one.is_serviceability for one in states)
        and not _asks(grid, *QUESTIONS)
    ):
        asked["beta"] = model.todays_target
    factors = {model.todays_factor(states[0])}
    with suppress(ValueError):
        factors |= {one.todays_factor(one.states()[0]) for one in _with_other_factors(model, grid)}
    either = not states[0].is_serviceability and any(str(x).endswith(("phi_max", "mean_phi")) for x in grid)
    if either and any(factors) and model.design.in_the_codes_format and model.design.format == "material":
        factors |= {1 / model.design.ground_factors.c_u, 1 / model.design.ground_factors.phi}
    if own := sorted(filter(None, factors)):
        asked["phi_g"] = [*listed(grid.get("phi_g")), *own]
    return asked


def _with_other_factors(model: Model, grid: Mapping[str, Any]) -> Iterator[Model]:
    """The swept models, where the code's factor may differ: by the layer that governs, or by sliding."""
    paths = [str(path) for path in grid if "." in str(path) and not str(path).startswith("simulation.")]
    if not (model.own_factor() and (model.soil.layers or not model.loads.central)):
        paths = [path for path in paths if path.startswith("design.factors.")]
    if paths:
        variants = Axes(**{path: grid[path] for path in paths}).variants(model)
        yield from (one for _, one in islice(variants, MOST_VARIANTS))
