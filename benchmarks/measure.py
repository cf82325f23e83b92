"""What a command costs, with all the processes that it starts, and where a run's time goes."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise, takewhile
from pathlib import Path

import psutil

from tailhouse import store
from tailhouse.building.dbt_build import TIMINGS

HEADER = "| | Wall, s | CPU, s | Peak, GB |\n|---|--:|--:|--:|"


@dataclass
class Cost:
    """Seconds, and the greatest sum of the processes' resident bytes."""

    start: float
    wall: float
    cpu: float
    memory: float

    def row(self, name: str) -> str:
        return f"| {name} | {self.wall:,.1f} | {self.cpu:,.1f} | {self.memory / 1e9:.2f} |"


@dataclass
class RunCost(Cost):
    """`kernels` holds the seconds of each model that spends them in UDFs, and `stages` those of the whole run."""

    stages: Counter[str]
    kernels: Counter[str]


def measure(program: str, *arguments: object, **options: object) -> Cost:
    """The program is one of this environment's."""
    before, start, peak = _children_cpu(), time.time(), 0
    with tempfile.TemporaryFile("w+") as output:
        command = [Path(sys.executable).parent / program, *map(str, arguments)]
        process = psutil.Popen(command, stdout=output, stderr=output, **options)
        while process.poll() is None:
            with suppress(psutil.Error):
                # Finding the children costs far more than asking them, and would take a share of a core.
                family = [process, *process.children(recursive=True)]
                for _ in takewhile(lambda _: process.poll() is None, range(10)):
                    peak = max(peak, sum(one.memory_info().rss for one in family))
                    time.sleep(0.05)
        if process.returncode:
            output.seek(0)
            raise subprocess.SubprocessError(output.read()[-4000:])
    return Cost(start, time.time() - start, _children_cpu() - before, peak)


def measure_run(warehouse: Path, *arguments: object, **options: object) -> RunCost:
    cost = measure("tailhouse", *arguments, "--warehouse", warehouse, **options)
    folder = store.find_run(warehouse, None).parent
    nodes = json.loads((folder / "manifest.json").read_text())["nodes"]
    results = json.loads((folder / TIMINGS).read_text())["results"]
    spans = {result["unique_id"]: _span(result) for result in results}
    first, last = min(start for start, _ in spans.values()), max(end for _, end in spans.values())
    stages, kernels = Counter({"reading, and starting dbt": first - cost.start}), Counter[str]()
    for name, seconds in _shares(spans).items():
        node = nodes.get(name, {"tags": [], "resource_type": "test"})
        if "kernels" in node["tags"]:
            kernels[node["name"]] = seconds
        stages[node["fqn"][1] if node["resource_type"] == "model" else "seeds and tests"] += seconds
    stages["dbt, between models"] = last - cost.start - stages.total()
    stages["report, history and publishing"] = cost.start + cost.wall - last
    return RunCost(**vars(cost), stages=stages, kernels=kernels)


def _span(result: dict) -> tuple[float, float]:
    moments = [step[end] for step in result["timing"] for end in ("started_at", "completed_at")]
    return datetime.fromisoformat(min(moments)).timestamp(), datetime.fromisoformat(max(moments)).timestamp()


def _shares(spans: dict[str, tuple[float, float]]) -> Counter[str]:
    """The seconds of each. Those that run at once share the time."""
    shares = Counter[str]()
    for start, end in pairwise(sorted(moment for span in spans.values() for moment in span)):
        running = [name for name, span in spans.items() if span[0] <= start < span[1]]
        shares.update({name: (end - start) / len(running) for name in running})
    return shares


def profile(**runs: RunCost) -> str:
    """The stages of the runs side by side, and then the slowest of the models within them."""
    first = next(iter(runs.values()))
    lines = ["| Seconds | " + " | ".join(name.replace("_", " ") for name in runs) + " |", "|---|" + "--:|" * len(runs)]
    rows = [(stage, [run.stages[stage] for run in runs.values()]) for stage in first.stages]
    rows += [
        (f"of which `{name}`", [run.kernels[name] for run in runs.values()]) for name, _ in first.kernels.most_common(6)
    ]
    rows.append(("of which all models of kernels", [run.kernels.total() for run in runs.values()]))
    return "\n".join(lines + [f"| {name} | " + " | ".join(f"{s:,.1f}" for s in times) + " |" for name, times in rows])


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
