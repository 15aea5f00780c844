"""Design codes, as presets. φ_g takes the place of one of the code's own factors on the ground."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bearcal.design.rule import Provisions

XI = 0.85  # on permanent loads in expression 6.10b of EN 1990


@dataclass(frozen=True)
class LoadFactors:
    """One combination. A variable load that helps is left out; φ_g acts if it is `calibrated`.

    One that is not takes no factors on the ground.
    """

    name: str
    permanent: float
    variable: float
    favourable: float = 1.0  # on a permanent load that helps
    calibrated: bool = True
    xi: float | None = None  # where expressions 6.10a and b may stand for 6.10
    by_consequence: bool = True  # whether a consequence class scales it


@dataclass(frozen=True)
class GroundFactors:
    """Divisors of c_u, c′ and tan φ, and of the resistances to bearing and to sliding."""

    c_u: float = 1.0
    c: float = 1.0
    phi: float = 1.0
    resistance: float = 1.0
    sliding: float = 1.0
    undrained_sliding: float | None = None  # where it is not `sliding`


class Consequence(NamedTuple):
    """A class's target, and what it multiplies the adverse loads and the divisors by."""

    beta: float
    on_loads: float = 1.0
    on_strengths: float = 1.0
    on_resistances: float = 1.0


@dataclass(frozen=True)
class Code:
    """Every value is second hand or recalled, as docs/codes.md says. Users are asked to confirm them."""

    title: str
    equation: str
    format: str
    characteristic: str
    combinations: tuple[LoadFactors, ...]
    ground: GroundFactors
    provisions: Provisions
    classes: Mapping[str, Consequence]
    period: float  # years, to which its targets refer
    psi_0: Mapping[str, float] = field(default_factory=dict)  # by kind of load
    by_kind: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # adverse and favourable
    unfactored_inclination: bool = False
    settlement: float = 1.0  # its factor, as φ_g
    leads_with_gamma: bool = False
    note: str = ""  # on its target


_SET_B = LoadFactors("", 1.35, 1.5, xi=XI)
_M2, _R2 = GroundFactors(c_u=1.4, c=1.25, phi=1.25), GroundFactors(resistance=1.4, sliding=1.1)
_CLASSES = {"low": (3.3, 0.9), "normal": (3.8, 1.0), "high": (4.3, 1.1)}


def _eurocode(title: str, equation: str, ground: GroundFactors, *combinations: LoadFactors) -> Code:
    """A class scales the loads, or the strengths in a combination whose loads it leaves alone."""
    on_strengths = not combinations[0].by_consequence
    return Code(
        title=title,
        equation=equation,
        format="material" if ground == _M2 else "resistance",
        characteristic="cautious",
        combinations=combinations,
        ground=ground,
        provisions=Provisions(eccentricity_limit=1 / 3, drained_adhesion=False, sliding_limit=0.4),
        classes={
            name: Consequence(beta, k, k if on_strengths else 1.0) for name, (beta, k) in _CLASSES.items()
        },
        period=50,
        psi_0={"imposed": 0.7, "snow": 0.5, "wind": 0.6},
        leads_with_gamma=True,
    )


_FIRST, _SECOND = "EN 1997-1:2004, Design Approach", "EN 1997-3:2025,"
CODES = {
    "ec7_2004_da1": _eurocode(
        f"{_FIRST} 1",
        "ec7_2004",
        _M2,
        LoadFactors("DA1-2", 1.0, 1.3),
        replace(_SET_B, name="DA1-1", calibrated=False),
    ),
    "ec7_2004_da2": _eurocode(f"{_FIRST} 2", "ec7_2004", _R2, replace(_SET_B, name="DA2")),
    "ec7_2004_da3": _eurocode(f"{_FIRST} 3", "ec7_2004", _M2, replace(_SET_B, name="DA3")),
    "ec7_2025_mfa": _eurocode(
        f"{_SECOND} material factor approach",
        "ec7_2025",
        _M2,
        LoadFactors("VC3 + M2", 1.0, 1.3, by_consequence=False),
        replace(_SET_B, name="VC1 + M1", calibrated=False),
    ),
    "ec7_2025_rfa": _eurocode(
        f"{_SECOND} resistance factor approach", "ec7_2025", _R2, replace(_SET_B, name="VC1")
    ),
    "aashto": Code(
        title="AASHTO LRFD, Strength I",
        equation="aashto",
        format="resistance",
        characteristic="mean",
        combinations=(LoadFactors("Strength I", 1.25, 1.75, favourable=0.9),),
        ground=GroundFactors(resistance=1 / 0.5, sliding=1 / 0.8, undrained_sliding=1 / 0.85),
        provisions=Provisions(
            greatest_d_q=1.4,
            eccentricity_limit=1 / 3,
            drained_adhesion=False,
            sliding_limit=0.5,
            factored_sliding_limit=True,
        ),
        classes={"normal": Consequence(3.5)},
        period=75,
        by_kind={"dw": (1.5, 0.65), "ev": (1.35, 1.0), "eh": (1.5, 0.9), "es": (1.5, 0.75)},
        unfactored_inclination=True,
        note="NCHRP Report 651 calibrated footings to β = 3.0.",
    ),
    "chbdc": Code(
        title="CHBDC, typical understanding",
        equation="fenton",
        format="resistance",
        characteristic="geometric_mean",
        combinations=(LoadFactors("ULS 1", 1.2, 1.7, favourable=0.9),),
        ground=GroundFactors(resistance=1 / 0.5, sliding=1 / 0.8, undrained_sliding=1 / 0.6),
        provisions=Provisions(eccentricity_limit=0.3),
        classes={
            name: Consequence(beta, on_resistances=1 / psi)
            for name, (beta, psi) in {"low": (3.1, 1.15), "normal": (3.5, 1.0), "high": (3.7, 0.9)}.items()
        },
        period=75,
        settlement=0.8,
    ),
}
