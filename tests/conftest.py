from hypothesis import settings

from bearcal.pipeline.execution import environment

# As in a run: one thread for each process, and no compiled kernel that outlives an edit to its callee.
environment.configure()

settings.register_profile("bearcal", derandomize=True, deadline=None, database=None)
settings.load_profile("bearcal")
