import pytest

from bearcal.calibration.case import Case
from bearcal.calibration.estimator import Estimate
from bearcal.calibration.sampler import Sampler
from bearcal.studies.lrfd.model import Model
from bearcal.studies.lrfd.simulation.settings import Simulation


@pytest.fixture(scope="session")
def make_case():
    def make(model=None, simulation=None, seed=1, **point):
        problem = Model(**model or {}).problem()
        method = Simulation(**simulation or {}).method(problem)
        return Case(problem, method, seed, **{"v_c": 0.3, "theta": 2} | point)

    return make


@pytest.fixture(scope="session")
def simulate():
    return lambda case, count, target_se=None: Estimate(case, Sampler(case).complete(count, target_se)).row()
