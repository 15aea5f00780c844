"""The parameters of theory jobs that were stored in format 1, as today's."""

from typing import Any

from bearcal.design.actions import Action, Combination
from bearcal.design.combinations import rounded
from bearcal.design.loads import Load, Loading
from bearcal.design.rule import CollapseRule
from bearcal.footings.shapes import Footing
from bearcal.limit_states.problem import Problem
from bearcal.soil.friction import BoundedFriction
from bearcal.soil.investigation import Error, Investigation, Sounding
from bearcal.soil.profile import Layer, Profile
from bearcal.studies.lrfd.job_params import TheoryParams
from bearcal.theory.choice import TheoryChoice


def problem(old: dict[str, Any]) -> Problem:
    weight, rough = old["unit_weight"], old["rough"]
    embedment = rounded(old["surcharge"] / weight) if weight else 0.0
    friction = BoundedFriction("bounded", old["phi_min"], old["phi_max"], old["phi_scale"])
    layer = Layer(
        0.0,
        old["depth"],
        old["mean_c"],
        friction,
        rho=old["rho"],
        unit_weight=weight,
        theta_vertical=old["theta_vertical"],
    )
    soundings = tuple(Sounding(*one) for one in old["soundings"])
    combination = Combination((Action(rounded(old["design_load"])),))
    loads = tuple(Load(*one) for one in old["loads"])
    return Problem(
        Profile((layer,), embedment),
        Investigation(soundings, old["sounding_width"], Error(*old["ln_c_error"]), Error(*old["phi_error"])),
        CollapseRule(
            (combination,), rough=rough, unit_weight=weight, embedment=embedment, undrained=not friction.mean
        ),
        Loading(loads, "lognormal", old["model_bias"], old["model_variation"]),
        Footing(rough),
    )


def theory_params(old: dict[str, Any]) -> TheoryParams:
    theory = dict(old["theory"])
    choice = TheoryChoice(theory.pop("method"), problem(old["problem"]), **theory)
    return TheoryParams(choice, old["v_c"], *(tuple(old[axis]) for axis in ("theta", "r", "phi_g", "p_m")))
