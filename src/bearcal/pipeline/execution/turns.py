"""Two runs that want the same job take turns, so that it is computed once.

This only saves time. Where locks are missing, or a turn lasts too long, both compute the same file.
"""

import contextlib
import errno
import fcntl
import os
import time
import zlib
from collections.abc import Iterator, Sequence

from bearcal.pipeline.store.folder import Store

_SHORTEST_PATIENCE_SECONDS = 60


def in_turn(store: Store, addresses: Sequence[str], seconds: float) -> Iterator[int]:
    """The index of each address, while its turn is held. Those that another process holds come last."""
    try:
        descriptor = os.open(store.root / ".turns", os.O_RDWR | os.O_CREAT, 0o666)
    except OSError:
        yield from range(len(addresses))
        return
    try:
        waiting, deadline = list(range(len(addresses))), None
        while waiting:
            put_off = []
            for index in waiting:
                byte = zlib.crc32(addresses[index].encode()) >> 1  # one byte of an empty file for each job
                if _take(descriptor, byte) or (deadline and time.monotonic() > deadline):
                    yield index
                    with contextlib.suppress(OSError):
                        fcntl.lockf(descriptor, fcntl.LOCK_UN, 1, byte)
                else:
                    put_off.append(index)
            if waiting := put_off:
                deadline = deadline or time.monotonic() + max(_SHORTEST_PATIENCE_SECONDS, 2 * seconds)
                time.sleep(0.05)
    finally:
        os.close(descriptor)


def _take(descriptor: int, byte: int) -> bool:
    try:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
