"""The cost and accuracy of drawing random fields: python benchmarks/fields.py

Times are CPU time on one thread, and are also given as ratios to the periodic Markov field.
"""

import time
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from bearcal.numerics.fields.correlation import Rectangle, average_correlation
from bearcal.numerics.fields.generators import RandomField, gaussian_field
from bearcal.numerics.fields.models import Correlation

CELL = 0.15
MODELS = Correlation(), Correlation("gaussian"), Correlation("matern", 1.5)


def milliseconds_a_field(field: RandomField, repeats: int) -> float:
    """The best of three rounds, drawing two at a time as a calibration does."""
    random, rounds = np.random.default_rng(1), []
    for _ in range(3):
        start = time.process_time()
        for _ in range(repeats):
            field.sample(random, 2)
        rounds.append(time.process_time() - start)
    return 500 * min(rounds) / repeats


def covariance_error(field: RandomField, theta: float, correlation: Correlation) -> float:
    """The largest in the vertical section through a corner cell, over a cell's variance."""
    corner = np.zeros((1, *field.shape))
    corner.flat[0] = 1
    rows, columns = field.shape[0], field.shape[-1]
    found = field.covariance_times(corner).reshape(rows, -1)[:, :columns]
    z, x = np.ix_(CELL * np.arange(rows), CELL * np.arange(columns))
    length = CELL if len(field.shape) == 3 else None
    first, others = (Rectangle(*at, CELL, CELL, length=length) for at in ((0, 0), (x, z)))
    exact = average_correlation(first, others, theta, theta, correlation)
    return float(np.abs(found - exact).max() / exact.max())


def main() -> None:
    periodic = milliseconds_a_field(gaussian_field("exact", 32, [128], CELL, 2, 2), 30)
    print(f"periodic Markov, 32 × 128: {periodic:.2f} ms a field")
    print("cells           model         θ  set-up ms  ms a field   ratio  covariance error")
    for (rows, *spans), model, theta in product([(32, 128), (16, 60, 100)], MODELS, [0.1, 2, 50, np.inf]):
        start = time.process_time()
        field = gaussian_field(
            "exact", rows, spans, CELL, theta, theta, model, before=[0] * len(spans), quick=True
        )
        set_up = 1000 * (time.process_time() - start)
        each = milliseconds_a_field(field, 30 if len(spans) == 1 else 2)
        print(
            f"{' × '.join(map(str, field.shape)):16}{model.model:10}{theta:5g}{set_up:11.0f}{each:12.2f}"
            f"{each / periodic:8.2f}{covariance_error(field, theta, model):18.0e}"
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
