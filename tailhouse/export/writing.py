"""Where an export goes, and in which format."""

from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import quote

import duckdb

from tailhouse.export.flat_files import write_csv, write_parquet
from tailhouse.export.tables import chosen_tables
from tailhouse.export.workbook import write_workbook
from tailhouse.ingest.errors import InputError
from tailhouse.store.connections import connect
from tailhouse.store.drafts import drafting

_FLAT = {"csv": write_csv, "parquet": write_parquet}
_FORMATS = ("xlsx", *_FLAT)


def export(
    database: Path, out: Path, style: str | None, names: Sequence[str], overwrite: bool, warn: Callable[[str], None]
) -> list[Path]:
    """Returns the files. `out` is one file if its name ends as one of the formats, and otherwise a folder."""
    style, is_file = _format_of(out, style)
    with connect(database) as connection:
        connection.execute("set enable_progress_bar = false")
        tables = chosen_tables(connection, names)
        if is_file and style in _FLAT and len(tables) > 1:
            raise InputError(f"{out} can hold one table. Name it with --table, or give --out a folder and --format.")
        files = [out] if is_file else [out / f"{quote(table.name, safe='')}.{style}" for table in tables]
        _refuse_existing(files, overwrite)
        try:
            with drafting(files, lambda: _refuse_existing(files, overwrite)) as drafts:
                if style == "xlsx":
                    write_workbook(connection, tables, drafts[0], bool(names), warn)
                else:
                    for table, draft in zip(tables, drafts, strict=True):
                        _FLAT[style](connection, table, draft)
        except duckdb.Error as error:
            raise InputError(f"Nothing was written, as a table cannot be read. Choose with --table.\n{error}") from None
    return files


def _format_of(out: Path, style: str | None) -> tuple[str, bool]:
    ending = out.suffix.lower().removeprefix(".")
    if style is not None and style not in _FORMATS:
        raise InputError(f"There is no format {style}. Use xlsx, csv or parquet.")
    if ending in _FORMATS and style in (None, ending):
        return ending, True
    if ending in _FORMATS or style == "xlsx":
        raise InputError(f"The name {out} does not fit the format {style}. End it in .{style}.")
    if style is None:
        raise InputError(f"{out}: end the name in .xlsx for a workbook, or give --format csv or parquet for a folder.")
    return style, False


def _refuse_existing(files: Sequence[Path], overwrite: bool) -> None:
    for file in files:
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is there already, and is not a file. Give another --out.")
        if not overwrite and (file.exists() or file.is_symlink()):
            raise InputError(f"{file} is there already. Give another --out, or --overwrite to replace it.")
