"""A CSV or Parquet file as an Arrow table. CSV cells stay text, because guessing their types misreads them."""

import codecs
import csv
import gzip
import io
import zlib
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from tailhouse.ingest.errors import InputError

SUFFIXES = (".csv", ".csv.gz", ".parquet", ".xlsx")


@dataclass
class Cells:
    """`first_row` is the number by which a user finds the first row of `rows` in the file."""

    header: list[str]
    rows: pa.Table
    first_row: int


def read_cells(path: Path, label: str) -> Cells:
    name = path.name.lower()
    try:
        if name.endswith(".xlsx"):
            raise InputError(f"{label}: workbooks cannot be read. Save the sheet as CSV.")
        if name.endswith(".parquet"):
            return _parquet(path)
        content = path.read_bytes()
        return _csv(_as_utf8(gzip.decompress(content) if name.endswith(".gz") else content, label), label)
    except (OSError, EOFError, zlib.error, csv.Error, pa.ArrowException) as error:
        raise InputError(f"{label} cannot be read: {error}. Check the path, or export the file again.") from None


def _parquet(path: Path) -> Cells:
    with path.open("rb") as file:
        rows = parquet.ParquetFile(file).read()
    for n, field in enumerate(rows.schema):
        if pa.types.is_timestamp(field.type):
            # The day in the column's own time zone, not in this machine's.
            local = pc.floor_temporal(pc.local_timestamp(rows[n]), unit="day")
            rows = rows.set_column(n, field.name, local.cast(pa.date32()))
    return Cells(rows.column_names, rows, first_row=1)


def _as_utf8(content: bytes, label: str) -> bytes:
    encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        return content if content.isascii() else content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{label}, row {row}: the text is not UTF-8. Save the file as CSV UTF-8.") from None


def _csv(content: bytes, label: str) -> Cells:
    lines = csv.reader(io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline=""))
    header = next((line for line in lines if any(cell.strip() for cell in line)), None)
    if header is None:
        raise InputError(f"{label} is empty. Give it a header row, or remove it.")
    if len(header) == 1 and any(separator in header[0] for separator in ";\t|"):
        raise InputError(f"{label}, row {lines.line_num}: the columns are not separated by commas. Save it as CSV.")

    ragged: list[arrow_csv.InvalidRow] = []

    def refuse(row: arrow_csv.InvalidRow) -> str:
        ragged.append(row)
        return "error"

    names = [str(n) for n in range(len(header))]
    try:
        rows = arrow_csv.read_csv(
            pa.BufferReader(content.rstrip() + b"\n"),
            # Only a single thread knows the number of a bad row.
            arrow_csv.ReadOptions(column_names=names, skip_rows=lines.line_num - 1, use_threads=False),
            arrow_csv.ParseOptions(ignore_empty_lines=False, newlines_in_values=True, invalid_row_handler=refuse),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        if not ragged:
            raise
        raise InputError(
            f"{label}, row {ragged[0].number}: it has {ragged[0].actual_columns} cells, and the header in row "
            f"{lines.line_num} has {len(header)}. Put quotes around a cell that holds a comma, and remove titles."
        ) from None
    return Cells(header, rows.slice(1), first_row=lines.line_num + 1)
