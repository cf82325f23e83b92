"""The user's cache, which holds what follows from the installed code alone. Without one, work is only slower."""

import hashlib
import os
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Other installations may be using the others.
_KEPT = 5
_CHECKSUM_BYTES = 32


def cache_folder(kind: str, key: str) -> Path | None:
    """The folder `tailhouse/<kind>/<key>`, made if need be. A new one displaces the least recently used of its kind.

    It is under XDG_CACHE_HOME or ~/.cache, or else in a private temporary folder. None if neither can be had.
    """
    for home in _homes():
        with suppress(OSError):
            folder = home / kind / key
            if not folder.is_dir():
                home.mkdir(mode=0o700, parents=True, exist_ok=True)
                folder.mkdir(parents=True, exist_ok=True)
                _prune(folder.parent)
            # A cache that was filled while an image was built may be read-only by now.
            with suppress(OSError):
                os.utime(folder)
            return folder
    return None


def _homes() -> Iterator[Path]:
    # Unlike Path's, this expanduser does not raise. A relative path would mean another folder in each process.
    named = (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache"))  # noqa: PTH111
    yield from [Path(name, "tailhouse") for name in named if Path(name).is_absolute()][:1]
    if sys.platform != "win32":
        with suppress(OSError):
            spare = Path(tempfile.gettempdir(), f"tailhouse-cache-{os.getuid()}")
            spare.mkdir(mode=0o700, exist_ok=True)
            # Machine code is loaded from the cache, so nobody else may have had a hand in it.
            found = spare.lstat()
            if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
                yield spare


def _prune(folder: Path) -> None:
    with suppress(OSError):
        for old in sorted(folder.iterdir(), key=lambda path: path.stat().st_mtime)[:-_KEPT]:
            shutil.rmtree(old, ignore_errors=True)


def read_entry(path: Path) -> bytes | None:
    """What `write_entry` wrote, or None if that is absent or damaged."""
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]:
            return stored[_CHECKSUM_BYTES:]
    return None


def write_entry(path: Path, content: bytes) -> None:
    """Other processes see all of it or none. A failure is passed over."""
    draft = path.with_name(f"{uuid.uuid4().hex}.draft")
    with suppress(OSError):
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
