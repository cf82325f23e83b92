"""Keeps draws and contracts' profits in scratch files, so that the later passes of a build need not redo them.

Contracts by scenarios would not fit in memory. Whatever was not kept, for want of room or because another machine
priced it, is simply priced again, to the same result.
"""

import shutil
import tempfile
import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from tailhouse.udfs.arrays import Floats

_MOST_BYTES, _SHARE_OF_FREE_SPACE = 4_000_000_000, 0.25


class Shelf:
    """Rows of numbers by key. Any thread may use it."""

    def __init__(self, file: BinaryIO, room: float) -> None:
        self._file, self._room, self._size, self._lock = file, room, 0, threading.Lock()
        self._places: dict[Hashable, tuple[int, int]] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._places

    def __getitem__(self, key: Hashable) -> Floats:
        start, length = self._places[key]
        row = np.empty(length)
        with self._lock:
            self._file.seek(start)
            if self._file.readinto(row) != row.nbytes:  # type: ignore[attr-defined]
                raise OSError("The build's scratch file was cut short.")
        return row

    def has_room(self, size: int) -> bool:
        return self._size + size <= self._room

    def put(self, key: Hashable, row: Floats) -> None:
        with self._lock, suppress(OSError):
            if key not in self._places and self.has_room(row.nbytes):
                self._file.seek(self._size)
                if self._file.write(np.ascontiguousarray(row).data) == row.nbytes:
                    self._places[key] = self._size, len(row)
                    self._size += row.nbytes


_shelves: list[dict[str, Shelf]] = []


def shelf(kind: Literal["profits", "draws"] = "profits") -> Shelf | None:
    """Draws have a shelf of their own, since they save more for their size and would be crowded out."""
    return _shelves[-1][kind] if _shelves else None


@contextmanager
def keeping(folder: Path) -> Iterator[None]:
    """Inside the block there are shelves, in files of that folder. The files go when the block or the process ends."""
    room = min(_MOST_BYTES, _SHARE_OF_FREE_SPACE * shutil.disk_usage(folder).free)
    with (
        tempfile.TemporaryFile(dir=folder, buffering=0) as profits,
        tempfile.TemporaryFile(dir=folder, buffering=0) as draws,
    ):
        _shelves.append({"profits": Shelf(profits, room), "draws": Shelf(draws, room)})
        try:
            yield
        finally:
            _shelves.pop()
