"""How a run's cost grows.

python benchmarks/scaling.py                  # ten times the positions, the accounts or the scenarios
python benchmarks/scaling.py broker           # 2,000 and 20,000 accounts, of 20 positions on average
python benchmarks/scaling.py clearing-house   # 40,000 risk factors and a million contracts, beside the desk
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from markets import BROKER, CLEARING_HOUSE, DESK, Size, write_market
from measure import HEADER, RunCost, measure, measure_run, profile

# A fifth of the desk's stocks, with few enough positions that ten times as many still differ.
BASE = replace(DESK, stocks=100, positions=40_000)


def cost(size: Size, *options: str) -> RunCost:
    with tempfile.TemporaryDirectory() as scratch:
        return measure_run(Path(scratch, "warehouse"), "run", write_market(Path(scratch, "market"), size), *options)


def tenfold() -> None:
    base = cost(BASE)
    print("| | Wall, s | CPU, s | Peak, GB | Times the wall | Times the kernels |\n|---|--:|--:|--:|--:|--:|")
    for name, run in {
        f"{BASE.stocks} stocks, {BASE.positions:,} positions, {BASE.accounts} accounts": base,
        "Ten times the positions": cost(replace(BASE, positions=10 * BASE.positions)),
        "Ten times the accounts": cost(replace(BASE, accounts=10 * BASE.accounts)),
        "Ten times the scenarios": cost(BASE, "--set", "scenarios=100000"),
    }.items():
        print(run.row(name), f"{run.wall / base.wall:.1f} | {run.kernels.total() / base.kernels.total():.1f} |")


def broker() -> None:
    few, many = cost(replace(BROKER, positions=BROKER.positions // 10, accounts=BROKER.accounts // 10)), cost(BROKER)
    print(HEADER, few.row("A tenth of the accounts"), many.row(f"{BROKER.accounts:,} accounts"), "", sep="\n")
    print(profile(broker=many, a_tenth=few))


def clearing_house() -> None:
    desk, house = cost(DESK), cost(CLEARING_HOUSE)
    print(HEADER, desk.row("Desk"), house.row("Clearing house"), "", sep="\n")
    for unit in ("contracts", "factors"):
        ratio = house.wall / getattr(CLEARING_HOUSE, unit) / (desk.wall / getattr(DESK, unit))
        print(f"For each of its {unit}, the clearing house costs {ratio:.2f} times what the desk does.")
    print("", profile(clearing_house=house, desk=desk), sep="\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as warehouse:
        # The first run after installing also compiles.
        measure("tailhouse", "demo", "--warehouse", warehouse)
    {"tenfold": tenfold, "broker": broker, "clearing-house": clearing_house}[[*sys.argv, "tenfold"][1]]()
