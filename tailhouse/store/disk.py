"""What publishing needs of a disk: that files reach it whole, and whether it is full."""

import errno
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from tailhouse.ingest.errors import InputError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# DuckDB and dbt pass on only the system's words. The last are those of Windows.
_FULL_IN_WORDS = (*map(os.strerror, _FULL), "not enough space on the disk")
_LEAST_FREE_BYTES = 2**20


def flush(*paths: Path) -> None:
    """Wait until each file's content, or each folder's names, would survive a loss of power."""
    for path in paths:
        is_windows = sys.platform == "win32"
        if path.is_symlink() or (is_windows and path.is_dir()):
            continue
        descriptor = os.open(path, os.O_RDWR if is_windows else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError as error:
            # Not every file system can.
            if error.errno not in (errno.EINVAL, errno.ENOTSUP):
                raise
        finally:
            os.close(descriptor)


def is_full(folder: Path, error: Exception) -> bool:
    """Whether lack of room in the folder explains the error. A process that lacks room may die without saying so."""
    if getattr(error, "errno", None) in _FULL or any(words in str(error) for words in _FULL_IN_WORDS):
        return True
    with suppress(OSError):
        # An `InputError` names a cause of its own.
        return not isinstance(error, InputError) and shutil.disk_usage(folder).free < _LEAST_FREE_BYTES
    return False
