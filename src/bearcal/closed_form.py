"""The closed-form theory as plain functions."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bearcal.pipeline.studyfile.load import settings_from_data
from bearcal.studies.lrfd.model import Model
from bearcal.theory.validity import lognormal_doubt, range_doubt
from bearcal.theory.worst_theta import in_batches

_RULES = {
    "v_c": (lambda x: (x >= 0) & (x <= 5), "a fraction from 0 to 5"),
    "theta": (lambda x: x >= 0, "zero or more"),
    "r": (lambda x: (x >= 0) & (x <= 1000), "from 0 to 1000"),
    "p_m": (lambda x: (x > 0) & (x < 1), "between 0 and 1"),
    "phi_g": (lambda x: (x > 0) & np.isfinite(x), "positive"),
}


def _evaluate(formula: str, method: str, settings: dict[str, Any], **arguments: ArrayLike) -> Any:
    if method not in ("theory", "table_2008"):
        raise ValueError(f"method must be 'theory' or 'table_2008', not {method!r}; rfem needs run_study")
    for name, given in arguments.items():
        values = np.asarray(given, float)
        allowed, rule = _RULES[name]
        if not allowed(values).all():
            raise ValueError(f"{name} must be {rule}, not {values[~allowed(values)].flat[0]:g}")
    model = settings_from_data(Model, settings, formula) if settings else Model()
    if len(model.limit_states) > 1:
        raise ValueError(f"{formula} answers for one limit state at a time; both together need run_study")
    (state,) = model.states()
    model.check_footings([state], (), designed=True)
    choice = model.theory_choice(method, state)
    result = in_batches(getattr(choice.theory(), formula), *arguments.values())
    v_c, theta, r, question = arguments.values()
    phi_g, p = (result, question) if "p_m" in arguments else (question, result)
    if result.size:
        doubts = range_doubt(choice, phi_g, r), lognormal_doubt(choice, v_c, theta, r, p)
        for doubt in filter(None, (*doubts, model.footing.weight_doubt(state.problem.profile))):
            warnings.warn(doubt, RuntimeWarning, stacklevel=3)
    return result if result.ndim else float(result)


def resistance_factor(
    v_c: ArrayLike, theta: ArrayLike, r: ArrayLike, p_m: ArrayLike, *, method: str = "theory", **settings: Any
) -> Any:
    """The factor φ_g, uncapped, at which the failure probability is `p_m`. Broadcasts over arrays.

    v_c: the coefficient of variation of cohesion.
    theta: the scale of fluctuation, in m.
    r: the distance from the footing's centre to the sounding, in m.
    method: "theory", or "table_2008" for the variant that gives the published table.
    settings: blocks of a study file, such as `soil={"mean_c": 50}`, in m, kPa, kN and degrees.

    >>> resistance_factor(v_c=0.3, theta=2, r=[0, 9], p_m=0.001).round(2)
    array([0.58, 0.45])
    """
    return _evaluate("resistance_factor", method, settings, v_c=v_c, theta=theta, r=r, p_m=p_m)


def failure_probability(
    v_c: ArrayLike,
    theta: ArrayLike,
    r: ArrayLike,
    phi_g: ArrayLike,
    *,
    method: str = "theory",
    **settings: Any,
) -> Any:
    """The failure probability of a footing designed with `phi_g`. Arguments as in `resistance_factor`.

    >>> round(failure_probability(v_c=0.3, theta=2, r=0, phi_g=0.578), 4)
    0.001
    """
    return _evaluate("failure_probability", method, settings, v_c=v_c, theta=theta, r=r, phi_g=phi_g)
