"""Whether an event comes before the open or after the close, from a calendar's words or its time of day.

No timing is the safe reading, since both sessions then count. So whatever is in doubt gets none.
"""

import re
from datetime import date, time

from tailhouse.ingest.values.dates import OPEN, in_new_york
from tailhouse.ingest.values.words import word

BEFORE, AFTER = "before_open", "after_close"
_WORDS = {
    BEFORE: "bmo b bo am before pre beforeopen beforemarket beforemarketopen beforemarkethours beforehours beforebell "
    "premarket preopen premkt morning",
    AFTER: "amc a ac pm after post afterclose aftermarket aftermarketclose aftermarkethours afterhours afterbell "
    "postmarket postclose postmkt evening",
    "neither": "tns notsupplied unknown unk unspecified tbd tba dmh dmt during duringmarket duringmarkethours "
    "duringmarkettrading duringhours intraday",
    # Yahoo's TAS comes with a time of day.
    "unsaid": "tas na nan none null",
}
_MEANINGS = {name: meaning for meaning, names in _WORDS.items() for name in names.split()}
_HOUR_ALONE = re.compile(r"(?i)(?<![\d:.])(\d\d?) ?([ap]m)\b")
# Times in the dead of night, 23:59 among them, are how calendars write that they do not know.
_EARLIEST, _CLOSE, _LATEST = time(5, 30), time(16), time(23)


def with_minutes(stamp: str) -> str:
    """4 p.m. as 4:00 pm, which is how a time is read."""
    return _HOUR_ALONE.sub(r"\1:00 \2", re.sub(r"(?i)(?<![a-z])([ap])\.m\.?", r"\1m", stamp))


def day_and_timing(day: date, stamp: str, said: str = "") -> tuple[date, str | None, bool]:
    """The day in New York, its timing, and whether `said` was understood.

    `day` is the one written in `stamp`, and `said` the calendar's own cell for the timing: words, or a time of day.
    """
    meaning = _MEANINGS.get(word(re.sub(r"(?i)\b(the|time)\b", "", said)) or "na")
    clock = None if meaning else _clock(said)
    moment = in_new_york(day, f"{day} {clock}" if clock else with_minutes(stamp))
    shown = None
    if moment and _EARLIEST <= moment.time() < _LATEST:
        day, shown = moment.date(), BEFORE if moment.time() < OPEN else AFTER if moment.time() >= _CLOSE else None
    if meaning in (BEFORE, AFTER):
        return day, meaning if shown in (meaning, None) else None, True
    return day, shown if clock or meaning == "unsaid" else None, bool(meaning or clock)


def _clock(said: str) -> str | None:
    """A time of day, such as 16:05, 4 PM ET or ORATS's 1630. A bare 6:30 may be either half of the day."""
    said = re.sub(r"^(\d\d?)(\d\d)(\.0)?$", lambda found: f"{found[1]:0>2}:{found[2]}", with_minutes(said))
    is_clear = re.fullmatch(r"(?i)(\d\d:\d\d|[89]:\d\d|\d:\d\d(?=(:\d\d)? ?[ap]m))[-+:\w ]{0,16}", said)
    return said if is_clear else None
