"""Finds the most likely way to fail, by a few rounds of solves that no estimate uses.

The excess is close to linear in the Gaussian vector. Each round averages its gradient, which the solver
gives for free, over sites drawn round the current design point; the linear model then gives the next one.
A poor pilot costs precision, never correctness.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from bearcal.numerics.failures import RealisationFailed
from bearcal.numerics.plane_strain.collapse import SolveFailed
from bearcal.studies.lrfd.problem import Array
from bearcal.studies.lrfd.simulation.case import Case
from bearcal.studies.lrfd.simulation.estimator import WIDTH_STEP, total_mesh_error
from bearcal.studies.lrfd.simulation.footing import Outcome, load_to_collapse
from bearcal.studies.lrfd.simulation.proposal import Proposal, standardised
from bearcal.studies.lrfd.simulation.site import Site, SiteModel

_ROUNDS = (1, 4, 4, 8, 8, 12)  # sites; the first is the mean soil
_SLOPE_ROUND, _FINE_ROUND, _FINE_SITES = 3, 4, 4
# The bounds on φ bend the limit state so much that whole steps overshoot.
_RELAXATION = 0.6
_SIDE_SITES, _LEAST_LOPSIDED = 20, 0.02


def find_proposal(case: Case, model: SiteModel) -> Proposal:
    if case.phi_g and not case.shifted:
        return Proposal(case.phi_g, np.zeros((2, model.size)))
    try:
        proposal = _search(case, model)
    except SolveFailed as failure:
        raise RealisationFailed(0, f"in the pilot that precedes it, {failure}") from None
    return proposal if case.shifted else Proposal(proposal.phi_g, np.zeros((2, model.size)))


def _search(case: Case, model: SiteModel) -> Proposal:
    refinement = case.options["refinement"]

    def solve(sites: list[Site], phi_g: float, finer: int = 1) -> list[Outcome]:
        return list(load_to_collapse(model, sites, phi_g, finer * refinement))

    proposal = Proposal(case.phi_g or 0.7, np.zeros((2, model.size)))
    gradient, direction = np.zeros((2, model.size))
    seen: list[Outcome] = []
    slope = mesh_error = 0.0
    for number, count in enumerate(_ROUNDS):
        per_score = model.covariance_times(direction)
        centre = proposal.shift * per_score
        noise = [model.draw(case.random("pilot", number, pair)) for pair in range(count // 2)]
        # Mirrored pairs cancel most of the noise in the mean gradient; all keep the centre's score.
        noise = [sign * (one - (direction @ one) * per_score) for one in noise for sign in (1, -1)]
        sites = [model.site(centre + one) for one in noise] or [model.site(centre)]
        outcomes = solve(sites, proposal.phi_g)
        seen += outcomes
        excess = np.array([outcome.excess for outcome in outcomes])
        if number == _SLOPE_ROUND:
            wider = solve(sites, proposal.phi_g * math.exp(-WIDTH_STEP))
            slope = max(float(np.mean(excess - [one.excess for one in wider])) / WIDTH_STEP, -0.5)
        if number == _FINE_ROUND and case.p_m and case.options["mesh_correction"]:
            pairs = zip(outcomes, solve(sites[:_FINE_SITES], proposal.phi_g, 2), strict=False)
            rows = [(fine.excess - one.excess, one.unresolved, fine.unresolved) for one, fine in pairs]
            mesh_error = float(total_mesh_error(*np.mean(rows, axis=0)))

        latest = np.mean([outcome.gradient(slope) for outcome in outcomes], axis=0)
        gradient += (_RELAXATION if number else 1.0) * (latest - gradient)
        direction, deviation = standardised(model, gradient)
        blur = math.hypot(case.problem.ln_demand[1], float(excess.std()))
        total = math.hypot(blur, deviation)
        unshifted = float(excess.mean() - gradient @ centre) + mesh_error
        margin = case.ln_margin - math.log(proposal.phi_g) - unshifted
        beta = -float(ndtri(case.p_m)) if case.p_m else margin / total
        phi_g = case.phi_g or proposal.phi_g * math.exp((margin - beta * total) / (1 + slope))
        # Given failure at the limit state, the score has this mean and a deviation of blur / total.
        shift, spread = max(beta, 0.0) * deviation / total, min(1.3 * blur / total, 1.0) if beta > 0 else 1.0
        proposal = replace(proposal, phi_g=phi_g, shift=shift, spread=spread)
    side = _side_direction(model, seen[-_SIDE_SITES:], direction) if proposal.shift > 1 else 0 * direction
    return replace(proposal, directions=np.array([direction, side]))


def _side_direction(model: SiteModel, outcomes: list[Outcome], direction: Array) -> Array:
    """The main way in which the mechanisms differ from their mirror images, independent of `direction`."""
    lopsided = []
    for outcome in outcomes:
        per_cell = outcome.per_cell()
        mirrored = np.roll(per_cell[..., ::-1], 1, axis=-1)
        lopsided.append(model.chain(outcome.footing.site, per_cell - mirrored, 0.0, 0.0))
    rows = np.array(lopsided)
    rows -= np.outer(rows @ model.covariance_times(direction), direction)
    principal = np.linalg.eigh(rows @ np.transpose([model.covariance_times(row) for row in rows]))[1][:, -1]
    side, deviation = standardised(model, principal @ rows)
    # Where the sides hardly differ, a wider draw would only add noise.
    return side * (deviation / math.sqrt(len(rows)) > _LEAST_LOPSIDED)
