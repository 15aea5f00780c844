"""Snakemake, as a child that does not outlive its parent. Its arguments are FD and the flags.

FD is a pipe that the parent holds open. It closes however the parent ends, even by kill -9.
"""

import contextlib
import os
import signal
import sys
import threading
import time

import psutil

_GRACE_SECONDS = 30


def _kill_jobs() -> None:
    """Compiled code is deaf to gentler signals, and the store is safe from this one."""
    for child in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "bearcal.pipeline.execution.worker" in child.cmdline():
                child.kill()


def _stop_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
    deadline = time.monotonic() + _GRACE_SECONDS  # for Snakemake to cancel its cluster jobs
    while time.monotonic() < deadline:
        _kill_jobs()
        time.sleep(0.2)
    os._exit(1)


if __name__ == "__main__":
    # The terminal's signals are the parent's business. Only the pipe interrupts Snakemake, and only once.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    signal.signal(signal.SIGUSR1, signal.default_int_handler)
    threading.Thread(target=_stop_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    from snakemake.cli import main

    sys.argv[:2] = ["snakemake"]
    main()
