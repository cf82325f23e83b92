"""Interactive Brokers' Flex XML and OFX statements, as the cells of a Flex CSV file: HEADER or DATA, then a section."""

import re
from collections.abc import Iterable, Iterator

import numpy as np

from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row, text_columns
from tailhouse.ingest.files.markup import Element, read_sgml, read_xml

# A section, a line of the file, and named values.
Record = tuple[str, int, dict[str, str]]
_OFX_KINDS = {"POSSTOCK": "stock", "POSMF": "fund", "POSDEBT": "bond", "POSOPT": "option", "POSOTHER": ""}


def read_markup(content: bytes, label: str, name: str) -> Cells | None:
    """None if the content, which is UTF-8, is neither OFX nor XML."""
    start = content[:2000].lstrip()
    if start.startswith(b"OFXHEADER") or (start.startswith(b"<") and re.search(rb"(?i)<\??OFX[ >]", start)):
        return _cells(_ofx(read_sgml(content.decode(), label), label), label, name)
    if re.match(rb"<\?xml|<!--|<Flex|<!DOCTYPE (?!(?i:html))", start):
        return _cells(_flex(read_xml(content.lstrip(), label), label), label, name)
    return None


def _cells(records: Iterable[Record], label: str, name: str) -> Cells:
    sections: dict[str, list[Record]] = {}
    for record in records:
        sections.setdefault(record[0], []).append(record)
    rows: list[Row] = []
    numbers, width = [], 0
    for section, found in sections.items():
        header = list(dict.fromkeys(key for _, _, values in found for key in values))
        filled = [(line, values) for _, line, values in found if values]
        width = max(width, len(header) + 2)
        limits.COLUMNS.check(width, label)
        limits.MARKUP_VALUES.check((len(rows) + len(filled)) * width, label)
        rows += [["HEADER", section, *header]]
        rows += [["DATA", section, *(values.get(key, "") for key in header)] for _, values in filled]
        numbers += [found[0][1], *(line for line, _ in filled)]
    return Cells(label, name, text_columns(rows, 3), np.array(numbers, np.int64), date_order="mdy")


def _flex(document: Element, label: str) -> Iterator[Record]:
    if not (statements := document.all("FlexStatement")):
        raise InputError(f"{label} is XML, but no Flex statement. Save it as CSV, xlsx or Parquet.")
    for statement in statements:
        shared = {key: statement.attributes[key] for key in ("accountId", "toDate") if key in statement.attributes}
        yield "FlexStatement", statement.line, shared
        dated = shared | ({"reportDate": shared["toDate"]} if "toDate" in shared else {})
        for part in statement.children:
            if part.tag == "OpenPositions":
                # An account may hold nothing but cash.
                yield "OpenPosition", part.line, {}
            for element in part.children or [part]:
                if filled := {key: value for key, value in element.attributes.items() if value}:
                    yield element.tag, element.line, dated | filled


def _ofx(document: Element, label: str) -> Iterator[Record]:
    if not (statements := document.all("INVSTMTRS")):
        raise InputError(f"{label} is OFX, but no investment statement. Export one of a brokerage account.")
    kinds = ("STOCKINFO", "MFINFO", "DEBTINFO", "OPTINFO", "OTHERINFO")
    securities = {_identifier(info, 0): _security(info) for info in document.all(*kinds)}
    for statement in statements:
        shared = {
            "account": statement.said("ACCTID"),
            "currency": statement.said("CURDEF"),
            "report_date": statement.said("DTASOF")[:8],
        }
        for trades in statement.all("INVTRANLIST"):
            yield "INVTRANLIST", trades.line, {}
        if not (lists := statement.all("INVPOSLIST")):
            raise InputError(f"{label}, row {statement.line}: the statement lists no positions. Export one that does.")
        yield "INVPOS", lists[0].line, {}
        for position in (child for listed in lists for child in listed.children):
            if len(position.all("UNITS")) != 1:
                raise InputError(
                    f"{label}, row {position.line}: <{position.tag}> is not one position. Export it again."
                )
            yield "INVPOS", position.line, shared | _position(position, securities, shared["currency"])
        for balances in statement.all("INVBAL"):
            yield "INVBAL", balances.line, shared | _balances(balances)


def _identifier(element: Element, place: int) -> str:
    return next((found.text for found in element.all("UNIQUEID")[place:]), "")


def _security(info: Element) -> dict[str, str]:
    """An option's second identifier is that of its underlying."""
    return {
        "symbol": info.said("TICKER"),
        "description": info.said("SECNAME"),
        "underlying": _identifier(info, 1),
        "option_type": info.said("OPTTYPE"),
        "strike": _amount(info.said("STRIKEPRICE")),
        "expiry": info.said("DTEXPIRE")[:8],
        "multiplier": _amount(info.said("SHPERCTRCT")),
    }


def _position(position: Element, securities: dict[str, dict[str, str]], currency: str) -> dict[str, str]:
    identifier = _identifier(position, 0)
    security = securities.get(identifier, {})
    underlying = securities.get(security.get("underlying") or "?", {})
    return security | {
        "symbol": security.get("symbol") or identifier,
        "cusip": identifier,
        "underlying": underlying.get("symbol", ""),
        "asset_type": _OFX_KINDS.get(position.tag, ""),
        "side": position.said("POSTYPE"),
        "quantity": _amount(position.said("UNITS")),
        "market_price": _amount(position.said("UNITPRICE")),
        "value": _amount(position.said("MKTVAL")),
        "mark_date": position.said("DTPRICEASOF")[:8],
        "currency": position.said("CURSYM") or currency,
    }


def _balances(balances: Element) -> dict[str, str]:
    named = {re.sub(r"\W", "", each.said("NAME")).lower(): each.said("VALUE") for each in balances.all("BAL")}
    return {
        "cash": _amount(balances.said("AVAILCASH")),
        "margin_balance": _amount(balances.said("MARGINBALANCE")),
        "net_value": _amount(named.get("networth") or named.get("accountvalue", "")),
    }


def _amount(text: str) -> str:
    """OFX has no thousands separators, so a comma is a decimal mark. A last zero keeps that plain."""
    return re.sub(r"^([-+]?\d*)[.,](\d+)$", r"\1.\g<2>0000", text)
