"""A back-fill's input, as it is sent to a worker: every file that a run would read, and of any other only its name."""

from dataclasses import replace
from pathlib import Path

from tailhouse.building.parcels import Parcel, files_in
from tailhouse.building.sources import InputFolder
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.opening import is_visible
from tailhouse.ingest.tables.discovery import may_be_read
from tailhouse.ingest.tables.suites import SUITES

_FOLDER, _POSITIONS = "folder", "positions"


def packed(source: InputFolder) -> Parcel:
    folder = source.path()
    try:
        entries = [entry for entry in folder.iterdir() if is_visible(entry.name)]
        read = [entry for entry in entries if may_be_read(entry) or entry.name in (SUITES, f"{SUITES}.json")]
        # A name that is nearly a table's gets a warning.
        files = {entry.name: None if entry.is_dir() else b"" for entry in entries}
        files |= files_in(folder, (path for entry in read for path in _within(entry)))
        own = {_place(n, label): Path(label).read_bytes() for n, label in enumerate(map(str, source.positions))}
    except OSError as error:
        raise InputError(f"Cannot send {error.filename} to the cluster: {error.strerror}. Move it away.") from None
    return Parcel.of({f"{_FOLDER}/{name}": content for name, content in files.items()} | own)


def unpacked(source: InputFolder, home: Path) -> InputFolder:
    """The same source, on the copies in that folder. A file of positions keeps the label that the user gave it."""
    copies = {label: home / _place(n, label) for n, label in enumerate(map(str, source.positions))}
    return replace(source, folder=home / _FOLDER, positions=copies)


def _place(number: int, label: str) -> str:
    return f"{_POSITIONS}/{number}/{Path(label).name}"


def _within(entry: Path) -> list[Path]:
    paths = entry.rglob("*") if entry.is_dir() else [entry]
    return [path for path in paths if all(map(is_visible, path.relative_to(entry.parent).parts))]
