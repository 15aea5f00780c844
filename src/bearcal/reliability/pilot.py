"""The pilot: finds every way to fail, and makes the proposal a mixture of their design points.

A search that starts from the mean finds only what governs there. A part that does no work at the mean, such
as a deep layer, has no gradient to follow. So further searches start from each load and each guide, and a
widely scattered sample, which owes nothing to those searches, looks for what they still miss.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.special import log_ndtr

from bearcal.arrays import Array
from bearcal.numerics.blocks import with_results
from bearcal.reliability.constants import Pilot, Ways
from bearcal.reliability.design_points import DesignPoint, Search
from bearcal.reliability.model import COARSE, Analysis, Model
from bearcal.reliability.proposal import Component, Proposal, Way


def find_proposal(analysis: Analysis, model: Model) -> Proposal:
    """Raises `SolveFailed`."""
    target, guide = analysis.target, model.guides[0]
    if not (target or analysis.importance_sampling):
        return Proposal(analysis.factor or 1.0)
    main = Search(analysis, model, guide, analysis.factor or Pilot.first_factor, target).run()
    if not analysis.importance_sampling:
        return Proposal(main.factor, (), main.bias)
    found = _with_secondary_points(analysis, model, main)
    for _ in range(Ways.restarts):
        worst = min(found, key=lambda one: one.beta)
        if not (target and worst.beta < main.beta - Ways.far_worse):
            break
        main = Search(analysis, model, guide, main.factor, target, _place(worst)).run()
        found = _with_secondary_points(analysis, model, main)
    components, ways = _mixture(found)
    return Proposal(main.factor, components, main.bias, ways, main.elasticity)


def _with_secondary_points(analysis: Analysis, model: Model, main: DesignPoint) -> list[DesignPoint]:
    """Under loads of several directions, each may lead a failure of its own. So may each further guide."""
    loads = np.zeros((analysis.demand.dimension, model.dimension))
    loads[:, model.loads] = np.eye(len(loads))
    guide, *others = model.guides
    starts = [*((guide, max(main.beta, 1.0) * one) for one in loads), *((other, None) for other in others)]
    found = [main]

    def is_idle(one: DesignPoint) -> bool:
        return math.isfinite(one.beta) and (one.beta > main.beta + Ways.beyond or not _is_new(one, found))

    for own, start in starts:
        one = Search(analysis, model, own, main.factor, None, start, main if own is guide else None).run(
            is_idle
        )
        found += [] if is_idle(one) and one.beta > main.beta - Ways.far_worse else [one]
    return found + _missed(analysis, model, found, list(loads)) if model.weaknesses else found


def _scattered(analysis: Analysis, model: Model, loads: list[Array]) -> Iterator[Array]:
    """Values of u at unit distance: each weakness alone, with the next and with all, and random blends."""
    weights = np.array([*model.weaknesses, *loads])
    along = np.array([model.covariance_times(one) for one in weights])
    covariance, count, random = weights @ along.T, len(model.weaknesses), analysis.random("scatter", 0, 0)
    # A weakness that averages out entirely cannot be moved.
    scales = np.array([variance**-0.5 if variance > 1e-12 else 0.0 for variance in covariance.diagonal()])
    alone = np.eye(count, len(weights))
    # Mostly weak. But a strong part may hand the failure on to another, or mislead the design.
    blends = Ways.blend_mean + random.standard_normal((Ways.blends * len(weights), len(weights)))
    # A very strong part only locks a mesh, and shows no way to fail.
    blends *= scales > 0
    blends *= np.where(blends.sum(axis=1, keepdims=True) < 0, -1, 1)
    blends = np.maximum(blends, -Ways.strongest * blends.max(axis=1, keepdims=True))
    together = [*(alone[1:] + alone[:-1]), *[alone.sum(axis=0)] * (count > 2)]
    for blend in [*alone, *together, *(blends if len(weights) > 1 else ())]:
        shares = blend * scales
        if shares.any():
            yield shares @ along / math.sqrt(shares @ covariance @ shares)


def _missed(
    analysis: Analysis, model: Model, found: list[DesignPoint], loads: list[Array]
) -> list[DesignPoint]:
    """The design points to which the scattered sample leads, and that are not among those `found`."""
    main, known, missed = found[0], found.copy(), list[DesignPoint]()
    guide, beta = model.guides[0], min(one.beta for one in found)
    search_from = partial(Search, analysis, model, guide, main.factor, None, known=main)
    radii = float(np.clip(beta, *Ways.radii)) + Ways.beyond * np.array(Ways.approach)
    starts = (search_from(start=radii[0] * one) for one in _scattered(analysis, model, loads))
    firsts = with_results(((one.point, one) for one in starts), lambda points: guide(points, COARSE))
    for _, search, evaluation in firsts:
        for turn, (radius, next_radius) in enumerate(pairwise(radii)):
            evaluation = next(guide([search.point], COARSE)) if turn else evaluation
            tangent = search.turn(evaluation, radius, next_radius)
            if tangent.beta > beta + Ways.beyond or _is_covered(tangent, known):
                break
        else:
            searched = search_from(start=_place(tangent)).run()
            missed.append(searched)
            # Draws round a design point may reach another mode, and carry the search off towards it.
            if _is_new(tangent, [searched], Ways.nearly_same):
                likely = max(tangent.beta, min(beta, searched.beta))
                missed.append(tangent._replace(way=tangent.way._replace(beta=likely)))
            known += [tangent, searched]
            beta = min(one.beta for one in [*found, *missed])
    return missed


def _is_covered(one: DesignPoint, known: list[DesignPoint]) -> bool:
    """Whether it lies in the direction of a known design point, or where that one's tangent fails too."""
    along = one.per_coordinate
    cosines = [float(other.component.directions[0] @ along) for other in known]
    return not along.any() or any(
        cosine >= Ways.same or cosine * one.distance > max(other.distance - Ways.covered, one.distance / 2)
        for cosine, other in zip(cosines, known, strict=True)
    )


def _place(one: DesignPoint) -> Array:
    return one.component.mean * one.per_coordinate


def _is_new(one: DesignPoint, known: list[DesignPoint], same: float = Ways.same) -> bool:
    along = one.per_coordinate
    return bool(along.any()) and all(other.component.directions[0] @ along < same for other in known)


def _mixture(found: list[DesignPoint]) -> tuple[tuple[Component, ...], tuple[Way, ...]]:
    """The distinct design points that matter, the likeliest first."""
    kept: list[DesignPoint] = []
    for one in sorted(found, key=lambda one: one.beta):
        if _is_new(one, kept):
            kept.append(one)
    if not kept:
        return (), (found[0].way,)
    ln_p = log_ndtr([-one.beta for one in kept])
    likelihood = np.exp(ln_p - ln_p[0])
    weights = np.maximum(likelihood[likelihood > Ways.least_likelihood], Ways.least_weight)
    pairs = zip(kept, weights / weights.sum(), strict=False)
    components = tuple(replace(one.component, weight=weight) for one, weight in pairs)
    return components, tuple(one.way for one in kept[: len(components)])
