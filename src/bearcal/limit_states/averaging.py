"""How the designer takes soil that changes with depth."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bearcal.arrays import Array
from bearcal.design.elementwise import number
from bearcal.design.rule import Characteristic, LayerStrength, Stratum
from bearcal.limit_states.problem import Problem
from bearcal.soil.investigation import Investigation
from bearcal.soil.profile import Layer, Profile

_TRIAL_SAFETY = 3.0  # a trial footing carries this many mean loads
BEARING_DEPTH = 2 / 3  # in widths: the depth of soil that a designer averages for its bearing


def read_layers(profile: Profile, investigation: Investigation) -> list[int]:
    """The places of those that a sounding reads. The designer knows of no others."""
    return [place for place, layer in enumerate(profile.layers) if investigation.reads(layer)]


def strata(profile: Profile, investigation: Investigation) -> list[Stratum]:
    """Those layers, as a check of collapse takes them."""
    layers = profile.layers
    weights = [layer.unit_weight * (layer.bottom - layer.top) for layer in layers]
    return [
        Stratum(
            layers[place].top,
            not layers[place].friction.mean,
            layers[place].unit_weight,
            math.fsum([profile.cover_weight * profile.embedment, *weights[:place]]),
        )
        for place in read_layers(profile, investigation)
    ]


class Averaging(NamedTuple):
    """One soil from several layers: each one's weight, and its means within that depth."""

    depth: float
    weights: Array
    mean_c: Array
    mean_phi: Array
    mean_young: Array

    @classmethod
    def over(
        cls, problem: Problem, depth: float, places: Sequence[int] = (), top: float = 0.0
    ) -> "Averaging":
        """Of the layers at `places`, or else all that are read. The first of them always counts."""
        profile, depth = problem.profile, min(depth, problem.profile.depth)
        tops, bottoms, phi = np.transpose(
            [(one.top, one.bottom, one.friction.mean) for one in profile.layers]
        )
        counts = np.isin(np.arange(len(tops)), places or read_layers(profile, problem.investigation))
        within = np.clip(top + depth - tops, 0.0, bottoms - tops)
        weights = within * counts if (within * counts).any() else np.eye(len(counts))[counts.argmax()]
        middles = tops + np.maximum(within / 2, 1e-6)
        return cls(
            depth, weights / weights.sum(), profile.mean_c(middles), phi.copy(), profile.mean_young(middles)
        )

    def soil(self, c: Array, phi: Array, young: Array) -> Characteristic:
        """From each layer's φ, and its c and modulus over their means, along the last axis.

        Moduli act in series.
        """
        compliance = (1 / (self.mean_young * young)) @ self.weights
        return Characteristic(
            *map(number, ((self.mean_c * c) @ self.weights, phi @ self.weights, 1 / compliance))
        )

    @property
    def mean_soil(self) -> Characteristic:
        ones = np.ones(len(self.weights))
        return self.soil(ones, self.mean_phi, ones)


def _kind(layer: Layer) -> tuple[bool, bool]:
    return layer.cohesive, bool(layer.friction.mean)


class Layering:
    """The soil of each check of collapse: a layer, averaged with those of its own kind that follow it.

    So sand is never blended with clay, nor drained soil with undrained.
    """

    def __init__(self, problem: Problem, depth: float) -> None:
        layers, places = problem.profile.layers, read_layers(problem.profile, problem.investigation)
        self._places, averages = places, []
        for order, place in enumerate(places):
            unlike = (k for k in places[order:] if _kind(layers[k]) != _kind(layers[place]))
            end = next(unlike, len(layers))
            like = [k for k in places[order:] if k < end]
            averages.append(Averaging.over(problem, depth, like, layers[place].top if order else 0.0))
        self._top, self._weights = averages[0], np.array([one.weights for one in averages])
        self._mean_c = np.array([one.weights * one.mean_c for one in averages])
        self._own_c = problem.profile.mean_c(np.array([(one.top + one.bottom) / 2 for one in layers]))

    def soil(self, c: Array, phi: Array, young: Array) -> Characteristic:
        """As `Averaging.soil`."""
        if len(self._places) == 1:
            return self._top.soil(c, phi, young)
        own = (self._own_c * c)[..., self._places], phi[..., self._places]
        rows = np.moveaxis(np.array([c @ self._mean_c.T, phi @ self._weights.T, *own]), -1, 0)
        layers = tuple(LayerStrength(*row) for row in (rows.tolist() if c.ndim == 1 else rows))
        return Characteristic(layers[0].c, layers[0].phi, layers=layers)

    @property
    def mean_soil(self) -> Characteristic:
        ones = np.ones(len(self._own_c))
        return self.soil(ones, self._top.mean_phi, ones)


@lru_cache(256)
def trial_width(problem: Problem) -> float:
    """The narrowest footing that carries the mean vertical load safely on the mean soil."""
    load = _TRIAL_SAFETY * problem.loading.mean_vertical

    def carries(width: float) -> bool:
        soil = Layering(problem, BEARING_DEPTH * width).mean_soil
        carried = problem.rule.pressure(soil, width) * problem.shape.area(width)
        return bool(carried - problem.footing.weight_of(width) >= load)

    wide = next((width for width in 1.3 ** np.arange(-10, 22) if carries(width)), 300.0)
    narrow = wide / 1.3
    for _ in range(12):
        middle = math.sqrt(narrow * wide)
        narrow, wide = (narrow, middle) if carries(middle) else (middle, wide)
    return float(wide)


def with_zone(problem: Problem, depth: float | None = None) -> Problem:
    """With the soil under a trial footing as that which kriging estimates."""
    width = float(f"{trial_width(problem):.2g}")
    zone = width, problem.shape.length(width) or width, depth or BEARING_DEPTH * width
    return replace(problem, investigation=replace(problem.investigation, zone=zone))
