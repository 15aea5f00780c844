"""Design codes, as presets. φ_g takes the place of the code's own factor on the ground."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LoadFactors:
    """One combination. A variable load that helps is left out; φ_g acts if it is `calibrated`."""

    permanent: float
    variable: float
    favourable: float = 1.0  # on a permanent load that helps
    calibrated: bool = True


@dataclass(frozen=True)
class Code:
    """`drained`, `undrained` and `settlement` are the code's own factors, written as φ_g.

    `sliding` is its factor on sliding over that on bearing; the two keep this ratio as φ_g changes.
    """

    title: str
    source: str
    equation: str
    format: str
    characteristic: str
    combinations: tuple[LoadFactors, ...]
    drained: float
    undrained: float
    beta: float
    sliding: float = 1.0
    settlement: float = 1.0
    leads_with_gamma: bool = False

    def phi_g(self, undrained: bool) -> float:
        return self.undrained if undrained else self.drained


def _eurocode(approach: int, format: str, *combinations: LoadFactors) -> Code:
    on_materials = format == "material"
    return Code(
        title=f"EN 1997-1:2004, Design Approach {approach}",
        source="The recommended partial factors are second hand, and the target β is recalled.",
        equation="ec7_2004",
        format=format,
        characteristic="cautious",
        combinations=combinations,
        drained=1 / 1.25 if on_materials else 1 / 1.4,
        undrained=1 / 1.4,
        beta=3.8,
        sliding=1.0 if on_materials else 1.4 / 1.1,
        leads_with_gamma=True,
    )


CODES = {
    "ec7_2004_da1": _eurocode(1, "material", LoadFactors(1.0, 1.3), LoadFactors(1.35, 1.5, calibrated=False)),
    "ec7_2004_da2": _eurocode(2, "resistance", LoadFactors(1.35, 1.5)),
    "ec7_2004_da3": _eurocode(3, "material", LoadFactors(1.35, 1.5)),
    "aashto": Code(
        title="AASHTO LRFD, Strength I",
        source=(
            "The resistance factor, for clay and for sand by cone test, is second hand. The load factors, "
            "the factor on sliding and the target β are recalled."
        ),
        equation="aashto",
        format="resistance",
        characteristic="mean",
        combinations=(LoadFactors(1.25, 1.75, favourable=0.9),),
        drained=0.5,
        undrained=0.5,
        beta=3.5,
        sliding=0.8 / 0.5,
    ),
    "chbdc": Code(
        title="CHBDC, typical understanding",
        source=(
            "Every factor and the target β are recalled. The papers' equation stands in for the code's own."
        ),
        equation="fenton",
        format="resistance",
        characteristic="geometric_mean",
        combinations=(LoadFactors(1.2, 1.7, favourable=0.9),),
        drained=0.5,
        undrained=0.5,
        beta=3.5,
        sliding=0.8 / 0.5,
        settlement=0.8,
    ),
}
