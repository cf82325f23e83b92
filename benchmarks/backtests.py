"""The backtests of the manual's validation page.

python benchmarks/backtests.py stocks                   # skfolio's 20 stocks and the S&P 500; needs nothing else
python benchmarks/backtests.py vix MARKET_DIR FROM TO   # the first, second and fourth VIX futures of a folder
python benchmarks/backtests.py earnings MARKET_DIR EVENTS_FILE [FROM TO]   # 100 stocks, by their earnings dates
python benchmarks/backtests.py strategies HISTORY_DIR [FROM TO]            # rolling one-month options

Each takes --every N and --set KEY=VALUE.
"""

import argparse
import shutil
import tempfile
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd

from tailhouse.backtest.engine import Span, backtest
from tailhouse.ingest.settings import parse_assignment

SIDES = {"long": 1, "short": -1}
POOLED = """
select
    if(account like 'SPX %', 'S&P 500', if(account like 'VIX%', account[:4], 'stocks')) as book,
    measure,
    sum(days) as days,
    round(100 * sum(exceedances) / sum(days), 3) as exceeded_pct,
    round(100 * avg(rate) filter (account like '% long'), 3) as long_pct,
    round(100 * avg(rate) filter (account like '% short'), 3) as short_pct,
    round(median(peak_to_trough), 1) as peak_to_trough,
    round(100 * median(rise_2)) as rise_2_pct,
    round(100 * median(rise_30)) as rise_30_pct,
    count(*) filter (traffic_light <> 'green') as not_green
from backtest_summary
group by grouping sets ((book, measure), (measure))
order by book, measure
"""
_RATES = """
    count(*) as days,
    round(100 * avg((-realized_pnl > var)::int), 2) as var_pct,
    round(100 * avg((-realized_pnl > es)::int), 2) as es_pct,
    round(100 * avg((-realized_pnl > total)::int), 2) as total_pct,
    round(avg(total)) as mean_total
"""
_TESTED = "(from backtest_days inner join backtest_conditions using (account, date) where realized_pnl is not null)"
# The ordinary margin is that of every day without an event in its horizon.
BY_EVENTS = f"""
select
    condition,
    {_RATES},
    round(avg(total) / (select avg(total) from {_TESTED} where events <> 'event'), 3) as times_ordinary
from
    {_TESTED},
    unnest([events, if(events = 'event', 'event, ' || side, 'all but event'), market, side]) as _ (condition)
where condition is not null
group by condition
order by condition
"""
BY_PERIOD = f"""
pivot (
    select account, period, {_RATES}
    from {_TESTED}, unnest(['all', if(year(date) < 2018, 'to_2017', 'from_2018')]) as _ (period)
    group by all
)
on period in ('all', 'to_2017', 'from_2018')
using any_value(days) as days, any_value(var_pct) as var_pct, any_value(es_pct) as es_pct
group by account
order by account
"""
BY_STRATEGY = f"""
select split_part(account, ': ', 2) as strategy, condition, {_RATES}
from {_TESTED}, unnest(['all', events, market, if(year(date) < 2018, 'to 2017', 'from 2018')]) as _ (condition)
where condition is not null and account not like 'All%'
group by all
order by all
"""
UNTESTED = """
select count(*) as untested_days, count(distinct account) as accounts, min(date) as first, left(reason, 90) as reason
from backtest_days where reason is not null group by all order by 1 desc limit 5
"""
# The option types, the sign and whether it is hedged.
STRATEGIES = {
    "short straddle": ("CP", -1, "no"),
    "long straddle": ("CP", 1, "no"),
    "short straddle, hedged": ("CP", -1, "yes"),
    "long straddle, hedged": ("CP", 1, "yes"),
    "short put": ("P", -1, "no"),
}


def write_stocks(folder: Path) -> list[tuple[str, str, float]]:
    from skfolio.datasets import load_sp500_dataset, load_sp500_index

    prices = load_sp500_dataset().join(load_sp500_index().rename(columns={"SP500": "SPX"})).rename_axis("date")
    prices.reset_index().melt("date", var_name="symbol", value_name="close").to_parquet(folder / "prices.parquet")
    first = prices.loc["2003":].iloc[0]
    return [(f"{name} {side}", name, sign * 1e6 / first[name]) for name in prices for side, sign in SIDES.items()]


def write_vix(folder: Path, market: Path) -> list[tuple[str, str, float]]:
    """Without the chains, so that every day has the same model."""
    futures = duckdb.read_parquet(str(market / "futures_prices.parquet")).filter("product = 'VX'")
    futures.write_parquet(str(folder / "futures_prices.parquet"))
    prices = duckdb.read_parquet(str(market / "prices/indices.parquet")).filter("symbol in ('SPX', 'VIX', 'VVIX')")
    prices.write_parquet(str(folder / "prices.parquet"))
    today = prices.max("date").fetchall()[0][0]
    expiries = sorted({row[0] for row in futures.filter(f"expiry > '{today}'").select("expiry").fetchall()})
    symbols = {rank: f"VX{'FGHJKMNQUVXZ'[expiries[rank - 1].month - 1]}{expiries[rank - 1]:%y}" for rank in (1, 2, 4)}
    return [(f"VIX{rank} {side}", symbols[rank], 100 * sign) for rank in symbols for side, sign in SIDES.items()]


def write_earnings(folder: Path, market: Path, events: Path, first: date, size: int) -> list[tuple[str, str, float]]:
    """Of the stocks with a close on every day of the folder and at least 20 dates in the calendar, `size` evenly
    spaced in the order of their tickers. The folder gets these and the indices, and no chains.
    """
    stocks = duckdb.read_parquet(str(market / "prices/stocks.parquet")).df()
    days, reports = stocks.groupby("symbol").close.count(), pd.read_csv(events).symbol.value_counts()
    eligible = sorted(set(days.index[days >= days.median()]) & set(reports.index[reports >= 20]))
    chosen = [eligible[n * len(eligible) // size] for n in range(size)]
    print(f"{size} of {len(eligible)} eligible stocks: {' '.join(chosen)}")
    (folder / "prices").mkdir()
    stocks[stocks.symbol.isin([*chosen, "SPY"])].to_parquet(folder / "prices/stocks.parquet", index=False)
    shutil.copyfile(market / "prices/indices.parquet", folder / "prices/indices.parquet")
    shutil.copyfile(events, folder / "events.csv")
    closes = _first_closes(stocks, first)
    return [(f"{name} {side}", name, sign * 1e6 / closes[name]) for name in chosen for side, sign in SIDES.items()]


def write_strategies(folder: Path, history: Path, first: date) -> None:
    """One-month options at the money, each on a million dollars of its underlying. VIX stands in for SPY's implied
    volatility, as Cboe's other indices do for the rest.
    """
    for name in ("prices.parquet", "events.csv"):
        shutil.copyfile(history / name, folder / name)
    prices, vols = (pd.read_parquet(history / f"{name}.parquet") for name in ("prices", "implied_vols"))
    vix = prices[(prices.symbol == "VIX") & prices.date.isin(prices.date[prices.symbol == "SPY"])]
    spy = pd.DataFrame({"date": vix.date, "symbol": "SPY", "tenor": "1M", "delta": 0.5, "vol": vix.close / 100})
    vols = pd.concat([vols, spy])
    vols.to_parquet(folder / "implied_vols.parquet", index=False)
    closes = _first_closes(prices, first)
    rows = [
        (f"{book}: {strategy}", name, option_type, "1M", 1, sign * 1e4 / closes[name], hedged)
        for strategy, (option_types, sign, hedged) in STRATEGIES.items()
        for name in sorted(set(vols.symbol))
        for book in (name, "All")
        for option_type in option_types
    ]
    columns = ["account", "underlying", "option_type", "tenor", "moneyness", "quantity", "hedged"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "strategies.csv", index=False)


def write_positions(folder: Path, rows: list[tuple[str, str, float]]) -> None:
    pd.DataFrame(rows, columns=["account", "symbol", "quantity"]).to_csv(folder / "positions.csv", index=False)


def _first_closes(prices: pd.DataFrame, first: date) -> pd.Series:
    return (
        prices[pd.to_datetime(prices.date) >= pd.Timestamp(first)].sort_values("date").groupby("symbol").close.first()
    )


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    books = parser.add_subparsers(dest="book", required=True)
    for name, paths, first, last in [
        ("stocks", [], date(2003, 1, 1), date(2022, 12, 31)),
        ("vix", ["market"], date(2003, 1, 1), date(2022, 12, 31)),
        ("earnings", ["market", "events"], date(2016, 1, 1), date(2019, 7, 31)),
        ("strategies", ["history"], date(2011, 3, 16), date(2025, 2, 11)),
    ]:
        book = books.add_parser(name)
        for path in paths:
            book.add_argument(path, type=Path)
        book.add_argument("first", nargs="?", type=date.fromisoformat, default=first)
        book.add_argument("last", nargs="?", type=date.fromisoformat, default=last)
        book.add_argument("--every", type=int, default=1, metavar="N")
        book.add_argument("--set", type=parse_assignment, action="append", default=[], metavar="KEY=VALUE")
        book.add_argument("--warehouse", type=Path, default=Path("warehouse"))
        if name == "earnings":
            book.add_argument("--stocks", type=int, default=100, metavar="N")
    return parser.parse_args()


def main() -> None:
    chosen = _arguments()
    with tempfile.TemporaryDirectory() as scratch:
        folder, rows, queries = Path(scratch), [], [POOLED]
        if chosen.book == "strategies":
            write_strategies(folder, chosen.history, chosen.first)
            queries = [BY_PERIOD, BY_STRATEGY, UNTESTED]
        elif chosen.book == "earnings":
            rows = write_earnings(folder, chosen.market, chosen.events, chosen.first, chosen.stocks)
            queries = [BY_EVENTS, UNTESTED]
        else:
            rows = write_stocks(folder) if chosen.book == "stocks" else write_vix(folder, chosen.market)
        if rows:
            write_positions(folder, rows)
        span = Span(chosen.first, chosen.last, chosen.every)
        database = backtest(
            folder, span, chosen.warehouse, dict(chosen.set), (), lambda step, n, _: n % 10 or print(step, flush=True)
        )
    print(database)
    for query in queries:
        duckdb.connect(database, read_only=True).sql(query).show(max_width=220, max_rows=100)


if __name__ == "__main__":
    main()
