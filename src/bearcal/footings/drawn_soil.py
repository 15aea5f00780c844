"""A realisation of a study's random soil, as a mesh takes it."""

import math

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.crust import Crust, crust_of
from bearcal.footings.subsoil import CellGrid, Grading, Subsoil, share_from_weight
from bearcal.numerics.dilation import davis_factor, reduced_strength
from bearcal.soil.profile import Profile
from bearcal.soil.random_soil import RandomSoil


class _Strength:
    """`averages` holds each varying property at the points, and then its square.

    Soil that dilates less than φ is replaced by Davis's (1968) weaker soil, whose flow is associated.
    """

    def __init__(self, soils: RandomSoil, depths: Array, averages: Array) -> None:
        profile, self._soils, self._depths = soils.profile, soils, depths
        self._means, self._squares = averages[: len(soils.names)], averages[len(soils.names) :]
        layers = profile.all_layers
        layer = profile.layer_at(depths) if len(layers) > 1 else 0
        self._phi = np.array([x.friction.mean for x in layers])[layer] + soils.named(self._means, "phi")
        if len(layers) > 1:  # an element that straddles two layers mixes their deviations
            self._phi = np.maximum(self._phi, 0.0) * np.array([x.friction.mean > 0 for x in layers])[layer]
        self._c = profile.mean_c(depths) * np.exp(soils.named(self._means, "ln_c"))
        self.cohesion, self.friction = self._c, self._phi
        self._per_phi: tuple[Array | float, Array | float] = 0.0, 1.0  # of ln c and φ, as reduced
        if any(x.dilation_ratio < 1 for x in layers):
            ratio = np.array([x.dilation_ratio for x in layers])[layer]
            self._c, self.friction, *slopes = reduced_strength(self._c, self._phi, ratio)
            self.cohesion, self._per_phi = self._c, (slopes[0], slopes[1])
        self.overburden: Array | None = None
        if any(x.unit_weight for x in layers):
            self.overburden = profile.effective_stress(depths)
            self.cohesion = self._c + self.overburden * np.tan(self.friction)

    def pull_back(self, per_cohesion: Array, per_friction: Array) -> Array:
        if self.overburden is not None:
            per_friction = per_friction + per_cohesion * self.overburden / np.cos(self.friction) ** 2
        per_ln_c = per_cohesion * self._c
        found = {"ln_c": per_ln_c, "phi": per_ln_c * self._per_phi[0] + per_friction * self._per_phi[1]}
        return np.array([found.get(name, 0 * per_ln_c) for name in self._soils.names])

    def unresolved(self, per_cohesion: Array, per_friction: Array) -> float:
        return self._scatter(per_cohesion, per_friction, np.maximum(self._squares - self._means**2, 0.0))

    def hidden(self, per_cohesion: Array, per_friction: Array) -> float:
        return self._scatter(per_cohesion, per_friction, self._soils.hidden_variances(self._depths))

    def _scatter(self, per_cohesion: Array, per_friction: Array, variances: Array) -> float:
        return float(np.sqrt((self.pull_back(per_cohesion, per_friction) ** 2 * variances).sum(axis=0)).sum())


def mean_grading(profile: Profile, width: float, phi: float) -> Grading:
    """Of soil whose friction angle near the footing is `phi`."""
    top = profile.layers[0]
    if top.dilation_ratio < 1:
        phi = float(np.arctan(davis_factor(phi, top.dilation_ratio * phi) * np.tan(phi)))
    stress = float(profile.effective_stress(np.array([width / 2]))[0]) if phi and top.unit_weight else 0.0
    from_weight = share_from_weight(top.mean_c, math.tan(top.friction.mean), profile.surcharge, stress)
    return Grading(phi, Crust(), from_weight)


class DrawnSoil(Subsoil):
    """`properties` are those of `RandomSoil`, and `phi` is the mean friction angle near the footing.

    Beyond the field the soil repeats, or is its mirror image.
    """

    is_bounded = False

    def __init__(
        self, soils: RandomSoil, properties: Array, phi: float = 0.0, mirrored: bool = False
    ) -> None:
        self._soils, self._properties, self._phi, self._mirrored = soils, properties, phi, mirrored
        cells = soils.cells
        self.grid = CellGrid(cells.size, (cells.origin, cells.origin), cells.row_depths)
        self.bedrock, self.surcharge = soils.profile.depth, soils.profile.surcharge
        self.embedment = soils.profile.burial

    @property
    def layers(self) -> list[float]:
        return self._soils.profile.interfaces

    @property
    def fields(self) -> Array:
        return self.moments(self._properties)

    def moments(self, values: Array) -> Array:
        """Each field of `values`, and then its square."""
        values = self._soils.cells.reflected(values) if self._mirrored else values
        return np.concatenate([values, values * values])

    def grading(self, width: float) -> Grading:
        """In layers the crust is the realisation's own: one that is strong on average may be weak here."""
        soils, cells, profile = self._soils, self._soils.cells, self._soils.profile
        near = min(int(width / cells.size / 2) + 1, min(cells.spans) // 2)
        phi = soils.named(self._properties, "phi")[cells.base_row : cells.rows_above(near * cells.size)]
        for axis in range(1, phi.ndim):
            phi = phi.take(range(-near, near + 1), axis)
        deviations = soils.beneath(self._properties, width) if profile.interfaces else None
        typical = mean_grading(profile, width, max(self._phi + float(phi.mean()) / 2, 0.0))
        return typical._replace(crust=crust_of(profile, width, deviations))

    def strength(self, depths: Array, averages: Array) -> _Strength:
        return _Strength(self._soils, depths, averages)

    def side_pressure(self, depths: Array) -> Array:
        return self._soils.profile.side_pressure(depths)
