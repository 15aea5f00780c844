"""The clay under the footing. Lengths are in footing widths, and strengths in mean strengths."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from bearcal.numerics.fields.generators import gaussian_field
from bearcal.numerics.plane_strain.element import Array
from bearcal.numerics.plane_strain.mesh import Mesh, rectangular_mesh
from bearcal.numerics.seeds import stream

Params = Mapping[str, Any]


@dataclass(frozen=True)
class Site:
    rows: int
    columns: int
    cells_per_b: int
    rough: bool


@cache
def uniform_mesh(site: Site) -> Mesh:
    """One square element to a cell."""
    x, z = np.arange(site.columns + 1) - site.columns / 2, np.arange(site.rows + 1)
    return rectangular_mesh(x / site.cells_per_b, z / site.cells_per_b, 1.0)


def indices(params: Params) -> range:
    first = params.get("first", 0)
    return range(first, first + params["count"])


def ln_strengths(params: Params) -> Iterator[Array]:
    """The cells of each realisation. Its random numbers are the same at every V_c, which smooths curves."""
    site, theta = Site(**params["site"]), params["point"]["theta_over_b"]
    variance = math.log1p(params["point"]["v_c"] ** 2)
    shape, scales = (site.rows, site.columns), (theta * params["anisotropy"], theta)
    grid = site.rows, (site.columns,), 1 / site.cells_per_b
    source = None if math.isinf(theta) else gaussian_field(params["generator"], *grid, *scales, before=(0,))
    for index in indices(params):
        random = stream(params["seed"], "clay", index)
        field = (
            source.sample(random, 1)[0, :, : site.columns]
            if source
            else np.full(shape, random.standard_normal())
        )
        yield math.sqrt(variance) * field - variance / 2


def solved(params: Params, solve: Callable[[Site, Iterable[Array]], list[float]]) -> pd.DataFrame:
    """N_c of each realisation, and of the uniform soil that `solve` is given first."""
    site, soils = Site(**params["site"]), ln_strengths(params)
    mean_soil = [np.zeros((site.rows, site.columns))]
    if math.isinf(params["point"]["theta_over_b"]) or params["point"]["v_c"] == 0:
        (uniform,) = solve(site, mean_soil)
        factors = [uniform * math.exp(soil[0, 0]) for soil in soils]
    else:
        uniform, *factors = solve(site, chain(mean_soil, soils))
    columns = {"realisation": indices(params), "nc_solved": factors, "nc_uniform": uniform}
    return pd.DataFrame({name: float(value) for name, value in params["point"].items()} | columns)


def failed_index(params: Params, position: int) -> int:
    """The realisation at this `position` among the soils that `solved` passes on."""
    return indices(params)[max(position - 1, 0)]
