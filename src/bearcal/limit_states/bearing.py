"""Collapse of a footing: the ultimate limit state of bearing and sliding."""

import math
from collections.abc import Iterator
from functools import cached_property

from bearcal.arrays import Array
from bearcal.design.elementwise import Number, exp, log, rising_root, smaller
from bearcal.design.equations import equation_named
from bearcal.design.loads import in_full
from bearcal.design.rule import Characteristic, CollapseRule
from bearcal.design.settlement import GREATEST_WIDTH
from bearcal.limit_states.averaging import BEARING_DEPTH, Layering
from bearcal.limit_states.base import Labels, LimitState, TableNames
from bearcal.limit_states.problem import Method
from bearcal.reliability.model import PRODUCTION, Ladder, Level


class Bearing(LimitState):
    name, companion, properties = "uls", "sls", ("ln_c", "phi")
    labels = Labels(
        "collapse",
        "collapses",
        "a wider footing does not stop the failures, as when it slides on sand. Add weight, or lower "
        "the target",
    )
    tables = TableNames("failure_probability", "delivered", "resistance_factor", "worst_case")
    width_figure, recommended_table = "footing_width", "recommended"
    closed_form, theory_settings = "collapse", ("averaging_fraction", "reference_phi_g")
    depth_in_widths, has_published_factors, has_boundaries = BEARING_DEPTH, True, True

    @property
    def rule(self) -> CollapseRule:
        return self.problem.rule

    def width(self, phi_g: Number, soil: Characteristic | None = None) -> Number:
        """On weak soil no width may carry a footing's own factored weight. It is then a raft."""
        width = super().width(phi_g, soil)
        return smaller(width, GREATEST_WIDTH) if self.rule.self_weight else width

    def is_capped(self, phi_g: float, soil: Characteristic) -> bool:
        return bool(self.rule.self_weight and self.width(phi_g, soil) >= GREATEST_WIDTH)

    def expected_resistance(self, soil: Characteristic, width: float, *direction: float) -> float:
        area, weight = self.problem.shape.area(width), self.footing_weight(width)

        def whole(share: float) -> float:
            """Where the loads are this share of the vertical one."""
            return float(self.rule.pressure(soil, width, *(share * one for one in direction))) * area

        def excess(ln_load: float) -> float:
            return float(log((exp(ln_load) + weight) / whole(1 / (1 + weight * exp(-ln_load)))))

        if not (weight and any(direction)):
            return max(whole(1.0) - weight, 0.0)
        return float(exp(rising_root(excess, math.log(1e-6 * weight), math.log(weight + whole(0.0)), 1.0)))

    @cached_property
    def design_ground(self) -> Layering:
        return Layering(self.problem, self.averaging.depth)

    def solvers(self, method: Method) -> tuple[str, tuple[str, ...]]:
        lines = self.loading.lines
        may_slide = len(lines) > 1 and any(any(in_full(line)[1::2]) for line in lines)
        return "uniform_mesh" if method.mesh == "uniform" else "collapse", (
            "collapse",
            *["sliding"] * may_slide,
        )

    @property
    def seconds(self) -> tuple[float, ...]:
        return self.problem.shape.collapse_seconds

    def remaining_error(self, refinement: int) -> tuple[float, float]:
        """Slip lines are smeared over an element, so convergence is of first order at best."""
        ratio = self.problem.shape.element_ratios[refinement - 1]
        return ratio, max(ratio, self.problem.shape.slowest_convergence)

    @property
    def least_mesh_error(self) -> float:
        return self.problem.shape.least_errors[bool(self.problem.profile.interfaces)]

    def ladder(self, method: Method) -> Ladder:
        if method.mesh != "uniform":
            # The loss goes as the root of the height, so rows a quarter as high would show half of it.
            has_beds = method.mesh_correction and any(0 < one < method.cell for one in method.row_heights)
            return super().ladder(method)._replace(cell_share=0.5 * has_beds)
        # A footing that need only hold its load stops early.
        whole_push = method.solver == "viscoplastic" and method.loads != "sampled"
        return Ladder((Level(PRODUCTION, 16.0 if whole_push else 0.5),), has_boundaries=True)

    def beyond_closed_form(self) -> dict[str, object]:
        footing = self.problem.footing
        return {
            "soil.gradient_c, {one_average}": self.problem.profile.layers[0].gradient_c,
            "footing.movement: free, since a footing tilts towards its weaker side, and an average has "
            "none": (footing.free),
            "footing.overburden: soil, since no exact equation gives what the soil above the base adds": (
                self.problem.profile.is_buried
            ),
            "footing.base: rough, since its averaging zone was fitted to a smooth base": footing.rough,
        }

    @property
    def factored(self) -> str:
        if self.rule.stands_for:
            return "c_u" if self.rule.stands_for == "c_u" else "tan φ"
        return "c and tan φ" if self.rule.format == "material" else "resistance"

    def design_doubt(self, factors: Array) -> str | None:
        if self.is_capped(factors.min(), self.design_soil):
            return (
                f"With φ_g = {factors.min():.2g} no width up to {GREATEST_WIDTH:g} m passes the design's "
                "checks on the mean soil: a wider footing adds more factored weight than resistance. Such "
                "footings are taken to be that wide."
            )
        if not self.rule.slides(self.design_soil, self.factors(factors.min())):
            return None
        return (
            f"With φ_g = {factors.min():.2g} the footing fails its design check of sliding, and "
            "no width mends that. It is sized for bearing alone, and its sliding counts as failure. "
            "Add weight, or lessen the horizontal load."
        )

    def assumptions(self, is_designed: bool, method: Method | None, by_theory: bool) -> Iterator[str]:
        if is_designed:
            factored = "the resistance" if self.rule.format == "resistance" else self.factored
            equation = equation_named(self.rule.equation).TITLE
            yield f"The design equation is that of {equation}. φ_g multiplies {factored}."
        if self.loading.is_model_exact:
            yield "The model of resistance is exact. That is unsafe: see model_factor."
        ratios = {layer.dilation_ratio for layer in self.problem.profile.layers if layer.friction.mean}
        if ratios == {1} and not (method and method.dilation is not None):
            yield "The soil's flow is associated, which favours the footing: see soil.dilation_ratio."
        elif ratios - {1}:
            yield "A dilation angle below φ enters through Davis's (1968) reduced strength."
