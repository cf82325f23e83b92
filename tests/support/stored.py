"""The warehouses that scripts/store_warehouse.py kept, one of each format."""

import tarfile
from pathlib import Path


def stored_warehouse(format_version, folder):
    with tarfile.open(Path(__file__).parents[1] / f"stored/format_{format_version}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "warehouse"
