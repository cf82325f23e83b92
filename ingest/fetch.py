"""`tailhouse fetch`: downloads what a folder's positions need into `TABLE/yahoo/`, and writes nowhere else."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from pathlib import Path

import duckdb
import pandas as pd

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.record import Reading
from tailhouse.ingest.settings import read_settings
from tailhouse.ingest.tables.folder import load_positions
from tailhouse.ingest.tables.needs import seed
from tailhouse.ingest.tables.reader import load_table
from tailhouse.ingest.values.dates import trading_day
from tailhouse.ingest.values.expiries import WEEKLY_ROOTS
from tailhouse.ingest.values.symbols import is_ticker, option_expiry, option_root
from tailhouse.ingest.yahoo import UnavailableError, Yahoo
from tailhouse.messages import counted

_REFERENCE_INDICES = ("SPX", "RUT", "VIX", "VVIX")
# Yahoo lists these roots in the chain of another.
_SIBLINGS = {weekly: index for index, weekly in WEEKLY_ROOTS.items()}
_PRICE_COLUMNS = {"Open": "open", "Close": "close", "Adj Close": "adj_close", "Volume": "volume"}
_ACTIONS = {"Dividends": "dividend", "Stock Splits": "split"}
_EVENT_COLUMNS = ["date", "symbol", "kind", "timing"]
_SAME_REPORT_DAYS = 30
# Yahoo's names of foreign listings, some of which are priced in dollars. Reading turns CSPX.L into CSPX-L.
_FOREIGN = re.compile(r"[A-Z0-9][A-Z0-9-]*\.[A-Z]{1,3}")
_FOREIGN_AS_CLASS = re.compile(r"([A-Z]+)-([FLTV])")
# A contract is on a security unless it is on a currency, or its underlying is a future that stands for another name.
_NEEDS = """
select symbol, needs.kind, root, needs.underlying,
    needs.kind in ('future', 'treasury')
    or coalesce(contracts.kind in ('currency', 'futures_option') or contracts.underlying <> needs.underlying, false)
from input.needs left join input.contracts using (symbol)
group by all
order by symbol
"""


def fetch_market(
    folder: Path, positions: Sequence[Path], say: Callable[[str], None], now: datetime | None = None
) -> bool:
    """Whether everything was fetched. What fails leaves its earlier file as it was."""
    day = trading_day(now or datetime.now(UTC))
    reading = Reading(read_settings(folder, {}), day, book_span=(date.min, date.max))
    with duckdb.connect() as connection:
        files = load_positions(connection, folder, reading, positions, holds_strategies=True)
        needs = connection.execute(_NEEDS).fetchall()
        own = {
            name: _own_symbols(connection, name, files[name], reading)
            for name in ("prices", "corporate_actions", "option_quotes")
        }
        own_reports = _own_reports(connection, files["events"], reading)
    known = {row["symbol"]: row for row in seed("known_securities")}
    indices = {symbol for symbol, row in known.items() if row["kind"] == "index"}

    histories, chains = set(_REFERENCE_INDICES), defaultdict[str, set[date]](set)
    for symbol, kind, root, underlying, is_other_product in needs:
        if kind == "cash":
            continue
        if is_other_product or not (is_ticker(underlying) or _FOREIGN.fullmatch(underlying)):
            say(f"{symbol} is not fetched: only the data of stocks, funds, indices and their options is.")
            histories |= {underlying} & indices
            continue
        histories |= {underlying, known.get(underlying, {}).get("index") or underlying}
        if kind != "share" and root not in own["option_quotes"]:
            name = f"^{_SIBLINGS.get(root, root)}" if underlying in indices else underlying
            chains[name] |= set(filter(None, [option_expiry(symbol)]))

    yahoo, failed = Yahoo(say), []
    # An option's root drops the dash of a share class.
    spellings = {symbol.replace("-", ""): symbol for symbol in sorted(histories | own["prices"], key=len)}
    for symbol in sorted({spellings[symbol.replace("-", "")] for symbol in histories}):
        if symbol in own["prices"]:
            say(f"{symbol} is not fetched: the folder has prices of its own for it.")
            continue
        try:
            found, frame = _history(yahoo, symbol, indices, day, is_root=symbol in chains)
            spellings[symbol] = found
            _store_history(folder, found, frame, with_actions=found not in own["corporate_actions"])
            say(f"{found}: {counted(len(frame), 'close[|s]')}, to {frame.index[-1]}.")
        except UnavailableError as error:
            failed.append(symbol)
            say(f"warning: the history of {symbol} was not fetched: {error}.")
    # A stock with prices of its own needs its dates too.
    unknown = {spellings[symbol.replace("-", "")] for symbol in histories} & own["prices"] - known.keys()
    for symbol in sorted(yahoo.stocks | unknown):
        try:
            say(_fetch_reports(yahoo, folder, symbol, own_reports[symbol], day))
        except UnavailableError as error:
            failed.append(f"the earnings dates of {symbol}")
            say(f"warning: the earnings dates of {symbol} were not fetched: {error}.")
    for root, expiries in sorted(chains.items()):
        name = spellings.get(root, root)
        try:
            quotes = yahoo.chain(name, expiries, day)
            _store_chain(folder / "option_quotes" / "yahoo" / f"{name.lstrip('^')}_{day}.csv", quotes)
            say(f"{name}: {counted(len(quotes), 'option quote[|s]')} of {day}.")
        except UnavailableError as error:
            failed.append(f"the chain of {name}")
            say(f"warning: the chain of {name} was not fetched: {error}.")
    if failed:
        say(f"error: Not fetched: {', '.join(failed)}. Earlier files are kept. Check the symbols, or try again later.")
    if reading.settings.as_of not in (None, day):
        say(f"warning: tailhouse.toml has as_of = {reading.settings.as_of}, and the data runs to {day}.")
    return not failed


def _own_symbols(
    connection: duckdb.DuckDBPyConnection, name: str, files: dict[str, Path], reading: Reading
) -> set[str]:
    """The symbols that the user's own files cover, which are not fetched. For quotes, the roots quoted that day."""
    own = {label: path for label, path in files.items() if not label.startswith(f"{name}/yahoo/")}
    if not own:
        return set()
    load_table(connection, TABLES[name], own, reading)
    rows = connection.table(f"input.{name}")
    if name == "option_quotes":
        rows = rows.filter(f"date = '{reading.as_of}'")
    return {option_root(symbol) or symbol for (symbol,) in rows.select("symbol").distinct().fetchall()}


def _own_reports(
    connection: duckdb.DuckDBPyConnection, files: dict[str, Path], reading: Reading
) -> defaultdict[str, list[date]]:
    if not _own_symbols(connection, "events", files, reading):
        return defaultdict(list)
    rows = connection.execute("select symbol, list(date) from input.events where kind = 'earnings' group by all")
    return defaultdict(list, rows.fetchall())


def _fetch_reports(yahoo: Yahoo, folder: Path, symbol: str, own: list[date], day: date) -> str:
    """Returns what to say. A report that the user's files have, even on a slightly different date, is left out."""
    if not (listed := yahoo.reports(symbol)):
        return f"warning: Yahoo lists no earnings dates of {symbol}. If it is a stock, add them to events."
    rows = [
        (when, symbol, "earnings", timing)
        for when, timing in listed
        if all(abs((when - other).days) > _SAME_REPORT_DAYS for other in own)
    ]
    _store(folder / "events" / "yahoo" / f"{symbol}.csv", pd.DataFrame(rows, columns=_EVENT_COLUMNS))
    dates = counted(len(rows), "earnings date[|s]")
    if coming := [when for when in (*own, *(row[0] for row in rows)) if when >= day]:
        return f"{symbol}: {dates}. The next is {min(coming)}."
    return f"warning: {symbol} has {dates}, and none to come. Add the next to events."


def _history(yahoo: Yahoo, symbol: str, indices: set[str], day: date, is_root: bool) -> tuple[str, pd.DataFrame]:
    """The symbol under which a history was found, and that history. The root BRKB is found as the ticker BRK-B."""
    try:
        return symbol, yahoo.history("^GSPC" if symbol == "SPX" else f"^{symbol}" if symbol in indices else symbol, day)
    except UnavailableError:
        if listing := _FOREIGN_AS_CLASS.fullmatch(symbol):
            return symbol, yahoo.history(".".join(listing.groups()), day)
        if not (is_root and len(symbol) > 2 and symbol[-1] in "AB" and "-" not in symbol):
            raise
    ticker = f"{symbol[:-1]}-{symbol[-1]}"
    return ticker, yahoo.history(ticker, day)


def _store_history(folder: Path, symbol: str, frame: pd.DataFrame, with_actions: bool) -> None:
    path = folder / "prices" / "yahoo" / f"{symbol}.csv"
    if path.is_file() and len(frame) < (kept := path.read_bytes().count(b"\n") - 1) / 2:
        raise UnavailableError(f"it has {counted(len(frame), 'close[|s]')}, and the earlier download {kept}")
    prices = frame.reindex(columns=list(_PRICE_COLUMNS)).rename(columns=_PRICE_COLUMNS)
    _store(path, prices.assign(symbol=symbol).rename_axis("date").reset_index())
    actions = [
        (day, symbol, kind, amount)
        for column, kind in _ACTIONS.items()
        for day, amount in frame.get(column, {}).items()
        if amount > 0 and with_actions
    ]
    path = folder / "corporate_actions" / "yahoo" / f"{symbol}.csv"
    if actions:
        _store(path, pd.DataFrame(sorted(actions), columns=["ex_date", "symbol", "kind", "amount"]))
    else:
        path.unlink(missing_ok=True)


def _store_chain(path: Path, quotes: pd.DataFrame) -> None:
    """Yahoo's quotes turn to zeros some time after the close, and must not replace that day's good ones."""
    if path.is_file():
        # A file that has been damaged has no quotes to lose.
        with suppress(ValueError, KeyError, TypeError):
            earlier = pd.read_csv(path)
            again = quotes[quotes["symbol"].isin(earlier["symbol"][earlier["ask"] > 0])]
            if (lost := len(again) - (again["ask"] > 0).sum()) > len(again) / 10:
                raise UnavailableError(
                    counted(lost, "option[|s] that had an ask in the day's earlier download now [has|have] none")
                )
    _store(path, quotes)


def _store(path: Path, frame: pd.DataFrame) -> None:
    """Whole or not at all. The reader passes over a hidden file that a crash leaves."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}")
    frame.to_csv(partial, index=False)
    partial.replace(path)
