"""Messages for people, in which words agree with their counts and users' text is safe to print."""

import re

_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_FORMS = re.compile(r"\[([^][|]*)\|([^][|]*)]")

TOO_LOW = "Margins may be too low."
# Warnings that a risk, a position or a charge may have been left out. They come first, and in their own words.
UNDERSTATING = (
    "remark_in_positions",
    "reconciliation",
    "report_dates",
    "book_dates",
    "ignored_file",
    "ignored_sheet",
    "unread_column",
    "unread_cell",
    "empty_file",
    "charge_without_account",
    "unmarked_special_dividend",
    "distant_history",
    "smoothed_prices",
    "unseen_events",
    "short_floor",
)


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey, or the marks that would reverse what follows."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, phrase: str) -> str:
    """The count, then the phrase in agreement with it. Brackets hold a singular and a plural: `row[|s] [is|are] read`.

    The models have a macro of the same name. Users' text may hold brackets too, so it stays outside the phrase.
    """
    return f"{count:,} " + _FORMS.sub(r"\1" if count == 1 else r"\2", phrase)


def as_warning(check: str, message: str) -> str:
    return f"{TOO_LOW} {message}" if check in UNDERSTATING else message


def warn(message: str) -> None:
    """Through the logger `tailhouse`, which writes to standard error unless the caller has set logging up."""
    import logging

    logging.getLogger("tailhouse").warning("warning: %s", printable(message))
