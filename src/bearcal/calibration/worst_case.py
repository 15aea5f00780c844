"""The worst scale of fluctuation: from estimates at several, and by simulating only those near it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bearcal.calibration.case import Case
from bearcal.calibration.estimator import Estimate
from bearcal.calibration.sampler import Sampler
from bearcal.calibration.schedule import LEAST_TO_STOP
from bearcal.calibration.smoothing import worst_factor
from bearcal.numerics.failures import RealisationFailed

_BESIDE, _FAR_ERROR = 0.55, 2.5  # in ln θ, and in target errors


class _Search:
    """Walks along a ladder of θ. Rung k holds the job's indices from k × `most` on."""

    def __init__(self, case: Case, ladder: Sequence[float], most: int) -> None:
        self.case, self.ladder, self.most = case, ladder, most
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
            Estimate(self.samplers[rung].case, sample, self.most),
        )

    def start(self, rung: int, target_se: float | None) -> None:
        """With a target, as few realisations as give a variance to trust."""
        with self._numbered(rung):
            sampler = self.samplers[rung] = Sampler(replace(self.case, theta=self.ladder[rung]))
            first = min(LEAST_TO_STOP, self.most) if target_se else self.most
            self._keep(rung, sampler.complete(first, target_se and math.inf))

    def improve(self, rung: int, share: float) -> None:
        """Towards this share of its error."""
        with self._numbered(rung):
            sample, found = self.samples[rung], self.estimates[rung]
            self._keep(rung, self.samplers[rung].improved(sample, found, share * found.precision, self.most))

    def nearest(self, theta: float, rungs: int) -> range:
        """The rung nearest to `theta`, and `rungs` more on each side."""
        centre = int(np.abs(np.log(np.divide(self.ladder, theta))).argmin())
        return range(max(centre - rungs, 0), min(centre + rungs + 1, len(self.ladder)))

    def worst(self, noise: float = 1.0) -> dict[str, Any]:
        """With no `noise`, its error is that of interpolating."""
        found = [(self.ladder[k], one.phi_g, noise * one.precision) for k, one in self.estimates.items()]
        return worst_factor(*np.transpose(found))


def search(case: Case, ladder: Sequence[float], most: int, target_se: float | None) -> pd.DataFrame:
    """Samples at the rungs near the lowest factor, grown until it has the standard error `target_se`."""
    walk = _Search(case, ladder, most)
    # Half the sounding's length is worst beneath the footing, and about the distance is worst far away.
    length = max(one.bottom - one.top for one in case.problem.investigation.soundings)
    for rung in walk.nearest(math.hypot(length / 2, case.r / 1.5), 1):
        walk.start(rung, target_se)
    while math.isfinite((worst := walk.worst())["phi_g"]):
        sparse = target_se and walk.worst(noise=0.0)["phi_g_se"] > 0.7 * target_se
        if missing := [k for k in walk.nearest(worst["theta"], 2 if sparse else 1) if k not in walk.samples]:
            for rung in missing:
                walk.start(rung, target_se)
            continue
        if not target_se or worst["phi_g_se"] <= target_se:
            break
        around = [rung for rung in walk.nearest(worst["theta"], 1) if len(walk.samples[rung]) < most]
        # The rungs beside the lowest point carry most of its error.
        wanting = [
            rung
            for rung in around
            if abs(math.log(ladder[rung] / worst["theta"])) < _BESIDE
            or walk.estimates[rung].precision > _FAR_ERROR * target_se
        ]
        if not around:
            break
        for rung in wanting or around:
            walk.improve(rung, target_se / worst["phi_g_se"])
    return pd.concat([walk.samples[rung] for rung in sorted(walk.samples)], ignore_index=True)
