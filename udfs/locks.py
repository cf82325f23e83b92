"""Lock files that the operating system frees when their process ends, however it ends.

filelock makes the system's call. Its `FileLock` would not do: it leaves its file behind, and where there are no locks
it fails, or makes one that outlives its process.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import Enum, auto
from pathlib import Path

_PAUSE_SECONDS = 0.02


class Lock(Enum):
    HELD = auto()
    BUSY = auto()
    # Some network file systems have no locks, and then nobody can tell whether another process is at work.
    UNSUPPORTED = auto()


@contextmanager
def locking(path: Path, wait_seconds: float = 0) -> Iterator[Lock]:
    """The file is made if need be, and is removed afterwards unless it is another's."""
    deadline = time.monotonic() + wait_seconds
    while True:
        with path.open("ab") as file:
            if (lock := _acquire(file.fileno(), path)) is not Lock.BUSY:
                try:
                    yield lock
                finally:
                    # Windows removes no open file. Elsewhere it must go while locked, or it could be another's by then.
                    if sys.platform == "win32":
                        file.close()
                    with suppress(OSError):
                        path.unlink()
                return
        if time.monotonic() >= deadline:
            yield lock
            return
        time.sleep(_PAUSE_SECONDS)


def _acquire(descriptor: int, path: Path) -> Lock:
    from filelock import lock_descriptor

    try:
        # The last holder may have removed the file since it was opened here.
        is_ours = lock_descriptor(descriptor, blocking=False) and os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return Lock.BUSY
    except OSError:
        return Lock.UNSUPPORTED
    return Lock.HELD if is_ours else Lock.BUSY
