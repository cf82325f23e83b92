"""The exchanges' rules for the days on which index options and VIX futures expire."""

from datetime import MAXYEAR, MINYEAR, date, timedelta

from tailhouse.ingest.values.dates import business_day

# The root of an index's options on any day but the monthly expiry.
WEEKLY_ROOTS = {"SPX": "SPXW", "NDX": "NDXP", "RUT": "RUTW", "VIX": "VIXW"}


def third_friday(month: date) -> date:
    return month.replace(day=15) + timedelta((4 - month.replace(day=15).weekday()) % 7)


def vix_expiry(wednesday: date) -> date:
    """That Wednesday, or the business day before if it or the Friday 30 days later is a holiday."""
    is_open = all(business_day(day) == day for day in (wednesday, wednesday + timedelta(30)))
    return wednesday if is_open else business_day(wednesday - timedelta(1))


def monthly_vix_expiry(month: date) -> date:
    """Thirty days before the next month's S&P 500 options."""
    return vix_expiry(third_friday(month.replace(day=1) + timedelta(31)) - timedelta(30))


def listed_root(underlying: str, expiry: date) -> str:
    """The root of the underlying's options that expire that day. If an index has two such roots, the monthly one."""
    if underlying not in WEEKLY_ROOTS or expiry.year in (MINYEAR, MAXYEAR):
        return underlying
    friday = third_friday(expiry)
    # Until 2015 monthly options were dated the Saturday.
    monthly = [monthly_vix_expiry(expiry)] if underlying == "VIX" else [business_day(friday), friday + timedelta(1)]
    return underlying if expiry in monthly else WEEKLY_ROOTS[underlying]
