"""Positions that have a book for each day: whether a day has one, and what its book has lost since the one before."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

import duckdb

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.layouts.positions.book_dates import DatedBooks
from tailhouse.ingest.record import Reading
from tailhouse.messages import counted

# The table of the schema `input` that has the books of a span of days. One day's run has no such table.
EVERY_BOOK = "dated_positions"
LAYOUT = "positions by book_date"
_SHOWN = 5
# Holding none of a symbol puts it and the account in the build that a backtest starts from.
_STAND_IN = f"""
insert into input.{EVERY_BOOK} by name from input.positions, (select distinct book_date from input.{EVERY_BOOK});
delete from input.positions;
insert into input.positions by name
select distinct on (account, symbol) account, symbol, 0 as quantity, source_file, source_row
from input.{EVERY_BOOK}
order by account, symbol, source_file, source_row;
"""


def days_to_read(sheets: Sequence[DatedBooks], reading: Reading) -> list[date]:
    """The days whose books are wanted. Raises `InputError` if none of them has one."""
    days = frozenset[date]().union(*(sheet.days for sheet in sheets))
    label = sheets[0].cells.label if len(sheets) == 1 else "positions"
    if not days:
        raise InputError(f"{label}: there are no rows of positions. Add some under the header.")
    if reading.book_span:
        first, last = reading.book_span
        if not (within := sorted(day for day in days if first <= day <= last)):
            _refuse_days_without_books([last], days, label)
        return within
    day = reading.as_of or reading.settings.as_of or (reading.find_as_of() if reading.find_as_of else max(days))
    _refuse_days_without_books([day], days, label)
    if len(days) > 1:
        reading.note("book_date", label, f"it has {counted(len(days), 'book[|s]')}, and that of {day} was read.")
    if earlier := [other for other in days if other < day]:
        _note_losses(sheets, max(earlier), day, label, reading)
    return [day]


def stand_in(connection: duckdb.DuckDBPyConnection) -> None:
    """Rows of files without a `book_date` join every book. `positions` then has a zero for all that was ever held."""
    connection.execute(_STAND_IN)


def has_books(connection: duckdb.DuckDBPyConnection) -> bool:
    """Whether the input was loaded for a span of days, and its positions have a `book_date`."""
    query = "from duckdb_tables() where schema_name = 'input' and table_name = ?"
    return bool(connection.execute(query, [EVERY_BOOK]).fetchall())


def require_books(connection: duckdb.DuckDBPyConnection, days: Iterable[date]) -> None:
    """Raises `InputError` if any of the days has no book in an input that `has_books`."""
    given = connection.execute(f"select distinct book_date from input.{EVERY_BOOK}").fetchall()
    _refuse_days_without_books(days, {day for (day,) in given}, "positions")


def _refuse_days_without_books(wanted: Iterable[date], given: Collection[date], label: str) -> None:
    if missing := sorted(day for day in wanted if day not in given):
        nearest = min(given, key=lambda day: abs(day - missing[0]), default=None)
        raise InputError(
            f"{label} has no book for {_some(missing)}: no row has that book_date"
            f"{f', and the nearest is {nearest}' if nearest else ''}. Add the rows, or choose other days. "
            "For a day on which nothing was held, write an account with 0 of USD."
        )


def _note_losses(sheets: Sequence[DatedBooks], before: date, day: date, label: str, reading: Reading) -> None:
    """Accounts may come and go. But one that went may have been left out by mistake, and so may a whole file's rows."""
    then, now = (set[str]().union(*(sheet.accounts_on(one) for sheet in sheets)) for one in (before, day))
    if gone := sorted(then - now):
        message = f"{counted(len(gone), 'account[|s]')} of {before} had no row on {day}, and no margin: {_some(gone)}."
        reading.note("book_dates", label, f"{message} Add the rows of any that is still open.", "warning")
    # Where one file takes over from another, as at the turn of a month, none has both days.
    elif any({before, day} <= sheet.days for sheet in sheets):
        for sheet in (sheet for sheet in sheets if before in sheet.days and day not in sheet.days):
            message = f"it has rows for {before} and none for {day}, unlike other files. Add any that are still held."
            reading.note("book_dates", sheet.cells.label, message, "warning")


def _some(names: Sequence[object]) -> str:
    return ", ".join(map(str, names[:_SHOWN])) + f" and {len(names) - _SHOWN:,} more" * (len(names) > _SHOWN)
