"""Snakemake, as a child that does not outlive its parent. Its arguments are FD, START and the flags.

FD is a pipe that the parent holds open. It closes however the parent ends, even by kill -9. If START is
`warm`, a worker starts up while Snakemake does.
"""

import contextlib
import gc
import os
import signal
import sys
import threading
import time
from pathlib import Path

import psutil

from bearcal.pipeline.execution import workers

_GRACE_SECONDS = 30
# Snakemake works in another folder, and these flags name files in the user's.
_WRITTEN_FOR_THE_USER = ("report", "report_html_path", "report_stylesheet", "archive", "generate_unit_tests")


def _kill_jobs() -> None:
    """Compiled code is deaf to gentler signals, and the store is safe from this one."""
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if workers.MODULE in child.cmdline():
                child.kill()


def _stop_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
    deadline = time.monotonic() + _GRACE_SECONDS  # for Snakemake to cancel its cluster jobs
    while time.monotonic() < deadline:
        _kill_jobs()
        time.sleep(0.2)
    os._exit(1)


def _snakemake() -> bool:
    gc.disable()  # imports make many objects and no garbage
    from snakemake.cli import args_to_api, parse_args
    from snakemake.exceptions import print_exception

    gc.freeze()
    gc.enable()
    try:
        parser, arguments = parse_args(None)
        for name in _WRITTEN_FOR_THE_USER:
            if isinstance(path := getattr(arguments, name, None), str | Path):
                setattr(arguments, name, Path(path).absolute())
        return bool(args_to_api(arguments, parser))
    except Exception as error:
        print_exception(error)
        return False


if __name__ == "__main__":
    # The terminal's signals are the parent's business. Only the pipe interrupts Snakemake, and only once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGUSR1, signal.default_int_handler)
    threading.Thread(target=_stop_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    if sys.argv[2] == "warm":
        workers.POOL.warm_up()
    sys.argv[:3] = ["snakemake"]
    try:
        sys.exit(0 if _snakemake() else 1)
    finally:
        workers.POOL.close()
