"""The `loads` and `model_factor` blocks."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from bearcal.design.codes import Code, LoadFactors
from bearcal.design.combinations import DesignLoad
from bearcal.design.load_models import LoadModel
from bearcal.design.loads import CENTRAL, Load, Loading
from bearcal.studies.lrfd.blocks.component import Component
from bearcal.studies.lrfd.blocks.ranges import Ratio
from bearcal.studies.settings import Settings, Variation

PAPER_LOADS = (
    Component(name="live", mean=200, variation=0.3, bias=1.41, factor=1.5),
    Component(name="dead", mean=600, variation=0.15, bias=1.18, factor=1.25),
)


class ModelFactor(Settings):
    bias: Ratio = Field(1, description="mean of real over computed resistance")
    variation: Variation = Field(0, description="its coefficient of variation")


class Loads(Settings):
    importance: Ratio = Field(1, description="importance factor")
    period: Annotated[float, Field(ge=1, le=1000)] | None = Field(
        None, description="years that the loads' maxima and β refer to; unset: the code's or the models'"
    )
    effect_error: Variation = Field(
        0, description="variation of one lognormal error on the whole load effect"
    )
    total: Literal["exact", "lognormal"] | None = Field(
        None,
        description="the true sum, or the papers' one lognormal; unset: exact, but for the papers' own loads",
    )
    leading: str | None = Field(
        None, description="the variable load that is truly at its maximum; unset: each in turn"
    )
    components: tuple[Component, ...] = Field(PAPER_LOADS, max_length=50, description="independent loads")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        names = [load.name for load in self.components]
        if len(set(names)) < len(names):
            raise ValueError("two components share a name")
        if not any(one.load().total_variation >= 0.001 for one in self.components):
            raise ValueError("at least one component needs a variation of 0.001 or more")
        if not any(load.line[0] for load in self.components):
            raise ValueError("every component is horizontal; add the weight that the footing carries")
        if self.period and (fixed := self._fixed_period) not in (None, self.period):
            raise ValueError(
                f"period: a load's model holds only for {fixed:g} years; give its mean and variation"
            )
        if self.leading is not None and self.leading not in self.leaders:
            choices = (
                f"choose from {', '.join(self.leaders)}" if self.leaders else "that needs two with companions"
            )
            raise ValueError(f"leading: {self.leading} is not a load that leads in turn; {choices}")
        return self

    @property
    def _models(self) -> list[LoadModel]:
        return [one.published for one in self.components if one.published]

    @property
    def _fixed_period(self) -> float | None:
        return next((one.period for one in self._models if not one.holds_for_any_period), None)

    def years(self, code: Code | None) -> float | None:
        """To which β refers, if anything tells."""
        of_models = next((one.period for one in self._models if one.basic_period), None)
        return self.period or self._fixed_period or (code.period if code else of_models)

    @property
    def are_the_papers(self) -> bool:
        def numbers(components: tuple[Component, ...]) -> list[str]:
            return sorted(one.model_dump_json(exclude={"name"}) for one in components)

        return numbers(self.components) == numbers(PAPER_LOADS)

    @property
    def central(self) -> bool:
        """Whether every load is vertical and acts at the centre."""
        return all(one.line == CENTRAL for one in self.components)

    def turns(self, code: Code | None = None) -> dict[str, str]:
        """For each variable load, the first of those that lead with it.

        Wind is one action, however many components it has. So is snow, and so are imposed loads (EN 1991-1-1,
        3.3.1), unless they are given a ψ₀ or a companion of their own.
        """
        first: dict[str, str] = {}
        turns = {}
        for one in (one for one in self.components if one.is_variable_in(code)):
            kind, is_apart = str(one.known_kind(code)), bool(one.companion) or one.psi_0 is not None
            is_shared = kind in ("wind", "snow") or (kind == "imposed" and not is_apart)
            turns[one.name] = first.setdefault(kind, one.name) if is_shared else one.name
        return turns

    @property
    def leaders(self) -> list[str]:
        """The turns that the true loads take."""
        turns = self.turns()
        found = sorted(
            {turns[one.name] for one in self.components if one.has_companion and one.name in turns}
        )
        return found * (len(found) > 1)

    @property
    def needs_a_leader(self) -> bool:
        """Along one line of action, the turns have an envelope. Otherwise each is a problem of its own."""
        return bool(self.leaders) and self.leading is None and len({x.line for x in self.components}) > 1

    def true_loads(self, code: Code | None) -> list[Load]:
        """In the order of the components. A model's companion is its maximum in the longest basic period."""
        period, turns, leaders = self.years(code), self.turns(), self.leaders
        basic = min(max((one.basic_period or 1 for one in self._models), default=1), period or math.inf)
        loads = [
            replace(one.load(period), companion=one.as_companion(basic, leaders.index(turns[one.name])))
            if one.has_companion and turns.get(one.name) in leaders
            else one.load(period)
            for one in self.components
        ]
        return [one.in_turn(leaders.index(self.leading)) for one in loads] if self.leading else loads

    def by_name(self, code: Code | None) -> dict[str, Load]:
        """The true loads in the order of a `Loading`, which owes nothing to the file's."""
        pairs = zip((one.name for one in self.components), self.true_loads(code), strict=True)
        return dict(sorted(pairs, key=lambda pair: (pair[1].mean, repr(pair[1]))))

    def loading(self, model: ModelFactor, code: Code | None = None) -> Loading:
        loads = self.by_name(code).values()
        total = self.total or ("lognormal" if self.are_the_papers else "exact")
        return Loading(tuple(loads), total, model.bias, model.variation, self.effect_error)

    def footing_load(
        self, code: Code | None, combination: LoadFactors | None, k: float, backfill: float
    ) -> DesignLoad:
        """The footing's weight, of which this share is `backfill`, as one more permanent load.

        Without a code it takes the greatest factor of the permanent loads.
        """
        if code and combination:
            concrete = combination.permanent, combination.favourable
            pairs = zip(concrete, code.by_kind.get("ev", concrete), strict=True)
            adverse, favourable = (own + backfill * (of_soil - own) for own, of_soil in pairs)
        else:
            permanent = (one.factors(None, None) for one in self.components if not one.is_variable)
            adverse = max((factors[0] for factors in permanent), default=1.0)
            favourable = min(adverse, 1.0)
        factors = self.importance * k * adverse, self.importance * favourable
        return DesignLoad("footing", 0.0, CENTRAL, *factors, is_footing=True)

    def design_loads(
        self, code: Code | None, combination: LoadFactors | None, k: float = 1.0
    ) -> list[DesignLoad]:
        """With the importance factor, and with a consequence class's `k` on their adverse factors."""
        turns, found = self.turns(code), []
        for one in self.components:
            adverse, favourable = (self.importance * factor for factor in one.factors(code, combination))
            psi_0 = one.combination_factor(code)
            numbers = one.characteristic_value, one.line, k * adverse, favourable
            found.append(DesignLoad(one.name, *numbers, turns.get(one.name), 1.0 if psi_0 is None else psi_0))
        return found
