"""The backtests of the manual's validation page.

python benchmarks/backtests.py stocks            # skfolio's 20 stocks and the S&P 500; needs nothing else
python benchmarks/backtests.py vix MARKET_DIR FROM TO   # the first, second and fourth VIX futures of a folder
"""

import argparse
import tempfile
from datetime import date
from pathlib import Path

import duckdb
import pandas as pd
from skfolio.datasets import load_sp500_dataset, load_sp500_index

from tailhouse.backtest.engine import Span, backtest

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


def write_stocks(folder: Path) -> list[tuple[str, str, float]]:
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


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("book", choices=["stocks", "vix"])
    parser.add_argument("market", nargs="?", type=Path)
    parser.add_argument("first", nargs="?", type=date.fromisoformat, default=date(2003, 1, 1))
    parser.add_argument("last", nargs="?", type=date.fromisoformat, default=date(2022, 12, 31))
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--warehouse", type=Path, default=Path("warehouse"))
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        rows = write_stocks(folder) if chosen.book == "stocks" else write_vix(folder, chosen.market)
        pd.DataFrame(rows, columns=["account", "symbol", "quantity"]).to_csv(folder / "positions.csv", index=False)
        span = Span(chosen.first, chosen.last, chosen.every)
        database = backtest(
            folder, span, chosen.warehouse, {}, (), lambda step, n, _: n % 10 or print(step, flush=True)
        )
    duckdb.connect(database, read_only=True).sql(POOLED).show(max_width=140, max_rows=50)


if __name__ == "__main__":
    main()
