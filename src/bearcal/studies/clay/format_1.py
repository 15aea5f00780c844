"""The parameters of jobs stored in format 1, as today's."""

from typing import Any

from bearcal.studies.clay.parameters import ClayChunk, ClayLayer, Point, RandomClay


def random_clay(old: dict[str, Any]) -> RandomClay:
    given: dict[str, Any] = old | {"point": Point(**old["point"])}
    layer = ClayLayer(**given.pop("site"))
    return (ClayChunk if "solver" in old else RandomClay)(layer=layer, **given)
