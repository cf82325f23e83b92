"""Plain and stratified sampling over many seeds: the scatter of the shortfall, its bias, and its stated error.

python benchmarks/sampling.py FOLDER [--seeds N]

FOLDER is the market of 2019-07-03, whose positions.csv has the accounts named below.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

import tailhouse
from tailhouse.replay.engine import Replay

# The truth is the mean of this many plain runs, each with this many times the scenarios.
LARGE_RUNS, LARGER = 20, 10
_CHARGES = ["base", "error_compensation", "dependence", "total"]
_WORLD = """
select * replace (
    struct_update(simulation, seed := $1::bigint, scenarios := $2 * simulation.scenarios,
        strata := if($3, simulation.strata, null)) as simulation
)
from tailhouse.world
"""


def books(folder: Path) -> pd.DataFrame:
    given = pd.read_csv(folder / "positions.csv")
    stocks = given[given.account == "LONG_100"]
    pair = pd.DataFrame({"account": "PAIR", "symbol": ["CMS", "LNT"], "quantity": [1000, -1180]})
    return pd.concat(
        [
            given[given.account.isin(["INDEX_ETF", "LONG_100", "ONE_NAME", "SHORT_BA", "PUT_WRITER", "CONDOR"])],
            stocks.assign(account="SHORT_100", quantity=-stocks.quantity),
            stocks[::5].assign(account="LONG_20"),
            stocks.assign(account="LONG_SHORT", quantity=stocks.quantity * [(-1) ** n for n in range(len(stocks))]),
            pair,
        ]
    )


def margins(replay: Replay, seeds: range, is_stratified: bool, times: int = 1) -> pd.DataFrame:
    """A stratified run's margins under other seeds. Only the draws and what follows from them are redone."""
    found = []
    replay.replace("tail_sizes", "select columns(*) * $1 from tailhouse.tail_sizes", [times])
    for seed in seeds:
        replay.replace("world", _WORLD, [seed, times, is_stratified])
        found.append(replay.query("from {margin}").to_pandas())
    return pd.concat(found)


def report(plain: pd.DataFrame, stratified: pd.DataFrame, large: pd.DataFrame) -> None:
    truth = large.groupby("account").es
    print(f"The truth's own error, %:\n{(100 * truth.sem() / truth.mean()).round(2).to_string()}")
    for name, runs in {"plain": plain, "stratified": stratified}.items():
        accounts = runs.assign(variance=runs.es_standard_error**2).groupby("account")
        figures = {
            "scatter": accounts.es.std(),
            "stated": accounts.variance.mean() ** 0.5,
            "bias": accounts.es.mean() - truth.mean(),
            "its error": (accounts.es.sem() ** 2 + truth.sem() ** 2) ** 0.5,
            **{charge: accounts[charge].mean() for charge in _CHARGES},
            "total's scatter": accounts.total.std(),
        }
        table = 100 * pd.DataFrame(figures).div(truth.mean(), axis=0)
        table["% fitted"] = 100 * (runs.base_method == "evt").groupby(runs.account).mean()
        print(f"\n{name}, in % of the true shortfall:\n{table.round(1).to_string()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=40)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        books(arguments.folder).to_csv(positions := Path(scratch, "positions.csv"), index=False)
        warehouse, settings = Path(scratch, "warehouse"), {"sampling": "stratified"}
        run = tailhouse.run(arguments.folder, warehouse=warehouse, positions=[positions], settings=settings)
        replay, seeds = Replay(run.path, skips=True), range(1, arguments.seeds + 1)
        large = margins(replay, range(seeds.stop, seeds.stop + LARGE_RUNS), False, LARGER)
        report(margins(replay, seeds, False), margins(replay, seeds, True), large)


if __name__ == "__main__":
    main()
