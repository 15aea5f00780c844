"""Runs a study through Slurm and locally, and compares the tables. Start it through slurm.sh.

The first run waits in the queue, is pre-empted with no retries, and must stop and say why. In the second,
jobs are pre-empted, time out, lose their node, and are cancelled and forgotten while Snakemake is suspended.
"""

import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import psutil
from trial import BEARCAL, SMALL_STUDY, measure, require, tables

T = TypeVar("T")
NAME = "small é"
OUT = "on the cluster é"
ENDED = Path("/run/slurm-test/ended.log")
# The test cluster has no accounts, and nobody else to disturb with frequent questions.
FLAGS = ["--slurm-no-account", "--slurm-init-seconds-before-status-checks=2", "--jobs=1", "--latency-wait=5"]


def slurm(*command: str) -> list[str]:
    return measure(list(command), Path()).output.split()


def wait_for(what: str, condition: Callable[[], T]) -> T:
    deadline = time.monotonic() + 300
    while not (answer := condition()):
        require(time.monotonic() < deadline, f"waited in vain for {what}")
        time.sleep(0.5)
    return answer


def endings() -> dict[str, str]:
    """How each job ended, by the controller's own record."""
    return dict(re.findall(r"JobId=(\d+) .*JobState=(\w+)", ENDED.read_text()))


def occupy_node(seconds: int) -> str:
    flags = ["--parsable", "--partition=urgent", "--exclusive", "--output=/dev/null"]
    return slurm("sbatch", *flags, f"--wrap=sleep {seconds}")[0]


def hold_a_job() -> str:
    """Stops the processes of the next job to run, so that it cannot finish before it is disturbed."""
    running = ["squeue", "--noheader", "--partition=test", "--states=running", "--format=%i"]
    job = wait_for("a job to start", lambda: slurm(*running))[0]
    time.sleep(1)
    slurm("scancel", "--full", "--signal=STOP", job)
    return job


def pre_empt(job: str, run: psutil.Process) -> None:
    occupy_node(1)


def time_out(job: str, run: psutil.Process) -> None:
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=1")


def lose_node(job: str, run: psutil.Process) -> None:
    slurm("scontrol", "update", "NodeName=localhost", "State=DOWN", "Reason=trial")
    time.sleep(5)
    slurm("scontrol", "update", "NodeName=localhost", "State=RESUME")


def cancel_unseen(job: str, run: psutil.Process) -> None:
    (snakemake,) = run.children()
    snakemake.suspend()
    slurm("scancel", job)
    known = ["squeue", "--noheader", "--states=all", "--format=%i"]
    wait_for("Slurm to forget a job", lambda: job not in slurm(*known))
    snakemake.resume()


def disturb(run: psutil.Process, way: Callable[[str, psutil.Process], None], state: str) -> None:
    job = hold_a_job()
    way(job, run)
    ending = wait_for(f"job {job} to end", lambda: endings().get(job))
    require(ending == state, f"job {job} ended as {ending}, not as {state}")
    print(f"Job {job}: {ending}", flush=True)


def start(folder: Path, retries: int) -> tuple[psutil.Popen, Path]:
    (folder / "study.yaml").write_text(SMALL_STUDY.replace("small", NAME))
    command = [*BEARCAL, "run", "study.yaml", "--out", OUT, "--slurm", "--", *FLAGS, f"--retries={retries}"]
    with (log := folder / "output.txt").open("w") as file:
        return psutil.Popen(command, cwd=folder, stdout=file, stderr=subprocess.STDOUT), log


def main(folder: Path) -> None:
    blocker = occupy_node(600)
    run, log = start(folder, retries=0)
    wait_for("word of the queue", lambda: "1 batch waiting in the queue" in log.read_text())
    slurm("scancel", blocker)
    disturb(run, pre_empt, "PREEMPTED")
    status = run.wait(900)
    print(log.read_text(), flush=True)
    require(status == 1 and "was pre-empted" in log.read_text(), "the run did not stop and say why")

    run, log = start(folder, retries=3)  # which suffice only if a pre-emption costs none
    disturb(run, pre_empt, "PREEMPTED")
    (folder / "study.yaml").rename(folder / "kept.yaml")
    (folder / "study.yaml").write_text("study: [not, a, study")
    for way, state in ((time_out, "TIMEOUT"), (lose_node, "NODE_FAIL"), (cancel_unseen, "CANCELLED")):
        disturb(run, way, state)
    status = run.wait(900)
    (snakemake_log,) = (folder / OUT).glob("store/.runs/*/snakemake.log")
    print(log.read_text(), *re.findall(r"Slurm job \d+ \(.*?[.;]", snakemake_log.read_text()), sep="\n")
    require(status == 0, "the run on Slurm failed")

    print(f"Locally: {measure([*BEARCAL, 'run', 'kept.yaml', '--out', 'local'], folder)}")
    require(tables(folder / OUT / NAME) == tables(folder / "local" / NAME), "the tables differ")
    print("The tables from Slurm equal the local ones, byte for byte.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
