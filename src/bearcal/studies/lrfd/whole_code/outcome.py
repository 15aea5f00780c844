"""What one set of factors delivers across the situations, as columns of the tables."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bearcal.arrays import Array
from bearcal.limit_states.sources import source_names, with_load_name
from bearcal.studies.axes import spelled
from bearcal.studies.lrfd.whole_code.reliabilities import Design
from bearcal.studies.lrfd.whole_code.situations import Situations


def _with_errors(name: str, value: Any, noise: Array, systematic: Array) -> dict[str, Any]:
    sampling = np.linalg.norm(noise, axis=-1)
    return {
        name: value,
        f"{name}_se": sampling,
        f"{name}_error": np.hypot(sampling, np.linalg.norm(systematic, axis=-1)),
    }


class Outcome:
    """`at_points` holds the results before any averaging. The other arrays run over the situations."""

    def __init__(self, situations: Situations, designs: Sequence[Design]) -> None:
        self._situations, self._designs, pooling = situations, designs, situations.pooling
        self.at_points = found = situations.found(designs)
        self.beta = pooling.index(found.beta)
        self.noise, self.systematic = (
            pooling.carried(found.beta, one) for one in (found.noise, found.systematic)
        )
        self._governing, self._shares = pooling.governing(found.beta), pooling.shares(found.beta)
        widths = found.mean_width.reshape(len(designs), -1)
        areas = np.ravel(
            [[state.amount(x) for x in own] for state, own in zip(situations.states, widths, strict=True)]
        )
        self._width, self._area = (one[self._governing] @ pooling.within for one in (found.mean_width, areas))

    def of_points(self) -> dict[str, Any]:
        return _with_errors("beta", *self.at_points[:3])

    def of_situations(self) -> dict[str, Any]:
        """One is in range if the points that are not bring next to none of its p_f."""
        worst = np.take_along_axis(
            self._governing, self.at_points.beta[self._governing].argmin(axis=1)[:, None], 1
        )[:, 0]
        columns = _with_errors("beta", self.beta, self.noise, self.systematic)
        columns |= _with_errors("beta_worst", *(one[worst] for one in self.at_points[:3]))
        in_range = (self._shares * ~self.at_points.in_range[self._governing]).sum(axis=1) < 0.05
        return columns | {"mean_width": self._width, "mean_area": self._area, "in_range": in_range}

    def summary(self) -> dict[str, Any]:
        weights, beta = self._situations.weights, self.beta
        counted, mean = np.flatnonzero(weights), float(weights @ beta)
        deviation = float(np.sqrt(weights @ (beta - mean) ** 2))
        each = (
            np.eye(1, len(beta), counted[beta[counted].argmin()])[0],
            np.eye(1, len(beta), counted[beta[counted].argmax()])[0],
        )
        linear = {
            "beta_mean": (mean, weights),
            "beta_sd": (deviation, weights * (beta - mean) / max(deviation, 1e-9)),
            "beta_min": (each[0] @ beta, each[0]),
            "beta_max": (each[1] @ beta, each[1]),
        }
        columns: dict[str, Any] = {"mean_area": float(weights @ self._area)}
        for name, (value, slopes) in linear.items():
            columns |= _with_errors(name, value, slopes @ self.noise, slopes @ self.systematic)
        points = self._governing[counted].ravel()
        worst = points[self.at_points.beta[points].argmin()]
        columns |= _with_errors("beta_worst", *(one[worst] for one in self.at_points[:3]))
        axes, thetas = self._situations.axes, self._situations.points.theta
        columns["at_end"] = thetas.nunique() > 1 and thetas[worst] in (thetas.min(), thetas.max())
        lowest = axes.loc[:, axes.nunique() > 1].iloc[int(each[0].argmax())]
        return columns | {"governing": ", ".join(f"{axis} = {spelled(x, 3)}" for axis, x in lowest.items())}

    def point_weights(self) -> Array:
        """Each situation's, shared among its points by their parts in its p_f."""
        weights = np.zeros(len(self.at_points.beta))
        weights[self._governing] = self._situations.weights[:, None] * self._shares
        return weights

    def sensitivity(self) -> pd.DataFrame:
        """The weighted mean of each source's share. Errors are added as if they all went one way."""
        own, totals = self._situations, defaultdict[str, Any](float)
        weights, indices = (
            one.reshape(len(own.models), -1) for one in (self.point_weights(), self.at_points.beta)
        )
        for k in np.flatnonzero(weights.any(axis=1)).tolist():
            found = np.array(own.reliabilities[k].shares(self._designs[k], indices[k])) @ weights[k]
            names = own.models[k].load_names
            for source, share in zip(source_names(own.states[k]), found.T, strict=True):
                totals[with_load_name(source, names)] += share
        rows = [(source, *share) for source, share in totals.items() if share[0] > 0]
        return pd.DataFrame(rows, columns=["source", "share", "share_se"])
