"""Takes data away from a real market, and compares each shortfall with that from the whole data.

python benchmarks/thin_data.py FOLDER

FOLDER is the market of 2019-07-03: prices, the SPX chain, VIX futures, Treasury yields and Treasuries.
"""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import duckdb

import tailhouse
from tailhouse.building.dbt_build import staying_warm

AS_OF, CALM = "2019-07-03", "2018-01-25"
BANKS = ["JPM", "BAC", "C", "WFC", "GS", "MS", "USB", "PNC"]
MIXED = ["AAPL", "MSFT", "XOM", "JNJ", "PG", "KO", "BA", "CAT", "AMD", "DIS", "NEE", "AMZN", "GE", "MRK"]
RULES_OFF = {"raised_floors": False, "residual_correlations": False, "default_wings": False}
# The VIX futures have another name, so that they are simulated from their own history.
TABLES = f"""
create table prices as select date, symbol, close, adj_close, volume
from read_parquet('prices/*.parquet', union_by_name = true)
where symbol in {[*BANKS, *MIXED, "SPY", "SPX", "RUT", "VIX", "VVIX"]} and date > '2008-01-01';
create table option_quotes as from 'option_quotes.parquet'
where date = '{AS_OF}' and symbol[:9] in ('SPX190719', 'SPX190816', 'SPX190920', 'SPX191220', 'SPX201218');
create table futures_prices as select * replace ('ZZ' as product) from 'futures_prices.parquet';
create table products as select 'ZZ' as root, 'future' as kind, 'ZZ' as underlying, 1000 as multiplier;
create table treasury_yields as from 'treasury_yields.parquet';
create table treasuries as from 'treasuries.csv';
create table positions as
select if(symbol in {BANKS}, 'banks', 'mixed') as account, symbol, 1e6 / close as quantity
from prices where date = '{AS_OF}' and symbol in {BANKS + MIXED}
union all values
    ('SPY', 'SPY', 1e4), ('note', '9128283W8', 2e6), ('future', 'ZZN19', -10),
    ('puts', 'SPX190816P02400000', -100), ('calls', 'SPX190816C03100000', -100);
"""
ONLY_STOCKS = "delete from positions where account not in ('banks', 'mixed', 'SPY');"
SMOOTHED = """
create or replace table prices as
select date, symbol, avg(close) over (partition by symbol order by date rows 4 preceding) as close, volume from prices
"""


class Case(NamedTuple):
    name: str
    change: str
    accounts: list[str]
    as_of: str = AS_OF


CASES = [
    Case("a recent day", "delete from prices where date = '2019-07-01'", ["banks"]),
    Case("all but a calm year", "delete from prices where date < '2017-01-25'", ["SPY", "banks", "mixed"], CALM),
    Case("all but Wednesdays", "delete from prices where isodow(date) <> 3", ["banks"]),
    Case("closes, for their means", SMOOTHED, ["banks"]),
    Case("all but a year of yields", "delete from treasury_yields where date < '2018-07-03'", ["note"]),
    Case("the other futures", "delete from futures_prices where expiry <> '2019-07-17'", ["future"]),
    Case("all quotes", "drop table option_quotes", ["puts", "calls"]),
    Case("far quotes", "delete from option_quotes where abs(symbol[-8:]::int - 3e6) > 5e4", ["puts"]),
]


def shortfalls(source: Path, change: str, as_of: str, **settings: object) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch, duckdb.connect(config={"file_search_path": str(source)}) as tables:
        tables.execute(TABLES + ONLY_STOCKS * (as_of != AS_OF) + change)
        (folder := Path(scratch, "input")).mkdir()
        for (name,) in tables.sql("show tables").fetchall():
            tables.table(name).write_parquet(str(folder / f"{name}.parquet"))
        # The held future has 175 returns of its own.
        settings |= {"stress_tests": False, "min_returns": 150}
        run = tailhouse.run(folder, warehouse=Path(scratch, "warehouse"), as_of=as_of, settings=settings)
        return dict(run.margin.select("account", "es").execute().itertuples(index=False))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    source = parser.parse_args().folder.resolve()
    print("| Taken away | Account | Without the rules | With them |\n|---|---|--:|--:|")
    with staying_warm():
        whole = {as_of: shortfalls(source, "", as_of) for as_of in (AS_OF, CALM)}
        for name, change, accounts, as_of in CASES:
            both = [shortfalls(source, change, as_of, **settings) for settings in (RULES_OFF, {})]
            for account in accounts:
                ratios = " | ".join(f"{found[account] / whole[as_of][account]:.2f}" for found in both)
                print(f"| {name} | {account} | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
