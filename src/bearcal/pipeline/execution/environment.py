"""The settings that must be in place before NumPy and Numba load."""

import os
from pathlib import Path

import platformdirs

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)


def cache_folder() -> Path:
    return Path(os.environ.get("BEARCAL_CACHE_DIR") or platformdirs.user_cache_dir("bearcal"))


def compile_cache() -> Path:
    return cache_folder() / "numba"


def configure() -> None:
    # Sums split over threads round differently, and results must not depend on the machine's size.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    # Numba alone does not notice an edit to a function that a kernel calls in another file.
    os.environ["NUMBA_CACHE_DIR"] = str(compile_cache())
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = ",".join(
        f"bearcal.pipeline.execution.compile_cache.{name}" for name in ("SharedLocator", "FallbackLocator")
    )
