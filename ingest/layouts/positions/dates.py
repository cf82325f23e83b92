"""Judges a column of dates whose name does not tell what they are."""

from itertools import groupby

from tailhouse.ingest.files.cells import Cells
from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.parts import Book, Doubt, Holding, by_cell, grouped, rows_of
from tailhouse.ingest.layouts.positions.rows import Rows
from tailhouse.ingest.layouts.positions.titles import in_usual_order
from tailhouse.ingest.values.dates import read_dates
from tailhouse.ingest.values.words import word


def judge_dates(rows: Rows, holdings: list[Holding], book: Book) -> None:
    """Dates the holdings by a column of report dates, and doubts one that may also give the days of trades."""
    cells, summaries = rows.section.cells, [holding for holding in holdings if not holding.is_lot]
    for place in rows.columns.dates:
        name, dated = cells.header[place] or f"column {place + 1}", [h for h in summaries or holdings if h.cells[place]]
        if len(days := by_cell(dated, place)) < 2:
            if word(name) in ("date", "day", *wording.AS_OF) and "report_date" not in rows.columns.places:
                _set_days(rows, holdings, place, in_usual_order(cells, rows.reading))
            continue
        books = [{holding.key for holding in day} for day in days.values()]
        repeated = [own for own in grouped(dated, lambda h: h.key).values() if len(by_cell(own, place)) > 1]
        size = len(set().union(*books))
        is_in_blocks = len(list(groupby(holding.cells[place] for holding in dated))) == len(days)
        is_by_account = all(len(by_cell(own, place)) == 1 for own in grouped(dated, lambda h: h.account).values())
        looks_like_reports = len(repeated) >= size / 2
        if looks_like_reports and word(name) in wording.AS_OF and "report_date" not in rows.columns.places:
            _set_days(rows, holdings, place, cells)
        elif repeated and not _are_purchases(repeated, books, size) and (summaries or looks_like_reports):
            message = f"{rows_of(repeated[0])}: {repeated[0][0].symbol} is given on different days"
            message += f", so {name} may hold report dates or the days of trades"
            message += ". If each day is a whole book, name the column book_date" * (word(name) == "bookdate")
            book.doubts.append(Doubt(message, dated))
        elif not repeated and is_in_blocks and len(dated) >= 2 * len(days) and not is_by_account:
            book.doubts.append(
                Doubt(f"{rows_of(dated)}: they come in blocks by {name}, which may be report dates", dated)
            )


def _set_days(rows: Rows, holdings: list[Holding], place: int, cells: Cells) -> None:
    days = read_dates(cells.columns[place], cells, rows.reading, is_past=True).to_pylist()
    by_text = {entry.cells[place]: day for entry, day in zip(rows.entries, days, strict=True)}
    for holding in holdings:
        holding.day = by_text[holding.cells[place]] or holding.day


def _are_purchases(repeated: list[list[Holding]], books: list[set[tuple[str, str, str]]], size: int) -> bool:
    """Lots of one symbol have one side and today's price, and no one day has much of the book."""
    is_alike = all(len({(holding.price, holding.quantity > 0) for holding in group}) == 1 for group in repeated)
    differ = all(len({holding.quantity for holding in group}) > 1 for group in repeated)
    return is_alike and differ and size > 2 and max(map(len, books)) < size / 2
