"""Twenty kills at random moments, then a full disk. Each is followed by the same command."""

import itertools
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from trial import BEARCAL, SMALL_STUDY, measure, require, tables

KILLS = 20
WAYS = {
    "kill -9 of every process": (os.killpg, signal.SIGKILL),
    "Ctrl-C": (os.killpg, signal.SIGINT),
    "kill -9 of bearcal alone": (os.kill, signal.SIGKILL),
}


def command(out: str) -> list[str]:
    return [*BEARCAL, "run", "study.yaml", "--out", out]


def stored(out: Path) -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in out.glob("store/*/*.parquet")}


def kill_repeatedly(folder: Path, expected: dict[str, bytes], seconds: float) -> None:
    """A run that finishes before its kill is checked, and the next starts from an empty store."""
    moments, ways, out = random.Random(1), itertools.cycle(WAYS.items()), folder / "disturbed"
    kills = midway = 0
    while kills < KILLS:
        before, moment = stored(out), seconds * moments.random() ** 0.5  # jobs end late in a run
        process = subprocess.Popen(
            command(out.name),
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        try:
            require(process.wait(moment) == 0, "a run failed after a kill")
        except subprocess.TimeoutExpired:
            way, (send, number) = next(ways)
            send(process.pid, number)
            process.wait()
            kills, midway = kills + 1, midway + bool(stored(out))
            print(f"{kills:2}: {way} after {moment:.1f} s, with {len(stored(out))} jobs stored", flush=True)
        require(stored(out).items() >= before.items(), "a finished job was lost or repeated")
        if (out / "small").exists():
            require(tables(out / "small") == expected, "the tables differ")
        if process.returncode == 0:
            print("    finished, with identical tables", flush=True)
            shutil.rmtree(out)
    require(midway >= KILLS / 4, "too few kills came after a job was stored to show anything")
    measure(command(out.name), folder)
    require(tables(out / "small") == expected, "the tables differ")
    print(f"After {KILLS} kills the tables are those of the undisturbed run, byte for byte.")


def fill_disk(folder: Path) -> None:
    """Runs in its own mount namespace, on a disk that grows until the study fits."""
    (folder / "disk").mkdir()
    measure(["mount", "-t", "tmpfs", "-o", "size=8k", "tmpfs", "disk"], folder)
    failures = 0
    for kilobytes in (8, 100, 400, 20_000):
        measure(["mount", "-o", f"remount,size={kilobytes}k", "disk"], folder)
        outcome = measure(command("disk"), folder, expected=None)
        is_clear = "No space left on device" in outcome.output and "Traceback" not in outcome.output
        require(outcome.status == 0 or is_clear, f"unclear message on a full disk:\n{outcome.output}")
        failures += outcome.status != 0
    require(failures, "the disk never filled")
    require(tables(folder / "disk/small") == tables(folder / "undisturbed/small"), "the tables differ")
    print(f"After {failures} runs on a full disk the tables are those of the undisturbed run.")


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # in a background job, runs would ignore Ctrl-C
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.yaml").write_text(SMALL_STUDY)
        measure([*command("one core"), "--cores", "1"], folder)  # also fills the compile cache
        undisturbed = measure(command("undisturbed"), folder)
        expected = tables(folder / "undisturbed/small")
        require(tables(folder / "one core/small") == expected, "the tables depend on the number of cores")
        print(f"Undisturbed: {undisturbed}; the same tables on one core as on all.", flush=True)
        kill_repeatedly(folder, expected, undisturbed.wall)
        private = ["unshare", "--mount", "--map-root-user"]
        if shutil.which("unshare") and measure([*private, "true"], folder, expected=None).status == 0:
            print(
                measure([*private, sys.executable, str(Path(__file__).resolve()), name], folder).output,
                end="",
            )
        else:
            print("The full disk was not tried: it needs a mount namespace.")


if __name__ == "__main__":
    fill_disk(Path(sys.argv[1])) if sys.argv[1:] else main()
