"""A plug-in's resistance: it gets true values in plain arrays, and its gradient is carried back."""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from bearcal.arrays import Array, Integers
from bearcal.footings.outcomes import Bare, Gradient, Trial
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.plugged import DIFFERENCES, PROPERTIES, Plugged
from bearcal.limit_states.solvers import MainSolver
from bearcal.limit_states.solvers._retries import refining
from bearcal.numerics.effort import count_solves
from bearcal.numerics.failures import SolveFailed
from bearcal.plugins.interface import Realisation
from bearcal.plugins.registry import explained
from bearcal.reliability.model import FINE

_NOTHING = 1e-9  # kN: it stands for no resistance, so that its logarithm exists
# Of finite differences. They are long, so that a solver's tolerance does not swamp them.
_STEPS = {"c": 0.05, "young": 0.05, "phi": 0.01, "shear_ratio": 0.01, "eccentricity": 0.01}


class Solver(MainSolver):
    @staticmethod
    def extent(state: LimitState, width: float) -> tuple[float, ...]:
        """Some soil beside a slender structure too, so that its drawing shows the ground."""
        beside = min(width, state.problem.profile.depth) / 4
        return (max(state.rough_extent(width), beside),) * (state.problem.shape.dimensions - 1)

    @property
    def _state(self) -> Plugged:
        return cast(Plugged, self.state)

    def _columns(self, width: float) -> Integers:
        """Of the cells within the extent, along any horizontal axis. The field repeats beyond its own."""
        count = math.ceil(self.state.rough_extent(width) / self.soil.cells.size - 0.5)
        return np.arange(-count, count + 1)

    def _window(self, columns: Integers) -> tuple[Any, ...]:
        return np.s_[...], *np.ix_(*(columns % span for span in self.soil.cells.spans))

    def _realisation(self, trial: Trial, level: int) -> Realisation:
        cells, profile, columns = self.soil.cells, self.problem.profile, self._columns(trial.width)
        z, x = (
            np.minimum(cells.row_depths, profile.depth),
            cells.size * (np.append(columns, columns[-1] + 1) - 0.5),
        )
        middles = (z[1:] + z[:-1]) / 2
        c, phi, young = self.soil.values(trial.soil[self._window(columns)], middles).values()
        stress = np.broadcast_to(profile.effective_stress(middles).reshape(-1, *[1] * (c.ndim - 1)), c.shape)
        own_level = max(level - (FINE + 1 - len(self.state.seconds)), 0)
        load = trial.shear_ratio, trial.eccentricity
        return Realisation(
            trial.width, c, phi, young, stress, x, x if c.ndim == 3 else None, z, *load, own_level
        )

    def _resistance(self, realisation: Realisation, position: int = 0) -> float:
        count_solves()
        # Copies, so that a plug-in that works in place cannot change the soil of its own gradient.
        own = replace(realisation, **{name: getattr(realisation, name).copy() for name in PROPERTIES})
        try:
            resistance = float(self._state.definition.resistance(own))
        except Exception as error:
            raise SolveFailed(position, str(self._state.plugin.fault(explained(error)))) from None
        if not 0 <= resistance < math.inf:
            raise SolveFailed(position, str(self._state.plugin.fault(f"its resistance is {resistance:g}")))
        return max(resistance, _NOTHING)

    @cached_property
    def _cell_error(self) -> float:
        """A cell holds the geometric mean of c or E, and a formula may well ask for the arithmetic one."""
        hidden = self.soil.hidden_variances(np.linspace(0, self.problem.profile.depth, 50))
        return float(hidden[[name != "phi" for name in self.soil.names]].mean(axis=1).max(initial=0.0)) / 2

    def solve(self, trials: Iterable[Trial], level: int) -> Iterator[Bare]:
        return refining(self._solve, trials, level)

    def _solve(self, trials: Iterable[Trial], level: int) -> Iterator[Bare]:
        for position, trial in enumerate(trials):
            realisation = self._realisation(trial, level)
            resistance = self._resistance(realisation, position)
            gradient = partial(self._gradient, realisation, resistance)
            yield Bare(resistance, trial.width, gradient, cell_error=self._cell_error)

    def _gradient(self, realisation: Realisation, resistance: float) -> Gradient:
        definition, plugin = self._state.definition, self._state.plugin
        try:
            given = definition.gradient(realisation)
        except Exception as error:
            raise plugin.fault(explained(error)) from None
        per_property, window = np.zeros(self.soil.shape), self._window(self._columns(realisation.size))
        for name, inner in PROPERTIES.items():
            if inner not in self.soil.names:
                continue
            values = getattr(realisation, name)
            if given is None:
                per_cell = self._by_bisection(realisation, resistance, name)
            elif name in given and np.shape(given[name]) == values.shape and np.isfinite(given[name]).all():
                per_cell = given[name] * (180 / math.pi if name == "phi" else values) / resistance
            else:
                raise plugin.fault(
                    f"its gradient needs {name!r}, as finite numbers shaped as realisation.{name}"
                )
            np.add.at(per_property[self.soil.names.index(inner)], window, per_cell)
        directions = ("shear_ratio", "eccentricity") * bool(self.state.demand.dimension)
        stepped = ({name: getattr(realisation, name) + _STEPS[name]} for name in directions)
        rises = (math.log(self._resistance(replace(realisation, **one)) / resistance) for one in stepped)
        slopes = [rise / _STEPS[name] for rise, name in zip(rises, directions, strict=True)]
        return Gradient(per_property, slopes[0], slopes[1]) if slopes else Gradient(per_property)

    def _by_bisection(self, realisation: Realisation, resistance: float, name: str) -> Array:
        """The gradient of ln R as constant over blocks of cells, by adaptive finite differences.

        The block that matters most is halved across its longest side. One evaluation gives both halves,
        since their slopes add up to the whole's.
        """
        values, step, order = getattr(realisation, name), _STEPS[name], itertools.count()

        def slope(block: tuple[slice, ...]) -> float:
            changed = values.copy()
            changed[block] += math.degrees(step) if name == "phi" else math.expm1(step) * values[block]
            return math.log(self._resistance(replace(realisation, **{name: changed})) / resistance) / step

        def entry(block: tuple[slice, ...], total: float) -> tuple[float, int, tuple[slice, ...], float]:
            return -abs(total) * (max(values[block].shape) - 1), next(order), block, total

        whole = tuple(slice(0, count) for count in values.shape)
        blocks = [entry(whole, slope(whole))]
        while len(blocks) < DIFFERENCES and blocks[0][0] < -1e-9:
            _, _, block, total = heapq.heappop(blocks)
            axis = int(np.argmax(values[block].shape))
            start, stop = block[axis].start, block[axis].stop
            first, second = (
                (*block[:axis], part, *block[axis + 1 :])
                for part in (slice(start, (start + stop) // 2), slice((start + stop) // 2, stop))
            )
            own = slope(first)
            heapq.heappush(blocks, entry(first, own))
            heapq.heappush(blocks, entry(second, total - own))
        per_cell = np.zeros(values.shape)
        for _, _, block, total in blocks:
            per_cell[block] = total / per_cell[block].size
        return per_cell

    def arrays(self, trial: Trial, places: list[float]) -> dict[str, Any]:
        """The outline is that of the cells which bear on the resistance."""
        (fine,), cells = self.solve([trial], FINE), self.soil.cells
        bearing = (
            np.abs(fine.gradient().per_property).sum(axis=0).reshape(cells.shape[0], -1, cells.spans[-1])
        )
        rows, _, columns = np.nonzero(bearing > 1e-6 * bearing.max())
        x = cells.size * ((columns + cells.before[-1]) % cells.spans[-1] - cells.before[-1])
        drawn: dict[str, Any] = {"fine_pressure": fine.resistance}
        if len(x):
            sides = x.min() - cells.size / 2, x.max() + cells.size / 2
            drawn["outline"] = np.array([*sides, *cells.row_depths[[rows.min(), rows.max() + 1]]])
        ends = cells.size * np.array([1 - cells.before[-1], cells.spans[-1] - 2 - cells.before[-1]])
        # The drawing adds a tenth on each side, where the field would repeat.
        within = ends.mean() + (ends - ends.mean()) / 1.2
        return self.model.soil_arrays(trial.soil, trial.width, list(within)) | drawn
