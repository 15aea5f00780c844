"""The load cases of one combination: which load leads, and which loads help (EN 1990, 6.4.3.2)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from bearcal.design.actions import Action
from bearcal.design.loads import Line, in_full


def rounded(value: float) -> float:
    """So that the order of a sum or a product does not change a job's key."""
    return float(f"{value:.12g}")


class DesignLoad(NamedTuple):
    """A load as the designer takes it. A permanent one has no `turn`, and those of one turn lead together."""

    name: str
    characteristic: float
    line: Line
    adverse: float
    favourable: float
    turn: str | None = None
    psi_0: float = 1.0
    is_footing: bool = False  # its weight, which has no characteristic value until it has a width


@dataclass(frozen=True)
class LoadCase:
    name: str
    factors: tuple[float, ...]  # on each load
    action: Action


def _resultant(loads: Sequence[DesignLoad], factors: Sequence[float]) -> Action:
    pairs = list(zip(loads, factors, strict=True))
    vertical, horizontal, moment, *along_y = (
        rounded(math.fsum(factor * load.characteristic * in_full(load.line)[part] for load, factor in pairs))
        for part in range(5)
    )
    on_weight = rounded(sum(factor for load, factor in pairs if load.is_footing))
    return Action(vertical, horizontal, moment, None, along_y[0], along_y[1], on_weight)


def _expressions(loads: Sequence[DesignLoad], xi: float | None) -> Iterator[tuple[list[str], list[float]]]:
    """6.10, or with ξ 6.10a and b: what names each, and its factors on adverse loads."""
    turns = list(dict.fromkeys(load.turn for load in loads if load.turn))
    takes_turns = len(turns) > 1 and any(load.psi_0 != 1 for load in loads)

    def factors(on_permanent: float, leading: Sequence[str]) -> list[float]:
        return [
            load.adverse * (on_permanent if load.turn is None else 1 if load.turn in leading else load.psi_0)
            for load in loads
        ]

    if xi is not None:
        yield ["6.10a"], factors(1.0, [])
    for leading in [[turn] for turn in turns] if takes_turns else [turns]:
        words = ["6.10b"] * (xi is not None) + [f"{turn} leads" for turn in leading if takes_turns]
        yield words, factors(xi or 1.0, leading)


def load_cases(
    loads: Sequence[DesignLoad], xi: float | None = None, unfactored_inclination: bool = False
) -> list[LoadCase]:
    """In each, the loads on a line of action are all adverse or all favourable.

    Central vertical loads are never favourable alone.
    """
    lines = list(dict.fromkeys(load.line for load in loads))
    cases: dict[Action, LoadCase] = {}
    for words, adverse in _expressions(loads, xi):
        for helps in itertools.product((False, True), repeat=len(lines)):
            helping = [helps[lines.index(load.line)] for load in loads]
            factors = [
                load.favourable if is_helping else factor
                for load, is_helping, factor in zip(loads, helping, adverse, strict=True)
            ]
            action = _resultant(loads, factors)
            is_leaning = (
                len(lines) > 1 and (action.vertical > 0 or action.on_weight) and not action.is_central
            )
            if any(helps) and not is_leaning:
                continue
            if unfactored_inclination and action.shear:
                plain = _resultant(loads, [float(factor > 0) for factor in factors])
                shear = rounded(plain.shear) if plain.horizontal_y else plain.horizontal
                action = replace(action, unfactored=(plain.vertical, shear))
            favourable = " and ".join(load.name for load in itertools.compress(loads, helping))
            name = ", ".join(words + [f"{favourable} favourable"] * bool(favourable))
            cases.setdefault(action, LoadCase(name, tuple(map(rounded, factors)), action))
    return list(cases.values())


def governing_actions(cases: Sequence[LoadCase]) -> tuple[Action, ...]:
    """Without the central vertical ones that another exceeds at any width."""
    actions = [case.action for case in cases]
    central = [one for one in actions if one.is_central]

    def is_exceeded(one: Action) -> bool:
        return any(x != one and x.vertical >= one.vertical and x.on_weight >= one.on_weight for x in central)

    return tuple(one for one in actions if not (one.is_central and is_exceeded(one)))


def characteristic_actions(loads: Sequence[DesignLoad], times: float = 1.0) -> tuple[Action, ...]:
    """Those of the characteristic combination, expression 6.14b, without the footing's weight."""
    unfactored = [x._replace(adverse=times, favourable=times * (x.turn is None)) for x in loads]
    return tuple(case.action for case in load_cases(unfactored))


def characteristic_vertical(loads: Sequence[DesignLoad]) -> float:
    """The greatest of the characteristic combination, expression 6.14b."""
    unfactored = [load._replace(adverse=1.0) for load in loads]
    return max(
        math.fsum(
            factor * load.characteristic * load.line[0] for load, factor in zip(loads, each, strict=True)
        )
        for _, each in _expressions(unfactored, None)
    )
