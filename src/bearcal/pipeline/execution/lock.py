"""One run at a time in each output folder.

The kernel drops a file lock when its holders die, so a dead run never needs unlocking. Some cluster file
systems have no locks, or only locks local to a node; for those the file names its owner, who keeps it fresh.
"""

import contextlib
import errno
import fcntl
import json
import os
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

from bearcal.errors import RunError
from bearcal.pipeline.store.folder import Store

HEARTBEAT_SECONDS = 10
STALE_SECONDS = 60


@contextlib.contextmanager
def locked(out: Path) -> Iterator[int]:
    """Yields the lock's file descriptor. A child that inherits it holds the lock too."""
    path = Store.under(out).root / ".lock"
    path.parent.mkdir(parents=True, exist_ok=True)
    with os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", buffering=0) as file:
        descriptor = file.fileno()
        _acquire(descriptor, out)
        me = {"host": socket.gethostname(), "pid": os.getpid(), "started": psutil.Process().create_time()}
        file.truncate(0)
        with contextlib.suppress(OSError):  # on a full disk, `bearcal clean` must still get in
            file.write(json.dumps(me).encode())
        released = threading.Event()
        heart = threading.Thread(target=_keep_fresh, args=(descriptor, released), daemon=True)
        heart.start()
        try:
            yield descriptor
        finally:
            released.set()
            heart.join()
            file.truncate(0)


def _keep_fresh(descriptor: int, released: threading.Event) -> None:
    while not released.wait(HEARTBEAT_SECONDS):
        with contextlib.suppress(OSError):
            os.utime(descriptor)


def _acquire(descriptor: int, out: Path) -> None:
    deadline = time.monotonic() + STALE_SECONDS
    while True:
        is_free = _try_lock(descriptor)
        owner = _live_owner(descriptor)
        if is_free and not owner:
            return
        # Held with no live owner: the jobs of a killed run are still stopping.
        if owner or time.monotonic() > deadline:
            who = f" (process {owner['pid']} on {owner['host']})" if owner else ""
            advice = "Wait for it to finish, or choose another --out."
            if owner and owner["host"] != socket.gethostname():
                advice += f" If it has died, its lock lapses within {STALE_SECONDS} s."
            raise RunError(f"another run{who} is using {out}. {advice}")
        time.sleep(0.1)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
    return True


def _live_owner(descriptor: int) -> dict[str, Any] | None:
    try:
        owner = dict(json.loads(os.pread(descriptor, 1000, 0)))
        if owner["host"] != socket.gethostname():
            return owner if time.time() - os.fstat(descriptor).st_mtime < STALE_SECONDS else None
        process = psutil.Process(owner["pid"])
        is_same = abs(process.create_time() - owner["started"]) < 2  # process numbers are reused
        return owner if is_same and process.status() != psutil.STATUS_ZOMBIE else None
    except (ValueError, KeyError, TypeError, psutil.Error):
        return None
