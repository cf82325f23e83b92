"""The process that makes the plan. It has dbt compile the project over an input with no rows, in a scratch folder.

Most of dbt's time for a small book goes on rendering Jinja and on models that come out empty. So the plan holds a
manifest whose code is already compiled, and the columns of each model that may have nothing to do.
"""

import json
import pickle
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tailhouse.building.children import PROJECT, Orders, dbt, run_as_child
from tailhouse.building.plan import GATE, PLAN, Plan, Step
from tailhouse.store.connections import literal
from tailhouse.store.graph import Graph, input_tables, name_of
from tailhouse.store.warehouse import DATABASE

# What a user is told, and the layers or the model that each stage ends with. A step comes in the first that needs it.
_STAGES = {
    "checking the data": (GATE,),
    "preparing the market": ("staging", "market", "quality"),
    "fitting the models": ("calibration",),
    "valuing the positions": ("valued_positions",),
    "running the scenarios": ("scenarios", "valuation"),
    "working out the charges": ("margin", "charges"),
    "running the stress tests": ("portfolio_margin", "stress"),
    "writing the results": ("marts",),
}
_CALLED_BY_DBT = (
    *("materialization_table_duckdb", "materialization_view_duckdb"),
    *("materialization_test_default", "get_where_subquery", "py_script_postfix"),
    *("list_schemas", "create_schema", "list_relations_without_caching", "get_columns_in_relation", "drop_relation"),
)
_KEPT = ("name", "resource_type", "language", "compiled_code", "relation_name", "fqn", "tags")


def main(_: Orders) -> bool:
    import duckdb

    from tailhouse.ingest.tables.folder import load_nothing
    from tailhouse.udfs import plugin

    with duckdb.connect(DATABASE) as connection:
        load_nothing(connection)
    if not (parsed := dbt("parse", "--no-partial-parse")).success:
        return False
    manifest = parsed.result
    manifest.unit_tests.clear()
    for key, node in list(manifest.nodes.items()):
        if node.resource_type == "test" and "production" not in node.tags:
            del manifest.nodes[key]
    # Compiling changes the nodes.
    for_dbt = pickle.loads(pickle.dumps(manifest))
    if not (dbt("seed", manifest=manifest).success and dbt("compile", manifest=manifest).success):
        return False

    for node in manifest.nodes.values():
        if node.resource_type == "model" and node.language == "sql":
            # Comments and indentation are a third of it, and every run keeps a copy.
            lines = map(str.strip, node.compiled_code.splitlines())
            node.compiled_code = "\n".join(line for line in lines if line and not line.startswith("--"))
    kept = {"nodes": {key: _cut_down(node) for key, node in manifest.nodes.items() if node.resource_type != "test"}}
    graph = Graph(kept, input_tables(plugin.connection()))
    stand_ins = _empty_tables(plugin.connection(), graph, manifest) | _seeds(plugin.connection(), manifest)
    steps = []
    for node, stage in _in_order(manifest, graph):
        tested = list(map(name_of, node.depends_on.nodes)) if node.resource_type == "test" else []
        is_gated = node.resource_type == "model" and GATE in map(name_of, node.depends_on.nodes)
        steps.append(Step(node.name, stage, tested, is_gated, "kernels" in node.tags, stand_ins.get(node.name)))
        _precompile(for_dbt.nodes[node.unique_id], node)
    _drop_unused_macros(for_dbt)
    plan = Plan(json.dumps(kept, separators=(",", ":")).encode(), pickle.dumps(for_dbt), steps)
    Path(PLAN).write_bytes(pickle.dumps(plan))
    return True


def _cut_down(node: Any) -> dict[str, Any]:
    """The rest is large, and names the folders of this machine."""
    whole = node.to_dict(omit_none=True)
    config = {key: whole["config"][key] for key in ("materialized", "meta")}
    parents = {"nodes": whole["depends_on"].get("nodes", [])}
    return {key: whole[key] for key in _KEPT if key in whole} | {"config": config, "depends_on": parents}


def _in_order(manifest: Any, graph: Graph) -> Iterator[tuple[Any, str]]:
    """Each node after its parents and with its stage, and each test as soon as it can run."""
    nodes = {node.name: node for node in manifest.nodes.values()}
    tests = [node for node in nodes.values() if node.resource_type == "test"]
    done = set(graph.inputs)

    def after_parents(name: str) -> Iterator[Any]:
        if name not in done:
            for parent in sorted(graph[name].parents):
                yield from after_parents(parent)
            done.add(name)
            yield nodes[name]
            for test in tests:
                if name in (tested := set(map(name_of, test.depends_on.nodes))) and tested <= done:
                    yield test

    for stage, ends in _STAGES.items():
        models = [name for name in sorted(set(graph) - done) if name in ends or nodes[name].fqn[1] in ends]
        yield from ((node, stage) for name in models for node in after_parents(name))
    # Whatever lies in a folder that no stage names.
    yield from ((node, stage) for name in sorted(graph) for node in after_parents(name))


def _empty_tables(connection: Any, graph: Graph, manifest: Any) -> dict[str, str]:
    """A result table is always left to dbt, which gives it its types and comments."""
    skippable = {node.name for node in manifest.nodes.values() if node.schema != "main"}
    skippable &= {name for name, node in graph.items() if node.needs}
    needed, statements = graph.upstream(skippable), {}
    for node, _ in _in_order(manifest, graph):
        if node.name in needed and node.resource_type == "model":
            try:
                columns = connection.execute(f"describe {node.compiled_code}").fetchall()
            except Exception as error:
                error.add_note(f"In the model {node.original_file_path}.")
                raise
            declared = ", ".join(f'"{name}" {kind}' for name, kind, *_ in columns)
            statements[node.name] = f"create table {node.relation_name} ({declared})"
            connection.execute(f'create schema if not exists tailhouse."{node.schema}"; {statements[node.name]}')
    return {name: statements[name] for name in skippable}


def _seeds(connection: Any, manifest: Any) -> dict[str, str]:
    """The statements that load each with the types that dbt gave it, which takes dbt far longer."""
    statements = {}
    for node in manifest.nodes.values():
        if node.resource_type == "seed":
            columns = {name: kind for name, kind, *_ in connection.execute(f"describe {node.relation_name}").fetchall()}
            path = literal(PROJECT / node.original_file_path)
            rows = f"read_csv({path}, header = true, auto_detect = false, columns = {columns})"
            statements[node.name] = f"create table {node.relation_name} as from {rows}"
    return statements


def _precompile(node: Any, compiled: Any) -> None:
    """A run says what each step waits for, so it needs no hook to hold it to the gate. A contract's columns do not
    depend on the data, and a plain `dbt build` checks them.
    """
    if node.resource_type == "model" and node.language == "sql":
        code = compiled.compiled_code
        node.raw_code = f"{{% raw %}}{code}{{% endraw %}}" if any(mark in code for mark in ("{{", "{%", "{#")) else code
        node.config.pre_hook, node.depends_on.nodes = [], []
        node.config.contract.enforced = node.contract.enforced = False


def _drop_unused_macros(manifest: Any) -> None:
    """dbt sets up every macro twice for each model. One is kept if any code that is kept has its name as a word."""
    unused, used = dict(manifest.macros), dict[str, Any]()
    words = {*_CALLED_BY_DBT, *re.findall(r"\w+", str([_templates(node) for node in manifest.nodes.values()]))}
    while found := [key for key, macro in unused.items() if {macro.name, macro.name.split("__")[-1]} & words]:
        used |= {key: unused.pop(key) for key in found}
        words = {word for key in found for word in re.findall(r"\w+", used[key].macro_sql)}
    manifest.macros = used
    manifest._macros_by_name = manifest._macros_by_package = None


def _templates(node: Any) -> list[str]:
    hooks = [hook.sql for hook in getattr(node.config, "post_hook", ())]
    return [node.raw_code if node.resource_type == "test" else "", *hooks]


if __name__ == "__main__":
    run_as_child(main)
