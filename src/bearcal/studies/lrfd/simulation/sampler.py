"""Draws and solves the realisations of one estimate. Each depends only on the case and its own index."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from bearcal.numerics.failures import RealisationFailed
from bearcal.numerics.plane_strain.collapse import SolveFailed
from bearcal.numerics.plane_strain.viscoplastic import NoCapacity
from bearcal.studies.lrfd.problem import Array, ln_variance
from bearcal.studies.lrfd.simulation.case import Case
from bearcal.studies.lrfd.simulation.estimator import WIDTH_STEP, estimate
from bearcal.studies.lrfd.simulation.footing import Outcome, load_to_collapse
from bearcal.studies.lrfd.simulation.pilot import find_proposal
from bearcal.studies.lrfd.simulation.proposal import Proposal
from bearcal.studies.lrfd.simulation.schedule import OPENING, on_fine_mesh, on_wider_footing
from bearcal.studies.lrfd.simulation.site import Site, SiteModel
from bearcal.studies.lrfd.simulation.uniform import Solved, solve_on_uniform_mesh

# A sample is drawn again if the factor it points to is further than this, in ln φ_g, from its own.
_WINDOW, _MOST_ATTEMPTS = 0.08, 4


class Sampler:
    def __init__(self, case: Case, proposal: Proposal | None = None) -> None:
        self.case, self.model = case, SiteModel(case)
        self._adopt(proposal or find_proposal(case, self.model))

    def _adopt(self, proposal: Proposal) -> None:
        self.proposal = proposal
        self._per_score = np.array([self.model.covariance_times(one) for one in proposal.directions])

    def vector(self, index: int) -> Array:
        random = self.case.random("site", self.proposal.attempt, index)
        vector = self.model.draw(random)
        standard = self.proposal.directions @ vector
        return vector + (self.proposal.scores(standard, random) - standard) @ self._per_score

    def _ln_demand(self, index: int) -> float:
        """A draw of every load component and of the model factor."""
        problem, random = self.case.problem, self.case.random("load", 0, index)
        means, variations = np.transpose([*problem.loads, (problem.model_bias, problem.model_variation)])
        variances = ln_variance(variations)
        draws = means * np.exp(np.sqrt(variances) * random.standard_normal(len(means)) - variances / 2)
        return math.log(draws[:-1].sum() / draws[-1])

    def _sites(self, indices: Sequence[int], scores: list[Array] | None) -> Iterator[Site]:
        """Appends each realisation's scores to `scores` as it is drawn."""
        for index in indices:
            vector = self.vector(index)
            if scores is not None:
                scores.append(self.proposal.directions @ vector)
            yield self.model.site(vector)

    def outcomes(
        self, indices: Sequence[int], scores: list[Array] | None = None, finer: int = 1, wider: float = 0.0
    ) -> Iterator[Outcome]:
        """On the graded mesh."""
        phi_g, refinement = self.proposal.phi_g * math.exp(-wider), finer * self.case.options["refinement"]
        try:
            yield from load_to_collapse(self.model, self._sites(indices, scores), phi_g, refinement)
        except SolveFailed as failure:
            raise RealisationFailed(indices[failure.position], str(failure)) from None

    def solved(
        self,
        indices: Sequence[int],
        scores: list[Array] | None = None,
        wider: float = 0.0,
        whole: bool = False,
    ) -> list[Solved]:
        """By the study's own mesh and solver. `whole` loads to failure even if the load is sampled."""
        options = self.case.options
        if options["mesh"] == "graded":
            return [
                Solved(one.footing.width, one.pressure, one.excess, one.unresolved, one.collapse.attempts)
                for one in self.outcomes(indices, scores, wider=wider)
            ]
        known = options["loads"] == "sampled" and not whole
        loads = np.exp([self._ln_demand(index) if known else math.inf for index in indices])
        phi_g = self.proposal.phi_g * math.exp(-wider)
        try:
            return solve_on_uniform_mesh(self.model, self._sites(indices, scores), phi_g, options, loads)
        except (SolveFailed, NoCapacity) as failure:
            raise RealisationFailed(indices[failure.position], str(failure)) from None

    def sample(self, first: int, count: int) -> pd.DataFrame:
        case, indices = self.case, range(first, first + count)
        scores: list[Array] = []
        rows = pd.DataFrame(self.solved(indices, scores), index=pd.Index(indices, name="realisation")).assign(
            score=np.array(scores)[:, 0], fine_excess=np.nan, fine_unresolved=np.nan, wider_excess=np.nan
        )

        if case.options["mesh_correction"]:
            chosen = [index for index in indices if on_fine_mesh(index)]
            for index, fine in zip(chosen, self.outcomes(chosen, finer=2), strict=True):
                rows.loc[index, ["fine_excess", "fine_unresolved"]] = fine.excess, fine.unresolved
        if case.p_m:
            chosen = [index for index in indices if on_wider_footing(index)]
            rows.loc[chosen, "wider_excess"] = [one.excess for one in self.solved(chosen, wider=WIDTH_STEP)]
        if case.options["loads"] == "sampled":
            rows["ln_demand"] = [self._ln_demand(index) for index in indices]
        ln_weights = self.proposal.ln_weights(np.array(scores))
        return rows.reset_index().assign(**ln_weights, theta=case.theta, anchor=self.proposal.phi_g)

    def opening(self) -> pd.DataFrame:
        """The first realisations, drawn again while the factor they point to is far from their own."""
        while True:
            sample = self.sample(0, OPENING)
            if not (self.case.p_m and self.case.shifted) or self.proposal.attempt + 1 == _MOST_ATTEMPTS:
                return sample
            phi_g = estimate(self.case, sample)["phi_g"]
            if abs(math.log(phi_g / self.proposal.phi_g)) <= _WINDOW:
                return sample
            self._adopt(replace(self.proposal, phi_g=phi_g, attempt=self.proposal.attempt + 1))

    def extended(self, sample: pd.DataFrame, count: int) -> pd.DataFrame:
        """`sample` continued to `count` realisations."""
        if count <= len(sample):
            return sample
        return pd.concat([sample, self.sample(len(sample), count - len(sample))], ignore_index=True)
