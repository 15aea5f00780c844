"""Stiffness equations: a band for the soil, bordered by the footing's freedoms and the load factor."""

import numpy as np
from scipy.linalg import LinAlgError, cholesky_banded
from scipy.linalg.lapack import dtbtrs

from bearcal.arrays import Array
from bearcal.numerics.circular.model import Model
from bearcal.numerics.solid.central_path import SolveError


class BorderedStiffness:
    """Solves K u - λ `direction` = force, with `direction` · u given. K itself is singular at collapse."""

    def __init__(self, model: Model, direction: Array) -> None:
        self._model, self.direction = model, direction
        self._direction = direction[model.footing]
        self._soil = soil = model.footing.start
        rows, columns = np.broadcast_arrays(model.freedoms[:, :, None], model.freedoms[:, None, :])
        rows, columns = rows.ravel(), columns.ravel()
        in_band = (columns >= 0) & (rows >= columns) & (rows < soil)
        self._width = int((rows - columns)[in_band].max()) + 1
        self._band = np.flatnonzero(in_band), (columns * self._width + rows - columns)[in_band]
        in_border = (columns >= 0) & (rows >= soil)
        self._border = np.flatnonzero(in_border), ((rows - soil) * model.size + columns)[in_border]

    def forces(self, stress: Array) -> Array:
        return (self._model.volume.ravel() * stress).T.ravel() @ self._model.strain_matrix

    def work(self, velocity: Array) -> Array:
        strain = (self._model.strain_matrix @ velocity).reshape(-1, 6)
        return np.ascontiguousarray(self._model.volume.ravel() * strain.T)

    def factorise(self, roots: Array, single: bool = False) -> bool:
        weighted = np.moveaxis(roots * self._model.volume.ravel(), 2, 0).copy()
        moduli = weighted.swapaxes(1, 2).copy() @ weighted
        strain, soil = self._model.strain, self._soil
        flat = (len(strain), -1, strain.shape[-1])
        stress = moduli.reshape(*strain.shape[:2], 6, 6) @ strain
        entries = (strain.reshape(flat).swapaxes(1, 2) @ stress.reshape(flat)).ravel()
        self._factor = self._cholesky(entries)
        moving = len(self._direction)
        border = np.bincount(self._border[1], entries[self._border[0]], moving * self._model.size)
        border = border.reshape(moving, -1)
        self._coupling = dtbtrs(self._factor, border[:, :soil].T, uplo="L")[0]
        self._reduced = np.zeros((moving + 1, moving + 1))
        self._reduced[:-1, :-1] = border[:, soil:] - self._coupling.T @ self._coupling
        self._reduced[:-1, -1] = -self._direction
        self._reduced[-1, :-1] = self._direction
        return True

    def solve(self, force: Array, advance: float) -> tuple[Array, float]:
        """The displacements u and load factor λ for which `direction` · u = `advance`."""
        forward = dtbtrs(self._factor, force[: self._soil], uplo="L")[0]
        reduced = np.append(force[self._soil :] - forward @ self._coupling, advance)
        *footing, factor = np.linalg.solve(self._reduced, reduced)
        soil = dtbtrs(self._factor, forward - self._coupling @ footing, uplo="L", trans="T")[0]
        return np.append(soil, footing), float(factor)

    def _cholesky(self, entries: Array) -> Array:
        # Rounding can cost a nearly singular matrix its definiteness. A shift only blunts one Newton step.
        for shift in (1e-14, 1e-11, 1e-8):
            band = np.bincount(self._band[1], entries[self._band[0]], self._soil * self._width)
            band = band.reshape(self._soil, self._width).T
            band[0] *= 1 + shift
            try:
                return cholesky_banded(band, overwrite_ab=True, lower=True, check_finite=False)
            except LinAlgError:
                continue
        raise SolveError("the stiffness matrix is not positive definite")
