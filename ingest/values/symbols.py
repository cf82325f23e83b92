"""One spelling for each symbol: capitals, a dash before a share class, and options in unpadded OSI form."""

import re
from datetime import date

from tailhouse.ingest.values.dates import read_date

# Read from the right: the root may itself end in a digit, as SDS1 does.
_OSI = re.compile(r"(?:O:|[-.])?(?P<root>.+?) *(?P<terms>\d{6}[CP]\d{8})")
# The same where it needs no more than its padding removed, for engines that match a whole column at once.
PLAIN_OSI = r"^([A-Z]{1,6}[0-9]?) *([0-9]{6}[CP][0-9]{8})$"
_ROOT = r"(?P<root>[$^]?[A-Z]+(?:[-./ ][A-Z])?\d?)"
_STRIKE = r"\$?(?P<strike>(?:0|[1-9]\d{0,4})(?:\.\d{1,3})?)"
_TYPE = r"(?P<type>C|P|CALL|PUT)"
_EXPIRY = r"(?P<expiry>\d\d?/\d\d?/\d{2,4}|\d{4}-\d\d-\d\d|\d\d? ?[A-Z]{3} ?\d{2,4}|[A-Z]{3} ?\d\d?,? ?[ ']\d{2,4})"
_OPTIONS = tuple(
    re.compile(form)
    for form in (
        rf"[-.]?{_ROOT}[_ ]?(?P<expiry>\d{{6}}){_TYPE}{_STRIKE}",  # .SPXW260317P6660 and -AAPL230630C185
        rf"{_ROOT} {_EXPIRY} {_STRIKE} ?{_TYPE}",  # AAPL 06/30/2023 185.00 C and AAPL 30JUN23 185 C
        rf"{_ROOT} {_EXPIRY} {_TYPE} ?{_STRIKE}",
        rf"{_ROOT} US {_EXPIRY} {_TYPE}{_STRIKE}(?: EQUITY| INDEX)?",  # Bloomberg's AAPL US 06/30/23 C185 Equity
        rf"{_ROOT} {_EXPIRY} {_TYPE}{_STRIKE} (?:EQUITY|INDEX)",
    )
)
_SHARE_CLASS = re.compile(r"(?P<ticker>[A-Z]{1,5})[./ ](?P<share_class>[A-Z])")
_INDEX = re.compile(r"(?:[$^.]|I:)(?P<name>[A-Z]+)(?:\.X)?|(?P<named>[A-Z]+) INDEX")
_INDICES = {
    **{name: name for name in ("SPX", "NDX", "RUT", "DJI", "OEX", "VIX", "VVIX")},
    **{"GSPC": "SPX", "INX": "SPX", "INDU": "DJI", "DJIA": "DJI"},
}
# FRED's names of series.
_SERIES = {"SP500": "SPX", "VIXCLS": "VIX", "NASDAQ100": "NDX"}
_NOT_TICKERS = frozenset(
    """adj all book cboe chart close copy crsp csv daily data day download eod export file final hist historical
    historicaldata historicalquotes history index max nasdaq new nyse of old price prices quote quotes raw sheet stock
    stocks stooq table test us yahoo yf yfinance""".split()  # noqa: SIM905
)


def canonical(symbol: str) -> str:
    symbol = " ".join(symbol.upper().replace("\u2013", "-").split())
    if option := _OSI.fullmatch(symbol):
        return _root(option["root"]) + option["terms"]
    for option in filter(None, (form.fullmatch(symbol) for form in _OPTIONS)):
        written = option["expiry"]
        if expiry := read_date("20" + written if written.isdigit() else written, "mdy"):
            return osi(option["root"], expiry, option["type"][0], float(option["strike"]))
    if index := _INDEX.fullmatch(symbol):
        # An index that we do not know keeps its mark, or it might be taken for the stock of that name.
        return _INDICES.get(index["name"] or index["named"], symbol)
    symbol = re.sub(r"(?<=[A-Z])(\.US| U[SNWQRAPFV] EQUITY)$|(?<=\d):X[A-Z]{3}$", "", symbol)
    if stock := _SHARE_CLASS.fullmatch(symbol):
        return f"{stock['ticker']}-{stock['share_class']}"
    return _SERIES.get(symbol, symbol)


def listed_in(text: str) -> list[str]:
    """The symbols of a list. A space parts two symbols, unless it is within one, as in BRK B."""
    parts = (canonical(part) for part in re.split(r"[,;|\n]", text))
    return sorted({canonical(name) for part in parts for name in part.split()})


def osi(root: str, expiry: date, option_type: str, strike: float) -> str:
    return f"{_root(canonical(root))}{expiry:%y%m%d}{option_type}{round(strike * 1000):08d}"


def option_root(symbol: str) -> str | None:
    """The root of a symbol that is in its one spelling. None if it is not an option."""
    return option["root"] if (option := _OSI.fullmatch(symbol)) else None


def option_expiry(symbol: str) -> date | None:
    return read_date("20" + option["terms"][:6], "mdy") if (option := _OSI.fullmatch(symbol)) else None


def is_ticker(text: str) -> bool:
    return bool(re.fullmatch(r"[$^.]?[A-Z]{1,6}(-[A-Z]{1,2})?", canonical(text)))


def ticker_in(file_name: str) -> str | None:
    """The one ticker in a name such as BRK-B, yahoo_TLT, aapl_us_d or VIX_History (1)."""
    name = re.sub(r"(?i)[_.]us(_d)?$|(?<=\^...)_d$", "", file_name)
    name = re.sub(r"(?i)(?<![a-z])([a-z]{2,4})_([abc])(?![a-z])", r"\1-\2", name)
    words = [word for word in re.split(r"[_ (),]+|-(?![A-Za-z](?![A-Za-z]))", name) if is_ticker(word)]
    if words != [file_name.upper()] or file_name != file_name.upper() or len(file_name) > 4:
        words = [word for word in words if word.lower() not in _NOT_TICKERS]
    tickers = {canonical(word) for word in [word for word in words if word.isupper()] or words}
    return tickers.pop() if len(tickers) == 1 else None


def _root(text: str) -> str:
    return re.sub(r"^[$^]|(?<=[A-Z])[-./ ](?=[A-Z])", "", text)
