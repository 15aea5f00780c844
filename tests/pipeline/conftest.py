import compileall
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TOY = "study: toy\nname: toy\ngrid:\n  v_c: [0.1, 0.3]\n"


class Lab:
    """A copy of the checkout that holds the toy study and may be edited, and a folder to work in."""

    def __init__(self, checkout, folder):
        self.checkout = checkout
        self.started = []
        self._work_in(folder)

    def move_to(self, folder):
        self._work_in(self.folder.rename(folder))

    def _work_in(self, folder):
        self.folder = folder
        self.out = folder / "results"
        self.store = self.out / "store"
        self.result = self.out / "toy"
        self.environment = os.environ | {
            "PYTHONPATH": str(self.checkout / "src"),
            "BEARCAL_CACHE_DIR": str(folder / "cache"),
        }

    def write(self, extra="", text=TOY, name="s.yaml"):
        (self.folder / name).write_text(text + extra, encoding="utf-8")

    def edit(self, file, old="\n", new="\nEDITED = True\n"):
        path = self.checkout / "src" / "bearcal" / file
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))

    def start(self, *words, module="bearcal", **options):
        process = subprocess.Popen(
            [sys.executable, "-m", module, *map(str, words)],
            cwd=self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            process_group=0,
            **options,
        )
        self.started.append(process)
        return process

    def __call__(self, *words, status=0, **options):
        process = self.start(*words, **options)
        output = process.communicate(timeout=300)[0]
        assert process.returncode == status, output
        return output

    def to_run(self):
        """How many jobs of each stage `bearcal check` finds missing."""
        rows = [line.split() for line in self("check", "s.yaml").splitlines() if line.startswith("toy_")]
        return {row[0].removeprefix("toy_"): int(row[3]) for row in rows if int(row[3])}

    def stored(self):
        """Each stored file with its identity, which changes if it is written again."""
        return {
            path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in self.store.glob("*/*.parquet")
        }

    def tables(self):
        return {path.name: path.read_bytes() for path in (self.result / "tables").iterdir()}

    def manifest(self):
        return json.loads((self.result / "manifest.json").read_bytes())

    def wait_for(self, condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The toy study, run once on two cores. Tests work on copies of it."""
    base = tmp_path_factory.mktemp("finished")
    checkout = base / "checkout"
    for part in ("src", "workflow"):
        shutil.copytree(ROOT / part, checkout / part)
    shutil.copy(ROOT / "Snakefile", checkout)
    toy = shutil.copytree(Path(__file__).parent / "toy", checkout / "src" / "bearcal" / "studies" / "toy")
    shutil.copy(toy / "toy.smk", checkout / "workflow" / "rules")
    compileall.compile_dir(checkout / "src", quiet=1)
    lab = Lab(checkout, base / "work")
    lab.folder.mkdir()
    lab.write()
    lab.first_output = lab("run", "s.yaml", "--cores", "2")
    return lab


@pytest.fixture
def lab(finished, tmp_path):
    folder = shutil.copytree(finished.folder, tmp_path / "my résumé {1} $HOME's")
    lab = Lab(shutil.copytree(finished.checkout, tmp_path / "checkout"), folder)
    yield lab
    for process in lab.started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        process.stdout.close()
