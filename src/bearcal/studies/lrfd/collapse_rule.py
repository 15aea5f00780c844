"""The rule against collapse that the blocks of a study come to.

It holds only what can act on the footing, so that a rule of the code's that cannot changes no job's key.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from bearcal.design.actions import Action, Combination
from bearcal.design.combinations import DesignLoad, LoadCase, governing_actions, load_cases, rounded
from bearcal.design.equations import equation_named
from bearcal.design.rule import CollapseRule, Provisions, Stratum
from bearcal.soil.profile import Profile
from bearcal.studies.lrfd.blocks.design import Design
from bearcal.studies.lrfd.blocks.footing import FootingKeys
from bearcal.studies.lrfd.blocks.loads import Loads

_OF_A_CIRCLE = 0.3  # the greatest e / B: EN 1997-1, 6.5.4 has 0.6 of the radius


def design_loads_of(design: Design, loads: Loads, backfill: float | None = None) -> list[list[DesignLoad]]:
    """For each of the code's combinations. Given its share of `backfill`, the footing comes last."""
    found = []
    for one in design.load_factors:
        k = design.consequence_class.on_loads if one and one.by_consequence else 1.0
        footing = [] if backfill is None else [loads.footing_load(design.preset, one, k, backfill)]
        found.append(loads.design_loads(design.preset, one, k) + footing)
    return found


def backfill_share(footing: FootingKeys, profile: Profile) -> float | None:
    """Of the footing's weight, if any is added."""
    concrete, backfill = footing.pressures(profile)
    return backfill / (concrete + backfill) if concrete + backfill else None


@lru_cache(16)
def load_cases_of(
    design: Design, loads: Loads, backfill: float | None = None
) -> tuple[tuple[LoadCase, ...], ...]:
    """As `design_loads_of`. Kept, since each model asks several times."""
    unfactored = bool(design.preset and design.preset.unfactored_inclination and design.inclination_factors)
    return tuple(
        tuple(load_cases(each, design.xi(one), unfactored))
        for each, one in zip(design_loads_of(design, loads, backfill), design.load_factors, strict=True)
    )


def _calibrated(
    design: Design, actions: tuple[Action, ...], layers: Sequence[Stratum], name: str
) -> Combination:
    """φ_g stands for the divisor `name`. Those that its format names keep their ratios to that one."""
    ground, consequence = design.ground_factors, design.consequence_class
    replaced = getattr(ground, name)
    strength, resistance = (1.0, replaced) if name == "resistance" else (replaced, 1.0)
    is_undrained = [layer.undrained for layer in layers]
    sliding = (ground.undrained_sliding if is_undrained[0] else None) or ground.sliding
    c_u, c, phi = (
        rounded(one / strength * consequence.on_strengths) for one in (ground.c_u, ground.c, ground.phi)
    )
    return Combination(
        actions,
        consequence.on_resistances / (resistance / sliding),
        c_u=c_u if any(is_undrained) else 1.0,
        c=c_u if all(is_undrained) else c,  # a plug-in knows one cohesion
        phi=1.0 if all(is_undrained) else phi,
        resistance=rounded(ground.resistance / resistance * consequence.on_resistances),
    )


def _provisions(design: Design, actions: Sequence[Action], top: Stratum, footing: FootingKeys) -> Provisions:
    own, usual = design.provisions, Provisions()
    if footing.footing().is_round and own.eccentricity_limit and design.eccentricity_limit is None:
        own = replace(own, eccentricity_limit=min(own.eccentricity_limit, _OF_A_CIRCLE))
    is_deep = footing.embedment and equation_named(design.equation).DEPTH_FACTORS
    is_inclined = any(one.shear for one in actions)
    acts = {
        "depth_factors": is_deep,
        "greatest_d_q": is_deep and own.depth_factors and not top.undrained,
        "inclination_factors": is_inclined,
        "eccentricity_limit": any(one.has_moment for one in actions),
        "drained_adhesion": is_inclined and not top.undrained,
        "sliding_limit": is_inclined and top.undrained,
        "factored_sliding_limit": is_inclined and top.undrained,
    }
    return replace(own, **{name: getattr(usual, name) for name, does in acts.items() if not does})


def collapse_rule(
    design: Design,
    loads: Loads,
    footing: FootingKeys,
    profile: Profile,
    layers: Sequence[Stratum],
    calibrated: str,
) -> CollapseRule:
    """The first of `layers` is taken to reach up to the base."""
    each = [governing_actions(one) for one in load_cases_of(design, loads, backfill_share(footing, profile))]
    built = footing.footing(profile)
    return CollapseRule(
        tuple(
            Combination(actions, calibrated=False)
            if factors and not factors.calibrated
            else _calibrated(design, actions, layers, calibrated)
            for factors, actions in zip(design.load_factors, each, strict=True)
        ),
        design.equation,
        design.format,
        footing.base == "rough",
        profile.layers[0].unit_weight,
        footing.embedment,
        profile.water_table,
        built.aspect,
        layers[0].undrained,
        _provisions(design, [one for actions in each for one in actions], layers[0], footing),
        tuple(layers[1:]),
        calibrated if calibrated != "resistance" and len({one.undrained for one in layers}) > 1 else None,
        built.is_round,
        built.weight,
        profile.cover.unit_weight if profile.cover else None,
    )
