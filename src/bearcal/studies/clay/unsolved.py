"""The empty rows of a grid point at which some realisation could not be solved."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from bearcal.studies.clay import tables
from bearcal.studies.clay.parameters import POINT, RandomClay, SafetyFactors, TargetProbabilities
from bearcal.studies.gathering import solved_rows
from bearcal.studies.jobs import UNSOLVED


def stand_in(stage: str, params: Any, inputs: Sequence[pd.DataFrame], cause: str) -> pd.DataFrame:
    """The point loses its other realisations too: those that fail are no random share of them."""
    if isinstance(params, RandomClay):
        return pd.DataFrame([asdict(params.point) | {UNSOLVED: cause}])
    keys = list(POINT)
    failed = pd.concat(
        rows.loc[rows[UNSOLVED].notna(), [*keys, UNSOLVED]] for rows in inputs if UNSOLVED in rows
    )
    failed = failed.drop_duplicates(keys)
    others = (rows[~rows.set_index(keys).index.isin(failed.set_index(keys).index)] for rows in inputs)
    whole = [solved_rows(rows) for rows in others if len(rows)]
    if isinstance(params, SafetyFactors | TargetProbabilities):
        failed = failed.merge(pd.DataFrame(asdict(params)), how="cross")
    if whole and (stage == "clay_realisations" or "nc" in whole[0]):
        failed = pd.concat([getattr(tables, stage.removeprefix("clay_"))(params, whole), failed])
    return failed.sort_values(keys, kind="stable", ignore_index=True)


def solved(frames: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame] | None:
    found = {name: solved_rows(rows) for name, rows in frames.items()}
    return found if len(found["bearing_factor"]) else None
