"""The stage that joins the tables of several jobs into one."""

from collections.abc import Sequence

import pandas as pd

from bearcal.studies.jobs import Gathering


def gather(params: Gathering, inputs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    frame = pd.concat(inputs, ignore_index=True).drop(columns=list(params.drop))
    return frame.sort_values(list(params.order), ignore_index=True, kind="stable")
