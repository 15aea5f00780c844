import numpy as np
import pytest

from bearcal.soundings.readers.formats import read_sounding
from bearcal.soundings.sounding import Hints


def _markov_strength(depth, v_c, theta, random):
    """Lognormal about the median 15 + 2z, by Cholesky."""
    correlation = np.exp(-2 * np.abs(depth[:, None] - depth) / theta)
    field = np.linalg.cholesky(correlation) @ random.normal(size=len(depth))
    return (15 + 2 * depth) * np.exp(np.sqrt(np.log1p(v_c**2)) * field)


@pytest.fixture(scope="session")
def markov_strength():
    return _markov_strength


@pytest.fixture(scope="session")
def clay():
    """Rows of depth (m), q_c, f_s and u2 (MPa): V_c = 0.25 and θ = 0.3 m, for N_kt = 15 and a = 0.8."""
    depth = np.arange(1, 201) / 25
    corrected = 15 * _markov_strength(depth, 0.25, 0.3, np.random.default_rng(1)) + 17 * depth
    pore = 20 * depth
    pressures = np.column_stack([corrected - 0.2 * pore, 0.03 * corrected, pore]) / 1000
    return np.column_stack([depth, pressures]).round(4)


@pytest.fixture
def read(tmp_path):
    def read(content, **hints):
        path = tmp_path / "sounding"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sounding(path, Hints(**hints))

    return read


@pytest.fixture
def as_rows():
    return lambda sounding: np.column_stack([sounding[name] for name in ("depth", "qc", "fs", "u2")])
