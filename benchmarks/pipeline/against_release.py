"""Planning 12,000 jobs and an idle run, against an installed release: against_release.py ITS_PYTHON.

Each figure is the least CPU time of three, and the two versions take turns.
"""

import re
import sys
import tempfile
from pathlib import Path

from scale import LARGE
from trial import BEARCAL, SMALL_STUDY, measure, require

JOBS = 12_000
LIMIT = 1.25


def write_large(bearcal: list[str], folder: Path) -> int:
    """Versions split a study differently, so each gets the realisations that give it about `JOBS`."""
    realisations = 20_000
    for _ in range(4):
        (folder / "large.yaml").write_text(f"{LARGE}simulation: {{realisations: {realisations}}}\n")
        output = measure([*bearcal, "check", "large.yaml"], folder).output
        jobs = int(re.findall(r"([\d,]+) jobs,", output)[0].replace(",", ""))
        if abs(jobs / JOBS - 1) < 0.03:
            break
        realisations = round(realisations * JOBS / jobs)
    return jobs


def main(base: Path, release: list[str]) -> None:
    versions = {base / "release": release, base / "checkout": BEARCAL}
    for folder, bearcal in versions.items():
        folder.mkdir()
        (folder / "small.yaml").write_text(SMALL_STUDY)
        first = measure([*bearcal, "run", "small.yaml"], folder)
        print(
            f"The {folder.name}: {write_large(bearcal, folder):,} jobs; a small study takes {first}",
            flush=True,
        )

    ratios = []
    for words in ("check large.yaml", "run large.yaml --dry-run --verbose", "run small.yaml"):
        rounds = [
            [measure([*bearcal, *words.split()], folder).cpu for folder, bearcal in versions.items()]
            for _ in range(3)
        ]
        before, now = map(min, zip(*rounds, strict=True))
        ratios.append(now / before)
        print(f"bearcal {words}: {before:.2f} s, now {now:.2f} s, {ratios[-1]:.2f} times", flush=True)
    require(max(ratios) <= LIMIT, f"none may take more than {LIMIT} times as long as in the release")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), [sys.argv[1], "-E", "-m", "bearcal"])
