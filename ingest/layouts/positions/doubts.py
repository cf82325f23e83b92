"""Signs of a misreading that need no market values: doubled rows, accounts run together, and shorts taken for longs."""

import math
import re
from collections.abc import Iterator

from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.columns import Columns, Headers
from tailhouse.ingest.layouts.positions.entries import OWN
from tailhouse.ingest.layouts.positions.parts import Book, Doubt, Holding, by_cell, grouped, rows_of
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.numbers import rough_number
from tailhouse.ingest.values.words import word

_ACCOUNT_NUMBER = re.compile(r"\d[\d-]{4,30}|(?=.{0,30}\d)(?=.{0,30}[A-Za-z])[\w .#*-]{2,30}")
_SAYS_SHORT = re.compile(r"(?i)(short|written|sold|sell|borrowed|naked|covered)\b(?![- ]?(term|dur|dated|matur))")


def find_doubts(book: Book, parts: Headers) -> None:
    for holdings in grouped(book.holdings, lambda holding: holding.account).values():
        held = [holding for holding in holdings if holding.kind != "cash" and holding.quantity]
        positions = list(grouped(held, lambda holding: holding.key).values())
        repeated = [group for group in positions if len(group) > 1]
        book.doubts += [*_doubles(repeated, len(positions), parts), *_netted(repeated, parts)][:1]
        for rows in grouped(holdings, lambda holding: id(parts[holding.part])).values():
            book.doubts += list(_accounts(rows, parts[rows[0].part]))[:1]
    if all(holding.quantity >= 0 for holding in book.holdings if holding.kind != "cash"):
        for rows in grouped(book.holdings, lambda holding: holding.part).values():
            book.doubts += list(_lost_signs(rows, parts[rows[0].part]))[:1]


def _doubles(repeated: list[list[Holding]], size: int, parts: Headers) -> Iterator[Doubt]:
    if across := [group for group in repeated if _is_in_two_sections(group, parts)]:
        message = f"{across[0][0].symbol} is in two sections, so one may repeat the other"
        yield Doubt(f"{rows_of(across[0])}: {message}", [holding for group in across for holding in group])
    # In the table's own columns, rows add up by definition.
    repeated = [g for g in repeated if len(parts[g[0].part].header) > len(parts[g[0].part].places.keys() & OWN.keys())]
    if not repeated or not all(map(_has_summary, repeated)):
        return
    # Two equal lots of one symbol among others are no sign, unless something sets one apart.
    if len(repeated) > 1 or len(repeated[0]) > 2 or size == 1 or _is_set_apart(repeated[0], parts[repeated[0][0].part]):
        message = f"one row of {repeated[0][0].symbol} is the sum of the others, so they may be its lots or a copy"
        yield Doubt(f"{rows_of(repeated[0])}: {message}", [holding for group in repeated for holding in group])


def _is_in_two_sections(group: list[Holding], parts: Headers) -> bool:
    """A page break may part two lots, but then the header is the same and the quantities are not."""
    sums = {part: sum(h.quantity for h in rows) for part, rows in grouped(group, lambda h: h.part).items()}
    headers = {tuple(parts[part].header) for part in sums}
    return len(sums) > 1 and (len(headers) > 1 or len(set(sums.values())) < len(sums))


def _has_summary(group: list[Holding]) -> bool:
    quantities = [holding.quantity for holding in group]
    half = len(quantities) // 2
    is_copied = quantities[:half] == quantities[half:] and group[0].cells == group[half].cells and half < 10
    return is_copied or any(math.isclose(2 * quantities[end], sum(quantities)) for end in (0, -1))


def _is_set_apart(pair: list[Holding], columns: Columns) -> bool:
    """Whether two rows differ in a word that was not understood, or in which cells they fill."""
    blanks = [[word(cell) in ("", "various", "multiple") for cell in holding.cells] for holding in pair]
    unsure = [*columns.unknown, *(place for name, place in columns.places.items() if name == "level")]
    return blanks[0] != blanks[1] or bool(_differing(pair, unsure))


def _differing(group: list[Holding], places: list[int]) -> list[int]:
    """Those of the columns whose words differ between the rows."""
    if len({holding.part for holding in group}) > 1:
        return []
    return [at for at in places if len({word(holding.cells[at]).strip("0123456789") for holding in group}) > 1]


def _netted(repeated: list[list[Holding]], parts: Headers) -> Iterator[Doubt]:
    for group in repeated:
        columns, start = parts[group[0].part], f"{rows_of(group)}: {group[0].symbol} is both long and short"
        if len({holding.quantity > 0 for holding in group}) < 2 or "account" in columns.places:
            continue
        if len({holding.part for holding in group}) > 1:
            yield Doubt(f"{start}, in sections that may be two accounts")
        elif apart := _differing(group, columns.unknown):
            yield Doubt(f"{start}, and {columns.header[apart[0]]} may name two accounts")


def _accounts(rows: list[Holding], columns: Columns) -> Iterator[Doubt]:
    """An unknown column that sorts the rows as accounts would: by numbers, or with cash of their own."""
    for place in columns.unknown if "account" not in columns.places else ():
        groups = by_cell(rows, place)
        if "" in groups or len(groups) < 2 or wording.GROUPING.search(word(columns.header[place])):
            continue
        is_shared = any(len({holding.symbol for holding in group}) > 1 for group in groups.values())
        with_cash = sum(len({holding.pool is None for holding in group}) == 2 for group in groups.values())
        if (is_shared and all(map(_ACCOUNT_NUMBER.fullmatch, groups))) or with_cash > 1:
            message = f"the column {columns.header[place]} may name accounts, which must not run together"
            yield Doubt(f"{rows_of(group[0] for group in groups.values())}: {message}")


def _lost_signs(rows: list[Holding], columns: Columns) -> Iterator[Doubt]:
    """Cells that speak of a short position, in a file in which nothing was read as short."""
    vague = [columns.places[name] for name in ("option_type", "asset_type") if name in columns.places]
    shares = [holding for holding in rows if holding.kind == "share" and holding.quantity]
    for place, name in enumerate(columns.header):
        shorts = []
        if place in columns.unknown or place in vague:
            shorts = [h for h in rows if h.kind != "cash" and _SAYS_SHORT.match(h.cells[place])]
        if not shorts and re.search("exposure|notional|costbasis|weight|^(pct|percent)?of", word(name)):
            shorts = [h for h in shares if (rough_number(h.cells[place].rstrip("%")) or 0) < 0]
        if shorts:
            message = f'{name} is "{shorts[0].cells[place][:40]}", so {shorts[0].symbol} may be short'
            yield Doubt(f"{rows_of(shorts)}: {message}", shorts)


def compare_with_other_files(book: Book, label: str, reading: Reading) -> None:
    """Two statements of one account must not add up."""
    for account, holdings in grouped(book.holdings, lambda holding: holding.account).items():
        held = {symbol: sum(h.quantity for h in rows) for symbol, rows in grouped(holdings, lambda h: h.symbol).items()}
        day = next((holding.day for holding in holdings if holding.day), None)
        other, other_day, other_held = reading.statements.setdefault(account, (label, day, held))
        shared = (held.keys() & other_held.keys()) - {"USD"}
        is_copy = len(shared) > min(len(held), len(other_held)) / 2 and all(held[s] == other_held[s] for s in shared)
        if other != label and shared and (is_copy or (day and other_day and day != other_day)):
            book.doubts.append(
                Doubt(f"{other} also lists {min(shared)} for the account {account}, and the two would add up")
            )
