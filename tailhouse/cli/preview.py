"""`tailhouse read`: one file as it was understood."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import duckdb

from tailhouse.cli.rows import Format, print_result
from tailhouse.cli.terminal import say
from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.record import Reading
from tailhouse.ingest.settings import read_settings
from tailhouse.ingest.tables.discovery import named_files
from tailhouse.ingest.tables.reader import load_table
from tailhouse.ingest.tables.terms import find_terms
from tailhouse.messages import counted


def preview(table: str, file: Path, overrides: Mapping[str, Any], style: Format) -> None:
    """The settings and terms are those of the folder that the file belongs to."""
    if table not in TABLES:
        raise InputError(f"There is no input table {table}. The tables are {', '.join(TABLES)}.")
    folder = file.absolute().parent
    folder = folder.parent if folder.name.lower() == table else folder
    settings = read_settings(folder, overrides)
    reading = Reading(settings, settings.as_of)
    with duckdb.connect() as connection:
        if table == "positions" and file.is_file():
            for name in ("products", "contracts"):
                load_table(connection, TABLES[name], named_files(folder, name), Reading(settings))
            reading.terms = find_terms(connection)
        load_table(connection, TABLES[table], {file.name: file}, reading)
        print_result(connection.execute(f"select * exclude (source_file, source_row) from input.{table}"), style)
    for read in reading.files:
        say(f"{read.source_file}: {counted(read.rows_read, 'row[|s]')} of {table}, in the layout: {read.layout}.")
        if read.reconciliation:
            say(f"{read.source_file}: {read.reconciliation}")
    for note in dict.fromkeys(reading.notes):
        say(f"{'warning: ' * (note.severity == 'warning')}{note.message}")
    for row in sorted(reading.set_aside, key=lambda row: (row.source_file, row.source_row)):
        say(f"{row.source_file}, row {row.source_row} was set aside: {row.reason}")
    if faulty := sorted({row.subject for row in reading.set_aside if row.subject}):
        raise InputError(f"The bad rows above stop any run that holds {', '.join(faulty[:5])}. Mend or remove them.")
