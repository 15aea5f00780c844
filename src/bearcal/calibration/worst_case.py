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

# The fit over θ has a smaller error than any one rung, by about this factor.
_POOLING = 1.15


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
            self._keep(rung, sampler.complete(first, target_se and _POOLING * target_se))

    def improve(self, rung: int, share: float) -> None:
        """Towards this share of its error."""
        with self._numbered(rung):
            sample, found = self.samples[rung], self.estimates[rung]
            self._keep(rung, self.samplers[rung].improved(sample, found, share * found.precision, self.most))

    def nearest(self, theta: float, rungs: int) -> range:
        """The rung nearest to `theta`, and `rungs` more on each side."""
        centre = int(np.abs(np.log(np.divide(self.ladder, theta))).argmin())
        return range(max(centre - rungs, 0), min(centre + rungs + 1, len(self.ladder)))

    def worst(self) -> dict[str, Any]:
        found = [(self.ladder[rung], one.phi_g, one.precision) for rung, one in self.estimates.items()]
        return worst_factor(*np.transpose(found))


def search(case: Case, ladder: Sequence[float], most: int, target_se: float | None) -> pd.DataFrame:
    """Samples at the rungs near the lowest factor, grown until it has the standard error `target_se`."""
    walk = _Search(case, ladder, most)
    # Half the sounding's length is worst beneath the footing, and about the distance is worst far away.
    length = max(one.bottom - one.top for one in case.problem.investigation.soundings)
    for rung in walk.nearest(math.hypot(length / 2, case.r / 1.5), 1):
        walk.start(rung, target_se)
    while math.isfinite((worst := walk.worst())["phi_g"]):
        if missing := [rung for rung in walk.nearest(worst["theta"], 1) if rung not in walk.samples]:
            for rung in missing:
                walk.start(rung, target_se)
            continue
        open_rungs = [rung for rung in walk.nearest(worst["theta"], 1) if len(walk.samples[rung]) < most]
        if not target_se or worst["phi_g_se"] <= target_se or not open_rungs:
            break
        for rung in open_rungs:
            walk.improve(rung, target_se / worst["phi_g_se"])
    return pd.concat([walk.samples[rung] for rung in sorted(walk.samples)], ignore_index=True)
