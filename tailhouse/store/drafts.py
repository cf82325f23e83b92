"""Writes files outside the warehouse whole: under a hidden name first, and under their own when all are done."""

import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from tailhouse.ingest.errors import InputError
from tailhouse.store import disk
from tailhouse.udfs.locks import Lock, locking

_HIDDEN, _WAIT_SECONDS = ".tailhouse-draft", 60


class WriteError(InputError, OSError):
    """A caller may catch it as either."""


@contextmanager
def drafting(paths: Sequence[Path], check: Callable[[], None] = lambda: None) -> Iterator[list[Path]]:
    """Where to write those files or folders, which share a parent. If the block fails, they keep what they had.

    `check` is called just before anything is replaced, and may refuse what another program has made meanwhile.
    """
    folder = paths[0].parent.resolve()
    try:
        with _hidden_folder(next(place for place in (folder, *folder.parents) if place.exists())) as hidden:
            (new := hidden / "new").mkdir()
            yield [new / path.name for path in paths]
            disk.flush(*new.rglob("*"), new)
            if not folder.exists():
                folder.parent.mkdir(parents=True, exist_ok=True)
                # It fails if another has just made the folder.
                with suppress(OSError):
                    new.rename(folder)
                    return
            with locking(folder / f"{_HIDDEN}.lock", _WAIT_SECONDS):
                check()
                _replace([path.name for path in paths], folder, new, hidden / "old")
    except OSError as error:
        remedy = "Free some room, or give" if disk.is_full(folder, error) else "Give"
        target = paths[0].parent if paths[1:] else paths[0]
        raise WriteError(f"Cannot write {target}: {error.strerror or error}. {remedy} another --out.") from None


def write_whole(path: Path, text: str) -> None:
    if path.exists() and not path.is_file():
        # Such as a pipe, which cannot be replaced.
        path.write_text(text, encoding="utf-8")
        return
    with drafting([path.resolve()]) as (draft,):
        draft.write_text(text, encoding="utf-8")


@contextmanager
def _hidden_folder(parent: Path) -> Iterator[Path]:
    """A folder that is locked while the block lasts. Any other whose lock is free was left by a kill, and is removed.

    Such a leftover lies one level up if the process that was killed had just made `parent`.
    """
    for file in [file for place in (parent, parent.parent) for file in place.glob(f"{_HIDDEN}-*.lock")]:
        with suppress(OSError), locking(file) as lock:
            if lock is Lock.HELD:
                shutil.rmtree(file.with_suffix(""))
    hidden = parent / f"{_HIDDEN}-{uuid.uuid4().hex}"
    with locking(hidden.with_suffix(".lock"), _WAIT_SECONDS):
        try:
            hidden.mkdir()
            yield hidden
        finally:
            shutil.rmtree(hidden, ignore_errors=True)


def _replace(names: list[str], folder: Path, new: Path, old: Path) -> None:
    """Several cannot be replaced in one step. All the old ones leave first, so that not even a kill mixes the two."""
    for name in names:
        if (folder / name).is_file():
            shutil.copymode(folder / name, new / name)
    if len(names) == 1:
        (new / names[0]).replace(folder / names[0])
        return
    old.mkdir()
    moves = [(folder / name, old / name) for name in names if os.path.lexists(folder / name)]
    moves += [(new / name, folder / name) for name in names]
    try:
        for source, target in moves:
            source.replace(target)
    except BaseException:
        for source, target in reversed(moves):
            if not os.path.lexists(source):
                target.replace(source)
        raise
