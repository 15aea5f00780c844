"""All that some soundings say of one layer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bearcal.errors import InputError
from bearcal.soundings.horizontal import Horizontal, estimate_horizontal
from bearcal.soundings.layer import Interpretation, Layer, extract_layer
from bearcal.soundings.selection import blamed_on
from bearcal.soundings.soils import Clay, Sand, choose_soil
from bearcal.soundings.sounding import Position, Sounding
from bearcal.soundings.trend import Profile
from bearcal.soundings.variability import Variability, estimate_variability, pool_likelihood
from bearcal.tabular.numbers import Array


@dataclass(frozen=True)
class Site:
    how: Interpretation
    soil: Clay | Sand
    layers: dict[str, Layer]  # by the sounding's title
    profiles: list[Profile]  # in the same order
    fit: Variability
    horizontal: Horizontal

    @property
    def mean(self) -> float:
        return float(np.concatenate([profile.strength for profile in self.profiles]).mean())

    @property
    def ratios(self) -> Array:
        """Of each reading's strength to the trend."""
        return np.exp(np.concatenate([self.fit.trend.residual(profile) for profile in self.profiles]))

    @property
    def mean_trend(self) -> Array:
        """The mean strength at the first and last depths. The fitted line is the median."""
        return np.array(self.fit.trend.strengths) * self.ratios.mean()


def investigate(soundings: Mapping[str, Sounding], how: Interpretation) -> Site:
    layers = {}
    for title, sounding in soundings.items():
        with blamed_on(title):
            layers[title] = extract_layer(sounding, how)
    _check_distinct(layers)
    soil = choose_soil(list(layers.values()), how)
    profiles = [Profile(layer.depth, soil.strength(layer)) for layer in layers.values()]
    sloping = isinstance(soil, Clay)  # a study's friction angle has no trend
    with blamed_on(", ".join(layers)):
        fit, horizontal = estimate_site(profiles, [one.position for one in soundings.values()], sloping)
    return Site(how, soil, layers, profiles, fit, horizontal)


def estimate_site(
    profiles: Sequence[Profile], positions: Sequence[Position | None], sloping: bool = True
) -> tuple[Variability, Horizontal]:
    likelihood = pool_likelihood(profiles, sloping)
    fit = estimate_variability(likelihood)
    horizontal = estimate_horizontal(profiles, positions, fit)
    if horizontal.weight < 1:  # the first fit took the soundings as independent
        fit = estimate_variability(likelihood, horizontal.weight)
        horizontal = estimate_horizontal(profiles, positions, fit)
    return fit, horizontal


def _check_distinct(layers: Mapping[str, Layer]) -> None:
    """A sounding that is counted twice would narrow the intervals."""
    for (title, one), (other_title, other) in combinations(layers.items(), 2):
        alike = np.isclose(np.interp(one.depth, other.depth, other.resistance), one.resistance, rtol=0.002)
        if alike.mean() > 0.9:
            raise InputError(f"{title} and {other_title} are the same sounding; give only one")
