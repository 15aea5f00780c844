"""The axes of an lrfd study, and the settings that it sweeps as further axes."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from difflib import get_close_matches
from functools import reduce
from operator import getitem
from typing import Annotated, Any, TypeVar

from pydantic import ConfigDict, Field, ValidationError, model_validator

from bearcal.studies.axes import Value, listed, spelled
from bearcal.studies.settings import AXIS, Probability, Settings, Variation

Variations = Annotated[tuple[Variation, ...], *AXIS]
Lengths = Annotated[tuple[Annotated[float, Field(ge=0, allow_inf_nan=True)], ...], *AXIS]
Distances = Annotated[tuple[Annotated[float, Field(ge=0, le=1000)], ...], *AXIS]
Factors = Annotated[tuple[Annotated[float, Field(ge=0.01, le=5)], ...], *AXIS]
Probabilities = Annotated[tuple[Probability, ...], *AXIS]
Indices = Annotated[tuple[Annotated[float, Field(ge=0, le=8)], ...], *AXIS]
Widths = Annotated[tuple[Annotated[float, Field(ge=0.05, le=100)], ...], *AXIS]
Numbers = Annotated[tuple[float, ...], *AXIS]
Names = Annotated[tuple[str, ...], *AXIS]

QUESTIONS = ("phi_g", "p_m", "beta")

Variant = TypeVar("Variant", bound=Settings)


class Axes(Settings):
    """Any of the axes. A key with a dot in it is the path of a setting to sweep."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Numbers] = Field(init=False)

    v_c: Variations | None = Field(None, description="coefficient of variation of cohesion")
    theta: Lengths | None = Field(
        None, description="scale of fluctuation (the papers' correlation length), m"
    )
    r: Distances | None = Field(None, description="distance from the footing's centre to the sounding, m")
    phi_g: Factors | None = Field(None, description="resistance factors whose failure probability is wanted")
    p_m: Probabilities | None = Field(None, description="target failure probabilities")
    beta: Indices | None = Field(None, description="further targets, as reliability indices")
    width: Widths | None = Field(None, description="footings of these widths, whatever the soundings read, m")
    case: Names | None = Field(None, description="the names of the cases, which the study fills in")
    leading: Names | None = Field(
        None, description="the load at its maximum; filled in where loads with companions differ in direction"
    )

    @model_validator(mode="before")
    @classmethod
    def _known_axes(cls, given: Any) -> Any:
        for name, values in given.items() if isinstance(given, Mapping) else ():
            if name not in cls.model_fields and "." not in str(name):
                hint = suggestion(str(name), list(cls.model_fields))
                raise ValueError(f"{name}: unknown key{hint} (a swept setting is written like soil.mean_c)")
            if values is None:
                raise ValueError(f"{name}: an axis needs at least one value")
            if name not in cls.model_fields and any(isinstance(value, str) for value in listed(values)):
                raise ValueError(f"{name}: only a numeric setting can be swept; list its choices under cases")
        return given

    @property
    def sweeps(self) -> dict[str, tuple[Value, ...]]:
        """Every axis that changes the settings."""
        axes = {"case": self.case, **dict(sorted(self.__pydantic_extra__.items())), "leading": self.leading}
        return {name: values for name, values in axes.items() if values}

    @property
    def variant_count(self) -> int:
        return math.prod(len(values) for values in self.sweeps.values())

    def variants(
        self, base: Variant, cases: Mapping[str, Mapping[str, Any]] | None = None
    ) -> Iterator[tuple[dict[str, Value], Variant]]:
        """Each combination of the swept settings, with `base` changed to those values."""
        sweeps = self.sweeps
        for values in itertools.product(*sweeps.values()):
            swept = dict(zip(sweeps, values, strict=True))
            settings = base.model_dump(exclude={"simulation": {"grid"}})
            for path, value in swept.items():
                if path == "case":
                    _take_case(settings, (cases or {})[str(value)])
                elif path == "leading":
                    settings["loads"]["leading"] = value
                else:
                    _assign(settings, path, value)
            try:
                yield swept, type(base)(**settings)
            except ValidationError as error:
                first = error.errors()[0]
                where = ", ".join(f"grid.{path} = {spelled(value)}" for path, value in swept.items())
                raise ValueError(f"{where}: {first['msg'].removeprefix('Value error, ')}") from None

    @property
    def targets(self) -> tuple[float, ...]:
        """`p_m` and `beta` together, as probabilities."""
        from_beta = (math.erfc(beta / math.sqrt(2)) / 2 for beta in self.beta or ())
        return tuple(sorted({*(self.p_m or ()), *from_beta}))


class Grid(Axes):
    # A study fills in the axes that it may leave out.
    model_config = ConfigDict(json_schema_extra={"required": ["theta"]})

    v_c: Variations = Field(description="coefficient of variation of cohesion; sand may leave it out")
    theta: Lengths = Field(description="scale of fluctuation (the papers' correlation length), m")
    r: Distances = Field(
        description="distance from the footing's centre to the sounding, m; given widths may leave it out"
    )

    @property
    def size(self) -> int:
        questions = len(self.phi_g or ()) + len(self.p_m or ()) + len(self.beta or ())
        questions = len(self.r) * questions + len(self.width or ())
        return self.variant_count * len(self.v_c) * len(self.theta) * questions

    def part(self, axes: Axes, estimates: Collection[str]) -> "Grid":
        """This grid with the axes that `axes` gives narrowed to its values, asking only for `estimates`."""
        narrowed = axes.model_dump(exclude_none=True)
        whole = self.model_dump(exclude_none=True)
        for name, values in narrowed.items():
            # A range written out by rule may miss a typed value by rounding.
            matches = {value: [v for v in whole.get(name, ()) if _is_close(v, value)] for value in values}
            if strangers := [value for value, found in matches.items() if not found]:
                raise ValueError(f"simulation.grid.{name}: {spelled(strangers[0])} is not in grid.{name}")
            narrowed[name] = [found[0] for found in matches.values()]
        if "p_m" in narrowed or "beta" in narrowed:
            whole = {name: values for name, values in whole.items() if name not in ("p_m", "beta")}
        unasked = ("p_m", "beta") * ("phi_g" not in estimates) + ("phi_g", "width") * ("p_f" not in estimates)
        return Grid(**{name: values for name, values in (whole | narrowed).items() if name not in unasked})


def _is_close(one: Value, other: Value) -> bool:
    return one == other if isinstance(one, str) or isinstance(other, str) else math.isclose(one, other)


def suggestion(word: str, known: list[str]) -> str:
    close = get_close_matches(word.lower(), known, n=1, cutoff=0.5)
    return f"; did you mean {close[0]}?" if close else ""


def _take_case(settings: dict[str, Any], bundle: Mapping[str, Any]) -> None:
    for path, value in bundle.items():
        if not path.startswith("grid."):
            *parents, last = path.split(".")
            reduce(getitem, parents, settings)[last] = deepcopy(value)


def entry_at(entries: Sequence[Any], words: list[str]) -> tuple[Any, list[str]]:
    """An entry of a list, by its `name` or its position from 1, and the rest of the path."""
    blocks = [one for one in entries if isinstance(one, dict)]
    named = {str(one.get("name", place)): one for place, one in enumerate(blocks, 1)}
    if len(words) < 2:
        raise ValueError("say which entry, as in loads.components.live.mean")
    # A name may hold dots.
    end = next((end for end in range(len(words) - 1, 0, -1) if ".".join(words[:end]) in named), -1)
    return _entry(named, ".".join(words[:end])), words[end:]


def _assign(settings: dict[str, Any], path: str, value: Value) -> None:
    block: Any = settings
    words = path.split(".")
    try:
        while len(words) > 1:
            block = _entry(block, words.pop(0))
            if isinstance(block, tuple | list):
                block, words = entry_at(block, words)
        if type(_entry(block, words[0])) not in (int, float, type(None)):
            raise ValueError("only a numeric setting can be swept")
    except ValueError as error:
        raise ValueError(f"grid.{path}: {error}") from None
    block[words[0]] = value


def _entry(block: Any, word: str) -> Any:
    known = list(block) if isinstance(block, dict) else []
    if word not in known:
        choices = f"; choose from {', '.join(known)}" if known else ""
        raise ValueError(f"no such setting{suggestion(word, known) or choices}")
    return block[word]


def respelled(axes: Any, loads: list[str]) -> Any:
    """`axes`, with each swept load in the letter case of its own name."""
    if not isinstance(axes, Mapping):
        return axes
    prefixes = [f"loads.components.{name}" for name in loads]
    spelling = {prefix.casefold(): prefix for prefix in prefixes} | {prefix: prefix for prefix in prefixes}
    result = {}
    for path, values in axes.items():
        prefix, dot, last = str(path).rpartition(".")
        path = spelling.get(prefix, spelling.get(prefix.casefold(), prefix)) + dot + last
        if path in result:
            raise ValueError(f"grid.{path}: given twice")
        result[path] = values
    return result
