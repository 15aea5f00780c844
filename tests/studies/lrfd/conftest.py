from dataclasses import asdict

import pytest

from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation.case import Case
from bearcal.studies.lrfd.simulation.settings import Simulation


@pytest.fixture(scope="session")
def make_case():
    def make(model=None, simulation=None, seed=1, **point):
        problem, options = asdict(Model(**model or {}).old_problem()), Simulation(**simulation or {}).options
        point = {"v_c": 0.3, "theta": 2, "r": 0} | point
        return Case.of({"problem": problem, "options": options, "seed": seed, "point": point})

    return make
