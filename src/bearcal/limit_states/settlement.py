"""Settlement of a footing on linear elastic soil. The resistance is the load that takes it to a limit."""

from collections.abc import Iterator
from dataclasses import replace

from bearcal.arrays import Array
from bearcal.design.codes import Code
from bearcal.design.loads import Loading
from bearcal.design.rule import Characteristic
from bearcal.design.settlement import LEAST_WIDTH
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
        return float(1 / self.rule.utilisation(self.mean_soil, width))

    def code_factor(self, code: Code) -> float:
        return code.settlement

    @property
    def loading(self) -> Loading:
        return self._own.loading

    def with_loading(self, loading: Loading) -> Problem:
        return replace(self.problem, serviceability=replace(self._own, loading=loading))

    def solvers(self, method: Method) -> tuple[str, tuple[str, ...]]:
        return "settlement", ("settlement", *["tilt"] * bool(self.rule.tilt))

    @property
    def is_smooth(self) -> bool:
        return not self.rule.sees_tilt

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
        if rule.attainable(soil, self.factors(1.0)):
            return None
        if (least := rule.settlement(soil, rule.widest)) <= rule.limit:
            return (
                f"serviceability.tilt: no width can keep the tilt within {rule.tilt:g} rad. At "
                f"{rule.widest:.3g} m wide, the footing tilts by {rule.greatest_tilt(soil, rule.widest):.2g}"
            )
        return (
            f"serviceability.limit: no width can keep the settlement within {rule.limit:g} m. Even "
            f"{rule.widest:.3g} m wide, the footing settles {least:.3g} m under {rule.service_load:.4g} "
            f"{self.load_unit}{' and its own weight' * bool(rule.self_weight)} on {rule.depth:g} m of soil "
            f"with a modulus of {soil.young:.0f} kPa"
        )

    def beyond_closed_form(self) -> dict[str, object]:
        modulus = self.problem.profile.layers[0].modulus
        cause = "a modulus that changes with depth (soil.gradient_young or soil.gradient_c), {one_average}"
        return {
            cause: modulus and modulus.gradient,
            "serviceability.tilt, or at: edge, since one average of the soil cannot tilt a footing": (
                self.rule.sees_tilt
            ),
            "footing.overburden: soil, since its compliance is that of a footing on the surface": (
                self.problem.profile.is_buried
            ),
            "footing.weight: added with settlement, since the designed load then depends on the readings": (
                self.rule.self_weight
            ),
        }

    @property
    def factored(self) -> str:
        return "the limits" if self.rule.tilt else "the limit"

    @property
    def fails(self) -> str:
        return "reaches its limit of settlement or tilt" if self.rule.tilt else self.labels.fails

    def design_doubt(self, factors: Array) -> str | None:
        rule, soil = self.rule, self.mean_soil
        if self.is_capped(factors.min(), soil):
            least = rule.settlement(soil, rule.widest)
            return (
                f"No width meets the design check of settlement with φ_g = {factors.min():.2g}: even "
                f"{rule.widest:.3g} m wide, the footing settles {least:.3g} m on the mean soil, and φ_g × "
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
        rule, problem = self.rule, self.problem
        if rule.sees_tilt:
            point = "the edge that settles most" if rule.at_edge else "its centre"
            tilts = f", or if it tilts by {rule.tilt:g} rad" if rule.tilt else ""
            yield f"The footing fails if {point} settles by the limit{tilts}. Its base stays in contact."
        if rule.self_weight:
            yield "All of the footing's weight settles it: the soil that was dug out is not taken off."
        if problem.profile.is_buried:
            grip = ", and never slips on them, which favours the footing" * problem.footing.rough_sides
            yield f"In settlement the soil stays against the sides{grip}."
        if is_designed:
            yield (
                f"The footing is sized to {'settle or tilt' if rule.tilt else 'settle'} by φ_g times the "
                "limit, under unfactored "
                f"loads{', as if it stood on the surface' * problem.profile.is_buried}."
            )
        if self.loading.is_model_exact:
            yield "The model of settlement is exact. That is unsafe: see serviceability.model_factor."
        if by_theory:
            yield "The theory's factor for settlement can be a few per cent too high, and so unsafe."
