"""The NYSE's business days."""

from bisect import bisect_left, bisect_right
from datetime import date
from functools import lru_cache
from importlib import metadata

from tailhouse.udfs.cache import cache_folder, read_entry, write_entry


def business_days(first: date, last: date) -> list[date]:
    days = _decades(first.year // 10, last.year // 10)
    return days[bisect_left(days, first) : bisect_right(days, last)]


@lru_cache(maxsize=16)
def _decades(first: int, last: int) -> list[date]:
    """Whole decades, so that a backtest's days share one calendar. It is slow to work out, and so is kept on disk."""
    start, end = date(10 * first, 1, 1), date(10 * last + 9, 12, 31)
    folder = cache_folder("calendars", metadata.version("exchange_calendars"))
    entry = folder and folder / f"XNYS-{start}-{end}"
    if not (days := entry and read_entry(entry)):
        import exchange_calendars

        days = " ".join(map(str, exchange_calendars.get_calendar("XNYS", start=start, end=end).sessions.date)).encode()
        if entry:
            write_entry(entry, days)
    return list(map(date.fromisoformat, days.decode().split()))
