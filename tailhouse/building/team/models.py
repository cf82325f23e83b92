"""A team's own dbt models and tests, built after ours and stored in the schema `team` of the same run.

They are a second dbt project, which `project.py` writes. dbt builds it in a database of its own, with the run
attached read-only, so they cannot change our tables. Each is then copied into the run.
"""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from tailhouse.building.children import PROJECT, TARGET, python_child, wait_for
from tailhouse.building.dbt_build import Progress
from tailhouse.building.team.project import BUILT, FOLDER, OUTCOME, SCHEMA, place_of, write
from tailhouse.ingest.errors import InputError
from tailhouse.messages import counted, warn
from tailhouse.store.connections import connect, literal, quoted
from tailhouse.store.open_scenarios import MACROS
from tailhouse.store.query_extras import BACKTEST_TABLES

if TYPE_CHECKING:
    import duckdb

# The usual name of their folder, and their `input_table` in `input.files`.
MODELS = "models"
_KINDS = {".sql", ".py", ".yml", ".yaml", ".md"}
_IN_PROJECT = re.compile(r"(?<![\w/.])(?:models|tests|macros|seeds)[/\\][^\n()]*?\.(?:sql|py|ya?ml|md|csv)\b")


@dataclass(frozen=True)
class TeamModels:
    """The files are read once, before the run starts, so that what is recorded is what was built."""

    folder: Path
    files: dict[PurePosixPath, bytes]

    @classmethod
    def read(cls, folder: Path) -> TeamModels:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder. Give --models the one that holds your dbt models.")
        files = {}
        for path in sorted(folder.rglob("*")):
            name = PurePosixPath(path.relative_to(folder).as_posix())
            is_code = name.suffix in _KINDS or (name.parts[0], name.suffix) == ("seeds", ".csv")
            if not is_code or path.is_dir() or any(part.startswith(".") for part in name.parts):
                continue
            if name.name == "dbt_project.yml":
                raise InputError(
                    f"{path} would not be read. Give --models a folder of models, which may have the subfolders "
                    "tests, macros and seeds."
                )
            files[name] = path.read_bytes()
        if not any(name.suffix in (".sql", ".py", ".csv") for name in files):
            raise InputError(f"{folder} holds no model or test. `tailhouse init DIR` writes an example in DIR/models.")
        ours = _our_names()
        for name in files:
            if name.suffix in (".sql", ".py", ".csv") and name.parts[0] not in ("tests", "macros"):
                _refuse_clash(name.stem, str(folder / name), ours)
        return cls(folder, files)

    def build(self, database: Path, progress: Progress) -> None:
        """Raises `InputError` if a model or a test fails."""
        progress("building your models", 0, 1)
        project = database.parent / FOLDER
        with connect(database) as connection:
            write(project, self.files, connection)
        with python_child("tailhouse.building.team.process", project) as child:
            wait_for(child)
        outcome = json.loads((project / TARGET / OUTCOME).read_text(encoding="utf-8"))
        faults = [self._named(outcome["error"])] if outcome["error"] else []
        for node in outcome["nodes"]:
            if node["status"] == "warn":
                warn(self._fault(node))
            elif node["status"] not in ("success", "pass", "skipped"):
                faults.append(self._fault(node))
        if faults:
            raise InputError("\n".join([f"The models in {self.folder} failed, and nothing was published.", *faults]))
        with connect(database, read_only=False) as connection:
            built = literal(project / TARGET / f"{BUILT}.duckdb")
            connection.execute(f"attach {built} as {BUILT}; create schema tailhouse.{SCHEMA}")
            ours = _our_names()
            for node in outcome["nodes"]:
                if node["relation"]:
                    _refuse_clash(node["alias"], self._named(node["file"]), ours)
                    self._store(connection, node)
            connection.executemany(
                "insert into input.files (input_table, source_file, layout, rows_read, sha256, size_bytes) "
                "values (?, ?, 'dbt', ?, ?, ?)",
                [
                    [MODELS, str(name), len(code.splitlines()), hashlib.sha256(code).hexdigest(), len(code)]
                    for name, code in self.files.items()
                ],
            )
        shutil.rmtree(project / TARGET)

    def _store(self, connection: duckdb.DuckDBPyConnection, node: dict[str, Any]) -> None:
        """Copy a model into the run as a table, since a view would name a database that is not kept."""
        import duckdb

        table = f"tailhouse.{SCHEMA}.{quoted(node['alias'])}"
        try:
            connection.execute(f"create table {table} as from {node['relation']}")
        except duckdb.Error as error:
            fault = self._fault(node | {"status": "error", "message": str(error)})
            raise InputError(f"{fault}\nNothing was published.") from None
        present = {name.lower() for name in connection.sql(f"from {table}").columns}
        comments = {f"table {table}": node["description"]} | {
            f"column {table}.{quoted(name)}": text for name, text in node["columns"].items() if name.lower() in present
        }
        for subject, text in comments.items():
            if text:
                connection.execute(f"comment on {subject} is {literal(text)}")

    def _fault(self, node: dict[str, Any]) -> str:
        what = f"The {node['kind']} {node['name']} ({self._named(node['file'])})"
        if node["kind"] == "test" and node["status"] in ("fail", "warn"):
            return f"{what} found {counted(node['failures'], 'row[|s]')}."
        # dbt's first line repeats the name and the file.
        cause = re.sub(r"\A[^\n]* Error in \w+ [^\n]*\n\s*", "", node["message"])
        return f"{what} failed: {self._named(cause)}"

    def _named(self, text: str) -> str:
        """dbt's words, with the team's own path for each file of the project."""
        given = {place_of(name).as_posix(): str(self.folder / name) for name in self.files}
        return _IN_PROJECT.sub(lambda found: given.get(found[0].replace("\\", "/"), found[0]), text).strip()


def forget_models(connection: duckdb.DuckDBPyConnection) -> None:
    """Take a team's models out of a copy of a stored run."""
    connection.execute(f"drop schema if exists {SCHEMA} cascade")
    connection.execute("delete from input.files where input_table = ?", [MODELS])


def _our_names() -> set[str]:
    """A query finds a table by its name alone, in whichever schema it lies."""
    from tailhouse.ingest.contract import TABLES

    files = (path for folder in ("models", "seeds") for path in (PROJECT / folder).rglob("*"))
    built = {path.stem for path in files if path.suffix in (".sql", ".py", ".csv")}
    return {*built, *TABLES, *MACROS, *BACKTEST_TABLES, "margin_history"}


def _refuse_clash(name: str, file: str, ours: set[str]) -> None:
    if name.lower() in ours:
        raise InputError(f"{file}: tailhouse has a table named {name.lower()} already. Call yours own_{name}, say.")
