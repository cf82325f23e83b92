"""Tells what a row holds, from its symbol and the columns beside it. A derivative is never taken for its stock."""

import re
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from tailhouse.ingest.layouts.positions.parts import Kind
from tailhouse.ingest.layouts.positions.wording import asset_kind
from tailhouse.ingest.record import Terms
from tailhouse.ingest.values import symbols
from tailhouse.ingest.values.dates import read_date
from tailhouse.ingest.values.expiries import WEEKLY_ROOTS, listed_root
from tailhouse.ingest.values.numbers import rough_number
from tailhouse.ingest.values.words import word

_RIGHTS = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}
_MONTH_CODES = "FGHJKMNQUVXZ"
_FUTURE = re.compile(rf"/?(?P<root>[A-Z0-9]+?)([{_MONTH_CODES}]\d\d?|:\d{{4}}-\d\d-\d\d)")
_ROOT = re.compile(r"[$^/]?[A-Z][A-Z0-9]{0,5}(-[A-Z]{1,2})?\d?")
_MONTH = re.compile(r"(20\d\d)[-/]?(\d\d)|([A-Z]{3})[- ']{0,2}(\d\d|\d{4})")
_IN_BRACKETS = re.compile(r"\[(.{1,6}? *\d{6}[CP]\d{8})( \d+)?\]$")
_OPTION_IN_WORDS = re.compile(r"(?i)^(?=.*\b(call|put)\b).*(\$\d|\d/\d+/\d|\b[a-z]{3} \d\d? '?\d\d)")


class Instrument(NamedTuple):
    """`unit` is the contract's multiplier, if it is known. `note` tells of an assumption, and `doubt` of a conflict."""

    symbol: str
    kind: Kind = "other"
    unit: float | None = None
    note: str = ""
    doubt: str = ""


def identify(name: str, said: Mapping[str, str], expiry: date | None, strike: float | None, terms: Terms) -> Instrument:
    """`name` is the symbol in its one spelling, and `said` the row's cells by field. Raises ValueError with a cause."""
    if name in terms.contracts:
        return Instrument(name, "other", terms.contracts[name])
    asset = asset_kind(said.get("asset_type", "")) or asset_kind(said.get("option_type", ""))
    right = _RIGHTS.get(word(said.get("option_type", "")))
    if strike is not None and not 0 <= strike < 100_000 and not symbols.option_root(name):
        raise ValueError(lacks_terms(name, said))
    is_whole = bool(expiry and strike and right)
    if found := _IN_BRACKETS.search(name):
        name = symbols.canonical(found[1])
    if asset == "future_option" or (name.startswith("/") and is_whole):
        plain = not symbols.option_root(name) and not _ROOT.fullmatch(name)
        described = " ".join(filter(None, (name, *(said.get(term) for term in ("expiry", "strike", "option_type")))))
        return Instrument(name if plain else f"{described} ON A FUTURE".upper())
    # TD Ameritrade's AAPL_063023C185 has the month first, so its terms are taken from their own columns.
    if symbols.option_root(name) and not (is_whole and "_" in said["symbol"]):
        is_spelled = not re.search(r"\d{6}[CP]", said["symbol"].upper())
        option = _option(name, is_spelled, said, terms)
        return option._replace(doubt=_conflict(name, expiry, strike, right)) if expiry or strike or right else option
    if expiry and strike and right:
        roots = (symbols.canonical(said.get("root", "")), re.split("_", said["symbol"])[0], said.get("underlying", ""))
        root = next((root for root in map(symbols.canonical, roots) if _ROOT.fullmatch(root)), None)
        return (
            _option(symbols.osi(root or name, expiry, right, strike), True, said, terms) if root else Instrument(name)
        )
    # A root such as CL is a stock's ticker too, so something else must show that it is the future.
    unit = terms.multipliers.get((name, "future"))
    if unit and not strike and not right and not asset:
        is_sized = expiry and rough_number(said.get("multiplier", "")) == unit != 100
        asset = "future" if is_sized or _MONTH.fullmatch(said.get("expiry", "").upper()) else None
    if future := _future(name, asset, said.get("expiry", ""), expiry, terms):
        return future
    if asset == "bond" or re.fullmatch(r"\d{3}[0-9A-Z]{5}\d", name):
        cusip = said.get("cusip", "").upper()
        symbol = cusip if cusip.startswith("912") else name
        if not symbols.is_ticker(symbol):
            return Instrument(symbol, "bond" if asset == "bond" or symbol.startswith("912") else "other")
    if name == "USD":
        # The fund of that ticker, since cash has no price.
        return Instrument("USD (FUND)")
    if not symbols.is_ticker(name):
        return Instrument(name)
    if asset == "other":
        return Instrument(f"{name} ({(said.get('asset_type') or said['option_type']).upper()})")
    if asset in ("option", "future") or right or (said.get("expiry", "") + said.get("strike", "")).strip("0.,$"):
        raise ValueError(lacks_terms(name, said))
    return Instrument(name, "share", 1)


def shows_derivative(name: str, cell: str) -> bool:
    """Whether another cell of a stock's row shows an option or a future on it."""
    if not 3 < len(cell) < 200 or cell[:2].lstrip("-")[:1] in "0123456789$(+" or not re.search(r"\d", cell):
        return False
    if (future := _FUTURE.fullmatch(cell)) and future["root"] == name:
        return True
    return bool((" " in cell and _OPTION_IN_WORDS.search(cell)) or symbols.option_root(symbols.canonical(cell)))


def lacks_terms(name: str, said: Mapping[str, str]) -> str:
    expiry, option_type, strike = (said.get(term, "") for term in ("expiry", "option_type", "strike"))
    return (
        f'{name} seems to be an option or a future, but has the expiry "{expiry}", type "{option_type}" and strike '
        f'"{strike}". Give an option all three, and a future its code, as in ESH24.'
    )


def _option(symbol: str, may_be_underlying: bool, said: Mapping[str, str], terms: Terms) -> Instrument:
    root, note = symbol[:-15], ""
    if may_be_underlying and root in WEEKLY_ROOTS and (expiry := symbols.option_expiry(symbol)):
        series = word(said.get("series", ""))
        if series != "am" and (series in ("pm", "weeklys", "weekly") or listed_root(root, expiry) != root):
            root, symbol = WEEKLY_ROOTS[root], WEEKLY_ROOTS[root] + symbol[len(root) :]
        elif root not in ("VIX", said.get("root")) and series != "am":
            note = f"both {root} and {WEEKLY_ROOTS[root]} are listed for {expiry}, and {root} was taken."
    # A root that ends in a digit has been adjusted.
    unit = terms.multipliers.get((root, "option"), None if root[-1].isdigit() else 100)
    return Instrument(symbol, "option", unit, note)


def _conflict(symbol: str, expiry: date | None, strike: float | None, right: str | None) -> str:
    """A broker may give the last day of trading for the expiry, and a strike in thousandths."""
    own_expiry, own_strike = expiry and symbols.option_expiry(symbol), int(symbol[-8:]) / 1000
    if (
        (expiry and own_expiry and abs((expiry - own_expiry).days) > 3)
        or (strike and min(abs(strike - own_strike), abs(strike / 1000 - own_strike)) > 0.0051)
        or (right and right != symbol[-9])
    ):
        return f"{symbol} does not have the expiry, strike and type that stand beside it"
    return ""


def _future(name: str, asset: str | None, written: str, expiry: date | None, terms: Terms) -> Instrument | None:
    code = re.sub(" (INDEX|COMDTY|CURNCY)$", "", name)
    if (found := _FUTURE.fullmatch(code)) and (found["root"], "future") in terms.multipliers:
        return Instrument(code, "future", terms.multipliers[found["root"], "future"])
    if found and (asset == "future" or name.startswith("/")):
        return Instrument(name, "future")
    if asset != "future" and not name.startswith("/"):
        return None
    root, _, month = name.lstrip("/").partition(" ")
    if (root, "future") not in terms.multipliers:
        return Instrument(f"/{root} {month or written}".upper().strip(), "future") if month or written else None
    named = _MONTH.fullmatch(month or written.upper())
    if named:
        delivery = read_date(f"{named[1]}-{named[2]}-01" if named[1] else f"1 {named[3]} {named[4]}", "dmy")
    elif expiry and expiry.year < 2200 and not month:
        delivery = expiry + relativedelta(months=terms.months_early.get(root, 0))
    else:
        return None
    if delivery is None:
        return None
    symbol = f"{root}{_MONTH_CODES[delivery.month - 1]}{delivery:%y}"
    return Instrument(symbol, "future", terms.multipliers[root, "future"])
