"""The NYSE's business days."""

from bisect import bisect_left, bisect_right
from datetime import date
from functools import lru_cache


def business_days(first: date, last: date) -> list[date]:
    days = _decades(first.year // 10, last.year // 10)
    return days[bisect_left(days, first) : bisect_right(days, last)]


@lru_cache(maxsize=16)
def _decades(first: int, last: int) -> list[date]:
    """Whole decades, so that a backtest's days share one calendar."""
    # Imported here because it is slow to load and few models need it.
    import exchange_calendars

    calendar = exchange_calendars.get_calendar("XNYS", start=date(10 * first, 1, 1), end=date(10 * last + 9, 12, 31))
    return list(calendar.sessions.date)
