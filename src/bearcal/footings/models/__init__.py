"""A finite element model for each shape of footing: one file, whose class `Model` is found by its name."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any

import numpy as np

from bearcal.arrays import Array
from bearcal.footings.collapse import MOST_ENLARGEMENTS, Loaded
from bearcal.footings.drawn_soil import DrawnSoil
from bearcal.footings.outcomes import Collapsed, Settled, Trial
from bearcal.footings.service_limits import ServiceLimits
from bearcal.footings.shapes import Footing, Shape
from bearcal.reliability.model import COARSE
from bearcal.soil.profile import Profile
from bearcal.soil.random_soil import RandomSoil

Transfer = Callable[..., Array]


class FootingModel(ABC):
    """Meshes scale with the footing. Solves come in order, and raise `SolveFailed` with their position.

    An extent says how far from the footing's centre the soil matters: along x, or along y and x. `phi` is a
    typical friction angle, for which a mesh is graded.
    """

    def __init__(self, footing: Footing, soil: RandomSoil, refinement: int) -> None:
        self.footing, self.soil, self.profile, self.refinement = footing, soil, soil.profile, refinement

    @staticmethod
    @abstractmethod
    def collapse_extent(shape: Shape, profile: Profile, width: float, phi: float) -> tuple[float, ...]: ...

    @staticmethod
    @abstractmethod
    def settlement_extent(shape: Shape, profile: Profile, width: float) -> tuple[float, ...]: ...

    @abstractmethod
    def collapse(self, trials: Iterable[Trial], level: int, phi: float) -> Iterator[Collapsed]: ...

    @abstractmethod
    def settle(
        self, trials: Iterable[Trial], level: int, poisson: float, limits: ServiceLimits
    ) -> Iterator[Settled]: ...

    @abstractmethod
    def elements(self, trial: Trial, level: int, phi: float, is_elastic: bool) -> int:
        """Of the mesh that `collapse` or `settle` would solve first."""

    @abstractmethod
    def soil_arrays(self, soil: Array, width: float, places: list[float]) -> dict[str, Any]:
        """The soil to be drawn, out to these values of x at least."""

    @abstractmethod
    def collapse_arrays(self, soil: Array, solved: Collapsed, places: list[float]) -> dict[str, Any]:
        """The same, with its mechanism."""

    @abstractmethod
    def settlement_arrays(self, soil: Array, solved: Settled, places: list[float]) -> dict[str, Any]: ...

    def _loaded(self, trial: Trial, phi: float = 0.0) -> Loaded:
        soil, length = (
            DrawnSoil(self.soil, trial.soil, phi, trial.is_extended),
            self.footing.shape.length(trial.width),
        )
        load = trial.shear_ratio, trial.eccentricity, trial.is_extended, trial.across
        return Loaded(soil, trial.width, length, *load)

    @staticmethod
    def _enlargements(level: int) -> int:
        """The coarse level only has to rank soils."""
        return MOST_ENLARGEMENTS * (level > COARSE)

    def _stiffness(
        self, mesh: Any, trial: Trial, to_points: Transfer, to_cells: Transfer
    ) -> tuple[Array, Array, Callable[[Array], Array]]:
        """Young's modulus at each Gauss point, and what else `Settled` takes of the soil."""
        soils, depths = self.soil, mesh.points[:, -1]
        drawn = DrawnSoil(soils, trial.soil, mirrored=trial.is_extended)
        mean, square = to_points(mesh, drawn.moments(soils.named(trial.soil, "ln_young")[None]), drawn.grid)
        variances = np.maximum(square - mean**2, 0.0), soils.named(soils.hidden_variances(depths), "ln_young")

        def back(shares: Array) -> Array:
            per_point = np.array([shares * (name == "ln_young") for name in soils.names])
            return to_cells(mesh, drawn.grid, soils.cells.shape, per_point)

        return self.profile.mean_young(depths) * np.exp(mean), np.array(variances), back

    @property
    def _outline(self) -> dict[str, Any]:
        """What a drawing needs of a footing that is not a plain one on the surface."""
        return {
            name: one
            for name, one in (("embedment", self.profile.burial), ("is_round", self.footing.is_round))
            if one
        }

    def _in_even_rows(self, soil: Array) -> dict[str, Array]:
        """True values, to be drawn as an image."""
        cells = self.soil.cells
        count = cells.shape[0] * (4 if cells.row_heights or self.profile.interfaces or cells.base_row else 1)
        top = -self.profile.burial
        return self.soil.values(soil, top + (np.arange(count) + 0.5) * (cells.row_depths[-1] - top) / count)


def model_of(shape: Shape) -> type[FootingModel]:
    """Only that one is imported, since its kernels take time to load."""
    (name,) = (file.name for file in pkgutil.iter_modules(__path__) if file.name == shape.model)
    model: type[FootingModel] = import_module(f"{__name__}.{name}").Model
    return model
