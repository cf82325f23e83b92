"""Sets aside the rows that repeat others: earlier report dates, and lots under their summary."""

import math
from datetime import date

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.layouts.positions.columns import Headers
from tailhouse.ingest.layouts.positions.entries import OWN
from tailhouse.ingest.layouts.positions.parts import Book, Doubt, Figure, Holding, grouped, rows_of
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.conversion import explain
from tailhouse.ingest.values.words import word


def keep_latest(book: Book, figures: list[Figure], parts: Headers, label: str, reading: Reading) -> list[Figure]:
    """Each account as of its last report date, or its last up to the day to margin. Returns the figures of that day."""
    as_of, kept = reading.as_of or reading.settings.as_of or date.max, dict[str | None, date]()
    figure_days: dict[tuple[str | None, str], set[date]] = {}
    for figure in figures:
        figure_days.setdefault((figure.account, figure.kind), set()).update(filter(None, [figure.day]))

    def last(days: set[date]) -> date:
        return max((day for day in days if day <= as_of), default=max(days))

    current = []
    for account, holdings in grouped(book.holdings, lambda holding: holding.account).items():
        if days := {holding.day for holding in holdings if holding.day}:
            # Where cash is reported day by day, a last day without positions is one on which none were held.
            cash_days = figure_days.get((account, "cash"), set())
            kept[account] = day = last(days | cash_days if days <= cash_days else days)
            earlier = [holding for holding in holdings if holding.day not in (None, day)]
            holdings = [holding for holding in holdings if holding.day in (None, day)]
            _set_earlier_aside(earlier, holdings, day, book, parts, label, reading)
        current += holdings
    if len(set(kept.values())) > 1:
        oldest = min(kept, key=lambda name: kept[name])
        message = f"the account {oldest} was last reported on {kept[oldest]}, before others. It was read as of then."
        reading.note("report_dates", label, message, "warning")
    if len(current) < len(book.holdings):
        # A total without a date of its own may be of the rows that are gone.
        book.totals = [total for total in book.totals if total.day == kept.get(total.account, max(kept.values()))]
        still = set(map(id, current))
        book.holdings = [holding for holding in book.holdings if id(holding) in still]

    def is_current(figure: Figure) -> bool:
        days = figure_days[figure.account, figure.kind]
        day = kept.get(figure.account)
        return not figure.day or figure.day == (day if day in days else last(days))

    return list(filter(is_current, figures))


def _set_earlier_aside(
    earlier: list[Holding], current: list[Holding], day: date, book: Book, parts: Headers, label: str, reading: Reading
) -> None:
    if not earlier:
        return
    for holding in earlier:
        reading.skip_row(label, holding.number, f"the report date {holding.day}, where {day} is read")
    message = f"it has several report dates, and {day} was read{'' if current else ', on which it lists nothing'}."
    reading.note("report_dates", label, message, "info" if current else "warning")
    # Titles may give the stocks one date and the options another.
    held = {holding.symbol for holding in current} - {"USD"}
    for part, rows in grouped(earlier, lambda holding: holding.part).items():
        if "report_date" not in parts[part].places and held.isdisjoint(holding.symbol for holding in rows):
            message = f"they are of {rows[0].day} and were set aside, but share no symbol with those of {day}"
            book.doubts.append(Doubt(f"{rows_of(rows)}: {message}"))


def drop_lots(book: Book, label: str, reading: Reading) -> None:
    """Lots are set aside where their summary is there, and must add up to it."""
    if not any(holding.is_lot for holding in book.holdings):
        return
    unnamed = {}
    for above, holding in zip(book.holdings, book.holdings[1:], strict=False):
        if not holding.symbol:
            holding.symbol, holding.role, holding.currency = above.symbol, above.role, above.currency
            unnamed[id(holding)] = holding
    dropped = set()
    for group in grouped(book.holdings, lambda holding: (*holding.key, holding.currency)).values():
        lots, summaries = [h for h in group if h.is_lot], [h for h in group if not h.is_lot]
        if not lots or not summaries:
            continue
        in_lots, in_summary = (sum(holding.quantity for holding in rows) for rows in (lots, summaries))
        if not math.isclose(abs(in_lots), abs(in_summary), abs_tol=0.001 * len(lots)):
            if any(id(lot) in unnamed for lot in lots):
                continue
            message = f"the lots of {group[0].symbol} add up to {in_lots:g}, and their summary has {in_summary:g}"
            book.doubts.append(Doubt(f"{rows_of(group)}: {message}", summaries))
        for lot in lots:
            dropped.add(id(lot))
            reading.skip_row(label, lot.number, f"a lot of {lot.symbol}, counted in its summary")
    book.holdings = [holding for holding in book.holdings if id(holding) not in dropped]
    for holding in book.holdings:
        if not holding.symbol or id(holding) in unnamed:
            raise InputError(f"{label}, row {holding.number}: {explain(OWN['symbol'], None)}")


def keep_one_level(book: Book, parts: Headers, label: str, reading: Reading) -> None:
    """Counts each trade once. A broker may list an order, its executions, and the lots that they closed."""

    def level(holding: Holding) -> str:
        place = parts[holding.part].places.get("level")
        return "" if place is None else word(holding.cells[place])

    if unnamed := [holding for holding in book.holdings if not holding.symbol]:
        raise InputError(f"{label}, row {unnamed[0].number}: {explain(OWN['symbol'], None)}")
    levels = grouped(book.holdings, level)
    chosen = next((name for name in ("order", "execution", "trade") if name in levels), "")
    for holding in book.holdings:
        if level(holding) not in (chosen, ""):
            reading.skip_row(label, holding.number, f"a trade again, at the level {level(holding)}")
    book.holdings = [holding for holding in book.holdings if level(holding) in (chosen, "")]
