"""Typed parameters, from a plan through JSON to a stage."""

import json
import math
from dataclasses import dataclass, field, make_dataclass
from typing import Literal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bearcal.pipeline.parameters import check_round_trip, defaults, from_json, to_json


@dataclass(frozen=True)
class Layer:
    mean_c: float
    thickness: float = math.inf


@dataclass(frozen=True)
class Params:
    point: dict[str, float]
    layers: tuple[Layer, ...] = ()
    top: Layer | None = None
    usual: Layer = field(default_factory=lambda: Layer(1, 2))
    movement: Literal["held", "free"] = "held"


numbers = st.floats(allow_nan=False) | st.sampled_from([1.0, 2.0, math.inf])
layers = st.builds(Layer, numbers, numbers)


@given(numbers, st.lists(layers, max_size=2), st.none() | layers, layers, st.sampled_from(["held", "free"]))
def test_a_stage_gets_what_its_plan_gave(theta, below, top, usual, movement):
    params = Params({"theta": theta}, tuple(below), top, usual, movement)
    assert from_json(Params, json.loads(json.dumps(to_json(params)))) == params


def test_a_new_field_at_its_default_changes_no_key():
    earlier = make_dataclass("Earlier", ["mean_c"])
    assert to_json(Layer(np.float64(5))) == to_json(earlier(5)) == {"mean_c": 5}
    assert defaults(Params)["top.thickness"] == defaults(Params)["layers.thickness"] == math.inf


def test_an_unknown_field_is_never_dropped():
    with pytest.raises(ValueError, match="gradient"):
        from_json(Params, {"point": {}, "top": {"mean_c": 1, "gradient": 2}})


def test_classes_that_json_cannot_tell_apart_are_refused():
    class Crust(Layer):
        pass

    check_round_trip(Params({}, top=Layer(1)))
    with pytest.raises(TypeError, match="read back"):
        check_round_trip(Params({}, top=Crust(1)))
