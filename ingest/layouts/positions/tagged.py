"""Statements whose every row says what it is: Interactive Brokers' activity statements and Flex queries, and OFX."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from tailhouse.ingest.files.cells import Cells, Row, text_columns
from tailhouse.ingest.layouts.positions.brokers import has_holdings, named_fields
from tailhouse.ingest.layouts.positions.parts import Content, Figure, Section
from tailhouse.ingest.layouts.sections import quoted
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.words import word
from tailhouse.messages import counted

_CONTENTS: dict[str, Content] = {
    **dict.fromkeys(
        ("openpositions", "longopenpositions", "shortopenpositions", "post", "openposition", "invpos"), "holdings"
    ),
    **dict.fromkeys(("trades", "trnt", "trade"), "trades"),
    **dict.fromkeys(("crtt", "cashreportcurrency", "invbal"), "balances"),
}
_NET_VALUES = ("equt", "equitysummarybyreportdateinbase")
_FRAMES = ("BOF", "EOF", "BOA", "EOA", "BOS", "EOS", "MSG")
_NAMES = {"invpos": "OFX statement", "openpositions": "Interactive Brokers statement"}


@dataclass
class _Table:
    name: str
    header: Row
    number: int
    rows: dict[int, Row] = field(default_factory=dict)

    def named(self, row: Row) -> dict[str, str]:
        return dict(zip(map(word, self.header), row, strict=False))


def is_tagged(cells: Cells) -> bool:
    rows = [row[:2] for row in cells.take(slice(10)).rows() if len(row) > 2 and any(row)]
    if rows and (rows[0][0] == "BOF" or (rows[0][0] == "HEADER" and word(rows[0][1]) in _CONTENTS)):
        return True
    return any({"header", "data"} <= {word(row[at]) for row in rows} for at in (0, 1))


def untag(cells: Cells, reading: Reading) -> tuple[list[Section], list[Figure], str]:
    """The sections, the figures, and the name of the layout."""
    tables, sections, figures = list(_tables(cells, reading)), list[Section](), list[Figure]()
    names, bases = [word(table.name) for table in tables], _base_currencies(tables)
    if not any(_CONTENTS.get(name) in ("holdings", "trades") for name in names):
        raise cells.error(0, "the statement has no section Open Positions. Export one that has.")
    about: dict[str, str] = {}
    for name, table in zip(names, tables, strict=True):
        if name in ("statement", "accountinformation"):
            about |= {word(row[0]): row[1] for row in table.rows.values() if len(row) > 1}
        day = read_date(about.get("period", "").rpartition(" - ")[2], "mdy")
        for place, row in table.rows.items():
            said, number = table.named(row), int(cells.numbers[place])
            if name in _NET_VALUES:
                figures += _flex_figures(said, number, bases)
            elif figure := _activity_figure(name, word(row[0]), said, number, "cashreport" in names):
                account, currency = figure.account or about.get("account"), figure.currency or about.get("basecurrency")
                figures.append(replace(figure, account=account, currency=currency, day=day))

        content = _CONTENTS.get(name, "other")
        if content == "holdings" and table.rows and not has_holdings(table.header):
            content = "unknown"
        columns = text_columns(list(table.rows.values()), len(table.header))
        body = replace(cells, columns=columns, numbers=cells.numbers[list(table.rows)], date_order="mdy")
        body = replace(body, header=table.header, title=[[table.name]])
        # A row that names no currency is in the base currency.
        base = min({about.get("basecurrency") or "USD", *bases.values()} - {"USD"}, default=None)
        sections.append(Section(body, table.number, content, about.get("account"), day, base))
    return sections, figures, next((_NAMES[name] for name in names if name in _NAMES), "Interactive Brokers Flex query")


def _activity_figure(section: str, label: str, said: dict[str, str], number: int, has_cash: bool) -> Figure | None:
    if section == "cashreport" and label == "endingcash":
        is_sum = word(currency := said.get("currency", "")) == "basecurrencysummary"
        figure = Figure("cash", said.get("total", ""), number, said.get("account"), is_summary=is_sum)
        return figure if is_sum else replace(figure, currency=currency)
    kind = "net" if label == "total" else "accrued" if label.endswith("accruals") else label
    is_wanted = section == "netassetvalue" and (kind in ("net", "accrued") or (kind == "cash" and not has_cash))
    return Figure(kind, said["currenttotal"], number) if is_wanted and "currenttotal" in said else None


def _flex_figures(said: dict[str, str], number: int, bases: dict[str | None, str]) -> list[Figure]:
    account, day = _account(said), read_date(said.get("reportdate", ""), "mdy")
    kinds = {"total": "net", "interestaccruals": "accrued", "dividendaccruals": "accrued"}
    return [
        Figure(kind, said[column], number, account, currency=bases.get(account), day=day)
        for column, kind in kinds.items()
        if said.get(column)
    ]


def _account(said: dict[str, str]) -> str | None:
    return said.get("accountid") or said.get("clientaccountid")


def _tables(cells: Cells, reading: Reading) -> Iterator[_Table]:
    table, section, count, is_opening = None, "", 0, False
    rows = cells.rows()
    if sum((row[0] == "BOF") - (row[0] == "EOF") for row in rows) > 0:
        raise cells.error(len(cells) - 1, "the file has no EOF, so it is cut short. Export it again.")
    for place, row in enumerate(rows):
        number = int(cells.numbers[place])
        if not any(row):
            continue
        if row[0] in _FRAMES:
            if row[0] == "EOS" and _CONTENTS.get(word(section)) == "holdings" and row[2] != str(count):
                raise cells.error(
                    place, f"the section has {counted(count, 'row[|s]')}, and should have {row[2]}. Export it again."
                )
            section, count = (row[1], 0) if row[0] == "BOS" else ("", 0)
            is_opening = row[0] == "BOS"
            reading.skip(cells, place, f"the mark {row[0]}")
            continue
        if row[0] in ("HEADER", "DATA"):
            role, name, rest = word(row[0]), row[1], row[2:]
        elif section:
            # Without section codes, the first row after BOS is the header.
            role, name, rest = "header" if is_opening else "data", section, row
        else:
            role, name, rest = word(row[1]), row[0], row[2:]
        is_opening = False
        if role == "header":
            if table:
                yield table
            table = _Table(name, rest[: max((n + 1 for n, cell in enumerate(rest) if cell), default=0)], number)
        elif table is None or word(table.name) != word(name):
            if section or "holdings" in (_CONTENTS.get(word(cell)) for cell in row):
                raise cells.error(place, f'this row of "{name[:60]}" is under no header of its own. Export it again.')
            reading.skip(cells, place, f"a remark: {quoted(row)}")
        elif role == "notes":
            reading.skip(cells, place, "a remark")
        elif role in ("total", "subtotal") and (symbol := named_fields(table.header).get("symbol")) is not None:
            table.rows[place] = [*rest[:symbol], "Total", *rest[symbol + 1 :]]
        else:
            table.rows[place], count = rest, count + 1
    if section:
        raise cells.error(len(cells) - 1, f"the section {section} has no end, so it is cut short. Export it again.")
    if table:
        yield table


def _base_currencies(tables: list[_Table]) -> dict[str | None, str]:
    """Each account's base currency in a Flex query: as it is stated, or else as its rates of exchange show."""
    stated, shown = dict[str | None, str](), dict[str | None, str]()
    for table in tables:
        for row in table.rows.values():
            owner = _account(said := table.named(row))
            currency, rate = said.get("currency") or said.get("currencyprimary", ""), said.get("fxratetobase")
            if not re.fullmatch("[A-Z]{3}", currency):
                continue
            if word(table.name) in ("acct", "accountinformation", *_NET_VALUES):
                stated[owner] = currency
            elif rate and re.fullmatch(r"1(\.0*)?", rate):
                shown[owner] = currency
            elif rate and currency == "USD":
                shown.setdefault(owner, "ITS BASE CURRENCY")
    return shown | stated
