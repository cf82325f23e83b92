"""The process in which dbt builds a team's models. It works in their project, and leaves the outcome there as JSON."""

import gc
import importlib
import json
from pathlib import Path
from typing import Any

from tailhouse.building.children import TARGET, Orders, dbt, run_as_child
from tailhouse.building.team.project import OUTCOME, SCHEMA

# dbt would only warn, and leave out a test that names a model which is not there.
_ERRORS = {"error": ["NodeNotFoundOrDisabled", "NoNodeForYamlKey"]}


def main(_: Orders) -> bool:
    importlib.import_module("dbt.cli.main")
    gc.freeze()
    gc.enable()
    options = ("--select", f"package:{SCHEMA}", "--warn-error-options", json.dumps(_ERRORS), "--no-partial-parse")
    built = dbt("build", *options, project=Path())
    error = built.exception and (str(built.exception) or repr(built.exception))
    nodes = [] if error else list(map(_described, built.result))
    Path(TARGET, OUTCOME).write_text(json.dumps({"error": error, "nodes": nodes}), encoding="utf-8")
    return True


def _described(result: Any) -> dict[str, Any]:
    node = result.node
    is_stored = node.resource_type in ("model", "seed")
    return {
        "kind": str(node.resource_type).replace("_", " "),
        "name": node.name,
        "file": node.original_file_path,
        "status": str(result.status),
        "message": result.message or "",
        "failures": result.failures or 0,
        "relation": is_stored and node.relation_name,
        "alias": is_stored and node.alias,
        "description": node.description,
        "columns": {name: column.description for name, column in node.columns.items()} if is_stored else {},
    }


if __name__ == "__main__":
    run_as_child(main)
