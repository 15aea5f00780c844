"""The failure probability of any design under any demand, from the samples of a `WideSampler`.

Nothing is solved. Every array has a row for each sample, and its next axis runs over the realisations.

A result's sampling error is kept as a vector of independent parts, its `noise`. The noise of a linear
function of results is that function of their noises, and its length is the standard error. So results that
share a sample are never taken as independent.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri_exp

from bearcal.arrays import Array
from bearcal.numerics.seeds import stream
from bearcal.reliability.constants import Levels, Reuse
from bearcal.reliability.model import NOT_CARRIED, SYSTEMATIC, Demand, Ladder
from bearcal.reliability.multilevel import last_change_factor, level_steps
from bearcal.reliability.sample import numbered
from bearcal.reliability.wide_sampler import SIZES, finer_solves

Exceedance = Callable[[Array], Array]  # ln P(S > R), from ln R

_NODES = np.linspace(-1, 1, 9)  # in steps of the size
_LEVELS = np.linspace(-4, 6, 4001)  # of ln R, from the demand's median
_SHIFT = 2e-3  # in ln R
_STEEPEST = 4.0  # ∂ ln R / ∂ ln size, beyond the sizes that were solved
_LEAST_SOLVES = 3  # that give a way to fail a mesh correction of its own


def along(table: Array, place: Array, starts: Array | int = 0, length: int = 0) -> Array:
    """Linear interpolation, continued beyond the ends, in rows of `length` that begin at `starts`."""
    cell = np.clip(place, 0, (length or len(table)) - 2).astype(np.intp)
    low = table.take(first := np.add(cell, starts, dtype=np.intp))
    return np.asarray(low + (place - cell) * (table.take(first + 1) - low))


def exceedance_of(demand: Demand, load_normals: Array) -> Exceedance:
    """Under one line of action it is tabulated, which is several times quicker."""
    if demand.dimension:
        given = demand.given(load_normals.reshape(-1, demand.dimension))
        return lambda ln_resistance: given.ln_exceedance(ln_resistance.ravel()).reshape(ln_resistance.shape)
    table, first = demand.ln_exceedance(demand.ln_median + _LEVELS), demand.ln_median + _LEVELS[0]
    per_level = 1 / (_LEVELS[1] - _LEVELS[0])
    return lambda ln_resistance: along(table, np.maximum(ln_resistance - first, 0.0) * per_level)


def _mesh_correction(ladder: Ladder, table: pd.DataFrame) -> tuple[Array, Array]:
    """What the finer levels add to each ln R, and its noise.

    The first change is regressed on the margin and the way to fail, since a mesh errs most on the soils that
    fail. Its scatter about that fit is put back at random.
    """
    steps, count = level_steps(table), len(table)
    slots = finer_solves(len(ladder.levels), count)
    correction, noise = np.zeros(count), np.zeros((count, sum(slots)))
    if not len(steps):
        return correction, noise
    factor = last_change_factor(ladder, steps, numbered(table, "unresolved"), np.ones(count))
    known, ways = ~np.isnan(steps[0]), table.way.to_numpy()
    margin = np.maximum(table.margin.to_numpy(), NOT_CARRIED)
    apart = [way for way in np.unique(ways) if (known & (ways == way)).sum() >= _LEAST_SOLVES][1:]
    trend = np.clip(margin, margin[known].min(), margin[known].max()) - margin[known].mean()
    basis = np.column_stack([np.ones(count), trend * (np.ptp(trend) > 1e-6), *(ways == way for way in apart)])
    fits = [(steps[0], basis, factor if len(steps) == 1 else 1 + factor * Levels.carried_over)]
    fits += [(step - Levels.carried_over * steps[0], basis[:, :1], factor) for step in steps[1:]]
    variance = 0.0
    for (values, basis, gain), first in zip(fits, np.cumsum([0, *slots]), strict=False):
        known = ~np.isnan(values)
        hat = basis @ np.linalg.pinv(basis[known])
        fitted = hat @ values[known]
        residuals = gain * (values - fitted)[known] / np.sqrt(np.maximum(1 - hat[known].diagonal(), 0.1))
        correction += gain * fitted
        noise[:, first : first + len(residuals)] = hat * residuals
        variance += float(np.mean(residuals**2))
    return correction + math.sqrt(variance) * stream(0, "mesh scatter").standard_normal(count), noise


def _at_nodes(ln_resistances: Array) -> Array:
    """Between the three sizes, and one node beyond each end.

    A root of R is a parabola in the size. It stays so where R falls to nothing, as under an eccentric load.
    """
    sizes, nodes = np.exp(Reuse.size_step * np.array([-1, 0, 1])), np.exp(Reuse.size_step * _NODES)
    power = float(np.clip(np.median(ln_resistances[:, 2] - ln_resistances[:, 1]) / Reuse.size_step, 1, 3))
    roots = np.exp(ln_resistances / power)
    between = roots @ np.linalg.solve(np.vander(sizes).T, np.vander(nodes, 3).T)
    inner = power * np.log(np.maximum(between, roots.min(axis=1, keepdims=True)))
    rises = np.clip(np.diff(ln_resistances) / Reuse.size_step, 0.0, _STEEPEST)
    rises *= Reuse.size_step * (_NODES[1] - _NODES[0])
    return np.column_stack([inner[:, 0] - rises[:, 0], inner, inner[:, -1] + rises[:, 1]])


class Reused(NamedTuple):
    """With a row for each sample. The errors are in β."""

    beta: Array
    noise: Array
    systematic: Array  # by source
    effective_size: Array
    terms: Array  # each realisation's share of p_f


class Samples:
    """Of one size, count and ladder, on different grounds."""

    def __init__(self, ladder: Ladder, tables: Sequence[pd.DataFrame]) -> None:
        self.tables = tables
        self._ln_weight, self._ln_size = self.column("ln_weight"), np.log(self.column("size"))
        self._ln_weight -= math.log(self._ln_weight.shape[1])
        corrections, noises = zip(*(_mesh_correction(ladder, table) for table in tables), strict=True)
        self._mesh_noise = np.array(noises, np.float32)
        changes = np.array(corrections) - self.column("for_cells")
        nodes = np.array([_at_nodes(table[list(SIZES)].to_numpy()) for table in tables]) + changes[..., None]
        self._nodes, self._length = nodes.ravel(), nodes.shape[-1]
        self._starts = self._length * np.arange(changes.size).reshape(changes.shape)

    def column(self, name: str) -> Array:
        return np.array([table[name].to_numpy(float) for table in self.tables])

    @cached_property
    def load_normals(self) -> Array:
        return np.array([numbered(table, "load") for table in self.tables])

    @cached_property
    def _systematic(self) -> Array:
        return np.column_stack([self.column(f"whole_{source}_error")[:, 0] for source in SYSTEMATIC])

    def ln_resistance(self, ln_size: Array) -> Array:
        step = Reuse.size_step * (_NODES[1] - _NODES[0])
        place = (ln_size - self._ln_size) / step + (self._length - 1) / 2
        return along(self._nodes, place, self._starts, self._length)

    def _probability(self, ln_exceedance: Array) -> tuple[Array, Array]:
        """ln p_f, and each realisation's share of it."""
        ln_terms = self._ln_weight + ln_exceedance
        top = ln_terms.max(axis=1, keepdims=True)
        terms = np.exp(ln_terms - top)
        total = terms.sum(axis=1, keepdims=True)
        return np.minimum(top + np.log(total), -1e-3)[:, 0], terms / total

    def index(self, ln_size: Array, exceedance: Exceedance) -> Array:
        """β, where the design gives each realisation this size."""
        return -np.asarray(ndtri_exp(self._probability(exceedance(self.ln_resistance(ln_size)))[0]))

    def estimate(self, ln_size: Array, exceedance: Exceedance) -> Reused:
        ln_resistance = self.ln_resistance(ln_size)
        ln_p, terms = self._probability(exceedance(ln_resistance))
        beta = -ndtri_exp(ln_p)
        per_ln_p = np.exp(ln_p + beta**2 / 2)[:, None] * math.sqrt(2 * math.pi)
        slopes = (
            terms * (exceedance(ln_resistance - _SHIFT) - exceedance(ln_resistance + _SHIFT)) / (2 * _SHIFT)
        )
        of_mesh = (slopes[:, None].astype(np.float32) @ self._mesh_noise)[:, 0]
        noise = np.hstack([terms[:, ::2] - terms[:, 1::2], of_mesh])
        systematic = slopes.sum(axis=1, keepdims=True) * self._systematic
        return Reused(beta, per_ln_p * noise, per_ln_p * systematic, 1 / (terms**2).sum(axis=1), terms)
