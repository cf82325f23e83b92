"""Opens a file by its content, whatever its suffix says: text, a statement, a workbook or Parquet, packed or not."""

import codecs
import hashlib
import io
import lzma
import os
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import pyarrow as pa

from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, legible, refuse_long_cells
from tailhouse.ingest.files.delimited import read_delimited
from tailhouse.ingest.files.markup import refuse_document_type
from tailhouse.ingest.files.parquet import read_parquet
from tailhouse.ingest.files.records import read_records
from tailhouse.ingest.files.statements import read_markup
from tailhouse.ingest.files.unpacking import Unpacker, read_pipe, unzip
from tailhouse.ingest.files.workbook import note_formulas, read_other_workbook, read_workbook
from tailhouse.ingest.record import Reading

_SUFFIXES = re.compile(r"(\.(csv|tsv|tab|txt|dat|psv|xls[xm]?|ods|xml|[oq]fx|parquet|pq|gz|zip))+$", re.IGNORECASE)
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)
_REMEDY = "Save it as CSV, xlsx or Parquet."
_BAD_ARCHIVE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, pa.ArrowException, *_BAD_ARCHIVE)


def stem(name: str) -> str:
    """The name without the suffixes of data files. BRK.B.csv.gz is BRK.B."""
    return _SUFFIXES.sub("", name)


def is_visible(name: str) -> bool:
    """Hidden files, office lock files and writers' markers such as _SUCCESS hold no data."""
    return not name.startswith((".", "~$", "_SUCCESS", "__MACOSX")) and name.lower() not in ("thumbs.db", "desktop.ini")


class File(NamedTuple):
    """`sheets` holds one lot of cells, or one for each sheet of a workbook or member of an archive."""

    sheets: list[Cells]
    sha256: str
    size: int


def read_file(path: Path, label: str, reading: Reading) -> File:
    label = legible(label)
    try:
        with path.open("rb") as stream:
            limits.FILE_BYTES.check(size := os.fstat(stream.fileno()).st_size, label)
            # A pipe has no size.
            content = stream.read(size) if size else read_pipe(stream, label)
        sheets = _open(content, label, legible(path.name), reading, Unpacker(label), depth=0)
    except _DAMAGE as error:
        raise InputError(f"{label} cannot be read: {error}. Check the path, or export the file again.") from None
    except MemoryError:
        raise InputError(f"{label} does not fit in memory. Split it into several files, or free some.") from None
    for cells in sheets:
        refuse_long_cells(cells)
    return File(sheets, hashlib.sha256(content).hexdigest(), len(content))


def _open(content: bytes, label: str, name: str, reading: Reading, unpacker: Unpacker, depth: int) -> list[Cells]:
    limits.NESTING.check(depth, label)
    if content.startswith(b"\x1f\x8b") or name.lower().endswith(".gz"):
        return _open(unpacker.gunzip(content), label, re.sub(r"(?i)\.gz$", "", name), reading, unpacker, depth + 1)
    if content.startswith(b"PAR1") or name.lower().endswith(".parquet"):
        return [read_parquet(content, label, stem(name), unpacker)]
    if content.startswith(b"PK\x03\x04"):
        return _archive(content, label, name, reading, unpacker, depth)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        limits.WORKBOOK_BYTES.check(len(content), label)
        return read_other_workbook(content, content, label, stem(name), reading)
    content = _as_utf8(content, label, reading)
    if (statement := read_markup(content, label, stem(name))) is not None:
        return [statement]
    # Earnings calendars are the one kind of data that mostly comes as JSON.
    if reading.table == "events" and re.match(rb"\s*(\{|\[\s*[{\]])", content[:100]):
        return read_records(content, label, re.sub(r"(?i)\.json$", "", stem(name)))
    if b"\0" in content or re.match(rb'\s*(%PDF|<[?!]|<html|<table|\[?\s*\{\s*")', content[:100], re.IGNORECASE):
        raise InputError(f"{label} is not a table that can be read. {_REMEDY}")
    return [read_delimited(content, label, stem(name))]


def _archive(content: bytes, label: str, name: str, reading: Reading, unpacker: Unpacker, depth: int) -> list[Cells]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = unpacker.admit(archive)
        is_ods = {"mimetype", "content.xml"} <= set(archive.namelist())
        if is_ods or "xl/workbook.xml" in archive.namelist():
            limits.WORKBOOK_BYTES.check(size, label)
            for member in archive.infolist():
                with archive.open(member) as part:
                    refuse_document_type(part, label)
                if member.filename.startswith("xl/worksheets/"):
                    note_formulas(unzip(archive, member), label, reading)
            if is_ods:
                markup = unzip(archive, archive.getinfo("content.xml"))
                return read_other_workbook(content, markup, label, stem(name), reading)
            return read_workbook(content, label, stem(name), reading)
        if {"mimetype", "[Content_Types].xml", "Index/Document.iwa"} & set(archive.namelist()):
            raise InputError(f"{label} is a kind of document that cannot be read. {_REMEDY}")
        sheets = []
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            path = PurePosixPath(member.filename)
            if not member.filename.endswith("/") and all(map(is_visible, path.parts)):
                sheets += _open(unzip(archive, member), f"{label}/{path}", path.name, reading, unpacker, depth + 1)
        return sheets


def _as_utf8(content: bytes, label: str, reading: Reading) -> bytes:
    encoding = next((name for marks, name in _MARKS if content.startswith(marks)), "utf-8-sig")
    if encoding == "utf-8-sig" and content[:40].count(b"\0") > len(content[:40]) // 3:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    elif content.isascii():
        return content
    try:
        return content.decode(encoding).encode()
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
    page = reading.settings.code_page
    try:
        text = _western(content) if page == "cp1252" else content.decode(page)
    except UnicodeDecodeError:
        raise InputError(
            f"{label}, row {row}: the text is neither Unicode nor {page}. Save it as CSV UTF-8, or set code_page."
        ) from None
    # Western words have few accents in a row.
    is_garbled = page == "cp1252" and re.search(r"[^\x00-\x7f]{3}", text)
    message = f"row {row} is not UTF-8, so it was read as {page}. If names look wrong, set code_page."
    reading.note("code_page", label, message, "warning" if is_garbled else "info")
    return text.encode()


def _western(content: bytes) -> str:
    """Text pasted from elsewhere can leave a file with both UTF-8 and the Western code page."""
    text = content.decode("utf-8-sig", errors="surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252"), text)
