"""Cboe's files of one VIX futures contract each, which name its month but not its expiry."""

import re
from datetime import MAXYEAR, MINYEAR, date, timedelta
from functools import cache

import pyarrow as pa

from tailhouse.ingest.contract import Column
from tailhouse.ingest.files.cells import Cells, Frame
from tailhouse.ingest.layouts.columns import filtered, named_columns
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.conversion import convert
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.expiries import monthly_vix_expiry, vix_expiry

# Until then the contracts were quoted at ten times the index.
_RESCALED = date(2007, 3, 26)


def cboe(cells: Cells, reading: Reading) -> Frame:
    frame = named_columns(cells, reading)
    named = [name for name in re.findall(r"(?<![A-Z])V[A-Z]{1,4}(?![A-Z])", cells.name) if name != "VIX"]
    product = named[0] if named and not re.fullmatch("VX[FGHJKNQUVXZ]", named[0]) else "VX"
    stated = read_date(found[0], "mdy") if (found := re.search(r"\d{4}-\d\d-\d\d", cells.name)) else None
    expiries = [_expiry(str(label), stated) for label in frame["contract"].to_pylist()]
    if None in expiries:
        place = expiries.index(None)
        raise cells.error(place, f'"{frame["contract"][place]}" names no contract. Write it as in F (Jan 14).')
    if expiries:
        reading.note("named_by_file", cells.label, f"taken as {product}, expiring on {expiries[-1]}.")
    frame |= {"product": pa.repeat(product, len(cells)), "expiry": pa.array(expiries, pa.date32())}

    days = convert(Column("date", "date"), frame["date"], cells, reading)[0].to_pylist()
    settles = convert(Column("settle", "number"), frame["settle"], cells, reading)[0].to_pylist()
    texts = frame["settle"].cast(pa.string()).to_pylist()
    for place, (day, settle) in enumerate(zip(days, settles, strict=True)):
        if settle == 0:
            reading.skip(cells, place, "a settlement of zero, which is none")
        elif settle and day:
            is_tenfold = product == "VX" and day < _RESCALED
            texts[place] = f"{settle / 10 if is_tenfold else settle:.6f}"
            if is_tenfold:
                reading.note("rescaled", cells.label, f"settlements before {_RESCALED} were divided by ten.")
    frame["settle"] = pa.array(texts, pa.string())
    is_settled = pa.array([settle != 0 for settle in settles], pa.bool_())
    return filtered(frame, is_settled)


@cache
def _expiry(label: str, stated: date | None) -> date | None:
    """That month's contract, unless the file's name has the day of one of its weeklies."""
    found = re.search(r"\(([A-Za-z]{3}\s\d{2,4})\)", label)
    if not (month := read_date(f"1 {found[1]}", "dmy") if found else None) or month.year in (MINYEAR, MAXYEAR):
        return None
    if stated and MINYEAR < stated.year < MAXYEAR:
        wednesday = stated + timedelta((2 - stated.weekday()) % 7)
        if vix_expiry(wednesday) == stated and month in (stated.replace(day=1), wednesday.replace(day=1)):
            return stated
    return monthly_vix_expiry(month)
