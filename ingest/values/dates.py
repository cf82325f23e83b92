"""Dates as people write them. Whether the day or the month comes first is settled for a whole column."""

import re
from datetime import MAXYEAR, MINYEAR, date, datetime, time, timedelta, timezone
from functools import cache
from zoneinfo import ZoneInfo

import pyarrow as pa

from tailhouse.ingest.files.cells import Cells, map_distinct
from tailhouse.ingest.record import Reading

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_TIME = re.compile(
    r"(?:t|,? +(?:at +|@ *)?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)? *(?P<half>[ap]m)? *"
    r"(?P<zone>[a-z]{1,4})?(?:(?P<hours>[-+]\d\d?):?(?P<minutes>\d\d)?)?$"
)
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d)")
_FORMS = tuple(
    re.compile(form)
    for form in (
        r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[a-z]{3,9})[-/. ](?P<day>\d\d?)",
        r"(?P<year>(19|20|21)\d\d)(?P<month>\d\d)(?P<day>\d\d)(\.0)?",
        r"(?P<day>\d\d?)(st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]{3,9})[-/., ]*(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})[-/. ]*(?P<day>\d\d?)(st|nd|rd|th)?[-/, ']+(?P<year>\d{4}|\d\d)",
    )
)
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt"), "UTC"),
    **dict.fromkeys(("ct", "cst", "cdt"), "America/Chicago"),
    **dict.fromkeys(("mt", "mst", "mdt"), "America/Denver"),
    **dict.fromkeys(("pt", "pst", "pdt"), "America/Los_Angeles"),
    **dict.fromkeys(("cet", "cest"), "Europe/Paris"),
    "bst": "Europe/London",
}
NEW_YORK, OPEN = ZoneInfo("America/New_York"), time(9, 30)


def read_date(text: str, order: str, is_past: bool = False) -> date | None:
    """The day as written. `order` is dmy or mdy. A two-digit year that `is_past` is not in the future."""
    text = _day_part(text)
    # A spreadsheet's count of days, from 1954 to 2119.
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):
        return date(1899, 12, 30) + timedelta(int(text[:5]))
    if found := _YEAR_LAST.fullmatch(text):
        day, month = found.group(1, 3) if order == "dmy" else found.group(3, 1)
        return _date(found[4], month, day, is_past)
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return _date(found["year"], found["month"], found["day"], is_past) if found else None


def read_dates(column: pa.Array, cells: Cells, reading: Reading, is_past: bool = False) -> pa.Array:
    """NULL where a cell is no date."""
    if pa.types.is_date(column.type):
        return column.cast(pa.date32())
    coded = column.dictionary_encode()
    texts = [str(value) for value in coded.dictionary.to_pylist()]
    order = _order(texts, column, cells, reading)
    return pa.array([read_date(text, order, is_past) for text in texts], pa.date32()).take(coded.indices)


def read_trading_days(column: pa.Array, cells: Cells, reading: Reading) -> pa.Array:
    """The days to which quotes belong. Before the open in New York, they are still those of the business day before.

    A cell that is no date is kept, for the reader to refuse.
    """
    if pa.types.is_date(column.type):
        return column
    order = _order([str(value) for value in column.drop_null().unique().to_pylist()], column, cells, reading)
    moved = []

    def day_of(stamp: object) -> str:
        if (written := read_date(str(stamp), order, is_past=True)) is None:
            return str(stamp)
        moment = _moment(written, str(stamp))
        if (day := trading_day(moment) if moment else written) != written:
            moved.append(f"quotes stamped {stamp} are those of {day}, the last day to have opened in New York.")
        return str(day)

    days = map_distinct(column, day_of, pa.string())
    if moved:
        reading.note("chain_date", cells.label, moved[0])
    return days


def in_new_york(day: date, stamp: str) -> datetime | None:
    """The moment of a stamp that bears that day. None if it has no time of day, or a zone that is not known."""
    found = _TIME.search(" ".join(stamp.lower().split()))
    is_placed = found and (found["zone"] in (None, "et", "est", "edt", *_ZONES) or found["hours"])
    return moment.astimezone(NEW_YORK) if is_placed and (moment := _moment(day, stamp)) else None


def trading_day(moment: datetime) -> date:
    """The last business day that has opened by then."""
    local = moment.astimezone(NEW_YORK)
    return business_day(local.date() - timedelta(local.time() < OPEN))


def business_day(day: date) -> date:
    """That day if the NYSE was open, or else the last before it."""
    open_days = _open_days(day.year // 10)
    return next((earlier for back in range(10) if (earlier := day - timedelta(back)) in open_days), day)


@cache
def _open_days(decade: int) -> frozenset[date]:
    from tailhouse.udfs.market.calendar import business_days

    if not 190 <= decade <= 219:
        return frozenset()
    return frozenset(business_days(date(10 * decade - 1, 12, 1), date(10 * decade + 10, 1, 31)))


def _day_part(text: str) -> str:
    return _TIME.sub("", _WEEKDAY.sub("", " ".join(text.lower().split())))


def _date(year: str, month: str, day: str, is_past: bool) -> date | None:
    named = next((n + 1 for n, name in enumerate(_MONTHS) if name.startswith(month)), 0)
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= (50 if is_past else 80) else 2000
        if is_past and number > date.today().year + 1:
            return None
    try:
        return date(number, int(month) if month.isdigit() else named, int(day))
    except ValueError:
        return None


def _moment(day: date, stamp: str) -> datetime | None:
    """None if the stamp has no time of day. Midnight is how programs write that. Without a zone it is New York's."""
    found = _TIME.search(" ".join(stamp.lower().split()))
    # The first and last years are programs' placeholders, and a change of zone would leave the calendar.
    if not found or day.year in (MINYEAR, MAXYEAR):
        return None
    hour = int(found["hour"]) % 12 + 12 * (found["half"] == "pm") if found["half"] else int(found["hour"])
    if not (since_midnight := timedelta(hours=hour, minutes=int(found["minute"]))):
        return None
    moment = datetime.combine(day, time()) + since_midnight
    if found["hours"] and abs(int(found["hours"])) < 15:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["hours"][0] + (found["minutes"] or "0")))
        return moment.replace(tzinfo=timezone(offset))
    return moment.replace(tzinfo=ZoneInfo(_ZONES[found["zone"]]) if found["zone"] in _ZONES else NEW_YORK)


def _orders_shown(texts: list[str]) -> dict[str, str]:
    """Each order that some date needs, with such a date."""
    year_last = [text for text in texts if _YEAR_LAST.fullmatch(_day_part(text))]
    return {
        order: text
        for text in reversed(year_last)
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
        if read_date(text, order) and not read_date(text, other)
    }


def _order(texts: list[str], column: pa.Array, cells: Cells, reading: Reading) -> str:
    """The order that the column shows, or else the rest of the file, the vendor, the setting, or the weekends."""
    year_last = (text for text in texts if _YEAR_LAST.fullmatch(_day_part(text)))
    doubtful = [text for text in year_last if read_date(text, "dmy") != read_date(text, "mdy")]
    if not doubtful:
        return "mdy"

    def place(text: str) -> int:
        return int(column.index(text).as_py())

    shown = _orders_shown(doubtful)
    if len(shown) == 2:
        raise cells.error(
            max(map(place, shown.values())),
            f'"{shown["dmy"]}" has the day first and "{shown["mdy"]}" the month. Write all dates as 2024-01-31.',
        )
    others = [other.drop_null().unique()[:1000].to_pylist() for other in cells.columns if other.type == pa.string()]
    shown = shown or _orders_shown([text for other in others for text in other])
    if len(shown) == 1:
        return next(iter(shown))
    if all("." in _day_part(text) for text in doubtful):
        return "dmy"
    if order := cells.date_order or (reading.settings.date_order != "auto" and reading.settings.date_order):
        return order
    on_weekdays = [
        order
        for order in ("dmy", "mdy")
        if all(day.weekday() < 5 for text in doubtful if (day := read_date(text, order)))
    ]
    if len(on_weekdays) == 1 and len(doubtful) >= 5:
        reading.note("date_order", cells.label, f"dates were read as {on_weekdays[0]}: the other way has weekends.")
        return on_weekdays[0]
    raise cells.error(
        place(doubtful[0]),
        f'"{doubtful[0]}" may have the day or the month first, and nothing in the file shows which. '
        "Set date_order to dmy or mdy.",
    )
