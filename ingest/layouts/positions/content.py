"""Tells what a section holds, from its heading, its header and its values."""

import re

from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.brokers import has_holdings, named_fields
from tailhouse.ingest.layouts.positions.parts import Content
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.numbers import is_number, rough_number
from tailhouse.ingest.values.symbols import canonical, is_ticker, option_root
from tailhouse.ingest.values.words import word

_SAMPLE = 200
_OF_ORDERS = {"working", "cancelled", "canceled", "rejected", "submitted", "gtc", "lmt"}


def content_of(cells: Cells, title: str) -> Content:
    heading, words = bare(title), [word(name) for name in cells.header]
    fields = named_fields(cells.header)
    if heading in wording.LEDGERS and "balance" in words:
        return "ledger"
    if not {"symbol", "quantity"} & fields.keys() and balance_columns(cells.header):
        return "balances"
    if has_holdings(cells.header):
        return _with_quantities(cells, title, words, fields)
    if wording.TRADE_HEADING.fullmatch(heading) or wording.OTHER_HEADING.fullmatch(heading):
        return "other"
    if any(map(wording.TRADE_HEADER.fullmatch, words)):
        return "other"
    if not any(map(is_number, (cell for row in cells.take(slice(_SAMPLE)).rows() for cell in row if cell))):
        return "other"
    if "symbol" in fields and all(wording.HARMLESS.search(name) for name in words if name != words[fields["symbol"]]):
        # Profits by symbol. Values without quantities could be all that a file says of its bonds.
        return "unknown" if "value" in fields else "other"
    return "other" if any(map(wording.OTHER_HEADER.fullmatch, words)) and not lists_symbols(cells) else "unknown"


def bare(heading: str) -> str:
    """A heading's `word`, without its dates and what it has in brackets."""
    return word(re.sub(r"(?i)\(.*|\b(as of|from|since|for|on)\b.*|\d", "", heading[:200]))


def holds_no_positions(title: str) -> bool:
    """Whether a heading alone shows that its section has no positions."""
    is_other = wording.TRADE_HEADING.fullmatch(heading := bare(title)) or wording.OTHER_HEADING.fullmatch(heading)
    return bool(is_other) and not wording.AMBIGUOUS_HEADING.fullmatch(heading)


def balance_columns(header: Row) -> dict[int, str]:
    """The columns that give an account's net value or a pool of its cash."""
    kinds = ["net" if wording.NET_VALUE.fullmatch(word(name)) else wording.cash_pool(name) for name in header]
    return {place: kind for place, kind in enumerate(kinds) if kind}


def is_symbol(text: str) -> bool:
    """Whether the text is a symbol as a broker writes one, in capitals."""
    is_code = re.fullmatch(r"/?[A-Z0-9]{1,4}[FGHJKMNQUVXZ]\d\d?|\d{3}[0-9A-Z]{2}[A-Z][0-9A-Z]{2}\d", text)
    return len(text) < 60 and bool((text.isupper() and is_ticker(text)) or is_code or option_root(canonical(text)))


def is_date(text: str) -> bool:
    """A spreadsheet's count of days does not count here, because any amount might pass for one."""
    if not 5 < len(text) < 60 or re.fullmatch(r"\d{5}[.,]\d*", text):
        return False
    return bool(read_date(day := text.partition(";")[0], "mdy") or read_date(day, "dmy"))


def lists_symbols(cells: Cells) -> bool:
    return "quantity" in named_fields(cells.header) or any(map(_is_of_symbols, _sample(cells)))


def trade_sides(cells: Cells) -> int | None:
    """The place of a column that mostly says buy or sell."""
    for place, texts in enumerate(_sample(cells)):
        sides = [text for text in map(word, texts) if wording.BUYS.fullmatch(text) or wording.SELLS.fullmatch(text)]
        name = word(cells.header[place]) if place < len(cells.header) else ""
        is_telling = set(sides) - {"s"} or name in ("buysell", "bs")
        if is_telling and len(sides) >= len(texts) / 2 and not wording.OPINION.search(name):
            fields = named_fields(cells.header)
            if place not in (fields.get("symbol"), fields.get("account")):
                return place
    return None


def _with_quantities(cells: Cells, title: str, words: list[str], fields: dict[str, int]) -> Content:
    heading, is_valued = bare(title), any(map(wording.HOLDING_HEADER.fullmatch, words))
    if is_valued and wording.AMBIGUOUS_HEADING.fullmatch(heading):
        return "unknown"
    if wording.OTHER_HEADING.fullmatch(heading):
        return "other"
    if wording.TRADE_HEADING.fullmatch(heading):
        return "trades"
    is_doubtful = bool(wording.DOUBTFUL_HEADING.search(heading))
    if len(fields.keys() & {"account", "symbol", "quantity", "role", "mark", "mark_date"}) == len(words):
        return "unknown" if is_doubtful else "holdings"
    of_trades = {name for name in words if wording.TRADE_HEADER.fullmatch(name)}
    has_sides = trade_sides(cells) is not None
    if re.fullmatch("(open|current)?(positions|holdings)", heading):
        return "holdings"
    # A lot of an open position may name the trade that opened it.
    if is_valued and len(of_trades) < 2:
        return "unknown" if of_trades and has_sides else "holdings"
    unread = {
        words[place]: texts for place, texts in enumerate(_sample(cells)[: len(words)]) if place not in fields.values()
    }
    if {"tif", "timeinforce", "limitprice", "orderstatus"} & of_trades or any(
        len(said := set(map(word, texts))) < 6 and said & _OF_ORDERS for texts in unread.values()
    ):
        return "other"
    if of_trades or ("tradedate" in words and _has_both_signs(cells, fields)):
        return "trades"
    is_dated = any(
        texts
        and all(is_date(text) or re.match(r"\d\d?:\d\d", text) for text in texts)
        and name not in wording.AS_OF
        and not re.search("acqui|purchas|open", name)
        for name, texts in unread.items()
    )
    is_priced = {"market_price", "value"} <= fields.keys()
    may_be = any(map(wording.MAYBE_TRADE_HEADER.fullmatch, words))
    if has_sides and (is_dated or may_be) and not {"report_date", "level"} & fields.keys() and not is_priced:
        # Clearing firms list open futures by the trades that made them.
        return "unknown" if wording.is_class_heading(title) else "trades"
    if any(map(wording.INCOME_HEADER.fullmatch, words)):
        return "other"
    return "unknown" if (may_be and is_dated) or is_doubtful else "holdings"


def _has_both_signs(cells: Cells, fields: dict[str, int]) -> bool:
    """Whether one account has both bought and sold some contract."""
    names = ("account", "symbol", "option_symbol", "expiry", "strike", "option_type")
    places = [fields[name] for name in names if name in fields]
    signs = {
        (tuple(row[at] for at in places), (rough_number(row[fields["quantity"]]) or 0) < 0)
        for row in cells.take(slice(_SAMPLE)).rows()
        if "quantity" in fields
    }
    return len(signs) > len({contract for contract, _ in signs})


def _sample(cells: Cells) -> list[list[str]]:
    """The filled cells of each column's first rows."""
    return [[cell for cell in column if cell] for column in zip(*cells.take(slice(_SAMPLE)).rows(), strict=True)]


def _is_of_symbols(texts: list[str]) -> bool:
    return sum(is_symbol(text) and text != "USD" for text in texts) > len(texts) / 2
