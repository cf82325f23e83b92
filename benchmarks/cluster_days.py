"""What a backtest or a back-fill costs on a cluster, and from that an estimate for 100 one-core workers.

python benchmarks/cluster_days.py backtest     # the 42 accounts of `backtests.py stocks`, over 20 years
python benchmarks/cluster_days.py back-fill --from 2022-01-03 --measure 2 6
python benchmarks/cluster_days.py backtest --folder DIR --from DATE --to DATE

It runs the last few days of the span, and then more of them, each time on a new scheduler and one worker. These are
processes on loopback, with folders of their own. What the two have in common is done once, and the rest for each day.
What a backtest's caller does after its build is too little to tell from a few days. So that is timed over the whole
span, on made-up margins.
"""

import argparse
import json
import math
import os
import shutil
import socket
import socketserver
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from measure import measure

from tailhouse.udfs.compiling.ahead import compile_kernels
from tailhouse.udfs.compiling.folder import kernel_folder
from tailhouse.udfs.market.calendar import business_days

WORKERS, BYTES_A_SECOND, CORES = 100, 10e9 / 8, 2
_ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_ROWS = {
    "caller": "The caller, CPU seconds",
    "scheduler": "The scheduler, CPU seconds",
    "worker": "A worker, CPU seconds",
    "out": "From the caller, MB",
    "back": "To the caller, MB",
}


@contextmanager
def dask(role: str, home: Path, *arguments: object) -> Iterator[psutil.Popen]:
    """It starts with a copy of the compiled kernels and the plan, as on a machine that has run tailhouse before."""
    (home / "tmp").mkdir(parents=True)
    shutil.copytree(kernel_folder().parents[1], home / "cache/tailhouse")
    own = {"TMPDIR": str(home / "tmp"), "XDG_CACHE_HOME": str(home / "cache"), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *_ON_LOOPBACK, *map(str, arguments)]
    with psutil.Popen(command, cwd=home, env=os.environ | own, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def relay(port: int, moved: Counter[str]) -> Iterator[str]:
    """An address that leads to that port, and counts the bytes that pass."""

    def pour(source: socket.socket, sink: socket.socket, way: str) -> None:
        with suppress(OSError):
            while chunk := source.recv(1 << 20):
                moved[way] += len(chunk)
                sink.sendall(chunk)
            sink.shutdown(socket.SHUT_WR)

    def serve(caller: socket.socket, *_: object) -> None:
        with socket.create_connection(("127.0.0.1", port)) as scheduler:
            threading.Thread(target=pour, args=(scheduler, caller, "back"), daemon=True).start()
            pour(caller, scheduler, "out")

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), serve) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def on_cluster(command: str, folder: Path, days: list[date], scratch: Path) -> dict[str, float]:
    """`after_build` is the part of the caller's seconds that grows with the days."""
    from distributed import Client

    moved, found = Counter[str](), scratch / "scheduler.json"
    with ExitStack() as running:
        scheduler = dask("scheduler", scratch / "scheduler", "--port", 0, "--scheduler-file", found)
        processes = {"scheduler": running.enter_context(scheduler)}
        with Client(scheduler_file=str(found), set_as_default=False) as client:
            address = client.scheduler.address
            worker = dask("worker", scratch / "worker", address, "--nthreads", 1, "--no-nanny", "--memory-limit", 0)
            processes["worker"] = running.enter_context(worker)
            client.wait_for_workers(1)
        near = running.enter_context(relay(int(address.rpartition(":")[2]), moved))
        before = {role: _cpu(process) for role, process in processes.items()}
        order = json.dumps([command, str(folder), str(days[0]), str(days[-1]), str(scratch), near])
        caller = measure("python", __file__, "--call", order)
        spent = {role: _cpu(process) - before[role] for role, process in processes.items()}
    after_build = float((scratch / "after_build").read_text())
    return spent | {"caller": caller.cpu, "after_build": after_build} | {way: n / 1e6 for way, n in moved.items()}


def call(command: str, folder: str, first: str, last: str, scratch: str, scheduler: str) -> None:
    """The caller's process."""
    import tailhouse

    warehouse, built = Path(scratch, "warehouse"), [0.0]
    if command == "back-fill":
        tailhouse.back_fill(folder, first, last, warehouse=warehouse, scheduler=scheduler)
    else:
        from tailhouse.backtest.engine import Span, backtest

        def progress(step: str, done: int, total: int) -> None:
            if step != "margining past days":
                built[0] = time.process_time()

        span = Span(date.fromisoformat(first), date.fromisoformat(last))
        backtest(Path(folder), span, warehouse, {}, (), progress, scheduler)
    Path(scratch, "after_build").write_text(str(time.process_time() - built[0]))


class Instant:
    """Workers that answer at once, with a made-up margin for each account and day."""

    threads = WORKERS

    def station(self, *_: object) -> None:
        pass

    def submit(self, _: object, __: object, days: Any) -> Any:
        return days

    def result(self, days: Any) -> list[Any]:
        import pyarrow as pa

        from tailhouse.backtest.days import Results

        held = days.positions.group_by(["date", "account"]).aggregate([("symbol", "list")])
        amounts = pa.array(np.random.default_rng(0).uniform(4e4, 5e4, len(held)))
        columns = {"date": held["date"], "account": held["account"], "underlyings": held["symbol_list"]}
        columns |= dict.fromkeys(("var", "es", "total", "direction"), amounts)
        marks = pa.schema({"date": pa.date32(), "symbol": pa.string(), "price": pa.float64(), "shares": pa.float64()})
        margins = pa.table(columns | {"reason": pa.nulls(len(held), pa.string())})
        return [Results(margins if days.are_margined else None, [marks.empty_table()], None)]


def after_build(warehouse: Path, days: list[date]) -> float:
    """The caller's CPU seconds for all those days, on the run that the warehouse's backtest built."""
    import duckdb

    from tailhouse.backtest.engine import Span, add_backtest
    from tailhouse.report.backtest import write_backtest_report
    from tailhouse.store.query_extras import BACKTEST_TABLES

    (database,) = warehouse.glob("backtests/*/tailhouse.duckdb")
    with duckdb.connect(database) as connection:
        for name in BACKTEST_TABLES:
            connection.execute(f"drop table {name}")
    start = time.process_time()
    add_backtest(database, Span(days[0], days[-1]), lambda *step: None, Instant())
    write_backtest_report(database, database.with_name("report.html"))
    return time.process_time() - start


def _cpu(process: psutil.Process) -> float:
    """With that of its children, living or ended."""
    return sum(sum(one.cpu_times()[:4]) for one in (process, *process.children(recursive=True)))


def estimate(once: dict[str, float], daily: dict[str, float], days: int) -> dict[str, float]:
    """Seconds. Nothing is taken to overlap, and the caller to use one core.

    The scheduler's link carries what is sent once to every worker, and the rest both in and out.
    """
    megabytes = (WORKERS + 1) * once["out"] + 2 * (once["back"] + days * (daily["out"] + daily["back"]))
    each = math.ceil(days / WORKERS)
    return {
        "the caller": once["caller"] + days * daily["caller"],
        "the scheduler": once["scheduler"],
        f"{megabytes:,.0f} MB over the scheduler's link": megabytes * 1e6 / BYTES_A_SECOND,
        "what each worker does once": once["worker"],
        f"each worker's {each} days": each * daily["worker"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("command", choices=["backtest", "back-fill"])
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--from", dest="first", type=date.fromisoformat, default=date(2003, 1, 2))
    parser.add_argument("--to", dest="last", type=date.fromisoformat, default=date(2022, 12, 23))
    parser.add_argument("--measure", type=int, nargs=2, default=[25, 325], metavar="DAYS")
    chosen = parser.parse_args()
    days, (few, many) = business_days(chosen.first, chosen.last), chosen.measure
    compile_kernels()
    with tempfile.TemporaryDirectory() as scratch:
        if not (folder := chosen.folder):
            from backtests import write_positions, write_stocks

            (folder := Path(scratch, "stocks")).mkdir()
            write_positions(folder, write_stocks(folder))
        # So that the plan and the calendars are in the cache.
        measure("tailhouse", "check", folder.resolve(), cwd=scratch)
        short, long = (on_cluster(chosen.command, folder, days[-n:], Path(scratch, str(n))) for n in (few, many))
        daily = {name: max(long[name] - short[name], 0) / (many - few) for name in short}
        if chosen.command == "backtest":
            whole = after_build(Path(scratch, str(few), "warehouse"), days)
            daily["caller"] = max(whole - short["after_build"], 0) / (len(days) - few)
    # Its time goes on heartbeats, and so follows the wait and not the days.
    daily["scheduler"] = 0
    once = {name: max(short[name] - few * daily[name], 0) for name in short}
    print(f"| | {few} days | {many} days | Once | Each day |\n|---|--:|--:|--:|--:|")
    for name, title in _ROWS.items():
        print(f"| {title} | {short[name]:.1f} | {long[name]:.1f} | {once[name]:.1f} | {daily[name]:.4f} |")

    parts = estimate(once, daily, len(days))
    print(f"\n| {len(days):,} days on {WORKERS} workers | Seconds |\n|---|--:|")
    for name, seconds in (parts | {"in all": sum(parts.values())}).items():
        print(f"| {name} | {seconds:,.1f} |")
    alone = parts["the caller"] + (once["worker"] + len(days) * daily["worker"]) / CORES
    ratio = alone / sum(parts.values())
    print(f"\nOne machine that kept {CORES} cores busy would take {alone:,.0f} s, or {ratio:.1f} times as long.")


if __name__ == "__main__":
    call(*json.loads(sys.argv[2])) if sys.argv[1:2] == ["--call"] else main()
