"""The design situations of one set of factors, and their reliability under any."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from bearcal.arrays import Array
from bearcal.studies.lrfd.settings import Variant
from bearcal.studies.lrfd.whole_code.factors import Values, designer
from bearcal.studies.lrfd.whole_code.layout import Layout
from bearcal.studies.lrfd.whole_code.params import Choice
from bearcal.studies.lrfd.whole_code.reliabilities import (
    BySamples,
    ByTheory,
    Design,
    Found,
    Ground,
    Reliabilities,
)


class Situations(Layout):
    def __init__(self, params: Choice, inputs: Sequence[pd.DataFrame]) -> None:
        super().__init__(params)
        self.members, self.models = params.members, [Variant(**one.settings) for one in params.members]
        self.states, points = [model.state(params.state) for model in self.models], np.array(params.points)
        ground = cache(lambda ladder, places: Ground(ladder, [inputs[place] for place in places]))
        self.reliabilities: list[Reliabilities] = []
        for member, model, state in zip(self.members, self.models, self.states, strict=True):
            if member.rungs:
                ladder = state.ladder(model.simulation.method(state))
                grounds = [ground(ladder, rung.inputs) for rung in member.rungs]
                self.reliabilities.append(BySamples(state, [rung.width for rung in member.rungs], grounds))
            else:
                self.reliabilities.append(ByTheory(model.theory_choice(params.method, state), points))

    def designs(self, values: Values) -> list[Design]:
        each = zip(self.members, self.models, self.states, strict=True)
        return [designer(model, state, values, member.phi_g) for member, model, state in each]

    def index(self, values: Values) -> Array:
        """Of each situation."""
        pairs = zip(self.reliabilities, self.designs(values), strict=True)
        return self.pooling.index(np.concatenate([own.index(design) for own, design in pairs]))

    def found(self, designs: Sequence[Design]) -> Found:
        """At each point. Members may differ in the size of their samples."""
        parts = [own.found(design) for own, design in zip(self.reliabilities, designs, strict=True)]
        most = max(one.noise.shape[1] for one in parts)
        parts = [
            one._replace(noise=np.pad(one.noise, [(0, 0), (0, most - one.noise.shape[1])])) for one in parts
        ]
        return Found(*map(np.concatenate, zip(*parts, strict=True)))
