"""Decides which table each file of an input folder holds: by its name, or failing that by its content."""

import difflib
from pathlib import Path

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.opening import is_visible, read_file, stem
from tailhouse.ingest.layouts import calendars
from tailhouse.ingest.layouts.catalog import LAYOUTS
from tailhouse.ingest.layouts.positions.choosing import recognise
from tailhouse.ingest.layouts.sections import Header, find_header
from tailhouse.ingest.layouts.teaching import teach
from tailhouse.ingest.record import Reading
from tailhouse.ingest.settings import FILE_NAME
from tailhouse.ingest.tables.risk_limits import holds_limits
from tailhouse.ingest.taught import names_file
from tailhouse.ingest.values.words import word

SIMULATED_MARKER = "SIMULATED.txt"
_NAMES = {word(name): name for name in TABLES}
# A header of one or two columns, such as that of accounts, says too little. Prices come last, being the least exacting.
_RECOGNISED = sorted(
    dict.fromkeys(
        layout.table for layout in LAYOUTS if sum(column.required for column in TABLES[layout.table].columns) > 2
    ),
    key=lambda name: name == "prices",
)
# Market data from many files makes one table. A second file of positions or terms is more likely an old copy.
_ADDING_UP = ("prices", "option_quotes", "futures_prices", "treasury_yields", "implied_vols", "rates", "events")


def find_files(folder: Path, reading: Reading, has_positions: bool = False) -> dict[str, dict[str, Path]]:
    """The files of each table, by label. Notes every data file that is not read."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the one that holds positions and prices.")
    files: dict[str, dict[str, Path]] = {name: {} for name in TABLES}
    others = []
    for entry in sorted(folder.iterdir()):
        if not is_visible(entry.name) or entry.name in (FILE_NAME, SIMULATED_MARKER):
            continue
        if (name := _table_named(entry)) is None:
            others.append(entry)
        elif name == "limits":
            found = {label: path for label, path in _files_of(entry).items() if holds_limits(path, label, reading)}
            files[name] |= found
            others += [entry] * (not found)
        elif entry.is_dir():
            files[name] |= _files_of(entry)
        elif twins := [label for label in files[name] if "/" not in label]:
            raise InputError(f"{twins[0]} and {entry.name} are both {name}. Keep one, or put both in {name}/.")
        else:
            files[name][entry.name] = entry

    is_named = {name: bool(found) for name, found in files.items()}
    for entry in others:
        is_data = _is_data(entry)
        name, problem = _recognise(entry, reading) if is_data else (None, "")
        if name == "positions" and has_positions:
            continue
        reading.table = name or ""
        if name and (name in _ADDING_UP or not is_named[name]):
            files[name][entry.name] = entry
            reading.note("recognised_file", entry.name, f"read as {name}, going by its content.")
        elif _table_named(entry) == "limits":
            # It has had its warning.
            continue
        elif name := name or next(iter(difflib.get_close_matches(stem(entry.name).lower(), TABLES, 1, 0.75)), None):
            advice = f"not read. If it holds {name}, rename it or move it into {name}/."
            reading.note("ignored_file", entry.name, advice, "warning")
        elif is_data:
            advice = f"not read{problem}. If it holds a table, move it into a folder named for that table."
            reading.note("ignored_file", entry.name, advice, "info" if entry.suffix == ".txt" else "warning")
    return files


def named_files(folder: Path, table: str) -> dict[str, Path]:
    """The files that are named for one table. No other is opened."""
    entries = [entry for entry in sorted(folder.iterdir()) if _table_named(entry) == table]
    return {label: path for entry in entries for label, path in _files_of(entry).items()}


def may_be_read(entry: Path) -> bool:
    """Whether a run may open this file or subfolder of an input folder."""
    return entry.name == FILE_NAME or _table_named(entry) is not None or _is_data(entry)


def _is_data(entry: Path) -> bool:
    return entry.is_file() and (stem(entry.name) != entry.name or entry.match("*[Ee]arning*.json"))


def _files_of(entry: Path) -> dict[str, Path]:
    """A file, or those under a folder, by label."""
    paths = sorted(entry.rglob("*")) if entry.is_dir() else [entry]
    labels = [path.relative_to(entry.parent) for path in paths if not path.is_dir()]
    return {label.as_posix(): entry.parent / label for label in labels if all(map(is_visible, label.parts))}


def _table_named(entry: Path) -> str | None:
    """Any suffix may follow the table's name. A backup, or a copy such as positions.2023.csv, is not the table."""
    is_backup = entry.name.lower().endswith(("~", ".bak", ".old", ".orig"))
    is_copy = "." in stem(entry.name) and stem(entry.name) != entry.name
    return None if is_backup or is_copy else _NAMES.get(word(entry.name.split(".")[0]))


def _recognise(path: Path, reading: Reading) -> tuple[str | None, str]:
    """The table that the file's content shows it to hold, or else the reason that it shows none."""
    try:
        sheets = read_file(path, path.name, Reading(reading.settings, table="events" * (path.suffix == ".json"))).sheets
    except InputError as error:
        return None, f" ({error})"
    for cells in sheets:
        for name in dict.fromkeys(taught.table for taught in reading.settings.layouts.values()):
            layout = reading.settings.layouts.get(teach(name, cells, Reading(reading.settings))[1])
            if layout and (layout.columns or layout.files != ("*",)):
                return name, ""
        if content := recognise(cells):
            is_read = content == "holdings" or names_file(path.name, reading.settings.add_up_trades)
            if not is_read and cells is not sheets[-1]:
                continue
            return ("positions", "") if is_read else (None, ", being a list of trades")
        for name in (name for name in _RECOGNISED if name != "positions"):
            if (header := find_header(name, cells)) and _is_evident(header, path.name):
                return name, ""
    return None, ", having no header that is known"


def _is_evident(header: Header, file_name: str) -> bool:
    if header.layout.table == "events":
        return calendars.is_evident(header.row, file_name)
    # Any two columns of which one is a date would pass for a ticker's closes.
    is_wide = (header.layout.table, header.layout.needs) == ("prices", ("date",))
    return not is_wide or all(map(str.isupper, filter(None, header.row[1:])))
