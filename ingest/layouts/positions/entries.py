"""The rows of one section with their cells converted, before it is known what each row is."""

import re
from dataclasses import dataclass, replace
from datetime import date
from unicodedata import normalize

import pyarrow as pa

from tailhouse.ingest.contract import TABLES, Column
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row, map_distinct
from tailhouse.ingest.layouts.columns import DOLLARS
from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.parts import Section
from tailhouse.ingest.layouts.positions.titles import in_usual_order
from tailhouse.ingest.record import Reading
from tailhouse.ingest.taught import Taught
from tailhouse.ingest.values.conversion import NOTHING, convert, convert_all
from tailhouse.ingest.values.numbers import rough_number
from tailhouse.ingest.values.words import word

OWN = {column.name: column for column in TABLES["positions"].columns}
BLANKS = frozenset((*NOTHING, ""))
_PRICES = ("mark", "market_price", "price")


@dataclass(slots=True)
class Entry:
    """`said` holds the filled cells by field, `symbol` is as written, and `name` is its one spelling."""

    place: int
    cells: Row
    said: dict[str, str]
    currency: str
    symbol: str
    name: str | None
    quantity: float | None
    price: float | None
    value: float | None
    multiplier: float | None
    accrued: float | None
    strike: float | None
    mark: float | None
    expiry: date | None
    mark_date: date | None
    day: date | None


def amount_column(name: str) -> Column:
    return Column(name, "number", required=False, may_be_blank=True, least=-1e15, most=1e15)


def price_field(places: dict[str, int]) -> str:
    """A mark is better than a last price."""
    return next((name for name in _PRICES if name in places), "price")


def entries_of(
    section: Section, rows: list[Row], places: dict[str, int], taught: Taught, reading: Reading
) -> list[Entry]:
    """A cell that is no number or date stops the run if it is needed. Otherwise it just proves nothing."""
    cells = section.cells

    def texts(name: str) -> list[str]:
        if name not in places:
            return [""] * len(rows)
        if (kind := cells.columns[places[name]].type) != pa.string() and not pa.types.is_integer(kind):
            raise pa.ArrowTypeError(name)
        return [row[places[name]] for row in rows]

    def is_own(name: str) -> bool:
        return name in places and cells.header[places[name]] == name

    def numbers(name: str, is_needed: bool = False) -> list[float | None]:
        if name not in places:
            return [None] * len(rows)
        found = _amounts(name, cells.columns[places[name]], is_needed, cells, reading)
        scale = taught.scale.get(name, 1)
        return found if scale == 1 else [number and round(number * scale, 10) for number in found]

    def dates(name: str) -> list[date | None]:
        if name not in places:
            return [None] * len(rows)
        given, column = cells.columns[places[name]], Column(name, "date", may_be_blank=True)
        has_several = name == "report_date" and len(set(given.drop_null().to_pylist())) > 1
        if has_several or (name == "mark_date" and is_own(name)):
            return convert_all(column, given, cells, reading)
        context = cells if name == "expiry" else in_usual_order(cells, reading)
        return list(convert(column, given, context, reading)[0].to_pylist())

    symbols = [
        option if option not in BLANKS else symbol if symbol.strip("-") else cusip.strip("-")
        for option, symbol, cusip in zip(*map(texts, ("option_symbol", "symbol", "cusip")), strict=True)
    ]
    names = convert(OWN["symbol"], pa.array([text or None for text in symbols], pa.string()), cells, reading)[0]
    if "quantity" in places:
        quantities = numbers("quantity", is_needed=True)
    else:
        sides = zip(numbers("long", is_needed=True), numbers("short", is_needed=True), strict=True)
        quantities = [None if pair == (None, None) else (pair[0] or 0) - abs(pair[1] or 0) for pair in sides]
    amounts = [numbers(name) for name in (price_field(places), "value", "multiplier", "accrued", "strike")]
    days = map(dates, ("expiry", "mark_date", "report_date"))
    converted = zip(
        symbols, names.to_pylist(), quantities, *amounts, numbers("mark", is_own("mark")), *days, strict=True
    )

    usual, entries = _usual_currency(section, places), []
    may_have_signs = any(map(wording.FOREIGN_AMOUNT.fullmatch, {cell for row in rows for cell in row}))
    for place, (row, values) in enumerate(zip(rows, converted, strict=True)):
        said = {name: row[at] for name, at in places.items() if row[at] not in BLANKS or name in ("account", "side")}
        currency = normalize("NFKC", said.get("currency", "")).upper().strip("-.")
        if not currency and may_have_signs:
            currency = next(filter(None, map(wording.currency_of_amount, row)), "")
        if not currency and "exchange" in said:
            currency = wording.EXCHANGE_CURRENCIES.get(word(said["exchange"]), "")
        if not currency and "fx_rate" in said and rough_number(said["fx_rate"]) not in (None, 0, 1):
            currency = "ANOTHER CURRENCY"
        entries.append(Entry(place, row, said, "USD" if currency in DOLLARS else currency or usual, *values))
    return entries


def _amounts(name: str, given: pa.Array, is_needed: bool, cells: Cells, reading: Reading) -> list[float | None]:
    """The other columns settle what 1.200 is, if they can. A wrong guess would scale quantity and value alike."""
    if not is_needed and given.type == pa.string():
        given = map_distinct(given, wording.without_currency, pa.string())
    for context in (replace(cells, writes_points=False), cells):
        try:
            if is_needed:
                return convert_all(amount_column(name), given, context, reading)
            return list(convert(amount_column(name), given, context, reading)[0].to_pylist())
        except InputError:
            if is_needed and context is cells:
                raise
    return [None] * len(given)


def _usual_currency(section: Section, places: dict[str, int]) -> str:
    """The currency that the header names for prices, or else for values, or else any that the section names."""
    header = section.cells.header
    for name in (price_field(places), "value"):
        if name in places and (named := wording.currency_in(header[places[name]])):
            return named
        if name in places and re.search(r"USD|US\$", header[places[name]]):
            return "USD"
    return section.named_currency or "USD"
