"""The lowest factor over a positive parameter θ, by simulating only the values of θ near it."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd

from bearcal.numerics.failures import RealisationFailed
from bearcal.reliability.constants import Levels, WorstCase
from bearcal.reliability.estimator import Estimate
from bearcal.reliability.sampler import Sampler
from bearcal.reliability.worst_case_fit import Lowest, worst_factor


class _Search:
    """Walks along `thetas`, each of which is a rung. Rung k holds the job's indices from k × `most` on."""

    def __init__(self, sampler_at: Callable[[float], Sampler], thetas: Sequence[float], most: int) -> None:
        self.sampler_at, self.thetas, self.most = sampler_at, thetas, most
        self.samplers: dict[int, Sampler] = {}
        self.samples: dict[int, pd.DataFrame] = {}
        self.estimates: dict[int, Estimate] = {}

    @contextmanager
    def _numbered(self, rung: int) -> Iterator[None]:
        try:
            yield
        except RealisationFailed as failure:
            raise RealisationFailed(rung * self.most + failure.index, failure.message) from None

    def _keep(self, rung: int, sample: pd.DataFrame) -> None:
        self.samples[rung], self.estimates[rung] = (
            sample,
            Estimate(self.samplers[rung].analysis, sample, self.most),
        )

    def start(self, rung: int, target_se: float | None) -> None:
        """With a target, one chunk. Most rungs only have to show the factor rising."""
        with self._numbered(rung):
            sampler = self.samplers[rung] = self.sampler_at(self.thetas[rung])
            self._keep(rung, sampler.first_chunk() if target_se else sampler.complete(self.most, None))

    def improve(self, rung: int, share: float) -> None:
        """Towards this share of its error."""
        with self._numbered(rung):
            sample, found = self.samples[rung], self.estimates[rung]
            self._keep(rung, self.samplers[rung].improved(sample, found, share * found.factor_se, self.most))

    def nearest(self, theta: float) -> int:
        return int(np.abs(np.log(np.divide(self.thetas, theta))).argmin())

    def nearest_sampled(self, theta: float) -> int:
        return min(self.samples, key=lambda rung: abs(math.log(self.thetas[rung] / theta)))

    def worst(self, exact: Collection[int] = ()) -> Lowest:
        """With its error as it would be if the rungs `exact` had none."""
        found = [
            (self.thetas[rung], one.factor, one.factor_se * (rung not in exact))
            for rung, one in self.estimates.items()
        ]
        return worst_factor(*np.transpose(found))

    def unbracketed(self, theta: float) -> list[int]:
        """The rungs that are still needed to show the factor rising on both sides of `theta`."""
        centre, missing = self.nearest(theta), []
        for side in (-1, 1):
            beside = [centre + side * steps for steps in WorstCase.brackets]
            beside = [min(max(rung, 0), len(self.thetas) - 1) for rung in beside]
            if self.samples.keys().isdisjoint(beside):
                missing.append(beside[0])
        if missing or len(self.samples) >= 3:
            return missing
        # At an end of the range, a third shows whether the factor dips before it rises.
        unsampled = (rung for rung in range(len(self.thetas)) if rung not in self.samples)
        return sorted(unsampled, key=lambda rung: abs(rung - centre))[:1]

    def refine(self, worst: Lowest, target_se: float) -> bool:
        """Spends where the worst case's error falls most. False if nothing is left to spend on."""
        centre, variance = self.nearest(worst.theta), worst.error**2
        between = self.worst(exact=self.samples).error
        if centre not in self.samples and between > WorstCase.interpolation * target_se:
            self.start(centre, target_se)
            return True
        parts = {
            rung: variance - self.worst(exact=[rung]).error ** 2
            for rung, sample in self.samples.items()
            if len(sample) < self.most
        }
        parts = {rung: part for rung, part in parts.items() if part > WorstCase.least_part * variance}
        if parts:
            rung = max(parts, key=lambda rung: parts[rung] / len(self.samples[rung]))
            self.improve(rung, math.sqrt(max(1 - (variance - target_se**2) / parts[rung], 0.0)))
        return bool(parts)


def search(
    sampler_at: Callable[[float], Sampler],
    thetas: Sequence[float],
    guess: float,
    most: int,
    target_se: float | None,
) -> dict[float, pd.DataFrame]:
    """Samples by θ, at the rungs near the lowest factor, grown until its error is `target_se`.

    The one nearest to it is stamped.
    """
    walk = _Search(sampler_at, thetas, most)
    walk.start(walk.nearest(guess), target_se)
    while math.isfinite((worst := walk.worst()).value):
        if missing := walk.unbracketed(worst.theta):
            for rung in dict.fromkeys(missing):
                walk.start(rung, target_se)
        elif len(walk.samples[nearest := walk.nearest_sampled(worst.theta)]) < min(
            Levels.least_to_stop, most
        ):
            walk.improve(nearest, math.inf)  # to a variance that can be trusted
        elif not (target_se and worst.error > target_se and walk.refine(worst, target_se)):
            break
    nearest = walk.nearest_sampled(worst.theta)
    walk.samples[nearest] = walk.samplers[nearest].stamped(walk.samples[nearest])
    return {thetas[rung]: walk.samples[rung] for rung in sorted(walk.samples)}
