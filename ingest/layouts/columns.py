"""The steps that layouts share: picking columns by their usual or a vendor's names, stacking and mending them."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest.contract import EXACTING, EXPORTED, TABLES, Column
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Frame, Row
from tailhouse.ingest.layouts.headers import find_fields, places_of, refuse_twins
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values import symbols
from tailhouse.ingest.values.conversion import convert
from tailhouse.ingest.values.words import word

DOLLARS = ("USD", "US$", "$")
# Each field's names in a vendor's files, between spaces, the likeliest first.
Names = Mapping[str, str]


def named_columns(cells: Cells, reading: Reading) -> Frame:
    refuse_twins(places := find_fields(reading.table, cells.header), cells)
    if ignored := [name for n, name in enumerate(cells.header) if name and n not in places.values()]:
        _note_ignored(ignored, places.keys(), cells.label, reading)
    return {field: cells.columns[place] for field, place in places.items()} | {"source_row": pa.array(cells.numbers)}


def _note_ignored(ignored: list[str], found: Collection[str], label: str, reading: Reading) -> None:
    """It is a warning if one of them may be an optional column under another name."""
    columns, message = TABLES[reading.table].columns, f"not read: {', '.join(ignored)}."
    # A list of symbols may have been spread over several columns.
    unseen = [c.name for c in columns if c.kind == "symbols" or not (c.required or c.name in found)]
    if reading.table not in EXACTING:
        unseen = [name for name in unseen if any(word(name.split("_")[0])[:6] in word(other) for other in ignored)]
    if reading.table in EXACTING or (unseen and reading.table not in EXPORTED):
        advice = f"If one of them gives {' or '.join(unseen) or 'a value'}, rename it. Otherwise remove it."
        # Under the second name it is among the warnings that a margin may be too low.
        check = "ignored_columns" if reading.table in EXACTING else "unread_column"
        reading.note(check, label, f"{message} {advice}", "warning")
    else:
        reading.note("ignored_columns", label, message)


def filtered(frame: Frame, is_kept: pa.Array | npt.ArrayLike) -> Frame:
    return {name: column.filter(is_kept) for name, column in frame.items()}


def stack(frames: Iterable[Frame]) -> Frame:
    table = pa.concat_tables([pa.table(frame) for frame in frames], promote_options="permissive")
    return {name: table[name].combine_chunks() for name in table.column_names}


def one_row_a_cell(cells: Cells, date: int, labels: dict[int, str], label: str, value: str) -> Frame:
    """Stacks the labelled columns of a wide table. Its blank cells are no rows."""
    frames = []
    for place, text in labels.items():
        column = cells.columns[place]
        frame = {"date": cells.columns[date], value: column, "source_row": pa.array(cells.numbers)}
        frame = filtered(frame, column.is_valid())
        frames.append(frame | {label: pa.repeat(text, len(frame[value]))})
    return stack(frames)


def symbol_from_name(cells: Cells, reading: Reading) -> pa.Array:
    if (symbol := symbols.ticker_in(cells.name)) is None:
        raise InputError(
            f"{cells.label} has no column symbol, and its name does not show one ticker. Add the column, or name the "
            "file as in AAPL.csv."
        )
    reading.note("named_by_file", cells.label, f"it has no symbol, so {symbol} was taken from its name.")
    return pa.repeat(symbol, len(cells))


def in_dollars(frame: Frame, value: str) -> Frame:
    """Marks a value in another currency with that currency, so that it is refused as no number of dollars."""
    if "currency" not in frame:
        return frame
    currency = pc.utf8_upper(frame["currency"].cast(pa.string()))
    is_dollars = pc.is_in(currency, pa.array([*DOLLARS, None]))
    text = frame[value].cast(pa.string())
    return frame | {value: pc.if_else(is_dollars, text, pc.binary_join_element_wise(text, currency, " "))}


def under(cells: Cells, places: Iterable[int], header: list[str]) -> Cells:
    """Some of the columns, under other names."""
    return replace(cells, columns=[cells.columns[place] for place in places], header=header)


def vendors_fields(names: Names, header: Row) -> dict[str, int]:
    return places_of({field: map(word, own.split()) for field, own in names.items()}, header)


def vendors_columns(names: Names, cells: Cells, reading: Reading) -> Frame:
    """The columns under the vendor's names, and the rest under the usual ones."""
    places = vendors_fields(names, cells.header)
    refuse_twins({cells.header[place]: place for place in places.values()}, cells)
    rest = [n for n in range(len(cells.header)) if n not in places.values()]
    frame = named_columns(under(cells, rest, [cells.header[n] for n in rest]), reading)
    return frame | {field: cells.columns[place] for field, place in places.items()}


def numbers_in(frame: Frame, field: str, cells: Cells, reading: Reading) -> pa.Array:
    """NULL where a cell is no number, and throughout if there is no such column."""
    if field not in frame:
        return pa.nulls(len(frame["source_row"]), pa.float64())
    return convert(Column(field, "number", may_be_blank=True), frame[field], cells, reading)[0]


def mended(given: pa.Array, mend: Callable[[pa.Array], pa.Array], cells: Cells, reading: Reading) -> pa.Array:
    """The numbers after `mend`. A cell that is no number is kept, for the reader to refuse."""
    values, bad = convert(Column("value", "number", may_be_blank=True), given, cells, reading)
    if not len(bad):
        return mend(values)
    # Written so that the point cannot be taken for a separator of thousands.
    texts = pa.array([None if value is None else f"{value:.17e}" for value in mend(values).to_pylist()], pa.string())
    return pc.if_else(np.isin(np.arange(len(given)), bad), given.cast(pa.string()), texts)
