"""The NYSE's business days."""

from datetime import date


def business_days(first: date, last: date) -> list[date]:
    # Imported here because it is slow to load and only one model needs it.
    import exchange_calendars

    return list(exchange_calendars.get_calendar("XNYS", start=first, end=last).sessions.date)
