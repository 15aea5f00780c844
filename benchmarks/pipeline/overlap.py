"""Two studies that share jobs, started together twenty times in one output folder, beside `bearcal clean`.

In three rounds of four, one or both are killed at a random moment and started again. The study is the tests'
toy, whose jobs cost nothing, so that the runs spend their time where they can collide.
"""

import os
import random
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

from trial import BEARCAL, ROOT, measure, require, tables

ROUNDS = 20
STUDIES = {"a": [0.1, 0.2, 0.3], "b": [0.2, 0.3, 0.4]}
WAYS = [(os.killpg, signal.SIGKILL), (os.killpg, signal.SIGINT), (os.kill, signal.SIGKILL)]


def install_toy(checkout: Path) -> None:
    for part in ("src", "workflow"):
        shutil.copytree(ROOT / part, checkout / part)
    shutil.copy(ROOT / "Snakefile", checkout)
    shutil.copytree(ROOT / "tests" / "pipeline" / "toy", checkout / "src" / "bearcal" / "studies" / "toy")
    os.environ["PYTHONPATH"] = str(checkout / "src")


def command(name: str, out: str) -> list[str]:
    return [*BEARCAL, "run", f"{name}.yaml", "--out", out, "--cores", "1"]


def start(name: str, folder: Path) -> subprocess.Popen[str]:
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(command(name, "shared"), cwd=folder, process_group=0, **streams)


def computed(out: Path) -> list[str]:
    logs = out.glob("store/.runs/*/toy_*/*.log")
    return [line.partition(":")[0] for log in logs for line in log.read_text().splitlines()]


def play(folder: Path, victims: str, chance: random.Random, jobs: int) -> str:
    out, runs = folder / "shared", {name: start(name, folder) for name in STUDIES}
    story = []
    for name in victims:
        # By progress and not by the clock, so that kills fall in every phase on a machine of any speed.
        moment = chance.choice([0, chance.randrange(jobs), chance.randrange(jobs), jobs])
        while len(list(out.glob("store/*/*.parquet"))) < moment and runs[name].poll() is None:
            time.sleep(0.02)
        time.sleep(chance.uniform(0, 1.5 if moment in (0, jobs) else 0))
        if runs[name].poll() is None:
            send, number = chance.choice(WAYS)
            send(runs[name].pid, number)
            runs[name].communicate()
            story.append(f"{name} got {number.name} with {len(list(out.glob('store/*/*.parquet')))} stored")
            runs[name] = start(name, folder)
    while not (out / "store" / ".claims").exists():
        time.sleep(0.02)
    measure([*BEARCAL, "clean", "--out", "shared", "--yes", "--unfinished"], folder)
    for name, run in runs.items():
        output = run.communicate()[0]
        require(run.returncode == 0, f"{name} failed:\n{output}")
    if not story:
        require(len(computed(out)) == len(set(computed(out))), "a shared job was computed twice")
    return ", ".join(story) or "undisturbed, and no job was computed twice"


def main(folder: Path) -> None:
    install_toy(folder / "checkout")
    for name, values in STUDIES.items():
        text = f"study: toy\ngrid: {{v_c: {values}}}\nsimulation: {{realisations: 100}}\n"
        (folder / f"{name}.yaml").write_text(text)
        measure(command(name, "alone"), folder)
    jobs = len(list(folder.glob("alone/store/*/*.parquet")))
    chance = random.Random(1)
    for number in range(ROUNDS):
        story = play(folder, ["", "a", "b", "ab"][number % 4], chance, jobs)
        for name in STUDIES:
            require(tables(folder / "shared" / name) == tables(folder / "alone" / name), f"{name} differs")
        require(len(list(folder.glob("shared/store/*/*.parquet"))) == jobs, "a stored job is missing")
        print(f"{number + 1:2}: {story}", flush=True)
        shutil.rmtree(folder / "shared")
    print(f"In {ROUNDS} rounds both studies ended with the tables of undisturbed runs, byte for byte.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
