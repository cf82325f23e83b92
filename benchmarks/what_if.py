"""Times one trade's what-if beside the whole run that it stands for.

python benchmarks/what_if.py FOLDER ACCOUNT SYMBOL=QUANTITY
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import tailhouse


def median_seconds(task: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        task()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main(folder: str, account: str, trade: str) -> None:
    symbol, _, quantity = trade.rpartition("=")
    with tempfile.TemporaryDirectory() as warehouse:

        def command(*arguments: str) -> None:
            program = Path(sys.executable).parent / "tailhouse"
            subprocess.run([program, *arguments, "--warehouse", warehouse], check=True, capture_output=True)

        whole = median_seconds(lambda: command("run", folder), 3)
        cold = median_seconds(lambda: command("what-if", "--account", account, "--trade", trade), 5)
        run = tailhouse.open(warehouse)
        warm = median_seconds(lambda: run.what_if(account, {symbol: float(quantity)}).to_pyarrow(), 9)
    print("| | Seconds | Times faster |\n|---|--:|--:|")
    for name, seconds in [("`tailhouse run`", whole), ("`tailhouse what-if`", cold), ("`Run.what_if`, warm", warm)]:
        print(f"| {name} | {seconds:.2f} | {whole / seconds:.0f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
