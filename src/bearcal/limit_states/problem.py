"""The design problem that theory and simulation share, and the choices that change a simulation.

These records are in every job's key, so their fields keep their names.
"""

from dataclasses import dataclass
from typing import Literal

from bearcal.design.loads import Loading
from bearcal.design.rule import CollapseRule
from bearcal.design.settlement_rule import SettlementRule
from bearcal.footings.shapes import Footing, Shape
from bearcal.soil.investigation import Investigation
from bearcal.soil.profile import Profile


@dataclass(frozen=True)
class Serviceability:
    rule: SettlementRule
    loading: Loading


@dataclass(frozen=True)
class Problem:
    """Everything but the axes of the grid."""

    profile: Profile
    investigation: Investigation
    rule: CollapseRule
    loading: Loading
    footing: Footing = Footing()  # noqa: RUF009 (it is frozen)
    characteristic: str = "geometric_mean"
    design_depth: float | None = None
    serviceability: Serviceability | None = None
    plugins: tuple[str, ...] = ()  # the digests of those that it uses, so that an edit to one reruns it
    parameters: tuple[tuple[str, float], ...] = ()  # of a plug-in's limit state

    @property
    def shape(self) -> Shape:
        return self.footing.shape


@dataclass(frozen=True)
class Method:
    """`simulation` in a study file describes each."""

    cell: float = 0.15
    sampling: Literal["importance", "plain"] = "importance"
    loads: Literal["integrated", "sampled"] = "integrated"
    refinement: int = 1
    mesh_correction: bool = True
    generator: Literal["exact", "subdivision"] = "exact"
    solver: Literal["collapse", "viscoplastic"] = "collapse"
    mesh: Literal["graded", "uniform"] = "graded"
    dilation: float | None = None  # degrees
    # Of each layer's first rows, which then grow, or 0 for equal rows. Empty if all are equal.
    row_heights: tuple[float, ...] = ()
