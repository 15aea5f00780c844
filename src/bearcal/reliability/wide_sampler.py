"""Draws one sample that serves any demand, and any design of about its size.

Its proposal mixes the design points of several levels of reliability. Each realisation is evaluated at three
sizes, so that its resistance is known at whatever size another rule gives it. The distance towards a design
point is stratified, with two realisations to a stratum, whose difference gives the error.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bearcal.arrays import Array, Integers
from bearcal.reliability.constants import Levels, Reuse
from bearcal.reliability.estimator import systematic_errors
from bearcal.reliability.model import NOT_CARRIED, Analysis, Model, Point, Purpose
from bearcal.reliability.multilevel import corrected
from bearcal.reliability.pilot import find_proposal
from bearcal.reliability.proposal import Proposal
from bearcal.reliability.sample import Sample
from bearcal.reliability.sampler import Sampler, in_first_row

SIZES = "smaller", "ln_resistance_0", "larger"  # the columns of ln R


def finer_solves(levels: int, count: int) -> list[int]:
    pairs = zip(Reuse.finer_shares[: levels - 1], Levels.first_solves, strict=False)
    return [min(max(round(share * count), 2 * least), count) for share, least in pairs]


class WideSampler(Sampler):
    """Of an even `count` of realisations. `pilots` ask for a low, a middling and a high reliability."""

    def __init__(self, analysis: Analysis, model: Model, pilots: Sequence[Analysis], count: int) -> None:
        self._pilots, self.count = pilots, count
        super().__init__(analysis, model)

    def _pilot(self) -> Proposal:
        found = [
            (replace(one, weight=share * one.weight, deviations=np.append(1.0, one.deviations[1:])), way)
            for analysis, share in zip(self._pilots, Reuse.weights, strict=True)
            for proposal in [find_proposal(analysis, self.model)]
            for one, way in zip(proposal.components, proposal.ways, strict=False)
        ]
        total = sum(one.weight for one, _ in found)
        components = tuple(replace(one, weight=one.weight / total) for one, _ in found)
        return Proposal(self.analysis.factor or 1.0, components, ways=tuple(way for _, way in found))

    def _drawn(self, index: int) -> tuple[Array, Array, int]:
        """From the true density, the same moved to the proposal's, and the component that it is then of."""
        random, components = self.analysis.random("site", 0, index), self.proposal.components
        plain = self.model.draw(random)
        if not components:
            return plain, plain, 0
        ends, position = np.cumsum([one.weight for one in components]), index // 2 + random.random()
        position *= ends[-1] / (self.count // 2)
        place = min(int(np.searchsorted(ends, position)), len(ends) - 1)
        component = components[place]
        standard = component.directions @ plain
        coordinates = component.deviations * standard
        within = np.clip(1 - (ends[place] - position) / component.weight, 1e-12, 1 - 1e-12)
        coordinates[0] = component.mean + ndtri(within)
        return plain, plain + (coordinates - standard) @ self._per_coordinate[place], place

    def _vector(self, index: int, purpose: Purpose = "site") -> tuple[Array, int]:
        return self._drawn(index)[1:]

    def _ways(self) -> Integers:
        """For each component, the first that points the same way."""
        directions = np.array([one.directions[0] for one in self.proposal.components])
        cosines = directions @ np.array([along[0] for along in self._per_coordinate]).T
        return np.asarray((cosines > Reuse.same_way).argmax(axis=0))

    def _at_each_size(self, describe: Callable[[Array, Array], Mapping[str, float]]) -> pd.DataFrame:
        proposal, described = self.proposal, list[Mapping[str, Any]]()
        coordinates: list[list[Array]] = [[] for _ in proposal.components]

        def points() -> Iterator[Point]:
            for index in range(self.count):
                plain, vector, _ = self._drawn(index)
                for own, component in zip(coordinates, proposal.components, strict=True):
                    own.append(component.directions @ vector)
                loads = {f"load_{k}": normal for k, normal in enumerate(vector[self.model.loads])}
                described.append({**loads, **describe(vector, plain)})
                for side in (-1, 0, 1):
                    yield Point(vector, proposal.factor, oversize=math.exp(side * Reuse.size_step))

        solved = self.evaluated(np.repeat(np.arange(self.count), len(SIZES)).tolist(), points(), 0)
        found = np.array(
            [
                (
                    one.resistance,
                    one.attempts,
                    *((one.size, one.unresolved, one.cell_error) if k % 3 == 1 else (0, 0, 0)),
                )
                for k, one in enumerate(solved)
            ]
        ).reshape(self.count, len(SIZES), -1)
        columns: dict[str, Any] = {"realisation": np.arange(self.count), "factor": proposal.factor}
        columns |= dict(zip(SIZES, np.log(found[..., 0]).T, strict=True))
        columns |= dict(zip(("size", "unresolved_0", "cell_error"), found[:, 1, 2:].T, strict=True))
        columns |= {"solve_attempts": found[..., 1].max(axis=1).astype(int), "inclusion": 1.0}
        columns |= {"ln_weight": 0.0, "component": 0, "way": 0}
        if proposal.components:
            by_component = [np.array(own) for own in coordinates]
            likeliest = proposal.ln_densities(by_component).argmax(axis=0)
            columns |= {"ln_weight": proposal.ln_weights(by_component), "component": likeliest}
            columns["way"] = self._ways()[likeliest]
        return pd.concat([pd.DataFrame(columns), pd.DataFrame(described)], axis=1)

    def whole(self, describe: Callable[[Array, Array], Mapping[str, float]]) -> pd.DataFrame:
        """`describe` gives further columns, from a realisation's u and from one of the true density."""
        analysis, table = self.analysis, self._at_each_size(describe)
        table["margin"] = Sample.of(analysis.demand, table).margin
        # Evenly through the sample, but for the loads that no mesh can carry.
        rows, random = np.flatnonzero(table.margin > NOT_CARRIED), analysis.random("levels", 0, 0)
        rows = rows if len(rows) >= Levels.first_solves[0] else np.arange(self.count)

        def thinned(rows: Integers, count: int) -> Integers:
            return np.unique(rows[((np.arange(count) + random.random()) * len(rows) / count).astype(int)])

        probed = rows
        for level, count in enumerate(finer_solves(len(self.levels), self.count), 1):
            probed = rows = thinned(rows, count)
            solved = self.evaluated(rows.tolist(), map(self.point, rows.tolist()), level)
            table.loc[rows, [f"ln_resistance_{level}", f"unresolved_{level}"]] = [
                (math.log(one.resistance), one.unresolved) for one in solved
            ]
        table = self._probed(table, thinned(probed, Levels.probes))
        errors = systematic_errors(analysis.ladder, table, corrected(self._pilots[1], table))
        table["for_cells"] = analysis.ladder.cell_share * table.cell_error
        table = table.assign(**{f"whole_{source}_error": error for source, error in errors.items()})
        return in_first_row(table, "ways", [part for way in self.proposal.ways for part in way.packed()])
