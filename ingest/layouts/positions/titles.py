"""What the titles and headings of a file say of its sections: whose they are, their date and their currency."""

import re
from dataclasses import replace

import pyarrow as pa

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.layouts.positions.brokers import named_fields
from tailhouse.ingest.layouts.positions.parts import Section
from tailhouse.ingest.layouts.positions.wording import currency_in, is_class_heading
from tailhouse.ingest.record import Reading
from tailhouse.ingest.values.dates import read_dates

_ACCOUNT = re.compile(
    r"(?i)(?:\bfor account|^account(?: number| name)? ?:) *(.+?)(?: as of .*)?$"
    r"|^(?:account|position) statement for (\S+)"
)
_DATE = re.compile(
    r"\b(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d)|[A-Za-z]{3,9}[-. ]{1,2}\d\d?[-, ]{1,2}\d{4}"
    r"|\d\d?[- ][A-Za-z]{3,9}[- ]\d{4}|20\d{6})\b"
)
_BEFORE_OPEN = re.compile(r"(?i)(?<![\d:])((0?[0-8]:\d\d|0?9:[0-2]\d)(:\d\d)?(?![\d:]| ?pm)|12:\d\d(:\d\d)? ?am)")
_STAMP = re.compile(
    r"(?i)as of|as at|positions|holdings|statement|period|generated|downloaded|exported|^(report )?date"
)


def text_of(row: Row) -> str:
    return " ".join(filter(None, row))[:500]


def name_accounts(sections: list[Section]) -> None:
    """Where no column names the account, titles and headings do. Accounts that ran together would net."""
    held = [section for section in sections if section.content == "holdings"]
    headed = [section for section in held if _heading(section)]
    account = _only_account(sections)
    for section in sections:
        titles = [text_of(row) for row in section.cells.title]
        stated = next((found[1] or found[2] for found in map(_ACCOUNT.search, reversed(titles)) if found), None)
        account = stated or account
        if section.content == "holdings" and len(held) > 1 and (heading := _heading(section)):
            is_last = not is_class_heading(section.heading)
            # A title over parts such as Stocks and Options names the file, unless there are more like it.
            if (is_last and not _ACCOUNT.search(heading)) or (not stated and len(headed) > 1):
                account = heading
        section.account = account


def account_of(section: Section, reading: Reading) -> str:
    """The account of a section that has no column for it. Failing all else, the file's name."""
    cells = section.cells
    if section.account:
        return section.account
    if (other := reading.named_accounts.setdefault(cells.name, cells.label)) != cells.label:
        raise InputError(f"{other} and {cells.label} would both be the account {cells.name}. Add a column account.")
    reading.note("named_by_file", cells.label, f"it has no column account, so the account is {cells.name}.")
    return cells.name


def date_sections(sections: list[Section], remarks: list[Row], cells: Cells, reading: Reading) -> None:
    """A title's date holds until the next. Without one, a stamp at the foot of the file gives it."""
    stamps = [[text for text in map(text_of, section.cells.title) if _is_stamp(text)] for section in sections]
    last = [] if any(stamps) else [text for text in map(text_of, remarks) if _is_stamp(text)][-1:]
    texts = [_DATE.findall(found[-1])[-1] if found else None for found in (*stamps, last)]
    context = replace(cells, numbers=cells.numbers[[0] * len(texts)])
    if len(set(texts[:-1]) - {None}) < 2:
        context = in_usual_order(context, reading)
    days = read_dates(pa.array(texts, pa.string()), context, reading, is_past=True).to_pylist()
    day, stamp = (days[-1], last) if not any(days[:-1]) else (None, [])
    for section, stated, found in zip(sections, days, stamps, strict=False):
        day, stamp = (stated, found) if stated else (day, stamp)
        section.day, section.is_before_open = day, bool(stamp and _BEFORE_OPEN.search(stamp[-1]))


def in_usual_order(cells: Cells, reading: Reading) -> Cells:
    """Takes a lone date in doubt as mdy. It only dates the marks, and without it they would count as today's."""
    chosen = reading.settings.date_order
    return replace(cells, date_order=cells.date_order or ("mdy" if chosen == "auto" else chosen))


def find_currencies(sections: list[Section], remarks: list[Row]) -> None:
    """A title's currency holds for all that follows, and a note at the foot for the whole file."""
    notes = (text for text in map(text_of, remarks) if re.search(r"(?i)currency|\b(amounts|values|figures)\b", text))
    currency = next(filter(None, map(currency_in, notes)), None)
    for section in sections:
        for text in map(text_of, section.cells.title):
            currency = currency_in(text) or (None if re.search(r"\bUSD\b", text) else currency)
        section.currency = currency


def _is_stamp(text: str) -> bool:
    return bool(_DATE.search(text) and (_STAMP.search(text) or _DATE.fullmatch(text)))


def _heading(section: Section) -> str | None:
    """The nearest title that is neither a class of holdings nor a date."""
    for row in reversed(section.cells.title):
        if not is_class_heading(text := text_of(row)) and not _DATE.fullmatch(text):
            if found := _ACCOUNT.search(text):
                return found[1] or found[2]
            first, *rest = filter(None, row)
            return rest[0] if rest and re.fullmatch(r"(?i)(account|acct|portfolio)\W*\w*\W*", first) else first
    return None


def _only_account(sections: list[Section]) -> str | None:
    """The account that a section of balances names, if that section has one row."""
    for section in sections:
        is_summary = section.content == "balances" and len(section.cells) == 1
        if is_summary and (place := named_fields(section.cells.header).get("account")) is not None:
            return section.cells.rows()[0][place] or None
    return None
