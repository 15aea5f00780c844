"""The sources of uncertainty, and each one's share α² at a design point."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bearcal.arrays import Array
from bearcal.design.load_shares import demand_variances
from bearcal.limit_states.base import LimitState

_PROPERTIES = "c", "phi", "young"
LOAD = "load {}"  # by its place in the loading, since no job knows the names of loads


def source_names(state: LimitState) -> list[str]:
    layers, loads = len(state.problem.profile.layers), range(len(state.loading.components))
    stems = ["soil"] if layers == 1 else [f"layer {place + 1}" for place in range(layers)]
    stems += ["cover"] * (len(state.problem.profile.random_layers) - layers)
    soil = [f"{stem} {name}" for stem in stems for name in _PROPERTIES]
    return [*soil, "measurement", *map(LOAD.format, loads), "model"]


def with_load_name(source: str, loads: Sequence[str]) -> str:
    """`loads` has the name of each load of the problem's, if they are known."""
    return {LOAD.format(place): LOAD.format(name) for place, name in enumerate(loads)}.get(source, source)


def shares(
    state: LimitState, beta: ArrayLike, of_ground: Array, per_line: ArrayLike = 0.0, per_size: float = 1.0
) -> Array:
    """In the order of `source_names`, with a column for each design point.

    `of_ground` holds the variances from the soil and the measurement. See `demand_variances` for the rest.
    """
    of_demand = demand_variances(state.loading, beta, of_ground.sum(axis=0), per_line, per_size)
    variances = np.vstack([of_ground, of_demand])
    return np.asarray(variances / (variances.sum(axis=0) + 1e-300))
