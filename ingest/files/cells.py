"""A file's cells before they have a meaning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError

Row = list[str]
# Columns under an input table's names, with `source_row`.
Frame = dict[str, pa.Array]
HEAD_ROWS = 100
# Unicode's spaces, and its marks of no width.
_UNSEEN = " \t\r\n\v\f\x85\xa0\u202f\u205f\u2060\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x2010)))


@dataclass(frozen=True)
class Cells:
    """Columns of trimmed text, blank as NULL. Only Parquet's have types, and come with their `header`.

    `label` is what messages call the file, `name` what may stand for its symbol or account, and `numbers` the rows
    at which a user finds the cells. `title` holds the rows above the header. `writes_points` and `date_order` are
    what the kind of file implies where its cells do not settle the matter. With `hides_percents`, a cell that
    shows 10% is given as 0.1.
    """

    label: str
    name: str
    columns: list[pa.Array]
    numbers: npt.NDArray[np.int64]
    header: Row = field(default_factory=list)
    title: list[Row] = field(default_factory=list)
    writes_points: bool = True
    date_order: str | None = None
    hides_percents: bool = False

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, places: slice | Sequence[int] | npt.NDArray[Any]) -> Self:
        if isinstance(places, slice):
            return replace(self, columns=[column[places] for column in self.columns], numbers=self.numbers[places])
        chosen = np.asarray(places, np.int64)
        return replace(self, columns=[column.take(chosen) for column in self.columns], numbers=self.numbers[chosen])

    def rows(self) -> list[Row]:
        columns = [["" if cell is None else str(cell) for cell in column.to_pylist()] for column in self.columns]
        return [list(row) for row in zip(*columns, strict=True)]

    def head(self) -> list[Row]:
        """The rows among which a header is looked for."""
        return self.take(slice(HEAD_ROWS)).rows()

    def is_filled(self) -> npt.NDArray[np.bool_]:
        return sum((column.is_valid().to_numpy(False) for column in self.columns), np.zeros(len(self), np.bool_))

    def without_empty_rows(self) -> Self:
        return self if (is_filled := self.is_filled()).all() else self.take(np.flatnonzero(is_filled))

    def behind(self, frame: Frame) -> Self:
        """These cells as the context of a frame made from them, with the frame's row numbers."""
        return replace(self, numbers=frame["source_row"].to_numpy())

    def error(self, place: int, message: str) -> InputError:
        return InputError(f"{self.label}, row {self.numbers[place]}: {message}")


def trimmed(column: pa.Array) -> pa.Array:
    # As signed bytes, spaces, controls and all that is not ASCII are at most 32. Most columns have none.
    has_spaces = np.frombuffer(column.buffers()[2] or b"", np.int8).min(initial=127) <= 32
    text = pc.utf8_trim(column, _UNSEEN) if has_spaces else column
    is_blank = pc.equal(text, "")
    return pc.if_else(is_blank, None, text) if pc.any(is_blank).as_py() else text


def text_columns(rows: Sequence[Row], width: int = 0) -> list[pa.Array]:
    width = max([width, *map(len, rows)])
    return [trimmed(pa.array([row[n] if n < len(row) else "" for row in rows], pa.string())) for n in range(width)]


def refuse_long_cells(cells: Cells) -> None:
    for name in cells.header:
        limits.CELL_LENGTH.check(len(name), f"{cells.label}: the header")
    for column in cells.columns:
        # Bytes are counted at once, and are never fewer than characters.
        if column.type == pa.string() and (pc.max(pc.binary_length(column)).as_py() or 0) > limits.CELL_LENGTH.most:
            place = pc.greater(pc.utf8_length(column), limits.CELL_LENGTH.most).index(True).as_py()
            if place >= 0:
                raise limits.CELL_LENGTH.error(f"{cells.label}, row {cells.numbers[place]}")


def legible(name: str) -> str:
    """A file's name may hold bytes that are no text, which neither Arrow nor DuckDB would store."""
    return name.encode(errors="replace").decode()


def map_distinct(column: pa.Array, convert: Callable[[Any], Any], result: pa.DataType) -> pa.Array:
    """Calls `convert` once for each distinct value. A column of millions of dates or symbols has few."""
    coded = column.dictionary_encode()
    return pa.array([convert(value) for value in coded.dictionary.to_pylist()], result).take(coded.indices)
