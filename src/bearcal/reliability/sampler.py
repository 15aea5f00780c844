"""Draws and evaluates the realisations of one estimate. Each depends only on the analysis and its own index.

A sample is a table with a row for each realisation. Columns that end in a number belong to that level, or to
that coordinate, and are empty where a realisation was not evaluated on the level.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Self, cast

import numpy as np
import pandas as pd

from bearcal.arrays import Array, Integers
from bearcal.numerics.failures import RealisationFailed, SolveFailed
from bearcal.reliability.allocation import (
    FIRST_CHUNK,
    finer_solves,
    next_chunk,
    optimal_shares,
    oversized_solves,
    pps_sample,
)
from bearcal.reliability.constants import Draws, Factor, Levels, Pilot
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.model import FINE, PRODUCTION, Analysis, Evaluation, Evaluator, Model, Point, Purpose
from bearcal.reliability.pilot import find_proposal
from bearcal.reliability.proposal import Proposal
from bearcal.reliability.sample import Sample

_MOST_KEPT = 3e6  # numbers


def in_first_row(table: pd.DataFrame, column: str, parts: list[Array]) -> pd.DataFrame:
    return table.assign(**{column: [parts, *[None] * (len(table) - 1)]}) if parts else table


class Sampler:
    def __init__(self, analysis: Analysis, model: Model, proposal: Proposal | None = None) -> None:
        self.analysis, self.model, self.levels = analysis, model, analysis.ladder.levels
        self.shares = [0.0] * (len(self.levels) - 1)
        self._of_chunk: dict[int, Array] = {}  # the latest, which finer levels evaluate again
        try:
            self.proposal = proposal or self._pilot()
            self._per_coordinate = [
                np.array(list(map(model.covariance_times, one.directions)))
                for one in self.proposal.components
            ]
            if not proposal:
                self.test_factor()
        except (SolveFailed, RealisationFailed) as failure:
            cause = failure.message if isinstance(failure, RealisationFailed) else failure
            raise RealisationFailed(0, f"in the pilot that precedes it, {cause}") from None

    def _pilot(self) -> Proposal:
        return find_proposal(self.analysis, self.model)

    def test_factor(self) -> None:
        """Moves the proposal's factor to where small samples point. They are then discarded."""
        analysis = self.analysis
        for trial in range(Draws.trials if analysis.target and self.proposal.components else 0):
            table = pd.DataFrame(
                self._first_level(range(trial * Draws.trial, (trial + 1) * Draws.trial), "trial")
            )
            sample, proposal = Sample.of(analysis.demand, table), self.proposal
            shift = sample.shift_for(cast(float, analysis.target)) + proposal.bias
            step = float(np.clip(shift / proposal.elasticity, -Pilot.longest_step, Pilot.longest_step))
            if abs(step) <= Draws.window or table.unattainable.mean() > Factor.most_unattainable:
                return
            self.proposal = replace(proposal, factor=proposal.factor * math.exp(step))

    def stamped(self, first_chunk: pd.DataFrame) -> pd.DataFrame:
        """With all that later chunks need in its first row."""
        return in_first_row(first_chunk, "proposal", [np.array(self.shares, float), *self.proposal.packed()])

    @classmethod
    def continuing(cls, analysis: Analysis, model: Model, first_chunk: pd.DataFrame) -> Self:
        shares, *parts = first_chunk.proposal.iloc[0]
        sampler = cls(analysis, model, Proposal.unpacked(parts))
        sampler.shares = list(shares)
        return sampler

    def _vector(self, index: int, purpose: Purpose = "site") -> tuple[Array, int]:
        """And the component that it was drawn from."""
        random = self.analysis.random(purpose, 0, index)
        vector = self.model.draw(random)
        if not self.proposal.components:
            return vector, 0
        place = self.proposal.pick(random)
        component = self.proposal.components[place]
        standard = component.directions @ vector
        vector += (component.transformed(standard, random) - standard) @ self._per_coordinate[place]
        return vector, place

    def point(self, index: int, ln_step: float = 0.0) -> Point:
        """Of one realisation, designed with a factor that is lower by `ln_step`."""
        vector = self._of_chunk[index] if index in self._of_chunk else self._vector(index)[0]
        return Point(vector, self.proposal.factor * math.exp(-ln_step))

    def evaluated(
        self, indices: Sequence[int], points: Iterable[Point], level: int, by: Evaluator | None = None
    ) -> Iterator[Evaluation]:
        try:
            yield from (by or self.model.evaluate)(points, self.levels[level].mesh)
        except SolveFailed as failure:
            raise RealisationFailed(indices[failure.position], str(failure)) from None

    def _first_level(self, indices: range, purpose: Purpose = "site") -> dict[str, Any]:
        """The columns that every realisation has."""
        analysis, proposal, drawn = self.analysis, self.proposal, []
        coordinates: list[list[Array]] = [[] for _ in proposal.components]

        def points() -> Iterator[Point]:
            for index in indices:
                vector, place = self._vector(index, purpose)
                if purpose == "site" and len(self._of_chunk) * len(vector) < _MOST_KEPT:
                    self._of_chunk[index] = vector
                for own, component in zip(coordinates, proposal.components, strict=True):
                    own.append(component.directions @ vector)
                normals, ln_demand = vector[self.model.loads], math.inf
                if analysis.counts_failures:
                    ln_demand = np.ravel(
                        analysis.demand.given([normals]).draw(analysis.random("load", 0, index))
                    )[0]
                drawn.append((place, ln_demand, *normals))
                yield Point(vector, proposal.factor, math.exp(ln_demand))

        resistance, size, unresolved, cell_error, attempts, unattainable = np.transpose(
            [
                (one.resistance, one.size, one.unresolved, one.cell_error, one.attempts, one.is_unattainable)
                for one in self.evaluated(indices, points(), 0)
            ]
        )
        component, ln_demand, *normals = np.transpose(drawn)
        columns = {"realisation": np.array(indices), "factor": proposal.factor, "size": size}
        columns |= {"solve_attempts": attempts.astype(int), "unattainable": unattainable > 0}
        columns |= {"component": component.astype(int), "cell_error": cell_error}
        columns |= {"ln_resistance_0": np.log(resistance), "unresolved_0": unresolved}
        columns |= {f"load_{k}": column for k, column in enumerate(normals)}
        if analysis.counts_failures:
            columns["ln_demand"] = ln_demand
        if not proposal.components:
            return columns | {"ln_weight": np.zeros(len(indices)), "first_weight": 0.0, "way": 0}
        columns |= {f"coordinate_{k}": column for k, column in enumerate(np.transpose(coordinates[0]))}
        columns["first_weight"] = proposal.components[0].weight
        by_component = [np.array(own) for own in coordinates]
        return columns | {
            "ln_weight": proposal.ln_weights(by_component),
            "way": proposal.nearest(by_component),
        }

    def sample(self, first: int, count: int, finer: Sequence[int] | None = None) -> pd.DataFrame:
        """A chunk. The realisations with the most influence are the likeliest to be evaluated again."""
        analysis, indices = self.analysis, range(first, first + count)
        columns = self._first_level(indices)
        sample = Sample.of(analysis.demand, pd.DataFrame(columns))
        shift = sample.shift_for(analysis.target) if analysis.target else -self.proposal.bias
        sizes = Levels.even_inclusion + (1 - Levels.even_inclusion) * sample.influence(
            sample.equivalent_load(shift), shift
        )
        random = analysis.random("levels", 0, first)

        def again(rows: Integers, level: int, ln_step: float = 0.0) -> Array:
            chosen, found = [indices[row] for row in rows], np.full((2, count), np.nan)
            points = (self.point(index, ln_step) for index in chosen)
            for row, one in zip(rows, self.evaluated(chosen, points, level), strict=True):
                found[:, row] = math.log(one.resistance), one.unresolved
            return found

        counts = finer or finer_solves(self.shares, first, count)
        # A systematic sample of rows that are in order of their way to fail is stratified by it.
        order = np.argsort(columns["way"] + np.zeros(count), kind="stable")
        places, inclusion = pps_sample(sizes[order], counts[0] if counts else Levels.probes, random)
        chosen, columns["inclusion"] = random.permutation(order[places]), inclusion[np.argsort(order)]
        for level, solves in enumerate(counts, 1):
            columns[f"ln_resistance_{level}"], columns[f"unresolved_{level}"] = again(chosen[:solves], level)
        if analysis.target:
            rows, columns["oversized_inclusion"] = pps_sample(sizes, oversized_solves(first, count), random)
            columns["oversized_ln_resistance"] = again(rows, 0, Factor.size_step)[0]
        table = pd.DataFrame(columns)
        table = table if first else self._probed(table, chosen[: Levels.probes])
        self._of_chunk.clear()
        return table

    def _probed(self, table: pd.DataFrame, rows: Integers) -> pd.DataFrame:
        """With what the domain does to some of the first chunk, and the mesh if there is only one level."""
        meshes, indices = [level.mesh for level in self.levels], rows.tolist()

        def ln_resistances(by: Evaluator, mesh: int, is_extended: bool = False) -> Array:
            points = (self.point(index)._replace(is_extended=is_extended) for index in indices)
            solved = self.evaluated(indices, points, 0, lambda points, _: by(points, mesh))
            return np.log([one.resistance for one in solved])

        def column(changes: Array) -> pd.Series:
            return pd.Series(np.clip(changes, -Levels.greatest_change, Levels.greatest_change), rows)

        graded = self.model.guides[0]
        if meshes == [FINE] or not (len(meshes) == 1 or self.analysis.ladder.has_boundaries):
            return table
        if len(meshes) == 1:
            own, production, fine = (
                ln_resistances(*one)
                for one in ((self.model.evaluate, meshes[0]), (graded, PRODUCTION), (graded, FINE))
            )
            limit = production + (fine - production) / (1 - self.analysis.ladder.remaining[0])
            table["mesh_change"] = column(limit - own)
        else:
            production = table[f"ln_resistance_{meshes.index(PRODUCTION)}"].to_numpy()[rows]
        if self.analysis.ladder.has_boundaries:
            table["domain_change"] = column(ln_resistances(graded, PRODUCTION, True) - production)
        return table

    def first_chunk(self) -> pd.DataFrame:
        """Its first row holds the ways to fail."""
        sample = self.sample(0, FIRST_CHUNK)
        self.shares = optimal_shares(self.levels, Estimate(self.analysis, sample).deviations)
        return in_first_row(sample, "ways", [part for way in self.proposal.ways for part in way.packed()])

    def improved(self, sample: pd.DataFrame, found: Estimate, factor_se: float, most: int) -> pd.DataFrame:
        """`sample`, whose estimate is `found`, continued by one chunk towards `factor_se`."""
        goal = found.error * factor_se / found.factor_se if found.factor_se > 0 < found.error else math.inf
        count, *finer = next_chunk(self.levels, found.deviations, found.solves, goal, most)
        return pd.concat([sample, self.sample(len(sample), count, finer)], ignore_index=True)

    def complete(self, most: int, target_se: float | None) -> pd.DataFrame:
        """A whole sample: at least `most` realisations, or fewer if they reach `target_se`."""
        sample = self.first_chunk()
        if not target_se and len(sample) < most:
            return pd.concat([sample, self.sample(len(sample), most - len(sample))], ignore_index=True)
        while target_se and len(sample) < most:
            found = Estimate(self.analysis, sample)
            if len(sample) >= Levels.least_to_stop and not found.factor_se > target_se:
                break
            # The first chunk's variances are too rough to spend finer solves on.
            sample = self.improved(sample, found, target_se if len(sample) > FIRST_CHUNK else math.inf, most)
        return sample
