"""Which grid points make each design situation, and with what weights."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from bearcal.arrays import Array
from bearcal.errors import InputError
from bearcal.reliability.objectives import Pooling
from bearcal.studies.lrfd.whole_code.params import Choice
from bearcal.studies.lrfd.whole_code.weights import POINT_AXES


class Layout:
    """`points` has the axes of every point, member by member, and `axes` those of every situation."""

    def __init__(self, params: Choice) -> None:
        rows = [
            one.swept | dict(zip(POINT_AXES, point, strict=True))
            for one in params.members
            for point in params.points
        ]
        self.points = points = pd.DataFrame(rows)[list(params.axes)]
        averaged, turns = list(params.average), ["leading"] * ("leading" in params.axes)
        own = [axis for axis in params.axes if axis not in averaged + turns]
        shape = [len(points[axes].drop_duplicates()) if axes else 1 for axes in (own, averaged, turns)]
        if math.prod(shape) != len(points):
            raise InputError(
                f"recommend.average: the values of {' and '.join(averaged)} must share their targets"
            )
        members = points.sort_values(own + averaged + turns).index.to_numpy().reshape(shape)

        def weights(axes: Sequence[str], places: np.ndarray) -> Array:
            each = [
                points[axis][places].map(dict(params.weights[axis]))
                for axis in axes
                if axis in params.weights
            ]
            product = np.prod([np.ones(len(places)), *each], axis=0)
            if not product.any():
                raise InputError("recommend.weights: every situation of one target has a weight of zero")
            return np.asarray(product / product.sum())

        self.pooling = Pooling(members, weights(averaged, members[0, :, 0]))
        self.axes, self.weights = (
            points.loc[members[:, 0, 0], own].reset_index(drop=True),
            weights(own, members[:, 0, 0]),
        )
