"""Cash and net values that a statement gives outside its rows of holdings."""

from bisect import bisect
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells
from tailhouse.ingest.layouts.positions import wording
from tailhouse.ingest.layouts.positions.brokers import named_fields
from tailhouse.ingest.layouts.positions.content import balance_columns, bare
from tailhouse.ingest.layouts.positions.entries import amount_column
from tailhouse.ingest.layouts.positions.parts import Book, Figure, Holding, Section, Total, grouped
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.conversion import convert_all
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.numbers import is_number
from tailhouse.ingest.values.words import word

_BASE = ("basesummary", "basecurrencysummary", "basecurrency")


def figures_in(section: Section) -> list[Figure]:
    cells, words = section.cells, [word(name) for name in section.cells.header]
    numbered = list(zip(cells.numbers.tolist(), cells.rows(), strict=True))
    if section.content == "ledger":
        at = words.index("balance")
        entries = [(n, row) for n, row in numbered if is_number(row[at]) and not any(map(wording.TOTAL.fullmatch, row))]
        days = [next(filter(None, (read_date(cell, "mdy") for cell in row if "/" in cell)), None) for _, row in entries]
        is_newest_first = bool(days and days[0] and days[-1] and days[0] > days[-1])
        last = entries[:1] if is_newest_first else entries[-1:]
        return [Figure(wording.LEDGERS[bare(section.heading)], row[at], n, section=section) for n, row in last]
    places, figures = named_fields(cells.header), []
    dated = next((words.index(name) for name in ("todate", "reportdate", "date") if name in words), None)
    for number, row in numbered:
        if any(map(wording.TOTAL.fullmatch, row)):
            continue
        account, currency, level = (
            row[places[name]] if name in places else "" for name in ("account", "currency", "level")
        )
        is_summary = word(currency) in _BASE or word(level) in _BASE
        day = read_date(row[dated], "mdy") if dated is not None else None
        figures += [
            Figure(
                kind, row[at], number, account, section, None if word(currency) in _BASE else currency, day, is_summary
            )
            for at, kind in balance_columns(cells.header).items()
            if row[at].strip("-") and word(row[at]) != "na"
        ]
    return figures


def place_figures(figures: list[Figure], book: Book, cells: Cells) -> None:
    """Gives each figure its account, date and currency. A net value of several accounts keeps none."""
    accounts = list(dict.fromkeys(holding.account for holding in book.holdings))
    days = {holding.account: holding.day for holding in sorted(book.holdings, key=lambda h: str(h.day or ""))}
    numbers = [holding.number for holding in book.holdings]
    for figure in figures:
        section, own = figure.section, wording.currency_of_amount(figure.text)
        figure.currency = figure.currency or own or (section and section.named_currency) or "USD"
        if not figure.account and len(accounts) < 2:
            figure.account = accounts[0] if accounts else (section and section.account) or cells.name
        elif not figure.account and section:
            rows = book.holdings[bisect(numbers, section.number) : bisect(numbers, figure.number)]
            above = {holding.account for holding in rows}
            figure.account = (
                section.account if section.account in accounts else above.pop() if len(above) == 1 else None
            )
        if not figure.account and figure.kind not in ("net", "accrued"):
            raise InputError(
                f"{cells.label}, row {figure.number}: this cash may be any account's. Give it its account."
            )
        figure.day = figure.day or (section and section.day) or days.get(figure.account or "")


def add_figures(figures: list[Figure], book: Book, cells: Cells, reading: Reading) -> None:
    context = replace(cells, numbers=np.array([figure.number for figure in figures], np.int64))
    texts = pa.array([wording.without_currency(figure.text) or None for figure in figures], pa.string())
    pools: dict[tuple[str, str, str], list[tuple[float, Figure]]] = {}
    itemised = {figure.account for figure in figures if figure.kind == "cash" and not figure.is_summary}
    for figure, amount in zip(figures, convert_all(amount_column("amount"), texts, context, reading), strict=True):
        account = figure.account or ""
        if amount is None:
            reading.skip_row(cells.label, figure.number, "a balance that is blank")
        elif figure.kind == "accrued":
            book.accrued[account] = book.accrued.get(account, 0) + amount
        elif figure.kind == "net":
            if figure.section and figure.section.content != "balances":
                reading.skip_row(cells.label, figure.number, f"a total: the net value, {figure.text}")
            if figure.currency == "USD":
                book.totals.append(Total(figure.number, -1, figure.account, amount, is_net=True))
        elif figure.is_summary and figure.account in itemised:
            reading.skip_row(cells.label, figure.number, "a total")
        else:
            amount = -abs(amount) if figure.kind == "debit" else amount
            pools.setdefault((account, figure.currency or "USD", figure.kind), []).append((amount, figure))

    listed = grouped((holding for holding in book.holdings if holding.pool), lambda h: (h.account, h.currency))
    for (account, currency, pool), given in pools.items():
        # Of figures that differ, the least cannot hide a call.
        amount, figure = min(given, key=lambda pair: pair[0])
        if max(pair[0] for pair in given) - amount > 0.01:
            rows = " and ".join(str(pair[1].number) for pair in given[:5])
            reading.note(
                "reconciliation", cells.label, f"rows {rows} differ on the cash. The least was taken.", "warning"
            )
        for _, other in given:
            if other.number != figure.number:
                reading.skip_row(cells.label, other.number, f"the cash of row {figure.number} again")
        own = listed.get((account, currency), [])
        cash = min((pair[0] for pair in pools.get((account, currency, "cash"), [])), default=0)
        if pool == "margin" and amount > 0 and cash:
            # A credit in the margin account is usually part of the cash. Only the net value can tell.
            book.accrued[account] = book.accrued.get(account, 0) + amount
        elif _is_counted(amount, pool, own) or (pool in ("margin", "debit") and amount in (cash, 0)):
            if pool != "margin":
                reading.skip_row(cells.label, figure.number, "cash that other rows already hold")
        else:
            holding = Holding(figure.number, -1, account, "USD", amount, "cash", currency=currency, pool=pool)
            holding.value = holding.shown = amount
            book.holdings.append(holding)


def _is_counted(amount: float, pool: str, listed: list[Holding]) -> bool:
    """Whether rows of holdings give this cash too, as cash or as the fund that it is swept into."""
    funds = [holding.quantity for holding in listed if holding.pool == "fund"]
    sums = [*funds, sum(funds), sum(holding.quantity for holding in listed)] if listed else []
    is_listed = any(holding.pool == pool for holding in listed)
    return (
        (is_listed and amount >= 0)
        or any(abs(amount - other) < 0.01 for other in sums if other)
        or (is_listed and any(abs(amount - holding.quantity) < 0.01 for holding in listed))
    )
