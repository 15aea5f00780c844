import functools
import importlib

import pytest

from bearcal.studies.terzaghi.plan import plan
from bearcal.studies.terzaghi.settings import Study


@pytest.fixture(scope="session")
def compute():
    """Runs a study's jobs in this process, and returns the study and its tables."""

    def tables(**keys):
        @functools.cache
        def result(job):
            module, name = job.stage.function.split(":")
            return getattr(importlib.import_module(module), name)(job.params, list(map(result, job.needs)))

        keys["grid"] = {"reliability": [0.9, 0.95]} | keys["grid"]
        study = Study(**{"workbook": False} | keys)
        jobs = plan(study)
        return study, {name: result(job) for name, job in {**jobs.tables, **jobs.exhibits}.items()}

    return tables
