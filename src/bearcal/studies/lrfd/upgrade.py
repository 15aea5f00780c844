"""What earlier releases stored, in today's terms."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bearcal.studies.lrfd.settings import Study


def settings(old: dict[str, Any], manifest_format: int) -> dict[str, Any]:
    """A manifest reruns as it was computed, and format 1 always took the total load as lognormal."""
    if manifest_format > 1:
        return old
    if "rfem" not in old["methods"] and old.get("simulation", {}).get("cell") == 0.15:  # the default then
        old = old | {"simulation": {key: value for key, value in old["simulation"].items() if key != "cell"}}
    return old | {"loads": {"total": "lognormal"} | old.get("loads", {})}


def implied(study: "Study") -> dict[str, Any]:
    """What an unset setting comes to, so that it can be compared with one that `settings` has filled in."""
    _, model = next(study.variants(study.grid))
    state = model.states()[0]
    return {
        "loads.total": state.problem.loading.total,
        "simulation.cell": model.simulation.method(state).cell,
    }
