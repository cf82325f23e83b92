"""Cuts a file into sections, each with its own header. A row that might be a position is never passed over."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow.compute as pc

from tailhouse.ingest.files.cells import HEAD_ROWS, Cells, Row
from tailhouse.ingest.layouts import sections
from tailhouse.ingest.layouts.positions import titles, wording
from tailhouse.ingest.layouts.positions.brokers import find_broker, has_holdings, named_fields
from tailhouse.ingest.layouts.positions.content import (
    balance_columns,
    bare,
    content_of,
    holds_no_positions,
    is_date,
    is_symbol,
)
from tailhouse.ingest.layouts.positions.parts import Figure, Section
from tailhouse.ingest.layouts.sections import quoted
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.words import word


@dataclass
class _Part:
    """A section's places in the file. It runs from `start` to the next part."""

    start: int
    header: Row
    title: dict[int, Row]
    is_holdings: bool = False
    fields: dict[str, int] = field(default_factory=dict)


def cut(cells: Cells, reading: Reading) -> tuple[list[Section], list[Figure]]:
    """Every row outside the sections and the figures is recorded as set aside."""
    if cells.header:
        body = cells.without_empty_rows()
        return [Section(body, 0, content_of(body, ""))], []
    rows = _rows_to_look_at(cells)
    is_data = np.ones(len(cells), bool)
    figures: dict[int, Figure] = {}
    parts = [_Part(-1, [], {})]
    # Rows that are no data, since the last that is. They may turn out to lead up to a header.
    loose: dict[int, Row] = {}
    remarks: dict[int, Row] = {}
    for place, row in rows.items():
        part = parts[-1]
        if place - 1 not in rows:
            remarks, loose = remarks | loose, {}
        is_data[place] = False
        if not any(row):
            continue
        is_whole = _is_whole(row, part)
        if not is_whole and (figure := _figure(row, part, int(cells.numbers[place]))):
            figures[place] = figure
        elif not is_whole and _is_header(place, rows, part, bool(loose)):
            is_holdings = has_holdings(row)
            parts.append(_Part(place, row, loose, is_holdings, named_fields(row) if is_holdings else {}))
            loose = {}
        elif not is_whole and _is_loose(place, rows, part):
            loose[place] = row
        else:
            is_data[place] = True
            if loose and part.is_holdings and _is_subheading(titles.text_of(loose[max(loose)])):
                parts.append(replace(part, start=max(loose), title=loose))
            elif loose and re.search("^(open|current)?(positions|holdings)$", bare(titles.text_of(loose[max(loose)]))):
                raise cells.error(max(loose), "these positions have no header. Add one under this row.")
            else:
                remarks |= loose
            loose = {}
    remarks |= loose
    if len(parts) == 1:
        return [], []

    found = _sections(cells, parts[1:], is_data, rows, reading)
    _set_remarks_aside(cells, parts[1:], found, remarks, reading)
    titles.name_accounts(found)
    context = replace(cells, date_order=next((s.cells.date_order for s in found if s.cells.date_order), None))
    titles.date_sections(found, list(remarks.values()), context, reading)
    titles.find_currencies(found, list(remarks.values()))
    starts = [min(part.title, default=part.start) for part in parts[1:]]
    for place, figure in figures.items():
        figure.section = found[max(int(np.searchsorted(starts, place)) - 1, 0)]
    return found, list(figures.values())


def _rows_to_look_at(cells: Cells) -> dict[int, Row]:
    """The rows by place, leaving out those with a plain symbol and quantity, of which there may be millions."""
    head = cells.head()
    first = next((place for place, row in enumerate(head) if has_holdings(row)), None)
    if len(cells) <= HEAD_ROWS:
        return dict(enumerate(head))
    if first is None or "quantity" not in (fields := named_fields(head[first])):
        return dict(enumerate(cells.rows()))
    is_plain = pc.and_(
        pc.match_substring_regex(cells.columns[fields["quantity"]], r"^-?[\d.]+$"),
        pc.match_substring_regex(cells.columns[fields["symbol"]], r"^[A-Z0-9_./-]+( +\d{6}[CP]\d{8})?$"),
    )
    is_doubtful = ~is_plain.fill_null(False).to_numpy(False)
    is_doubtful[:HEAD_ROWS] = True
    # What follows a row helps to tell what it is.
    is_doubtful[1:] |= is_doubtful[:-1].copy()
    places = np.flatnonzero(is_doubtful)
    return dict(zip(places.tolist(), cells.take(places).rows(), strict=True))


def _is_whole(row: Row, part: _Part) -> bool:
    """A row with its account, symbol and quantity is data, whatever they are called."""
    if not {"account", "symbol", "quantity"} <= part.fields.keys():
        return False
    return bool(row[part.fields["account"]] and row[part.fields["symbol"]]) and is_number(row[part.fields["quantity"]])


def _figure(row: Row, part: _Part, number: int) -> Figure | None:
    """A label and an amount, such as `Net Liquidating Value, $5.00`, unless they stand in the columns of holdings."""
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        filled = [text.strip() for text in filled[0].split(":")]
    currency = next((text for text in filled[1:] if text == "USD" or text in wording.CURRENCIES), None)
    filled = [text for text in filled if text != currency]
    if len(filled) != 2 or len(filled[0]) > 60:
        return None
    label, amount = sorted(filled, key=_is_amount)
    currency = currency or wording.currency_in(label)
    bare_label = re.sub(r"\(?\b[A-Z]{3}\b\)?", "", label) if currency else label
    kind = "net" if wording.NET_VALUE.fullmatch(word(bare_label)) else wording.cash_pool(bare_label)
    if not kind or not _is_amount(amount):
        return None
    if kind != "net" and part.is_holdings and row[part.fields["symbol"]] == label:
        amounts = [row[part.fields[name]] for name in ("value", "quantity") if name in part.fields]
        if amount in amounts and label.upper() == "CASH":
            return None
    return Figure(kind, amount, number, currency=currency)


def _is_amount(text: str) -> bool:
    return is_number(text) or bool(wording.FOREIGN_AMOUNT.fullmatch(text))


def _is_header(place: int, rows: dict[int, Row], part: _Part, follows_a_title: bool) -> bool:
    row = rows[place]
    filled = [cell for cell in row if cell]
    if len(filled) < 2:
        return False
    has_values = any(not cell.strip("-") or _is_amount(cell) or is_date(cell) for cell in filled)
    if has_values and part.is_holdings and row != part.header:
        return False
    if has_holdings(row):
        return True
    if has_values or any(len(cell.split()) > 7 for cell in filled):
        return False
    known = len(named_fields(row)) + len(balance_columns(row))
    below = next((rows[n] for n in (place + 1, place + 2) if any(rows.get(n, ()))), [])
    has_rows = sum(map(bool, below)) > 1 and any(_is_amount(cell) for cell in below if cell)
    if known >= 2 and not (part.is_holdings and _has_symbol(row, part)):
        return has_rows or len(filled) > 2
    if part.is_holdings and (
        _has_symbol(row, part) or (not known and not follows_a_title and _is_position(below, part))
    ):
        return False
    follows_a_gap = follows_a_title or not any(rows.get(place - 1, ["?"]))
    if follows_a_title and known and len(filled) > 2 and not part.is_holdings:
        return True
    return has_rows and (len(filled) > 2 or (follows_a_gap and part.start >= 0))


def _has_symbol(row: Row, part: _Part) -> bool:
    return is_symbol(text := row[part.fields["symbol"]]) and not named_fields([text])


def _is_position(row: Row, part: _Part) -> bool:
    return bool(row) and _has_symbol(row, part) and is_number(row[part.fields.get("quantity", 0)])


def _is_loose(place: int, rows: dict[int, Row], part: _Part) -> bool:
    """Whether a row is a title, a heading or a remark."""
    row = rows[place]
    filled = [cell for cell in row if cell]
    if part.start < 0 or (len(filled) == 1 and not part.is_holdings):
        return True
    words = sections.words_in(row)
    if _names_an_account(row):
        return True
    if not part.is_holdings:
        return False
    label = words[0] if len(filled) == 2 and len(words) == 1 else row[part.fields["symbol"]] * (len(filled) < 4)
    if " " in label and wording.OTHER_FIGURE.search(word(label)):
        return True
    if any(map(wording.TOTAL.fullmatch, words)) and len(words) < len(filled):
        return False
    if len(filled) == 1 and words and not re.search(r"[;|\t]", words[0]):
        later = (rows.get(n, ["?", "0"]) for n in range(place + 1, place + 6))
        next_row = next((other for other in later if sum(map(bool, other)) > 1), [])
        is_apart = not any(rows.get(place - 1, ["?"]))
        if not is_symbol(words[0]) and _is_subheading(words[0]):
            return True
        if (is_apart or not is_symbol(words[0])) and next_row and not any(map(_is_amount, filter(None, next_row))):
            return True
    read = {name: at for name, at in part.fields.items() if name != "description"}
    return sections.not_data("positions", row, read) is not None


def _names_an_account(row: Row) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) == 2 and bool(re.fullmatch(r"(?i)(account|portfolio)( number| name| id)? ?[:#]?", filled[0]))


def _is_subheading(text: str) -> bool:
    """Whether it is a heading such as Options or Trades, over rows that keep the header above."""
    return holds_no_positions(text) or wording.is_class_heading(text)


def _sections(
    cells: Cells, parts: list[_Part], is_data: np.ndarray, rows: dict[int, Row], reading: Reading
) -> list[Section]:
    found: list[Section] = []
    first_titles = [titles.text_of(row) for part in parts[:3] for row in part.title.values()]
    for part, end in zip(parts, [*(part.start for part in parts[1:]), len(cells)], strict=True):
        places = part.start + 1 + np.flatnonzero(is_data[part.start + 1 : end])
        body = cells.take(slice(part.start + 1, end) if len(places) == end - part.start - 1 else places)
        order = find_broker(part.header, first_titles).date_order if part.is_holdings else None
        body = replace(body, header=part.header, title=list(part.title.values()), date_order=order)
        section = Section(body, int(cells.numbers[part.start]), "unknown")
        section.content = content_of(body, section.heading)
        # Under Trades, a heading such as Options is still about trades.
        is_continued = rows[part.start] != part.header and not re.search("position|holding", bare(section.heading))
        if is_continued and section.content == "holdings":
            section.content = found[-1].content
        if part.is_holdings and not found and not any(map(_names_an_account, part.title.values())):
            above = [rows[place] if place in part.title else [""] * len(part.header) for place in range(part.start)]
            sections.set_titles_aside("positions", cells, above, part.header, reading)
        else:
            for place, row in part.title.items():
                reading.skip(cells, place, f"a title: {quoted(row)}")
        if found and section.content == "holdings" and part.start not in part.title:
            reading.skip(cells, part.start, "a header")
        found.append(section)
    # One header does not hold positions here and trades there, unless a heading says so.
    held = [section.cells.header for section in found if section.content == "holdings"]
    for section in found:
        if section.content != "holdings" and section.cells.header in held and not holds_no_positions(section.heading):
            section.content = "unknown"
    return found


def _set_remarks_aside(
    cells: Cells, parts: list[_Part], found: list[Section], remarks: dict[int, Row], reading: Reading
) -> None:
    starts = [part.start for part in parts]
    for place, row in remarks.items():
        at = int(np.searchsorted(starts, place)) - 1
        text, body = titles.text_of(row), found[at].cells
        is_rule, is_total = not re.search(r"[^\W\d]", text) or text[0] in "([`", wording.TOTAL.fullmatch(text)
        reading.skip(cells, place, f"{'a rule' if is_rule else 'a total' if is_total else 'a remark'}: {quoted(row)}")
        if found[at].content != "holdings" or is_rule or is_total or wording.OTHER_FIGURE.search(word(row[0])):
            continue
        is_among_rows = len(body) and body.numbers[0] < cells.numbers[place] < body.numbers[-1]
        if is_among_rows and "account" not in parts[at].fields:
            raise cells.error(
                place, f"{quoted(row)} may start another account. Add a column account, or remove the row."
            )
        # Small print is long, or is a label and a value. Anything else might be a position put in words.
        if len(text.split()) < 6 and ":" not in text:
            message = f"row {cells.numbers[place]}, {quoted(row)}, was set aside. If it is a position, complete it."
            reading.note("remark_in_positions", cells.label, message, "warning")
