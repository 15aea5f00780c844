"""The rule against collapse that the blocks of a study come to.

It holds only what can act on the footing, so that a rule of the code's that cannot changes no job's key.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from bearcal.design.combinations import DesignLoad, LoadCase, governing_actions, load_cases, rounded
from bearcal.design.equations import equation_named
from bearcal.design.rule import Action, CollapseRule, Combination, Provisions, Stratum
from bearcal.soil.profile import Profile
from bearcal.studies.lrfd.blocks.design import Design
from bearcal.studies.lrfd.blocks.footing import FootingKeys
from bearcal.studies.lrfd.blocks.loads import Loads


def design_loads_of(design: Design, loads: Loads) -> list[list[DesignLoad]]:
    """For each of the code's combinations."""
    k = design.consequence_class.on_loads
    return [
        loads.design_loads(design.preset, one, k if one and one.by_consequence else 1.0)
        for one in design.load_factors
    ]


@lru_cache(16)
def load_cases_of(design: Design, loads: Loads) -> tuple[tuple[LoadCase, ...], ...]:
    """Likewise. Kept, since each model asks several times."""
    unfactored = bool(design.preset and design.preset.unfactored_inclination and design.inclination_factors)
    return tuple(
        tuple(load_cases(each, design.xi(one), unfactored))
        for each, one in zip(design_loads_of(design, loads), design.load_factors, strict=True)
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


def _provisions(design: Design, actions: Sequence[Action], top: Stratum, embedment: float) -> Provisions:
    own, usual = design.provisions, Provisions()
    is_deep = embedment and equation_named(design.equation).DEPTH_FACTORS
    is_inclined = any(one.horizontal for one in actions)
    acts = {
        "depth_factors": is_deep,
        "greatest_d_q": is_deep and own.depth_factors and not top.undrained,
        "inclination_factors": is_inclined,
        "eccentricity_limit": any(one.moment for one in actions),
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
    each = [governing_actions(cases) for cases in load_cases_of(design, loads)]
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
        footing.footing().aspect,
        layers[0].undrained,
        _provisions(design, [one for actions in each for one in actions], layers[0], footing.embedment),
        tuple(layers[1:]),
        calibrated if calibrated != "resistance" and len({one.undrained for one in layers}) > 1 else None,
    )
