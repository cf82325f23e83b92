"""A table with a column `book_date` holds a whole book for each day, and each is read as if it were a file of its own.

Only that very name counts. A broker's `Book Date` is the day on which a lot was booked, and taking it for the day of
a book would drop every other lot.
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import Column
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.layouts.positions.brokers import has_holdings, named_fields
from tailhouse.ingest.layouts.sections import not_data, quoted
from tailhouse.ingest.record import Reading
from tailhouse.ingest.taught import BOOK_DATE, names_file
from tailhouse.ingest.values.conversion import convert, explain
from tailhouse.ingest.values.words import word

_DAY = Column(BOOK_DATE, "date")


@dataclass(frozen=True)
class DatedBooks:
    """`cells` lack the column of dates. `head` has the places of the titles and the header, and `body` those of the
    positions, each of which is of the day in `dates`.
    """

    cells: Cells
    header: Row
    head: npt.NDArray[np.int64]
    body: npt.NDArray[np.int64]
    dates: npt.NDArray[np.datetime64]

    @cached_property
    def days(self) -> frozenset[date]:
        return frozenset(np.unique(self.dates).tolist())

    def on(self, day: date) -> Cells:
        return self.cells.take(np.concatenate([self.head, self._places(day)]))

    def accounts_on(self, day: date) -> set[str]:
        """The accounts as they are written. Without a column for them, the file's name stands for its one account."""
        if (place := named_fields(self.header).get("account")) is None:
            return {self.cells.name} if day in self.days else set()
        return set(map(str, self.cells.columns[place].take(self._places(day)).drop_null().unique().to_pylist()))

    def _places(self, day: date) -> npt.NDArray[np.int64]:
        return self.body.compress(self.dates == np.datetime64(day))


def dated_books(cells: Cells, reading: Reading) -> DatedBooks | None:
    """None unless the first header of holdings has the column. Raises `InputError` on a position without a day."""
    rows = [cells.header] if cells.header else cells.head()
    start = next((place for place, row in enumerate(rows) if has_holdings(row)), None)
    if start is None or names_file(cells.label, reading.settings.add_up_trades):
        return None
    header, start = rows[start], 0 if cells.header else start + 1
    if not (named := [place for place, name in enumerate(header) if name.lower() == BOOK_DATE]):
        return None
    if len(named) > 1:
        raise InputError(f"{cells.label}: the header has two columns named {BOOK_DATE}. Remove one.")
    (at,) = named
    body = start + np.flatnonzero(cells.is_filled()[start:])
    dates, bad = convert(_DAY, cells.columns[at].take(body), replace(cells, numbers=cells.numbers[body]), reading)
    for place in body[bad].tolist():
        _set_aside_or_refuse(place, header, at, cells, reading)
    body, dates = np.delete(body, bad), dates.drop_null()
    rest = replace(cells, columns=cells.columns[:at] + cells.columns[at + 1 :])
    if at == 0 and start > 1:
        # A title stands in the first column, whichever that is.
        is_title = pa.array(np.arange(len(cells)) < start - 1)
        rest.columns[0] = pc.if_else(is_title, pc.coalesce(cells.columns[0], cells.columns[1]), cells.columns[1])
    header = header[:at] + header[at + 1 :]
    rest = replace(rest, header=header if cells.header else [])
    return DatedBooks(rest, header, np.arange(start), body, dates.to_numpy(zero_copy_only=False))


def _set_aside_or_refuse(place: int, header: Row, at: int, cells: Cells, reading: Reading) -> None:
    """A row without a day may be a total, a rule, or the header again, as in daily files that were joined."""
    (row,) = cells.take([place]).rows()
    if row[at] == header[at] and list(map(word, row)) != list(map(word, header)):
        raise cells.error(place, "this header differs from the first. Put its rows in a file of their own.")
    reason = "a header" if row[at] == header[at] else not_data("positions", row, named_fields(header))
    # A remark might be a position put in words.
    if reason is None or reason == "a remark":
        raise cells.error(place, explain(_DAY, row[at] or None))
    reading.skip(cells, place, reason if row[at] == header[at] else f"{reason}: {quoted(row)}")
