"""What one run leaves to the caller on a cluster, and from that an estimate for 100 one-core workers.

python benchmarks/cluster_run.py          # the clearing house
python benchmarks/cluster_run.py DIR      # or any input folder

The scheduler and two workers are processes on loopback, with folders of their own. Run nothing else meanwhile: the
bytes between workers are those on loopback that the caller does not account for.
"""

import math
import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean

import psutil
from cluster_days import BYTES_A_SECOND, WORKERS, dask, relay
from dask.utils import key_split
from distributed import Client, get_task_stream
from markets import CLEARING_HOUSE, write_market
from measure import HEADER, RunCost, measure, measure_run, profile

import tailhouse

_MEASURED_WORKERS = 2
# To the relay that counts them, to the scheduler, and to a worker.
_HOPS = 3


@dataclass
class Burst:
    """A stretch of time in which some worker was at work, and the seconds of its tasks by their kind."""

    start: float
    end: float
    tasks: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))


def bursts(stream: list[dict]) -> list[Burst]:
    found: list[Burst] = []
    steps = [(step, key_split(task["key"])) for task in stream for step in task["startstops"]]
    for step, kind in sorted(steps, key=lambda pair: pair[0]["start"]):
        if not found or step["start"] > found[-1].end:
            found.append(Burst(step["start"], step["stop"]))
        found[-1].end = max(found[-1].end, step["stop"])
        if step["action"] == "compute":
            found[-1].tasks[kind].append(step["stop"] - step["start"])
    return found


def on_cluster(folder: Path, scratch: Path) -> tuple[RunCost, list[Burst], Counter[str]]:
    moved, found = Counter[str](), scratch / "scheduler.json"
    with ExitStack() as running:
        running.enter_context(dask("scheduler", scratch / "scheduler", "--port", 0, "--scheduler-file", found))
        client = running.enter_context(Client(scheduler_file=str(found), set_as_default=False))
        address, options = client.scheduler.address, ("--nthreads", 1, "--no-nanny", "--memory-limit", 0)
        for n in range(_MEASURED_WORKERS):
            running.enter_context(dask("worker", scratch / f"worker {n}", address, *options))
        client.wait_for_workers(_MEASURED_WORKERS)
        near = running.enter_context(relay(int(address.rpartition(":")[2]), moved))
        before = psutil.net_io_counters().bytes_sent
        with get_task_stream(client) as stream:
            cost = measure_run(scratch / "spread", "run", folder, "--scheduler", near)
        moved["between"] = max(psutil.net_io_counters().bytes_sent - before - _HOPS * moved.total(), 0)
    return cost, bursts(stream.data), moved


def estimate(cost: RunCost, work: list[Burst], moved: Counter[str]) -> dict[str, float]:
    """Seconds. Nothing is taken to overlap. A burst takes a round of its mean task for each 100 tasks of a kind."""
    # Of the lists that workers add up, one in two is at home already among two workers, and hardly any among 100.
    between = moved["between"] * _MEASURED_WORKERS / (_MEASURED_WORKERS - 1)
    through = moved["out"] + moved["back"]
    tasks = [seconds for burst in work for seconds in burst.tasks.values()]
    return {
        "The caller, while no worker is at work": cost.wall - sum(burst.end - burst.start for burst in work),
        f"{sum(map(len, tasks)):,} tasks of {sum(map(sum, tasks)):,.0f} s in all": sum(
            math.ceil(len(seconds) / WORKERS) * mean(seconds) for seconds in tasks
        ),
        f"{moved['out'] / 1e6:,.0f} MB out and {moved['back'] / 1e6:,.0f} MB back": 2 * through / BYTES_A_SECOND,
        f"{between / 1e6:,.0f} MB between workers, over 32 links": between / 32 / BYTES_A_SECOND,
    }


def main(scratch: Path) -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else write_market(scratch / "market", CLEARING_HOUSE)
    # The first run after installing also compiles.
    measure("tailhouse", "demo", "--warehouse", scratch / "demo")
    alone = measure_run(scratch / "alone", "run", folder)
    print(HEADER, alone.row("One machine"), sep="\n", flush=True)
    spread, work, moved = on_cluster(folder, scratch)
    print(
        spread.row(f"The caller of {_MEASURED_WORKERS} workers"),
        "",
        profile(one_machine=alone, cluster=spread),
        sep="\n",
    )

    parts = estimate(spread, work, moved)
    print(f"\n| On {WORKERS} workers | Seconds |\n|---|--:|")
    for name, seconds in (parts | {"In all": sum(parts.values())}).items():
        print(f"| {name} | {seconds:,.1f} |")
    print(f"\nThat is {alone.wall / sum(parts.values()):.1f} times as fast as one machine.")
    one, other = (tailhouse.open(scratch / name).margin.drop("run_id").to_pyarrow() for name in ("alone", "spread"))
    if not one.sort_by("account").equals(other.sort_by("account")):
        raise SystemExit("The two give different margins.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
