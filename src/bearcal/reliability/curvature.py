"""The directions across a design point's own in which the limit state is most curved.

They are the leading eigenvectors of the gradient's covariance: an active subspace (Constantine 2015).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bearcal.arrays import Array
from bearcal.reliability.constants import Draws, Pilot


class Probe(NamedTuple):
    """One realisation of a pilot. Single precision halves what a large field holds."""

    offset: Array  # from the design point
    descent: Array  # −∂g / ∂u
    asymmetries: list[Array]

    @classmethod
    def of(cls, offset: Array, descent: Array, asymmetries: list[Array]) -> "Probe":
        single: list[Any] = [one.astype(np.float32) for one in (offset, descent, *asymmetries)]
        return cls(single[0], single[1], single[2:])


def curvature_directions(
    probes: list[Probe], main: Array, slope: float, covariance_times: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Directions of independent standard normal coordinates, and the deviation to draw each with.

    A gradient that varies by d along a coordinate moves g by about d × |coordinate|, and ln p_f by `slope`
    times that. Where g falls both ways, another mode of failure takes over and causes rare, heavy terms, so
    that coordinate is drawn wider. Where it rises, the coordinate serves only the control variate: a narrower
    draw would leave its weights without a bound.
    """
    descents, offsets = np.array([one.descent for one in probes]), np.array([one.offset for one in probes])
    descents -= descents.mean(axis=0)
    directions, per_coordinates, deviations = [main], [covariance_times(main)], []
    mirrors = list(zip(*(one.asymmetries for one in probes), strict=True))
    for gradients in [*mirrors, descents]:
        rows, kept = np.array(gradients), Pilot.curvatures // (1 if gradients is descents else len(mirrors))
        rows -= rows @ np.array(per_coordinates, rows.dtype).T @ np.array(directions, rows.dtype)
        # The pilot's offsets serve as the random test vectors of a randomised SVD (Halko et al. 2011).
        rows = (np.linalg.svd(rows @ offsets.T)[0].T[: Pilot.candidates] @ rows).astype(float)
        along = np.array([covariance_times(row) for row in rows])
        variances, axes = np.linalg.eigh(rows @ along.T)
        for variance, axis in zip(variances[::-1][:kept], axes.T[::-1], strict=False):
            effect = slope * np.sqrt(max(variance, 0.0) / len(probes))
            if effect > Pilot.least_curvature:
                directions.append(axis @ rows / np.sqrt(variance))
                per_coordinates.append(axis @ along / np.sqrt(variance))
                falls = (descents @ per_coordinates[-1].astype(descents.dtype)) @ (
                    offsets @ directions[-1].astype(offsets.dtype)
                ) > 0
                deviations.append(
                    min(Draws.widening * np.sqrt(1 + effect + effect**2), Draws.widest) if falls else 1.0
                )
    return np.reshape(directions[1:], (-1, len(main))), np.array(deviations)
