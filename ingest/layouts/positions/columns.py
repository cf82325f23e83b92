"""Finds which column is which: by its name, and failing that by its values."""

import re
from dataclasses import dataclass, field, replace
from itertools import islice, product

from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.layouts.headers import refuse_twins
from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.brokers import named_fields
from tailhouse.ingest.layouts.positions.content import is_date
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.conversion import NOTHING
from tailhouse.ingest.values.numbers import is_number, rough_number
from tailhouse.ingest.values.symbols import canonical, option_root
from tailhouse.ingest.values.words import word

_SOLE = {"account", "symbol", "option_symbol", "quantity", "long", "short", "side", "role", "expiry", "strike", "value"}
_SOLE |= {"option_type", "currency", "mark"}
NO = frozenset(("", "n", "no", "false", "0"))
_RECORDS = frozenset(("trade", "order", "execution", "transaction", "fill"))
CLOSED = _RECORDS | {"closed", "expired", "exercised", "assigned", "exited", "deleted", "inactive"}
_SIZES = {"1", "10", "20", "25", "50", "100", "125", "150", "200", "300", "1000"}
_SAMPLE_ROWS, _MOST_NUMERIC = 50, 12


@dataclass
class Columns:
    """`dates` may be report dates, `shorts` say short on some rows, and `statuses` say that some are closed.

    `unknown` were not understood. `judged` holds the fields that were found by their values,
    and `sides` the words of the side's column.
    """

    header: Row
    places: dict[str, int]
    judged: set[str] = field(default_factory=set)
    sides: set[str] = field(default_factory=set)
    dates: list[int] = field(default_factory=list)
    shorts: list[int] = field(default_factory=list)
    statuses: list[int] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)


# The columns of each section, by its count.
Headers = dict[int, Columns]


def sole_fields(cells: Cells) -> dict[str, int]:
    places, amounts = named_fields(cells.header), ["" if "%" in name else name for name in cells.header]
    refuse_twins({name: at for name, at in places.items() if name in _SOLE}, replace(cells, header=amounts))
    return places


def find_columns(cells: Cells, rows: list[Row], reading: Reading) -> Columns:
    columns = Columns(cells.header, sole_fields(cells))
    places, harmless = columns.places, list[int]()
    rows = [row for row in rows if not wording.TOTAL.fullmatch(row[places["symbol"]] or "total")]
    for place, name in enumerate(cells.header):
        # A column called Type may hold anything.
        is_vague = place == places.get("option_type") or (place == places.get("level") and word(name) == "level")
        if place in places.values() and not is_vague:
            continue
        texts = {row[place] for row in rows} - {""}
        meaning = _meaning(word(name), texts)
        if texts == {"C"} and "strike" in places:
            meaning = "option_type"
        if meaning is None and _is_of_multipliers(texts, place, rows, places):
            meaning = "multiplier"
        if meaning in ("dates", "shorts", "statuses"):
            getattr(columns, meaning).append(place)
        elif meaning and meaning != "harmless" and places.get(meaning, place) == place:
            places[meaning] = place
            columns.judged.add(meaning)
        elif meaning == "side":
            columns.shorts.append(place)
        elif meaning == "option_type" and _meaning("", {row[places[meaning]] for row in rows} - {""}) != meaning:
            places[meaning] = place
        elif not is_vague:
            (harmless if meaning == "harmless" else columns.unknown).append(place)
    _find_amounts(rows, columns)
    if "side" in places:
        columns.sides = {row[places["side"]].upper() for row in rows} - {""}

    for name in sorted(columns.judged):
        if name not in ("asset_type", "option_type"):
            title = cells.header[places[name]] or f"column {places[name] + 1}"
            reading.note("judged_column", cells.label, f"going by its values, {title} was read as the {name}.")
    symbols = [row[places["symbol"]] for row in rows]
    unknown = {n: [row[n] for row in rows] for n in columns.unknown}
    doubtful = [
        n for n, texts in unknown.items() if not _is_of_amounts(set(texts)) and not _is_of_names(texts, symbols)
    ]
    if doubtful:
        names = ", ".join(cells.header[n] for n in doubtful)
        reading.note("ignored_columns", cells.label, f"not read: {names}.", "warning")
    if names := ", ".join(filter(None, (cells.header[n] for n in harmless + columns.unknown if n not in doubtful))):
        reading.note("ignored_columns", cells.label, f"not needed: {names}.")
    return columns


def _meaning(name: str, texts: set[str]) -> str | None:
    """The field that a column of these distinct cells holds."""
    texts = texts if texts == {"+", "-"} else texts.difference(NOTHING)
    words, is_harmless = set(map(word, texts)), bool(wording.HARMLESS.search(name))
    if not texts or wording.OPINION.search(name):
        return "harmless"
    sides = {text: wording.side_of(text) for text in texts}
    is_numeric = all(map(is_number, texts))
    if "short" in words and words <= {"long", "short"}:
        return "side"
    if not is_harmless or not name:
        if all(sides.values()) and (-1 in sides.values() or not is_numeric):
            return "side"
        if not is_numeric and {1, -1} <= set(sides.values()) and len(texts) <= 4:
            return "side"
        if "short" in name and words - NO and words <= NO | {"y", "yes", "true", "1", "x"}:
            return "short"
    is_mixed = words & {"position", "positions", "holding", "pos"} and words & _RECORDS
    if len(words) <= 6 and (is_mixed or words & CLOSED - _RECORDS) and not is_harmless:
        return "statuses"
    if "short" in words and len(words) <= 6:
        return "shorts"
    if any(map(wording.LOT.fullmatch, words)) and len({re.sub(r"\d", "", text) for text in words}) <= 4:
        return "level"
    if words & {"summary", "aggregate", "subtotal"} and len(words) <= 4:
        return "level"
    if all(text.upper() == "USD" or text in wording.CURRENCIES for text in texts):
        return "harmless" if "base" in name else "currency"
    if words <= {"c", "p", "call", "put", "calls", "puts"} and words != {"c"}:
        return "option_type"
    kinds = [wording.asset_kind(text) for text in texts]
    if sum(map(bool, kinds)) > len(kinds) / 2 and set(kinds) - {"cash", None} and not is_harmless:
        return "asset_type"
    if all(map(is_date, texts)):
        return "harmless" if wording.OWN_DATE.search(name) or "pric" in name else "dates"
    return "harmless" if is_harmless else None


def _is_of_multipliers(texts: set[str], place: int, rows: list[Row], places: dict[str, int]) -> bool:
    """Round sizes beside options, and one or nothing beside all else."""
    if not texts & {"1", "100"} or not texts <= _SIZES or texts == {"1"}:
        return False
    is_option = [
        bool(option_root(canonical(row[places["symbol"]])) or ("strike" in places and row[places["strike"]]))
        for row in rows
    ]
    return is_option == [row[place] not in ("", "1") for row in rows]


def _is_of_names(cells: list[str], symbols: list[str]) -> bool:
    """Words that go with the symbol. Those of a group, such as a desk, are shared among unrelated symbols."""
    pairs = {(text, symbol.lstrip("-.")[:1]) for text, symbol in zip(cells, symbols, strict=True) if text}
    texts = {text for text, _ in pairs}
    # Two lone words may be sides.
    pattern = r"[^\W\d] +\S" + r"|[^\W\d]{5}" * (len(texts) > 2)
    is_wordy = sum(bool(re.search(pattern, text)) for text in texts) > len(texts) / 2
    return is_wordy and len(pairs) <= 1.1 * len(texts)


def _is_of_amounts(texts: set[str]) -> bool:
    """Whether the cells are amounts, such as profits. A few small whole numbers could be codes, or multipliers."""
    texts = {text.rstrip("%") for text in texts}.difference(NOTHING) - {""}
    return all(map(is_number, texts)) and (len(texts) > 3 or any(re.search(r"[.,]\d|^[-(]", text) for text in texts))


def _find_amounts(rows: list[Row], columns: Columns) -> None:
    """Takes unknown columns for the price and the value, if one times the quantity is the other in every row."""
    places = columns.places
    if "quantity" not in places or not columns.unknown:
        return
    sample = list(islice((row for row in rows if is_number(row[places["quantity"]])), _SAMPLE_ROWS))
    unknown = [n for n in columns.unknown if any(is_number(row[n]) for row in sample)][:_MOST_NUMERIC]
    prices = [places[name] for name in ("mark", "market_price", "price") if name in places]
    for price, value in product(prices[:1] or unknown, [places["value"]] if "value" in places else unknown):
        if price == value or (prices and "value" in places):
            continue
        figures = [[rough_number(row[n]) for n in (places["quantity"], price, value)] for row in sample]
        products = [(abs(q * p), abs(v), p) for q, p, v in figures if q and p and v]
        fits = [p > 0 and any(abs(unit * size - v) <= 0.005 * v for unit in (1, 100, 0.01)) for size, v, p in products]
        if sum(fits) >= max(2, 0.6 * len(fits)):
            found = {"value": value} if prices else {"price": price, "value": value}
            columns.judged |= found.keys() - places.keys()
            places |= found
            columns.unknown = [n for n in columns.unknown if n not in (price, value)]
            return
