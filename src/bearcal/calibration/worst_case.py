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
from bearcal.calibration.sampler import LEAST_TO_STOP, Sampler, grown
from bearcal.calibration.schedule import rates
from bearcal.calibration.smoothing import worst_factor
from bearcal.numerics.failures import RealisationFailed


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

    def simulate(self, rung: int, count: int) -> None:
        with self._numbered(rung):
            if rung not in self.samplers:
                self.samplers[rung] = Sampler(replace(self.case, theta=self.ladder[rung]))
                self.samples[rung] = self.samplers[rung].opening()
            else:
                self.samplers[rung].shares = rates(
                    self.samplers[rung].levels, self.estimates[rung].deviations
                )
            self.samples[rung] = self.samplers[rung].extended(self.samples[rung], count)
        self.estimates[rung] = Estimate(self.samplers[rung].case, self.samples[rung], self.most)

    def nearest(self, theta: float, rungs: int) -> range:
        """The rung nearest to `theta`, and `rungs` more on each side."""
        centre = int(np.abs(np.log(np.divide(self.ladder, theta))).argmin())
        return range(max(centre - rungs, 0), min(centre + rungs + 1, len(self.ladder)))

    def worst(self) -> dict[str, Any]:
        found = [(self.ladder[rung], one.phi_g, one.precision) for rung, one in self.estimates.items()]
        return worst_factor(*np.transpose(found))


def search(case: Case, ladder: Sequence[float], most: int, target_se: float | None) -> pd.DataFrame:
    """Samples at the rungs near the lowest factor, grown until it has the standard error `target_se`."""
    walk, least = _Search(case, ladder, most), min(LEAST_TO_STOP, most) if target_se else most
    # Half the sounding's length is worst beneath the footing, and about the distance is worst far away.
    length = max(one.bottom - one.top for one in case.problem.investigation.soundings)
    for rung in walk.nearest(math.hypot(length / 2, case.r / 1.5), 1):
        walk.simulate(rung, least)
    while math.isfinite((worst := walk.worst())["phi_g"]):
        if missing := [rung for rung in walk.nearest(worst["theta"], 1) if rung not in walk.samples]:
            for rung in missing:
                walk.simulate(rung, least)
            continue
        open_rungs = [rung for rung in walk.nearest(worst["theta"], 1) if len(walk.samples[rung]) < most]
        if not target_se or worst["phi_g_se"] <= target_se or not open_rungs:
            break
        for rung in open_rungs:
            walk.simulate(rung, grown(len(walk.samples[rung]), worst["phi_g_se"], target_se, most))
    return pd.concat([walk.samples[rung] for rung in sorted(walk.samples)], ignore_index=True)
