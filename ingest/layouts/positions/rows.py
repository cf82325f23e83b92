"""Reads the rows of one section into holdings and totals."""

from tailhouse.ingest.layouts.positions import cash, instruments, wording
from tailhouse.ingest.layouts.positions.columns import CLOSED, Columns
from tailhouse.ingest.layouts.positions.content import is_date
from tailhouse.ingest.layouts.positions.entries import BLANKS, OWN, Entry, amount_column, price_field
from tailhouse.ingest.layouts.positions.instruments import Instrument
from tailhouse.ingest.layouts.positions.parts import Book, Doubt, Holding, Section, Total
from tailhouse.ingest.layouts.positions.sides import Sides
from tailhouse.ingest.layouts.positions.titles import account_of
from tailhouse.ingest.layouts.sections import quoted
from tailhouse.ingest.record import Reading
from tailhouse.ingest.taught import Taught
from tailhouse.ingest.values.conversion import explain
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.words import word

_TERMS = ("asset_type", "option_type", "expiry", "strike", "root", "underlying", "cusip", "series", "multiplier")
# What a section holds, by the kinds of asset that its heading names.
_HEADED = {frozenset({"future"}): "future", frozenset({"option"}): "option", frozenset({"future", "option"}): "fop"}


class Rows:
    """`part` counts the sections of a file."""

    def __init__(
        self, section: Section, part: int, entries: list[Entry], columns: Columns, taught: Taught, reading: Reading
    ) -> None:
        self.section, self.cells, self.part, self.entries = section, section.cells, part, entries
        self.columns, self.taught, self.reading = columns, taught, reading
        self.sides, places = Sides(section, entries, columns, taught), columns.places
        self.account = "" if "account" in places else account_of(section, reading)
        self.is_in_capitals = sum(entry.symbol.isupper() for entry in entries) >= len(entries) / 2
        self.is_marked = price_field(places) != "price"
        # Values in another currency prove nothing about rows in dollars.
        self.value_currency = wording.currency_in(self.cells.header[places["value"]]) if "value" in places else None
        self.is_of_lots = bool(section.class_words & {"lot", "lots"})
        self.asset = _HEADED.get(frozenset(filter(None, map(wording.asset_kind, section.class_words))))
        self.known: dict[tuple[str | None, ...], Instrument] = {}

    def read_into(self, book: Book) -> None:
        for entry in self.entries:
            if _is_total(entry):
                self._add_total(entry, book)
            elif entry.quantity is None and wording.ACCRUED.fullmatch(word(entry.symbol)):
                self.reading.skip(self.cells, entry.place, f"what has accrued: {quoted(entry.cells)}")
                account = entry.said.get("account") or self.account
                book.accrued[account] = book.accrued.get(account, 0) + (entry.value or 0)
            elif self.section.content == "trades" and not entry.quantity:
                self.reading.skip(self.cells, entry.place, f"no trade: {quoted(entry.cells)}")
            else:
                book.holdings.append(self._holding(entry, book))

    def _add_total(self, entry: Entry, book: Book) -> None:
        self.reading.skip(self.cells, entry.place, f"a total: {quoted(entry.cells)}")
        number, labels = int(self.cells.numbers[entry.place]), filter(wording.TOTAL.fullmatch, entry.cells)
        is_in_dollars = entry.currency == "USD" and not self.value_currency
        is_usable = is_in_dollars and (entry.value, entry.quantity) != (None, None)
        if wording.UNLISTED_FUTURES.fullmatch(word(entry.symbol)):
            if entry.value:
                book.doubts.append(Doubt(f"row {number}: the account has futures, which the file does not list"))
        elif is_usable and not any(wording.OTHER_FIGURE.search(word(label)) for label in labels):
            account, day = entry.said.get("account") or self.account, entry.day or self.section.day
            book.totals.append(Total(number, self.part, account, entry.value, entry.quantity, day))

    def _holding(self, entry: Entry, book: Book) -> Holding:
        said, quantity, number = entry.said, entry.quantity, int(self.cells.numbers[entry.place])
        holding = Holding(number, self.part, said.get("account", self.account), "", 0, "other", said.get("role", ""))
        holding.currency, holding.day, holding.cells = entry.currency, entry.day or self.section.day, entry.cells
        holding.is_lot = self.is_of_lots or bool("level" in said and wording.LOT.fullmatch(word(said["level"])))
        if pool := cash.pool_of(entry, self.is_in_capitals, self.taught, self.reading):
            return self._as_cash(entry, holding, pool)
        is_unnamed = not entry.symbol or (entry.symbol[0].isdigit() and is_date(entry.symbol))
        if is_unnamed and quantity is not None and book.holdings:
            # A lot may leave its symbol out. Whether it is one shows once its summary's lots are added up.
            holding.account, holding.quantity = holding.account or book.holdings[-1].account, quantity
            holding.is_lot = True
            return holding
        if not entry.name:
            raise self.cells.error(entry.place, explain(OWN["symbol"], entry.symbol or None))
        if quantity is None:
            raise self.cells.error(entry.place, explain(OWN["quantity"], None))

        instrument, side = self._instrument(entry, entry.name), self.sides.of(entry, quantity)
        if instrument.doubt:
            book.doubts.append(Doubt(f"row {number}: {instrument.doubt}"))
        if quantity and (status := {word(entry.cells[at]) for at in self.columns.statuses} & CLOSED):
            book.doubts.append(
                Doubt(f"row {number}: {instrument.symbol} is marked as {min(status)}, so it may not be held")
            )
        holding.symbol, holding.kind, holding.unit = instrument[:3]
        holding.quantity = side * abs(quantity) if side else quantity
        holding.price, holding.is_marked, holding.multiplier = entry.price, self.is_marked, entry.multiplier or None
        mark = entry.mark if self.section.content == "holdings" else None
        holding.mark, holding.mark_date, holding.accrued = mark, entry.mark_date, entry.accrued or 0
        holding.value = holding.shown = None if self.value_currency else entry.value
        if side == -1 and holding.value and holding.value > 0 and not _may_be_profit(holding):
            # A side makes a value short too. Totals may count it unsigned only if the column is surely one of sides.
            holding.value = -holding.value
            holding.shown = holding.value if "side" in self.columns.judged else entry.value
        return holding

    def _instrument(self, entry: Entry, name: str) -> Instrument:
        said = ({"asset_type": self.asset} if self.asset else {}) | entry.said | {"symbol": entry.symbol}
        if (instrument := self.known.get(key := (entry.symbol, *map(said.get, _TERMS)))) is None:
            try:
                instrument = instruments.identify(name, said, entry.expiry, entry.strike, self.reading.terms)
            except ValueError as error:
                raise self.cells.error(entry.place, str(error)) from None
            if instrument.note:
                self.reading.note("option_root", self.cells.label, instrument.note)
            self.known[key] = instrument
        # An account may be named for the option that it is there to hold.
        others = (cell for cell in entry.cells if cell != said.get("account"))
        if instrument.kind == "share" and any(instruments.shows_derivative(name, cell) for cell in others):
            raise self.cells.error(entry.place, instruments.lacks_terms(name, said))
        return instrument

    def _as_cash(self, entry: Entry, holding: Holding, pool: str) -> Holding:
        """Brokers give cash a value, and often no quantity. Under a currency's code, the quantity is in that."""
        is_code = entry.quantity is not None and (entry.name == "USD" or entry.symbol in wording.CURRENCIES)
        if entry.value is None and "value" in entry.said and not is_code:
            raise self.cells.error(entry.place, explain(amount_column("value"), entry.said["value"]))
        if (amount := entry.quantity if entry.value is None or is_code else entry.value) is None:
            raise self.cells.error(entry.place, explain(OWN["quantity"], None))
        is_negative = min(entry.value or 0, entry.quantity or 0) < 0
        if pool == "debit" or is_negative or (entry.said.get("side") != "-" and self.sides.of(entry, amount) == -1):
            amount = -abs(amount)
        if entry.symbol in wording.CURRENCIES:
            holding.currency = wording.CURRENCIES[entry.symbol]
        elif is_code and "currency" not in entry.said:
            holding.currency = "USD"
        elif not is_code and entry.value is not None and holding.currency == "USD":
            holding.currency = self.value_currency or "USD"
        if pool == "fund":
            name = entry.symbol or entry.said.get("description")
            self.reading.note("money_fund", self.cells.label, f"{name} is a money-market fund, and counts as cash.")
        holding.symbol, holding.kind, holding.quantity, holding.pool = "USD", "cash", amount, pool
        holding.value = holding.shown = amount if "value" in self.columns.places and not self.value_currency else None
        return holding


def _may_be_profit(holding: Holding) -> bool:
    size = abs(holding.quantity * (holding.price or 0) * (holding.unit or holding.multiplier or 0))
    return holding.kind == "future" and abs(holding.value or 0) < 0.9 * size


def _is_total(entry: Entry) -> bool:
    def is_label(text: str) -> bool:
        patterns = (wording.NET_VALUE, wording.UNLISTED_FUTURES)
        return bool(wording.TOTAL.fullmatch(text)) or any(pattern.fullmatch(word(text)) for pattern in patterns)

    if symbol := entry.symbol:
        return (" " in symbol or not symbol.isupper() or "TOTAL" in symbol) and is_label(symbol)
    words = [cell for cell in entry.cells if cell not in BLANKS and not is_number(cell.rstrip("%"))]
    if any(map(is_label, words)):
        return entry.price is None or not is_label(entry.said.get("description", ""))
    return not words and entry.quantity is None and entry.value is not None
