"""Writes the dbt project that holds a team's models. It stays in the run's folder, as a record and for `dbt docs`.

Our result tables are a package of models without SQL, which are never built. They are there for `ref` to find.
No path or text of the user's goes into its settings, which dbt would render as Jinja.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from tailhouse.building.children import TARGET
from tailhouse.store.graph import input_tables
from tailhouse.store.warehouse import DATABASE

if TYPE_CHECKING:
    import duckdb

FOLDER, SCHEMA = "dbt", "team"
# What a build leaves among dbt's working files: the database in which the models are built, and what became of each.
BUILT, OUTCOME = "team_built", "outcome.json"

_RUN = {"path": f"../{DATABASE}", "alias": "tailhouse", "read_only": True}
_TARGETS: dict[str, dict[str, Any]] = {
    "loaded": {
        "path": f"{TARGET}/{BUILT}.duckdb",
        "attach": [_RUN],
        # For the macros that a run stores, such as shortfall.
        "settings": {"search_path": f"{BUILT}.main,tailhouse.main"},
    },
    "published": {"path": ":memory:", "database": "tailhouse", "attach": [_RUN]},
}
_SCHEMAS = f"""{{% macro generate_schema_name(custom_schema_name, node) -%}}
    {{{{ 'main' if node.package_name == 'tailhouse' else '{SCHEMA}' }}}}
{{%- endmacro %}}
"""
_RESULTS = """
select table_name, any_value(tables.comment), list((column_name, columns.comment) order by column_index)
from (select table_oid, comment from duckdb_tables() union all select view_oid, comment from duckdb_views()) as tables
inner join duckdb_columns() as columns using (table_oid)
where database_name = 'tailhouse' and schema_name = 'main' and not internal
group by table_name
"""


def place_of(name: PurePosixPath) -> PurePosixPath:
    """Where a file of the team's folder lies in the project."""
    return name if name.parts[0] in ("tests", "macros", "seeds") else "models" / name


def write(project: Path, files: Mapping[PurePosixPath, bytes], run: duckdb.DuckDBPyConnection) -> None:
    results = [
        {
            "name": name,
            "description": text or "",
            "columns": [{"name": column, "description": meaning or ""} for column, meaning in columns],
        }
        for name, text, columns in run.execute(_RESULTS).fetchall()
    ]
    inputs = {"name": "input", "database": "tailhouse", "tables": [{"name": name} for name in input_tables(run)]}
    outputs = {name: {"type": "duckdb", "schema": SCHEMA, **target} for name, target in _TARGETS.items()}
    ours = "dbt_packages/tailhouse"
    settings: dict[str, Any] = {
        "dbt_project.yml": {
            "name": SCHEMA,
            "profile": SCHEMA,
            "macro-paths": ["macros", "tailhouse_macros"],
            "flags": {"send_anonymous_usage_stats": False},
            "models": {"+materialized": "table"},
        },
        "profiles.yml": {SCHEMA: {"target": "published", "outputs": outputs}},
        f"{ours}/dbt_project.yml": {"name": "tailhouse", "models": {"+database": "tailhouse"}},
        f"{ours}/models/results.yml": {"models": results, "sources": [inputs]},
    }
    # JSON is YAML too.
    texts = {name: json.dumps(content, indent=2) for name, content in settings.items()}
    texts |= {f"{ours}/models/{result['name']}.sql": "-- `tailhouse run` builds this table.\n" for result in results}
    texts["tailhouse_macros/schemas.sql"] = _SCHEMAS
    contents = {name: text.encode() for name, text in texts.items()}
    for name, content in (contents | {str(place_of(name)): code for name, code in files.items()}).items():
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_bytes(content)
    (project / TARGET).mkdir()
