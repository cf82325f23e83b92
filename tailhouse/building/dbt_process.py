"""The process in which dbt builds runs.

It gets ready while its parent reads the input. Each line of input is then an `Order`, as JSON. A failure ends it.
"""

import gc
import importlib
import json
import os
import pickle
from pathlib import Path
from typing import Any

from tailhouse.building.children import PROJECT, TARGET, Orders, dbt, run_as_child
from tailhouse.building.dbt_build import BUILT, FOR_DBT, OUT_OF_MEMORY, TIMINGS, Order
from tailhouse.expectations import worker


def main(orders: Orders) -> bool:
    worker.start()
    for module in ("dbt.cli.main", "tailhouse.udfs.plugin"):
        importlib.import_module(module)
    gc.freeze()
    gc.set_threshold(200_000)
    gc.enable()
    while _carry_out(Order(*json.loads(orders.get()))):
        print(BUILT, flush=True)
        gc.collect()
    return False


def _carry_out(order: Order) -> bool:
    from tailhouse.building.cluster import connected
    from tailhouse.udfs import plugin
    from tailhouse.udfs.valuation.keeping import keeping

    os.chdir(order.folder)
    os.environ["TAILHOUSE_DATA_DOCS"] = order.data_docs
    with connected(order.scheduler), keeping(Path(TARGET)):
        for allowance in (order.memory, None):
            plugin.limit(allowance, order.threads)
            built = _build(order.steps, order.models)
            messages = [built.exception] if built.exception else [node.message for node in built.result]
            if built.success or not any(OUT_OF_MEMORY in str(message) for message in messages):
                break
    if built.success:
        for result in built.result:
            # The manifest has it.
            result.node.compiled_code = None
        built.result.write(str(Path(TIMINGS).resolve()))
    plugin.close()
    # Windows does not rename a folder that a process is in.
    os.chdir(PROJECT)
    return bool(built.success)


def _build(steps: dict[str, list[str]], at_once: int) -> Any:
    manifest = pickle.loads(Path(TARGET, FOR_DBT).read_bytes())
    nodes = {node.name: node for node in manifest.nodes.values()}
    for name, awaited in steps.items():
        nodes[name].tags.append("due")
        for other in awaited:
            nodes[name].depends_on.add_node(nodes[other].unique_id)
    choice = ("--select", "tag:due", "--indirect-selection", "empty")
    return dbt("build", *choice, "--threads", str(at_once), "--fail-fast", manifest=manifest)


if __name__ == "__main__":
    run_as_child(main)
