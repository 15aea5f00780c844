"""The cost of a sounding ten times as long: python benchmarks/soundings/length.py"""

import contextlib
import io
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from scipy import signal

from bearcal.cli.main import main

USUAL = 20  # m, read every 0.02 m
GEF = "#GEFID= 1\n#COLUMNINFO= 1, m, z, 1\n#COLUMNINFO= 2, MPa, qc, 2\n#COLUMNINFO= 3, MPa, fs, 3\n#EOH="
AGS = "GROUP,SCPT\nHEADING,SCPT_DPTH,SCPT_RES,SCPT_FRES\nUNIT,m,MPa,MPa"
FORMATS = {
    "CSV": ("depth (m),qc (MPa),fs (MPa)", "%.2f,%.4f,%.4f"),
    "GEF": (GEF, "%.2f %.4f %.4f"),
    "AGS4": (AGS, "DATA,%.2f,%.4f,%.4f"),
}


def cost(folder: Path, length: int, header: str, row: str) -> np.ndarray:
    depth = np.arange(1, 50 * length + 1) / 50
    field = signal.lfilter([0.39], [1, -0.92], np.random.default_rng(0).normal(size=len(depth)))
    cone = (15 * (20 + depth) * np.exp(0.25 * field) + 17 * depth) / 1000
    np.savetxt(folder / "cpt", np.column_stack([depth, cone, 0.04 * cone]), row, header=header, comments="")
    words = [
        "site",
        f"{folder}/cpt",
        "--from=0",
        f"--to={length}",
        "--soil=clay",
        f"--figure={folder}/cpt.png",
    ]
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        start = time.process_time()
        assert main(words) == 0
        seconds = time.process_time() - start
        tracemalloc.start()
        main(words)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        cost(Path(name), 2, *FORMATS["CSV"])  # imports and compiles
        for kind, layout in FORMATS.items():
            usual, long = (cost(Path(name), length, *layout) for length in (USUAL, 10 * USUAL))
            print(
                kind,
                "CPU seconds and peak MB:",
                usual.round(2),
                long.round(2),
                "ratios",
                (long / usual).round(1),
            )
