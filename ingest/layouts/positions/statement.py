"""Reads one file of positions: cuts it into sections, reads those of holdings, and proves the result."""

import re
from dataclasses import replace
from datetime import timedelta

import pyarrow as pa

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, Row
from tailhouse.ingest.layouts import sections
from tailhouse.ingest.layouts.draft import draft
from tailhouse.ingest.layouts.positions import balances, dates, doubts, repeats, titles
from tailhouse.ingest.layouts.positions.brokers import Broker, find_broker, named_fields
from tailhouse.ingest.layouts.positions.choosing import choose
from tailhouse.ingest.layouts.positions.columns import Columns, find_columns
from tailhouse.ingest.layouts.positions.cutting import cut
from tailhouse.ingest.layouts.positions.entries import entries_of
from tailhouse.ingest.layouts.positions.parts import Book, Figure, Holding, Section
from tailhouse.ingest.layouts.positions.plain import are_plain, plain_frame
from tailhouse.ingest.layouts.positions.proof import NOTHING_TO_RECONCILE, mark_of, prove
from tailhouse.ingest.layouts.positions.rows import Rows
from tailhouse.ingest.layouts.positions.tagged import is_tagged, untag
from tailhouse.ingest.record import Reading
from tailhouse.ingest.taught import Taught, names_file
from tailhouse.ingest.values.dates import business_day

_SHOWN = 5


def read_statement(cells: Cells, taught: Taught | None, reading: Reading) -> tuple[list[tuple[Frame, Cells]], str, str]:
    """The frames, each with the cells that it was made from, then the layout's name and what was reconciled."""
    layout = None
    if not cells.header and is_tagged(cells):
        found, figures, layout = untag(cells, reading)
    else:
        found, figures = cut(cells, reading)
    chosen = choose(found, cells, taught or Taught(), reading, is_tagged=layout is not None)
    if chosen[0].content == "trades":
        figures = []
    else:
        figures += [f for s in found if s.content in ("balances", "ledger") for f in balances.figures_in(s)]
    first_titles = [titles.text_of(row) for section in found[:3] for row in section.cells.title]
    brokers = [find_broker(section.cells.header, first_titles) for section in chosen]
    layout = layout or " and ".join(dict.fromkeys(broker.name for broker in brokers))
    for section in chosen:
        if section.cells.header:
            sections.refuse_long_rows(section.cells)
    if not figures and not taught and are_plain(chosen):
        frames = [(plain_frame(section.cells, reading), section.cells) for section in chosen]
        return frames, layout, NOTHING_TO_RECONCILE

    try:
        book = _read(chosen, brokers, figures, cells, taught or Taught(), reading)
    except InputError as error:
        raise _with_draft(error, chosen, taught) from None
    if chosen[0].content == "trades":
        reconciliation = "Trades were added up, so there was nothing to reconcile with."
    else:
        reconciliation = _reconcile(book, chosen, taught, cells.label, reading)
        for holding in book.holdings:
            holding.mark = mark_of(holding)
    return [(_frame(book.holdings, chosen, cells.label, reading), cells)], layout, reconciliation


def _read(
    chosen: list[Section], brokers: list[Broker], figures: list[Figure], cells: Cells, taught: Taught, reading: Reading
) -> Book:
    book, parts = Book(), {}
    for part, section in enumerate(chosen):
        if reshape := brokers[part].reshape:
            chosen[part] = replace(section, cells=reshape(section.cells, named_fields(section.cells.header), reading))
    # Sections under one header have their columns judged together.
    section_rows, alike = [section.cells.rows() for section in chosen], dict[tuple[str, ...], list[Row]]()
    for section, rows in zip(chosen, section_rows, strict=True):
        alike.setdefault(tuple(section.cells.header), []).extend(rows)
    judged: dict[tuple[str, ...], Columns] = {}
    for part, (section, rows) in enumerate(zip(chosen, section_rows, strict=True)):
        if not rows:
            continue
        if (header := tuple(section.cells.header)) not in judged:
            judged[header] = find_columns(section.cells, alike[header], reading)
        columns, before = judged[header], len(book.holdings)
        entries = entries_of(section, rows, columns.places, taught, reading)
        (reader := Rows(section, part, entries, columns, taught, reading)).read_into(book)
        parts[part] = columns
        if section.content == "holdings":
            dates.judge_dates(reader, book.holdings[before:], book)
    if chosen[0].content == "trades":
        repeats.keep_one_level(book, parts, cells.label, reading)
        reading.note("added_up", cells.label, "its trades were added up. They hold no cash, and no earlier position.")
        return book
    balances.place_figures(figures, book, cells)
    figures = repeats.keep_latest(book, figures, parts, cells.label, reading)
    repeats.drop_lots(book, cells.label, reading)
    doubts.find_doubts(book, parts)
    balances.add_figures(figures, book, cells, reading)
    doubts.compare_with_other_files(book, cells.label, reading)
    return book


def _reconcile(book: Book, chosen: list[Section], taught: Taught | None, label: str, reading: Reading) -> str:
    proof = prove(book)
    if proof.faults and not names_file(label, reading.settings.accept_files):
        more = [f"And {len(proof.faults) - _SHOWN:,} more"] * (len(proof.faults) > _SHOWN)
        faults = ".\n".join([*(f"{label}, {fault}" for fault in proof.faults[:_SHOWN]), *more])
        error = InputError(
            f"{faults}.\nMend the file. If it is right as it was read, accept it with the setting "
            f'accept_files = ["{label.rpartition("/")[2]}"].'
        )
        raise _with_draft(error, chosen, taught)
    for message in (*(f"accepted, though {fault}" for fault in proof.faults[:20]), *proof.warnings[:20]):
        reading.note("reconciliation", label, f"{message}.", "warning")
    return proof.summary(sum(holding.kind != "cash" for holding in book.holdings))


def _with_draft(error: InputError, chosen: list[Section], taught: Taught | None) -> InputError:
    """The draft is for the section that has the row which the error names."""
    if taught:
        return error
    number = int(found[1]) if (found := re.search(r", rows? (\d{1,9})", str(error))) else chosen[0].number
    section = next((section for section in reversed(chosen) if section.number <= number), chosen[0])
    return InputError(f"{error}{draft('positions', section.cells, named_fields(section.cells.header))}")


def _frame(holdings: list[Holding], chosen: list[Section], label: str, reading: Reading) -> Frame:
    """A foreign position gets a name that has no price, so its account has no margin rather than a wrong one."""
    for holding in holdings:
        if holding.currency != "USD":
            if holding.quantity:
                message = (
                    f"row {holding.number}: {'cash' if holding.pool else holding.symbol} is in the currency "
                    f"{holding.currency}, and only US dollars can be margined. "
                    "Its account has no margin until the row is restated or removed."
                )
                reading.note("foreign_currency", label, message, "warning")
            holding.symbol, holding.mark = f"{holding.symbol} IN {holding.currency}", None
        elif holding.symbol == "CASH":
            message = f"row {holding.number}: CASH was read as the stock of that ticker. Write USD for dollars."
            reading.note("cash_as_stock", label, message, "warning")
        if holding.kind in ("cash", "share", "bond") or holding.mark is None:
            holding.mark = holding.mark_date = None
        elif day := holding.mark_date or holding.day:
            # A statement of a weekend, or from before the open, has the marks of the last close.
            is_early = day.year > 1900 and not holding.mark_date and chosen[holding.part].is_before_open
            holding.mark_date = business_day(day - timedelta(is_early)) if is_early or day.weekday() > 4 else day
    texts = {
        name: pa.array([getattr(h, name) or None for h in holdings], pa.string())
        for name in ("account", "symbol", "role")
    }
    return texts | {
        "quantity": pa.array([holding.quantity for holding in holdings], pa.float64()),
        "mark": pa.array([holding.mark for holding in holdings], pa.float64()),
        "mark_date": pa.array([holding.mark_date for holding in holdings], pa.date32()),
        "source_row": pa.array([holding.number for holding in holdings], pa.int64()),
    }
