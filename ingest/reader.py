"""Converts one file's cells to an input table's types, and refuses the first cell that does not fit."""

import math
import re
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest import symbols
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files import Cells, read_cells
from tailhouse.ingest.tables import ROW_RULES, Column, Table

SQL_TYPES = {"date": "date", "number": "double"}
_ADVICE = {
    "date": "a date. Write it as 2024-01-31",
    "number": "a number{range}. Write it plainly, as -1234.5",
    "choice": "one of {choices}",
    "tenor": "a tenor. Write ON, 1W, 3M or 5Y, or a future's start date",
}


def read_file(connection: duckdb.DuckDBPyConnection, table: Table, path: Path, label: str) -> list[str]:
    """Append the file's rows to `input.<table>`, with their file and row. Returns the columns it ignored."""
    cells = read_cells(path, label)
    places = _match_header(table, cells.header, label)
    given = [column for column in table.columns if column.name in places]
    arrays = {column.name: _prepare(column, cells, places[column.name], label) for column in given}
    numbers = pa.array(np.arange(cells.first_row, cells.first_row + len(cells.rows)))
    connection.register("cells", pa.table({**arrays, "source_row": numbers}))
    try:
        _insert(connection, table, given, {name: array.type for name, array in arrays.items()}, label)
    finally:
        connection.unregister("cells")
    return [name for n, name in enumerate(cells.header) if n not in places.values() and name.strip()]


def _match_header(table: Table, header: list[str], label: str) -> dict[str, int]:
    names = [re.sub(r"[\s_-]+", "_", name.strip().lower()) for name in header]
    for column in table.columns:
        if names.count(column.name) > 1:
            raise InputError(f"{label}: the header has two columns named {column.name}. Remove one.")
    if missing := [column.name for column in table.columns if column.required and column.name not in names]:
        raise InputError(
            f"{label}: the header lacks {', '.join(missing)}. It has {', '.join(header[:20])}. "
            f"Name the columns of {table.name}: {', '.join(c.name for c in table.columns if c.required)}."
        )
    return {column.name: names.index(column.name) for column in table.columns if column.name in names}


def _prepare(column: Column, cells: Cells, place: int, label: str) -> pa.Array:
    """Numbers and dates that the file has typed stay as they are. All else is trimmed text, blank as NULL."""
    array = cells.rows[place].combine_chunks()
    if (column.kind, array.type) in (("number", pa.float64()), ("number", pa.int64()), ("date", pa.date32())):
        return array
    try:
        text = pc.utf8_trim_whitespace(array.cast(pa.string()))
    except pa.ArrowException:
        raise InputError(f"{label}: {column.name} holds {array.type}. Store it as text, numbers or dates.") from None
    text = pc.if_else(pc.equal(text, ""), None, text)
    if column.kind != "symbol":
        return text
    coded = text.dictionary_encode()
    return pa.array(map(symbols.canonical, coded.dictionary.to_pylist()), pa.string()).take(coded.indices)


def _converted(column: Column, arrow_type: pa.DataType) -> str:
    """SQL for the cell's value, which is NULL where the cell is not of the column's kind."""
    cell = f'"{column.name}"'
    if column.kind == "date" and arrow_type != pa.date32():
        return rf"try_cast(regexp_extract({cell}, '^(\d{{4}}[-/]\d\d?[-/]\d\d?)($|[ T])', 1) as date)"
    if column.kind == "number":
        number = f"try_cast({cell} as double)"
        if math.isinf(column.most):
            return number
        return f"if({number} between {column.least} and {column.most}, {number}, null)"
    if column.kind == "choice":
        cases = " ".join(f"when '{choice.lower()}' then '{choice}'" for choice in column.choices)
        return f"case replace(lower({cell}), ' ', '_') {cases} end"
    if column.kind == "tenor":
        length = rf"regexp_full_match(upper({cell}), 'ON|[1-9]\d?[DWMY]')"
        return f"if({length}, upper({cell}), {_converted(Column(column.name, 'date'), arrow_type)}::varchar)"
    return f"lower({cell})" if column.kind == "name" else cell


def _insert(
    connection: duckdb.DuckDBPyConnection,
    table: Table,
    given: list[Column],
    types: dict[str, pa.DataType],
    label: str,
) -> None:
    values = {column.name: _converted(column, types[column.name]) for column in given}
    filled = " or ".join(f'"{name}" is not null' for name in values)
    faults = []
    for column in given:
        blank = f'"{column.name}" is null'
        if column.kind == "number" and column.may_be_blank:
            # Data frames write a missing number as NaN.
            blank += f' or isnan(try_cast("{column.name}" as double))'
            values[column.name] = f"if({blank}, null, {values[column.name]})"
        allowed = f"coalesce({blank}, false)" if column.may_be_blank else "false"
        faults.append(f"min(source_row) filter ({values[column.name]} is null and not {allowed})")

    first_faults = connection.execute(f"select {', '.join(faults)} from cells where {filled}").fetchall()[0]
    if bad := [(row, n) for n, row in enumerate(first_faults) if row is not None]:
        row, n = min(bad)
        cell = connection.execute(f'select "{given[n].name}" from cells where source_row = ?', [row]).fetchall()[0][0]
        raise InputError(f"{label}, row {row}: {_explain(given[n], cell)}")

    selected = ", ".join(f'{value} as "{name}"' for name, value in values.items())
    connection.execute(
        f"insert into input.{table.name} by name select {selected}, ? as source_file, source_row "
        f"from cells where {filled}",
        [label],
    )


def _explain(column: Column, cell: object) -> str:
    if cell is None:
        return f"{column.name} is blank. Fill it in, or remove the row."
    limits = f" from {column.least:g} to {column.most:g}" if math.isfinite(column.most) else ""
    advice = _ADVICE[column.kind].format(range=limits, choices=", ".join(column.choices))
    return f'{column.name} is "{str(cell)[:60]}", which is not {advice}.'


def check_rows(connection: duckdb.DuckDBPyConnection, table: Table) -> None:
    """Refuse a row whose cells contradict each other, or another row with its key."""
    source = f"select source_file || ', row ' || source_row from input.{table.name}"
    for name, condition, message in ROW_RULES:
        if name == table.name and (found := connection.execute(f"{source} where {condition} limit 1").fetchall()):
            raise InputError(f"{found[0][0]}: {message}")
    if table.key:
        key = ", ".join(f'"{name}"' for name in table.key)
        cells = ", ".join(f'"{column.name}"' for column in table.columns)
        clashes = connection.execute(
            f"select list(source_file || ', row ' || source_row order by source_file, source_row) as places "
            f"from input.{table.name} group by {key} having count(distinct ({cells})) > 1 order by places limit 1"
        ).fetchall()
        if clashes:
            places = " and ".join(clashes[0][0][:3])
            raise InputError(f"{places} differ, but have the same {' and '.join(table.key)}. Keep one.")
