"""Files as they travel between the machines of a cluster, which share none."""

import pickle
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from tailhouse.store.graph import MANIFEST
from tailhouse.store.warehouse import DATABASE


@dataclass(frozen=True)
class Parcel:
    """Files, compressed together. `size` is their bytes before compression."""

    contents: bytes
    size: int

    @classmethod
    def of(cls, files: Mapping[str, bytes | None]) -> "Parcel":
        """The files are named by their paths within a folder. None stands for a subfolder."""
        pickled = pickle.dumps(dict(files))
        return cls(pa.compress(pickled, "zstd", asbytes=True), len(pickled))

    def unpack(self, folder: Path) -> Path:
        """Returns the folder."""
        for name, content in pickle.loads(pa.decompress(self.contents, self.size, "zstd")).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if content is None:
                (folder / name).mkdir(exist_ok=True)
            else:
                (folder / name).write_bytes(content)
        return folder


def files_in(folder: Path, paths: Iterable[Path] | None = None) -> dict[str, bytes | None]:
    """The contents of those files and subfolders of the folder, or by default of all."""
    chosen = folder.rglob("*") if paths is None else paths
    return {path.relative_to(folder).as_posix(): None if path.is_dir() else path.read_bytes() for path in chosen}


def files_to_replay(database: Path) -> dict[str, bytes | None]:
    """All that a replay reads of a run."""
    return files_in(database.parent, filter(Path.exists, map(database.with_name, (DATABASE, MANIFEST))))
