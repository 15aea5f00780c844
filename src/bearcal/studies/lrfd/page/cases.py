"""Finds the rows that govern, and the settings and the footing behind a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from bearcal.studies.lrfd.reading import METHODS, heading
from bearcal.studies.lrfd.settings import Study, Variant

Tables = Mapping[str, pd.DataFrame]

_USUAL_FACTORS = {"uls": 0.5, "sls": 0.8}  # they size a footing before any factor is known
_MOST_VARIANTS = 200
AGAINST = {"uls": "collapse", "sls": "settlement"}


@dataclass(frozen=True)
class Designed:
    """A footing on the mean soil. `how` completes "B = 2 m ..."."""

    model: Variant
    swept: Mapping[str, float]
    width: float
    how: str
    r: float | None

    @property
    def where(self) -> str:
        return "".join(f", for {heading(path, value)}" for path, value in self.swept.items())


def filled(tables: Tables, *names: str) -> list[pd.DataFrame]:
    return [tables[name] for name in names if name in tables and len(tables[name])]


def by_state(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return [(state, part) for state in AGAINST if len(part := rows[rows.limit_state == state])]


def by_best_method(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.method == next(method for method in METHODS if (rows.method == method).any())]


def variant_of(study: Study, row: Any) -> tuple[dict[str, float], Variant]:
    grid = study.grid.model_copy(update={path: (float(row[path]),) for path in study.grid.sweeps})
    return next(study.variants(grid))


def some_variants(study: Study) -> Iterator[tuple[dict[str, float], Variant]]:
    """Every combination of the swept settings, or of their ends if there are very many."""
    grid = study.grid
    if grid.variant_count > _MOST_VARIANTS:
        grid = grid.model_copy(update={path: (axis[0], axis[-1]) for path, axis in grid.sweeps.items()})
    return islice(study.variants(grid), _MOST_VARIANTS)


def width_for(model: Variant, phi_g: float, state: Any) -> float:
    problem = model.problem()
    return float(problem.rule_for(state).width(problem.mean_soil(state), phi_g))


def expected(study: Study) -> list[Designed]:
    """The footings that the settings alone lead one to expect."""
    grid = study.grid
    found = []
    for swept, model in some_variants(study):
        for state in sorted(model.limit_states, reverse=True):
            given = study.grid_for(state, model, grid).phi_g
            factors = given or (_USUAL_FACTORS[state],) * bool(grid.targets)
            for phi_g in dict.fromkeys(factors[:1] + factors[-1:]):
                how = f"against {AGAINST[state]} with φ_g = {phi_g:.3g}"
                found.append(Designed(model, swept, width_for(model, phi_g, state), how, grid.r[-1]))
        found += [Designed(model, swept, width, "as given", None) for width in grid.width or ()]
    return found


def behind(study: Study, row: pd.Series, state: str) -> Designed:
    """The footing of one row of a table."""
    swept, model = variant_of(study, row)
    if "width" in row:
        return Designed(model, swept, row.width, "as given", None)
    if pd.notna(row.get("mean_width")):
        return Designed(model, swept, row.mean_width, f"on average with φ_g = {row.phi_g:.3g}", row.r)
    return Designed(model, swept, width_for(model, row.phi_g, state), f"with φ_g = {row.phi_g:.3g}", row.r)
