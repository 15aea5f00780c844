from bearcal.numerics.effort import count_solves
from bearcal.numerics.seeds import stream


def solve(params, index):
    point = params["point"]
    count_solves(2)  # more than the plan expects
    return 1 + point["v_c"] * stream(params["seed"], *point.values(), index).normal()
