"""Starting Snakemake on a study that is already planned."""

import contextlib
import importlib.util
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

import platformdirs

from bearcal.errors import InputError
from bearcal.pipeline.execution.batches import batch_minutes
from bearcal.pipeline.execution.survey import Survey
from bearcal.pipeline.store.source import PACKAGE

_IS_CHECKOUT = not (PACKAGE / "_workflow").is_dir()
ROOT = PACKAGE.parents[1] if _IS_CHECKOUT else PACKAGE / "_workflow"
SNAKEFILE = str(ROOT / "Snakefile")
_RESERVED = {"--config", "-C", "--configfile", "--configfiles", "--directory", "-d", "--snakefile", "-s"}
HANDOVER = "bearcal_handover"
WOULD_RUN = 76  # Snakemake's exit status when it was only to look, and its flags would run jobs


@dataclass(frozen=True)
class Handover:
    """What Snakemake is given in place of a study file. Unless the folder `is_prepared`, it may only look."""

    found: Survey
    is_prepared: bool


@dataclass(frozen=True)
class Options:
    cores: int | None = None
    slurm: bool = False
    verbose: bool = False
    quiet: bool = False
    flags: Sequence[str] = ()

    def __post_init__(self) -> None:
        batch_minutes()  # refuses a bad value before anything starts
        for flag in self.flags:
            if flag.partition("=")[0] in _RESERVED:
                raise InputError(f"{flag}: bearcal run sets this flag itself; use the study file or --out")
        if self.slurm and not importlib.util.find_spec("snakemake_executor_plugin_slurm"):
            raise InputError("--slurm needs the executor: pip install snakemake-executor-plugin-slurm")
        if self.slurm and not shutil.which("sbatch"):
            raise InputError("--slurm: sbatch was not found; run this on a node that can submit jobs")

    def say(self, text: str) -> None:
        if not self.quiet:  # with flags, the standard output is Snakemake's: it may be a graph for dot
            print(text, file=sys.stderr if self.flags else sys.stdout, flush=True)


def run_snakemake(
    found: Survey,
    out: Path,
    options: Options,
    log: IO[bytes] | None = None,
    meanwhile: Callable[[], None] = lambda: None,
    lock: int | None = None,
) -> int:
    """Snakemake works inside `out`, so no path of the user's reaches a rule or a shell."""
    with contextlib.ExitStack() as stack:
        handover = stack.enter_context(tempfile.TemporaryFile())
        pickle.dump(
            Handover(replace(found, graph=found.graph.forecast), is_prepared=lock is not None), handover
        )
        handover.seek(0)
        watched, lifeline = os.pipe()
        stack.callback(os.close, watched)
        command = [sys.executable, "-P", "-m", "bearcal.pipeline.execution.snakemake_process", str(watched)]
        command += ["warm" if lock is not None and options.cores != 1 and not options.slurm else "cold"]
        command += ["--config", "out=.", f"{HANDOVER}={handover.fileno()}"]
        command += ["--snakefile", SNAKEFILE, "--directory", str(out.absolute())]
        # The scheduler weighs every ready job whenever one finishes, unless it may sample them.
        command += ["--scheduler", "greedy", "--scheduler-subsample", "500", "--nolock", "--drop-metadata"]
        command += ["--profile", str(ROOT / "workflow" / "profiles" / "slurm")] * options.slurm
        child = subprocess.Popen(
            [*command, "--cores", str(options.cores or "all"), *options.flags],
            stdin=subprocess.DEVNULL,
            stderr=log,
            env=_environment(out, options),
            pass_fds=[watched, handover.fileno(), *([] if lock is None else [lock])],
        )
        stack.callback(child.wait)
        stack.callback(os.close, lifeline)
        while child.poll() is None:
            meanwhile()
            time.sleep(0.05)
        return child.returncode


def _environment(out: Path, options: Options) -> dict[str, str]:
    """Snakemake changes directory, so paths in the environment must be absolute."""
    environment = dict(os.environ)
    given = [os.path.realpath(path) for path in os.environ.get("PYTHONPATH", "").split(os.pathsep) if path]
    if paths := [str(PACKAGE.parent)] * _IS_CHECKOUT + given:
        environment["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(paths))
    if cache := os.environ.get("BEARCAL_CACHE_DIR"):
        environment["BEARCAL_CACHE_DIR"] = os.path.realpath(cache)
    # Snakemake stops if it cannot write in the user's cache folder, as a cluster's nodes often cannot.
    if (cache and options.slurm) or not _is_writable(Path(platformdirs.user_cache_dir("snakemake"))):
        folder = Path(cache) if cache and _is_writable(Path(cache)) else out / ".snakemake" / "cache"
        environment["XDG_CACHE_HOME"] = os.path.realpath(folder)
    return environment


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
