"""Warnings about settings that were given, and have no effect."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from bearcal.limit_states.base import LimitState
from bearcal.studies.lrfd.blocks.design import ServiceabilityKeys
from bearcal.studies.lrfd.blocks.footing import FootingKeys
from bearcal.studies.lrfd.page.cases import some_variants
from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.simulation.settings import Simulation

Path = tuple[str | int, ...]

_BLOCKS = ("soil", "sampling", "design", "model_factor", "theory")
_PRESET = ("design.code", "design.equation", "design.format", "design.characteristic")
_MOST_NAMED = 3


def idle_settings(study: Study) -> list[str]:
    return [*_idle_settlement(study), *_idle_v_c(study), *_idle_settings(study), *_idle_values(study)]


def _idle_settlement(study: Study) -> Iterator[str]:
    if not study.has_serviceability and study.serviceability != ServiceabilityKeys():
        yield "serviceability changes nothing: settlement is studied only with limit_states: [uls, sls]."


def _idle_v_c(study: Study) -> Iterator[str]:
    follows = any(
        layer.follows_v_c for _, model in some_variants(study) for layer in model.profile().random_layers
    )
    if any(study.grid.v_c) and not follows and not any("_c" in path for path in study.grid.sweeps):
        yield "grid.v_c changes nothing in this soil. The scatter of φ is soil.v_phi, or a layer's own."


def _felt(state: LimitState, is_designed: bool) -> tuple[object, ...]:
    """The parts of its problem that can reach a result."""
    problem = state.own_problem
    profile, layers = problem.profile, problem.profile.layers
    if state.companion and not any(layer.friction.mean for layer in profile.random_layers):
        # Undrained soil feels total stress.
        profile, problem = (
            replace(profile, water_table=None),
            replace(problem, rule=replace(problem.rule, water_table=None)),
        )
    layers = tuple(
        replace(
            one,
            rho=one.rho * bool(one.cohesive and one.friction.mean),
            dilation_ratio=one.dilation_ratio if one.friction.mean else 1.0,
        )
        for one in layers
    )
    problem = replace(problem, profile=replace(profile, layers=layers))
    if is_designed:
        return (problem,)
    return problem.profile, state.loading, problem.footing, problem.serviceability, problem.parameters


def _effect(study: Study, model: Variant) -> str:
    """All that the study's jobs take from one combination of the swept settings."""
    simulation, states, grid = model.simulation, model.states(), study.grid
    simulated = (
        ([simulation.method(state) for state in states], simulation.most, simulation.target_se)
        if "rfem" in study.methods
        else ()
    )
    choices = [
        {**vars(model.theory_choice(name, state)), "problem": None}
        for name in study.theories
        for state in states
    ]
    target = model.serviceability.beta if study.has_serviceability else None
    felt = [_felt(state, bool(grid.targets or grid.phi_g)) for state in states]
    return repr((felt, choices, target, simulated, model.own_factor(), model.period, model.questions))


def _others(block: BaseModel, path: Path) -> Iterator[tuple[Path, list[Any]]]:
    """Each setting that is not at its default, with other values to try."""
    for name, value in block:
        default = type(block).model_fields[name].default
        if isinstance(value, BaseModel):
            yield from _others(value, (*path, name))
        elif isinstance(value, tuple):
            for place, entry in enumerate(value):
                yield from _others(entry, (*path, name, place))
        elif value is False and default is not False:
            yield (*path, name), [True]
        elif value and value != default and isinstance(value, float | str):
            yield (
                (*path, name),
                [0.9 * value, 1.1 * value] if isinstance(value, float) else [default] * bool(default),
            )


def _is_idle(study: Study, model: Variant, effect: str, path: Path, values: list[Any]) -> bool:
    for value in values:
        block = getattr(model, str(path[0])).model_dump(mode="json")
        holder = block
        for key in path[1:-1]:
            holder = holder[key]
        holder[path[-1]] = value
        with suppress(ValueError):  # the value may be out of range, or at odds with another
            changed = type(getattr(model, str(path[0]))).model_validate(block)
            return _effect(study, model.model_copy(update={str(path[0]): changed})) == effect
    return False


def _idle_values(study: Study) -> Iterator[str]:
    """Each is changed a little, at both ends of the swept settings, to see whether any job would notice."""
    first, *others = (model for _, model in some_variants(study))
    ends = [(model, _effect(study, model)) for model in (first, *(others if study.cases else others[-1:]))]
    given = (one for name in _BLOCKS for one in _others(getattr(study, name), (name,)))
    idle = [
        name
        for path, values in given
        if (name := ".".join(str(key + 1) if isinstance(key, int) else key for key in path))
        not in study.grid.sweeps
        and not (name in _PRESET and (study.design.code or study.cases))
        and not any(name in bundle for bundle in (study.cases or {}).values())
        and all(_is_idle(study, model, effect, path, values) for model, effect in ends)
    ]
    is_designed = bool(study.grid.targets or study.grid.phi_g)
    causes = defaultdict(list)
    for name in idle:
        if not study.has_serviceability and name.endswith(("young", "poisson")):
            cause = "settlement is studied only with limit_states: [uls, sls]"
        elif not is_designed and name.startswith(("sampling.", "design.")):
            cause = "a footing of given width is not designed from soundings. Put doubt in model_factor"
        else:
            cause = "another setting overrides it, or nothing in this study uses it"
        causes[cause].append(name)
    for cause, names in causes.items():
        listed = ", ".join(names[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)
        yield f"{listed} {'change' if len(names) > 1 else 'changes'} nothing: {cause}."


def _idle_sweeps(study: Study) -> list[str]:
    variants = [(swept, _effect(study, model)) for swept, model in study.variants(study.grid)]
    idle = []
    for path, values in study.grid.sweeps.items():
        effects = defaultdict(set)
        for swept, effect in variants:
            effects[tuple(value for other, value in swept.items() if other != path)].add(effect)
        if len(values) > 1 and all(len(found) == 1 for found in effects.values()):
            idle.append(path)
    return idle


def _idle_settings(study: Study) -> list[str]:
    found = [
        f"grid.{path} changes nothing: another setting overrides it, or none of the methods uses it."
        for path in _idle_sweeps(study)
    ]
    if not any(state.companion for state in study.states()):
        usual = FootingKeys()
        unread = [
            name for name in ("base", "movement") if getattr(study.footing, name) != getattr(usual, name)
        ]
        found += [f"footing.{name} changes nothing, since no limit state here takes it." for name in unread]
    # The starter file gives a count, ready for rfem to be added.
    changed = [name for name, value in study.simulation if value != getattr(Simulation(), name)]
    changed = [name for name in changed if name != "realisations"]
    if "rfem" not in study.methods and changed:
        found.append(f"simulation.{changed[0]} changes nothing, since methods does not include rfem.")
    elif study.simulation.search_theta and not study.simulated_grid.targets:
        found.append("simulation.search_theta changes nothing, since no p_m or beta is simulated.")
    return found
