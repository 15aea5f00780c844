"""A study by an earlier release and by this checkout: `python benchmarks/release.py OLD_BEARCAL STUDY`.

Both run at once, on a core each, so that they meet the same load. Their kernels are compiled beforehand.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

WARM_UP = (
    "study: lrfd\nmethods: [rfem]\ngrid: {v_c: 0.3, theta: 2, r: 0, p_m: 0.01}\nsimulation: {realisations: 2}"
)


def cpu_seconds(commands: list[list[str]], study: Path, outs: list[Path]) -> list[float]:
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    runs = [
        subprocess.Popen(
            [*command, "run", study, "--out", out, "--cores", "1"], env=env, stdout=subprocess.DEVNULL
        )
        for command, out, env in zip(commands, outs, (plain, os.environ), strict=True)
    ]
    ends = [os.wait4(run.pid, 0) for run in runs]
    if any(status for _, status, _ in ends):
        sys.exit("a run failed")
    print("largest process, MB:", [usage.ru_maxrss // 1024 for _, _, usage in ends])
    return [usage.ru_utime + usage.ru_stime for _, _, usage in ends]


def main(old: str, study: Path, folder: Path) -> None:
    commands = [[old], [sys.executable, "-m", "bearcal"]]
    (folder / "warm.yaml").write_text(WARM_UP)
    cpu_seconds(commands, folder / "warm.yaml", [folder / "warm_old", folder / "warm_new"])
    outs = [folder / "old", folder / "new"]
    before, after = cpu_seconds(commands, study, outs)
    print(f"CPU: {before:.0f} s before and {after:.0f} s now, {before / after:.1f} times less")
    tables = (pd.read_parquet(next(out.glob("*/tables/worst_case.parquet"))) for out in outs)
    first, second = (table.query("method == 'rfem'").reset_index(drop=True) for table in tables)
    difference, error = second.phi_g - first.phi_g, np.hypot(first.phi_g_se, second.phi_g_se)
    print(f"mean standard error: {first.phi_g_se.mean():.4f} before and {second.phi_g_se.mean():.4f} now")
    print(f"{len(first)} factors differ by {difference.mean():+.4f} ± {difference.sem():.4f} in the mean")
    apart = (difference / error).abs()
    print(f"in combined errors: rms {np.sqrt((apart**2).mean()):.2f}, most {apart.max():.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], Path(sys.argv[2]), Path(scratch))
