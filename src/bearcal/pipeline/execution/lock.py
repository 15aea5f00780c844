"""One run at a time for each study's name, and a lock on the whole store for the moments that need one.

The kernel drops a file lock when its holders die, so a dead run never needs unlocking. Some cluster file
systems have no locks, or only locks local to a node; for those the file names its owner, who keeps it fresh.
"""

import contextlib
import errno
import fcntl
import json
import os
import re
import socket
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import psutil

from bearcal.errors import RunError
from bearcal.pipeline.canonical import fingerprint
from bearcal.pipeline.store.folder import Store

HEARTBEAT_SECONDS = 10
STALE_SECONDS = 60


def run_folder(store: Store, name: str) -> Path:
    """The specs and logs of the latest run of `name`, in letters that any scheduler's command line takes."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return store.runs / (plain if plain == name else f"{plain}-{fingerprint(name)[:8]}")


def _lock_of(store: Store, name: str) -> Path:
    return store.root / ".locks" / f"{name}.lock"


def name_locked(out: Path, name: str) -> contextlib.AbstractContextManager[int]:
    """Refuses at once if a run of `name` is alive. A child that inherits the descriptor holds it too."""

    def refusal(who: str) -> str:
        return f"another run{who} is using {out / name}. Wait for it to finish, or choose another name."

    return _locked(_lock_of(Store.under(out), name), refusal, is_patient=False)


def store_locked(out: Path) -> contextlib.AbstractContextManager[int]:
    """Held while a run claims its jobs and while `clean` removes files, so each waits for the other."""

    def refusal(who: str) -> str:
        return f"another run{who} is using all of {out}. Wait for it to finish, or choose another --out."

    return _locked(Store.under(out).root / ".lock", refusal, is_patient=True)


def is_running(store: Store, name: str) -> bool:
    try:
        with _lock_of(store, name).open("rb") as file:
            return bool(_live_owner(file.fileno())) or not _try_lock(file.fileno(), fcntl.LOCK_SH)
    except FileNotFoundError:
        return False


def running(store: Store) -> set[str]:
    """The names of the live runs."""
    return {path.stem for path in store.root.glob(".locks/*.lock") if is_running(store, path.stem)}


@contextlib.contextmanager
def _locked(path: Path, refusal: Callable[[str], str], is_patient: bool) -> Iterator[int]:
    path.parent.mkdir(parents=True, exist_ok=True)
    with os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o666), "r+b", buffering=0) as file:
        descriptor = file.fileno()
        _acquire(descriptor, refusal, is_patient)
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


def _acquire(descriptor: int, refusal: Callable[[str], str], is_patient: bool) -> None:
    deadline = time.monotonic() + STALE_SECONDS + HEARTBEAT_SECONDS
    while True:
        is_free = _try_lock(descriptor, fcntl.LOCK_EX)
        owner = _live_owner(descriptor)
        if is_free and not owner:
            return
        # Held with no live owner: the jobs of a killed run are still stopping.
        if (owner and not is_patient) or time.monotonic() > deadline:
            who = f" (process {owner['pid']} on {owner['host']})" if owner else ""
            message = refusal(who)
            if owner and owner["host"] != socket.gethostname():
                message += f" If it has died, its lock lapses within {STALE_SECONDS} s."
            raise RunError(message)
        time.sleep(0.1)


def _try_lock(descriptor: int, mode: int) -> bool:
    try:
        fcntl.flock(descriptor, mode | fcntl.LOCK_NB)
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
