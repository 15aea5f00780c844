"""Finds the rows that govern, and the settings and the footing behind a row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pandas as pd

from bearcal.design.rule import CollapseRule
from bearcal.limit_states.base import LimitState
from bearcal.studies.axes import Value
from bearcal.studies.lrfd.reading import METHODS, heading
from bearcal.studies.lrfd.settings import Study, Variant

Tables = Mapping[str, pd.DataFrame]

_MOST_VARIANTS = 200


@dataclass(frozen=True)
class Designed:
    """A footing on the mean soil. `how` completes "B = 2 m ..."."""

    model: Variant
    state: LimitState
    swept: Mapping[str, Value]
    width: float
    how: str
    r: float | None
    phi_g: float | None = None

    @property
    def where(self) -> str:
        return ", for " * bool(self.swept) + ", ".join(heading(*one) for one in self.swept.items())


def filled(tables: Tables, *names: str) -> list[pd.DataFrame]:
    return [tables[name] for name in names if name in tables and len(tables[name])]


def by_state(study: Study, tables: Tables, name: str) -> list[tuple[LimitState, pd.DataFrame]]:
    """The parts of a table that several limit states share."""
    parts = (
        (state, rows[rows.limit_state == state.name])
        for rows in filled(tables, name)
        for state in study.states()
    )
    return [(state, part) for state, part in parts if len(part)]


def estimates(study: Study) -> list[str]:
    """The tables that have a row for each sample."""
    names = [state.tables for state in study.states()]
    return [*(one.by_theta for one in names), *(one.probability for one in names), "given_width"]


def by_best_method(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.method == next(method for method in METHODS if (rows.method == method).any())]


def variant_of(study: Study, row: Any) -> tuple[dict[str, Value], Variant]:
    values = {path: row[path] for path in study.grid.sweeps}
    grid = study.grid.model_copy(
        update={path: (value if isinstance(value, str) else float(value),) for path, value in values.items()}
    )
    return next(study.variants(grid))


def some_variants(study: Study) -> Iterator[tuple[dict[str, Value], Variant]]:
    """Every combination of the swept settings, or of their ends if there are very many."""
    return (
        study.variants(study.grid)
        if study.grid.variant_count <= _MOST_VARIANTS
        else at_ends(study, _MOST_VARIANTS)
    )


def at_ends(study: Study, most: int) -> Iterator[tuple[dict[str, Value], Variant]]:
    """For every case, up to `most` combinations of the ends of the other swept settings."""
    ends = {path: tuple(dict.fromkeys((axis[0], axis[-1]))) for path, axis in study.grid.sweeps.items()}
    for case in study.grid.case or (None,):
        yield from islice(
            study.variants(study.grid.model_copy(update=ends | {"case": case and (case,)})), most
        )


def _designed(
    model: Variant,
    state: LimitState,
    swept: Mapping[str, Value],
    width: float,
    how: str,
    r: float,
    phi_g: float,
) -> Designed:
    slides = isinstance(state.rule, CollapseRule) and state.rule.slides(
        state.design_soil, state.factors(phi_g)
    )
    return Designed(
        model, state, swept, width, how + ", though it fails the check of sliding" * bool(slides), r, phi_g
    )


def expected(study: Study) -> list[Designed]:
    """The footings that the settings alone lead one to expect."""
    grid = study.grid
    found = []
    for swept, model in some_variants(study):
        states = model.states()
        for state in states:
            factors = study.grid_for(state, model, grid).phi_g or (state.usual_factor,) * bool(grid.targets)
            for phi_g in dict.fromkeys(factors[:1] + factors[-1:]):
                how = f"against {state.labels.failure} with φ_g = {phi_g:.3g}"
                found.append(
                    _designed(model, state, swept, float(state.width(phi_g)), how, grid.r[-1], phi_g)
                )
        found += [
            Designed(model, state, swept, width, "as given", None)
            for width in grid.width or ()
            for state in states
        ]
    return found


def behind(study: Study, row: pd.Series, name: str) -> Designed:
    """The footing of one row of a table, for the limit state `name`."""
    swept, model = variant_of(study, row)
    state = model.state(name)
    if "width" in row:
        return Designed(model, state, swept, row.width, "as given", None)
    if pd.notna(mean := row.get(f"mean_{state.labels.size}")):
        width, how = mean, f"on average with φ_g = {row.phi_g:.3g}"
    else:
        width, how = float(state.width(row.phi_g)), f"with φ_g = {row.phi_g:.3g}"
    return _designed(model, state, swept, width, how, row.r, row.phi_g)
