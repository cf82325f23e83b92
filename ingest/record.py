"""The record of a reading: the files read, the rows set aside, and what was assumed."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

import pyarrow as pa

from tailhouse.ingest.files.cells import Cells, legible
from tailhouse.ingest.settings import Settings


class Note(NamedTuple):
    """`input_table` is blank unless it is about the files of one."""

    check_name: str
    severity: str
    subject: str
    message: str
    input_table: str = ""


class SetAside(NamedTuple):
    """A row that was not read. Only a row of market data with a bad cell has a `subject`."""

    input_table: str
    source_file: str
    source_row: int
    subject: str | None
    reason: str


class FileRead(NamedTuple):
    """`sha256` and `size_bytes` are those of the file on disk, which may be an archive or a workbook.

    `reconciliation` says what a file of positions was checked against.
    """

    input_table: str
    source_file: str
    layout: str
    rows_read: int
    sha256: str
    size_bytes: int
    reconciliation: str | None = None

    @classmethod
    def of(cls, table: str, label: str, layout: str, rows: int, content: bytes) -> "FileRead":
        return cls(table, label, layout, rows, hashlib.sha256(content).hexdigest(), len(content))


@dataclass
class Terms:
    """What `products` and `contracts` say. Products go by root and kind, and a contract has its multiplier, if any."""

    multipliers: dict[tuple[str, str], float] = field(default_factory=dict)
    months_early: dict[str, int] = field(default_factory=dict)
    contracts: dict[str, float | None] = field(default_factory=dict)


@dataclass
class Reading:
    """What reading needs to know, and everything that it assumed or left out. `table` is the one being read."""

    settings: Settings = field(default_factory=Settings)
    as_of: date | None = None
    table: str = ""
    notes: list[Note] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    files: list[FileRead] = field(default_factory=list)
    named_accounts: dict[str, str] = field(default_factory=dict)
    terms: Terms = field(default_factory=Terms)
    # The file that gave each account of a broker's, with its date and its quantities.
    statements: dict[str, tuple[str, date | None, dict[str, float]]] = field(default_factory=dict)
    actions: list[tuple[str, pa.Table]] = field(default_factory=list)
    # For positions with a `book_date`: the first and last day if many books are wanted, and how to find the day to
    # margin if none is set. Without either, the last book is read.
    book_span: tuple[date, date] | None = None
    find_as_of: Callable[[], date] | None = None

    def note(self, check: str, label: str, message: str, severity: Literal["warning", "info"] = "info") -> None:
        note = Note(check, severity, legible(label), legible(f"{label}: {message}"), self.table)
        if note not in self.notes[-20:]:
            self.notes.append(note)

    def skip(self, cells: Cells, place: int, reason: str, subject: str | None = None) -> None:
        self.skip_row(cells.label, int(cells.numbers[place]), reason, subject)

    def skip_row(self, label: str, number: int, reason: str, subject: str | None = None) -> None:
        self.set_aside.append(SetAside(self.table, label, number, subject, reason))
