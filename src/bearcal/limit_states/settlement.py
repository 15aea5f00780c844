"""Settlement of a footing on linear elastic soil. The resistance is the load that settles it by the limit."""

from collections.abc import Iterator
from dataclasses import replace

from bearcal.arrays import Array
from bearcal.design.codes import Code
from bearcal.design.loads import Loading
from bearcal.design.rule import Characteristic
from bearcal.design.settlement import GREATEST_WIDTH, LEAST_WIDTH
from bearcal.design.settlement_rule import SettlementRule
from bearcal.limit_states.base import Labels, LimitState, TableNames
from bearcal.limit_states.bearing import Bearing
from bearcal.limit_states.problem import Method, Problem, Serviceability


class Settlement(LimitState):
    name, companion, properties, is_serviceability = "sls", "uls", ("ln_young",), True
    labels = Labels(
        "settlement",
        "settles by the limit",
        "a wider footing does not stop the settlement. Relax serviceability.limit, or lower the target",
    )
    tables = TableNames.starting("settlement")
    width_figure, recommended_table = "settlement_width", "recommended_settlement"
    closed_form, theory_cost = "settlement", 5.0
    usual_factor, depth_in_widths, has_boundaries = 0.8, 2.0, True

    @property
    def _own(self) -> Serviceability:
        if self.problem.serviceability is None:
            raise ValueError("the problem has no limit on settlement")
        return self.problem.serviceability

    @property
    def rule(self) -> SettlementRule:
        return self._own.rule

    def is_capped(self, phi_g: float, soil: Characteristic) -> bool:
        return not self.rule.attainable(soil, self.factors(phi_g))

    def expected_resistance(self, soil: Characteristic, width: float, *direction: float) -> float:
        return float(self.rule.resistance(soil, width))

    def safety(self, width: float) -> float:
        return float(self.rule.limit / self.rule.settlement(self.mean_soil, width))

    def code_factor(self, code: Code) -> float:
        return code.settlement

    @property
    def loading(self) -> Loading:
        return self._own.loading

    def with_loading(self, loading: Loading) -> Problem:
        return replace(self.problem, serviceability=replace(self._own, loading=loading))

    def solvers(self, method: Method) -> tuple[str, tuple[str, ...]]:
        return "settlement", ("settlement",)

    @property
    def seconds(self) -> tuple[float, ...]:
        return self.problem.shape.settlement_seconds

    def remaining_error(self, refinement: int) -> tuple[float, float]:
        """Convergence is of second order at best, and of first where the soil varies within an element."""
        ratio = self.problem.shape.element_ratios[refinement - 1]
        return ratio**2, ratio

    def usual_width(self) -> float:
        """That against collapse, so that both limit states have the same cells."""
        return Bearing(self.problem).usual_width()

    def design_refusal(self) -> str | None:
        rule, soil = self.rule, self.mean_soil
        if (least := rule.settlement(soil, GREATEST_WIDTH)) <= rule.limit:
            return None
        return (
            f"serviceability.limit: no width can keep the settlement within {rule.limit:g} m. Even "
            f"{GREATEST_WIDTH:g} m wide, the footing settles {least:.3g} m under {rule.service_load:.4g} "
            f"{self.load_unit} on {rule.depth:g} m of soil with a modulus of {soil.young:.0f} kPa"
        )

    def beyond_closed_form(self) -> dict[str, object]:
        modulus = self.problem.profile.layers[0].modulus
        cause = "a modulus that changes with depth (soil.gradient_young or soil.gradient_c), {one_average}"
        return {cause: modulus and modulus.gradient}

    @property
    def factored(self) -> str:
        return "the limit"

    def design_doubt(self, factors: Array) -> str | None:
        rule, soil = self.rule, self.mean_soil
        if self.is_capped(factors.min(), soil):
            least = rule.settlement(soil, GREATEST_WIDTH)
            return (
                f"No width meets the design check of settlement with φ_g = {factors.min():.2g}: even "
                f"{GREATEST_WIDTH:g} m wide, the footing settles {least:.3g} m on the mean soil, and φ_g × "
                f"serviceability.limit is {factors.min() * rule.limit:.3g} m. The soil is too soft or too "
                "deep for the load."
            )
        if self.width(factors.max()) <= LEAST_WIDTH:
            return (
                f"Settlement sets no width: a footing {LEAST_WIDTH:g} m wide already meets "
                "serviceability.limit on the mean soil, so its factor means little. Check soil.young (kPa) "
                "and the limit (m)."
            )
        return None

    def assumptions(self, is_designed: bool, method: Method | None, by_theory: bool) -> Iterator[str]:
        yield "Settlement is immediate and linear elastic, with no consolidation or creep."
        if is_designed:
            yield "The footing is sized to settle by φ_g times the limit, under unfactored loads."
        if self.loading.is_model_exact:
            yield "The model of settlement is exact. That is unsafe: see serviceability.model_factor."
        if by_theory:
            yield "The theory's factor for settlement can be a few per cent too high, and so unsafe."
