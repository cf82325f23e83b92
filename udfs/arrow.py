"""Between Arrow columns and the annotated Python values that the kernels take and return.

float, int, bool, str, date    a scalar; a NULL float is NaN, and NaN goes back as NULL
Floats, Ints, Bools and so on  a list of numbers; NULL is empty
list[T]                        a list; NULL is empty
a dataclass or NamedTuple      a struct, matched by field name; other fields are ignored, and one that
                               a stored run's SQL lacks takes its default
a `Columns` dataclass          a list of structs
"""

import math
from datetime import date
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tailhouse.udfs.arrays import Bools, Columns, Floats, Ints, SmallInts

_SCALARS = {
    float: (pa.float64(), "DOUBLE"),
    int: (pa.int64(), "BIGINT"),
    np.int32: (pa.int32(), "INTEGER"),
    bool: (pa.bool_(), "BOOLEAN"),
    str: (pa.string(), "VARCHAR"),
    date: (pa.date32(), "DATE"),
}
_ARRAYS = {Floats: float, Ints: int, SmallInts: np.int32, Bools: bool}


@cache
def _fields(record: type) -> dict[str, Any]:
    return get_type_hints(record)


def _required(annotation: Any) -> Any:
    """T, given T or T | None."""
    if get_origin(annotation) is UnionType:
        return next(member for member in get_args(annotation) if member is not NoneType)
    return annotation


def sql_type(annotation: Any) -> str:
    kind = _required(annotation)
    if kind in _SCALARS:
        return _SCALARS[kind][1]
    if kind in _ARRAYS or get_origin(kind) is list:
        return sql_type(_ARRAYS.get(kind) or get_args(kind)[0]) + "[]"
    is_list = issubclass(kind, Columns)
    members = (f'"{name}" {sql_type(_ARRAYS[field] if is_list else field)}' for name, field in _fields(kind).items())
    return f"STRUCT({', '.join(members)})" + "[]" * is_list


def decode(column: pa.Array, annotation: Any) -> list[Any]:
    """One Python value for each row."""
    kind = _required(annotation)
    if column.null_count == len(column) and (pa.types.is_struct(column.type) or not len(column)):
        return [None] * len(column)
    if kind in _SCALARS:
        values: list[Any] = column.cast(_SCALARS[kind][0]).to_pylist()
        return [math.nan if value is None else value for value in values] if kind is float else values
    if pa.types.is_struct(column.type):
        given = {name: field for name, field in _fields(kind).items() if column.type.get_field_index(name) >= 0}
        members = [decode(pc.struct_field(column, name), field) for name, field in given.items()]
        rows = zip(column.is_valid().to_pylist(), *members, strict=True)
        return [kind(**dict(zip(given, row, strict=True))) if there else None for there, *row in rows]

    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    spans, items = [slice(*ends) for ends in pairwise([0, *np.cumsum(lengths).tolist()])], column.flatten()
    if kind in _ARRAYS or get_origin(kind) is list:
        flat = _numbers(items, kind) if kind in _ARRAYS else decode(items, get_args(kind)[0])
        return [flat[span] for span in spans]
    arrays = [_numbers(pc.struct_field(items, name), field) for name, field in _fields(kind).items()]
    return [kind(*(array[span] for array in arrays)) for span in spans]


def _numbers(column: pa.Array, kind: Any) -> Any:
    # A writable copy: numba would compile every kernel a second time for read-only arrays.
    return column.cast(_SCALARS[_ARRAYS[kind]][0]).to_numpy(zero_copy_only=False, writable=True)


def encode(values: list[Any], annotation: Any) -> pa.Array:
    """One Arrow row for each Python value."""
    kind = _required(annotation)
    if kind in _SCALARS:
        return pa.array(values, _SCALARS[kind][0], from_pandas=True)

    missing = pa.array([value is None for value in values], pa.bool_())
    if kind in _ARRAYS:
        filled = [np.empty(0, _ARRAYS[kind]) if value is None else value for value in values]
        items = pa.array(np.concatenate([np.empty(0, _ARRAYS[kind]), *filled]), from_pandas=True)
    elif get_origin(kind) is list:
        filled = [value or [] for value in values]
        items = encode([item for value in filled for item in value], get_args(kind)[0])
    else:
        names = list(_fields(kind))
        members = [
            encode([None if value is None else getattr(value, name) for value in values], field)
            for name, field in _fields(kind).items()
        ]
        if not issubclass(kind, Columns):
            return pa.StructArray.from_arrays(members, names, mask=missing)
        items = pa.StructArray.from_arrays([member.values for member in members], names)
        filled = [() if value is None else getattr(value, names[0]) for value in values]
    offsets = pa.array(np.cumsum([0, *map(len, filled)]), pa.int32())
    return pa.ListArray.from_arrays(offsets, items, mask=missing)
