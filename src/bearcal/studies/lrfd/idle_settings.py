"""Settings that a study gives, but that none of its methods uses."""

from collections import defaultdict

from bearcal.studies.lrfd.settings import Study, Variant
from bearcal.studies.lrfd.simulation.settings import Simulation


def _effect(study: Study, model: Variant) -> str:
    """All that the study's jobs take from one combination of the swept settings."""
    simulation = model.simulation
    simulated = (
        (simulation.method(model.problem()), simulation.most, simulation.target_se)
        if "rfem" in study.methods
        else ()
    )
    choices = [model.theory_choice(name, state) for name in study.theories for state in study.limit_states]
    target = model.serviceability.beta if "sls" in study.limit_states else None
    return repr((model.problem(), choices, target, simulated))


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


def idle_settings(study: Study) -> list[str]:
    found = [
        f"grid.{path} changes nothing: another setting overrides it, or none of the methods uses it."
        for path in _idle_sweeps(study)
    ]
    # The starter file gives a count, ready for rfem to be added.
    changed = [name for name, value in study.simulation if value != getattr(Simulation(), name)]
    changed = [name for name in changed if name != "realisations"]
    if "rfem" not in study.methods and changed:
        found.append(f"simulation.{changed[0]} changes nothing, since methods does not include rfem.")
    elif study.simulation.search_theta and not study.simulated_grid.targets:
        found.append("simulation.search_theta changes nothing, since no p_m or beta is simulated.")
    return found
