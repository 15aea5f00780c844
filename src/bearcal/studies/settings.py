"""What every study file shares."""

import dataclasses
import math
import os
import re
from enum import Enum
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import core_schema

from bearcal.plugins import registry
from bearcal.studies.axes import listed, sorted_once

_LARGEST_INDEX = 8

Parameters = TypeVar("Parameters")


class Settings(BaseModel):
    """A block of a study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True)

    def as_parameters(self, kind: type[Parameters]) -> Parameters:
        """The dataclass `kind`, filled from the settings of the same names."""
        dataclass: Any = kind
        return kind(**{field.name: getattr(self, field.name) for field in dataclasses.fields(dataclass)})


class Unit(Enum):
    """Marks a number, so that the reader of study files can spot radians and percentages."""

    DEGREES = "degrees"
    SMALL_ANGLE = "small angle"  # beside DEGREES, where a degree or so is usual
    FRACTION = "fraction"


@dataclasses.dataclass(frozen=True)
class OrPlugin:
    """Marks a choice of names, to which plug-ins of this `kind` add their own."""

    kind: str

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        def validated(name: Any, built_in: Any) -> Any:
            is_plugin = isinstance(name, str) and registry.find(self.kind, name, get_args(source))
            return name if is_plugin else built_in(name)

        as_it_is = core_schema.plain_serializer_function_ser_schema(str)
        return core_schema.no_info_wrap_validator_function(validated, handler(source), serialization=as_it_is)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        described = handler(schema)
        return described | {"enum": [*described["enum"], *registry.names(self.kind)]}


# Annotated[tuple[Positive, ...], *AXIS] is a grid axis: sorted, without repeats, never empty.
AXIS = (BeforeValidator(listed), AfterValidator(sorted_once))

# Marks a mapping whose keys the reader of study files leaves in the order written.
IN_ORDER = "in the order written"

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Probability = Annotated[float, Field(gt=0, lt=1), Unit.FRACTION]
Variation = Annotated[float, Field(ge=0, le=5), Unit.FRACTION]  # a coefficient of variation
Degrees = Annotated[float, Field(ge=0, le=60), Unit.DEGREES]  # a friction or dilation angle


def fraction_hint(key: str, value: float) -> str:
    """What was probably meant by a fraction that is too large, to follow its refusal."""
    is_index = 1 <= value <= _LARGEST_INDEX
    tail = math.erfc(value / math.sqrt(2)) / 2
    if key == "reliability" and is_index:
        digits = 2 - math.floor(math.log10(tail))
        return f"; {value:g} looks like a reliability index β, whose reliability is {1 - tail:.{digits}f}"
    hint = f"; if that is a percentage, write the fraction {value / 100:g}" if 1 < value < 100 else ""
    if key == "p_m" and is_index:
        hint += f"; if it is a reliability index β, its probability is {tail:.3g}"
    return hint


def folder_name(name: str) -> str:
    """`name`, if it can only mean one folder beside the store."""
    if not re.fullmatch(r"\w([\w .+-]{0,58}[\w+-])?", name):
        raise ValueError(
            "a name is up to 60 letters, digits, spaces and . _ + -, and starts with a letter or a digit"
        )
    if name.casefold() == "store":
        raise ValueError("'store' is the folder of cached results; choose another name")
    try:
        os.fsencode(name)
    except UnicodeEncodeError as error:
        raise ValueError(
            f"file names here are in {error.encoding}, which cannot spell it; set PYTHONUTF8=1 first"
        ) from None
    return name


class BaseStudy(Settings):
    format: Literal[1] = Field(default=1, description="Version of the study file's format")
    study: str = Field(description="Kind of study")
    name: Annotated[str, AfterValidator(folder_name)] = Field(
        default="study", description="Folder of the results"
    )
    seed: Annotated[int, Field(ge=0)] = Field(default=1, description="Seed of every random stream")
    warnings: Annotated[tuple[str, ...], BeforeValidator(listed)] = Field(
        default=(), description="Doubts about the inputs, repeated with the study's own warnings"
    )

    def plugins(self) -> list[registry.Plugin]:
        """Those that it uses."""
        return []

    def grid_axes(self) -> dict[str, tuple[float, ...]]:
        """The axes under `grid`, by name."""
        grid = dict(getattr(self, "grid", ()))
        return {name: tuple(axis) for name, axis in grid.items() if isinstance(axis, tuple | list)}

    def grid_size(self) -> int:
        """How many points the study would expand to. It must not expand them."""
        return math.prod(len(axis) for axis in self.grid_axes().values())
