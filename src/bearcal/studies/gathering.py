"""Joining the tables of several jobs into one, and taking the solved rows out of one."""

from collections.abc import Sequence

import pandas as pd

from bearcal.studies.jobs import UNSOLVED, Gathering


def gather(params: Gathering, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    frame = pd.concat(inputs, ignore_index=True).drop(columns=list(params.drop))
    return frame.sort_values(list(params.order), ignore_index=True, kind="stable")


def solved_rows(rows: pd.DataFrame) -> pd.DataFrame:
    if UNSOLVED not in rows:
        return rows
    return rows[rows[UNSOLVED].isna()].drop(columns=UNSOLVED).reset_index(drop=True).infer_objects()
