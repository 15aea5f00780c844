"""β at the grid points of one combination of the settings, for any design: by theory or by samples."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from bearcal.arrays import Array, Flags
from bearcal.calibration.designer import cautions, characteristic_soil
from bearcal.design.demand import Demand
from bearcal.design.rule import Characteristic
from bearcal.limit_states.base import LimitState
from bearcal.limit_states.sources import shares
from bearcal.reliability.constants import Reuse
from bearcal.reliability.model import SYSTEMATIC, Ladder
from bearcal.reliability.proposal import Way
from bearcal.reliability.reuse import Exceedance, Samples, along, exceedance_of
from bearcal.reliability.sample import numbered
from bearcal.theory import sensitivity
from bearcal.theory.choice import TheoryChoice
from bearcal.theory.closed_form import ClosedForm

Design = tuple[LimitState, float]  # whose rule sizes the footing, with this φ_g

_NODES = 65  # at which a rule is applied, if the soil differs in one number
_BEYOND = 1.15  # in steps of the size, from the last rung


class Found(NamedTuple):
    """With a row for each point. See `reliability.reuse` for the errors."""

    beta: Array
    noise: Array
    systematic: Array
    in_range: Flags
    mean_width: Array


class Reliabilities(ABC):
    @abstractmethod
    def index(self, design: Design) -> Array: ...

    @abstractmethod
    def found(self, design: Design) -> Found: ...

    @abstractmethod
    def shares(self, design: Design, beta: Array) -> tuple[Array, Array]:
        """Of each source of uncertainty at each point, and their errors."""


class ByTheory(Reliabilities):
    def __init__(self, choice: TheoryChoice, points: Array) -> None:
        self._choice, self._points = choice, points

    def _theory(self, state: LimitState) -> ClosedForm:
        return replace(self._choice, problem=replace(self._choice.problem, rule=state.problem.rule)).theory()

    def index(self, design: Design) -> Array:
        v_c, theta, r = self._points.T
        return self._theory(design[0]).reliability_index(v_c, theta, r, design[1])

    def found(self, design: Design) -> Found:
        theory, count = self._theory(design[0]), len(self._points)
        widths = np.array([theory.mean_width(v_c, theta, design[1], r) for v_c, theta, r in self._points])
        return Found(
            self.index(design),
            np.zeros((count, 0)),
            np.zeros((count, len(SYSTEMATIC))),
            np.ones(count, bool),
            widths,
        )

    def shares(self, design: Design, beta: Array) -> tuple[Array, Array]:
        theory, (v_c, theta, r) = self._theory(design[0]), self._points.T
        found = shares(theory.state, beta, sensitivity.of_design(theory, v_c, theta, r, design[1] + 0 * r))
        return found, 0 * found


class _Soils:
    """What a designer takes from many sets of readings. A rule costs least if they differ in one number."""

    def __init__(self, state: LimitState, readings: Array) -> None:
        self._soil, self._places = characteristic_soil(state, readings), None
        c, phi, young, layers = self._soil[:4]
        varied = {"c": c, "phi": phi, "young": young}
        varied = {name: one for name, one in varied.items() if np.ptp(one) > 0}
        if layers or len(varied) > 1:
            return
        self._soil = Characteristic(float(c.flat[0]), float(phi.flat[0]), float(young.flat[0]))
        self._places, nodes = np.zeros(c.shape), np.ones(_NODES)
        for name, values in varied.items():
            scale = values if name == "phi" else np.log(values)
            self._places = (scale - scale.min()) / np.ptp(scale) * (_NODES - 1)
            nodes = (np.linspace if name == "phi" else np.geomspace)(values.min(), values.max(), _NODES)
            self._soil = self._soil._replace(**{name: nodes})  # type: ignore[arg-type]

    def ln_widths(self, design: Design) -> Array:
        ln_widths = np.log(design[0].width(design[1], self._soil))
        return ln_widths if self._places is None else along(ln_widths + np.zeros(_NODES), self._places)


class Ground(Samples):
    """The samples of several grid points at one design load. Many loadings and codes may share them."""

    def __init__(self, ladder: Ladder, tables: Sequence[pd.DataFrame]) -> None:
        super().__init__(ladder, tables)
        self._soils: dict[tuple[object, ...], _Soils] = {}
        self._points = np.column_stack([self.column(axis)[:, 0] for axis in ("v_c", "theta", "r")]).tolist()
        self._readings = {
            stem: np.array([numbered(table, stem) for table in tables])
            for stem in ("reading", "plain_reading")
        }

    def soils(self, state: LimitState, stem: str) -> _Soils:
        """The loads set the depth of the designer's averages, and the zone that kriging is cautious of."""
        if (key := (stem, state.averaging.depth, state.problem.investigation.zone)) not in self._soils:
            taken_off = np.array([cautions(state, *point) for point in self._points])[:, None]
            by_layer = self._readings[stem].reshape(len(taken_off), -1, *taken_off.shape[2:]) - taken_off
            self._soils[key] = _Soils(state, np.moveaxis(by_layer, 2, 0))
        return self._soils[key]

    @cached_property
    def ways(self) -> list[list[Way]]:
        return [Way.unpacked(list(table.ways.iloc[0])) if "ways" in table else [] for table in self.tables]


@lru_cache(1024)
def _tabulated(demand: Demand) -> Exceedance:
    return exceedance_of(demand, np.empty(0))


class BySamples(Reliabilities):
    """Between two rungs, β is interpolated in ln(width)."""

    def __init__(self, state: LimitState, widths: Sequence[float], grounds: Sequence[Ground]) -> None:
        self._state, self._ln_widths, self._grounds = state, np.log(widths), grounds
        self._given: dict[Ground, Exceedance] = {}

    def _ln_width(self, design: Design) -> float:
        return math.log(design[0].width(design[1], self._state.design_soil))

    def _exceedance(self, ground: Ground) -> Exceedance:
        demand = self._state.demand
        if demand.dimension and ground not in self._given:
            self._given[ground] = exceedance_of(demand, ground.load_normals)
        return self._given[ground] if demand.dimension else _tabulated(demand)

    def _rungs(self, design: Design) -> Iterator[tuple[float, Ground, Array, Exceedance]]:
        """Each one's weight and samples, with the logarithm of the width that the design gives them."""
        place = np.interp(self._ln_width(design), self._ln_widths, range(len(self._grounds)))
        for rung, ground in enumerate(self._grounds):
            if (weight := 1 - abs(float(place) - rung)) > 0:
                ln_widths = ground.soils(self._state, "reading").ln_widths(design)
                yield weight, ground, ln_widths, self._exceedance(ground)

    def index(self, design: Design) -> Array:
        return np.sum([weight * ground.index(*rest) for weight, ground, *rest in self._rungs(design)], axis=0)  # type: ignore[arg-type]

    def found(self, design: Design) -> Found:
        parts = []
        for weight, ground, ln_widths, exceedance in self._rungs(design):
            one = ground.estimate(ln_widths, exceedance)
            width = np.exp(ground.soils(self._state, "plain_reading").ln_widths(design)).mean(axis=1)
            parts.append(
                [weight * x for x in (one.beta, one.noise, one.systematic, one.effective_size, width)]
            )
        beta, noise, systematic, effective, width = (
            np.sum(part, axis=0) for part in zip(*parts, strict=True)
        )
        is_near = np.abs(self._ln_width(design) - self._ln_widths).min() <= _BEYOND * Reuse.size_step
        return Found(beta, noise, systematic, (effective >= Reuse.least_effective) & is_near, width)

    def shares(self, design: Design, beta: Array) -> tuple[Array, Array]:
        """From the nearest rung, whose design points count for their shares of p_f."""
        _, ground, ln_widths, exceedance = max(self._rungs(design), key=lambda one: one[0])
        terms, components = (
            ground.estimate(ln_widths, exceedance).terms,
            ground.column("component").astype(int),
        )
        sources = 3 * len(self._state.problem.profile.random_layers) + 1
        variances, per_line = (
            np.zeros((sources, 1 + sources, len(beta))),
            np.zeros(self._state.demand.dimension),
        )
        for point, ways in enumerate(ground.ways):
            for share, way in zip(np.bincount(components[point], terms[point]), ways, strict=False):
                variances[..., point] += share * way.with_scatter()
                per_line += share * way.per_load / len(beta)
        found = shares(
            self._state,
            np.tile(beta, 1 + sources),
            variances.reshape(sources, -1),
            per_line if per_line.size else 0.0,
        )
        own, *others = found.reshape(len(found), 1 + sources, -1).swapaxes(0, 1)
        return own, np.linalg.norm(others - own, axis=0)
