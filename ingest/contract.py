"""The input tables: their columns, and what each cell may hold."""

import math
from dataclasses import dataclass
from typing import Any, Literal

Kind = Literal["text", "name", "symbol", "symbols", "date", "number", "choice", "tenor"]


@dataclass(frozen=True)
class Column:
    """A `required` column must be in the header, and its cells must be filled unless `may_be_blank`."""

    name: str
    kind: Kind
    required: bool = True
    may_be_blank: bool = False
    choices: tuple[str, ...] = ()
    least: float = -math.inf
    most: float = math.inf


@dataclass(frozen=True)
class Table:
    """Two rows with the same `key` are refused, unless they are the same throughout.

    A table of market data has a `subject`, the column that says whose row it is. A bad row there stops a run only
    if someone holds its subject.
    """

    name: str
    columns: tuple[Column, ...]
    required: bool = False
    key: tuple[str, ...] = ()
    subject: str | None = None


def _table(name: str, *columns: Column, **traits: Any) -> Table:
    return Table(name, columns, **traits)


def _optional(name: str, kind: Kind = "number", least: float = -math.inf, most: float = math.inf) -> Column:
    return Column(name, kind, required=False, may_be_blank=True, least=least, most=most)


def _choice(name: str, *choices: str, required: bool = True) -> Column:
    return Column(name, "choice", required, may_be_blank=not required, choices=choices)


def _observed(name: str, least: float = -math.inf, most: float = math.inf) -> Column:
    """A market value. A blank one is a day without it."""
    return Column(name, "number", may_be_blank=True, least=least, most=most)


_TINY = 1e-9
_DATE, _SYMBOL, _ACCOUNT = Column("date", "date"), Column("symbol", "symbol"), Column("account", "text")
_CLASS = Column("liquidity_class", "name")
_MEASURES = (
    *("total", "excess", "margin_call", "total_change", "worst_stress_loss", "delta", "gamma", "vega", "theta", "dv01"),
    *("nav", "collateral", "var", "es", "es_standard_error", "base", "error_compensation", "concentration"),
    *("dependence", "stress", "risk_reversal", "liquidation_cost", "add_ons"),
)


def _class_grid(name: str, value: str, least: float, most: float) -> Table:
    return _table(name, _CLASS, Column(value, "number", least=least, most=most), key=("liquidity_class",))


_TABLES = (
    _table(
        "positions",
        _ACCOUNT,
        _SYMBOL,
        Column("quantity", "number", least=-1e15, most=1e15),
        _choice("role", "position", "collateral", "loan", required=False),
        _optional("mark", least=-1e12, most=1e12),
        _optional("mark_date", "date"),
        required=True,
    ),
    _table(
        "prices",
        _DATE,
        _SYMBOL,
        _observed("close"),
        _optional("open"),
        _optional("adj_close"),
        _optional("volume"),
        required=True,
        subject="symbol",
    ),
    _table(
        "option_quotes",
        _DATE,
        _SYMBOL,
        _observed("bid"),
        _observed("ask"),
        _optional("volume"),
        _optional("open_interest"),
        _optional("underlying_price"),
        subject="symbol",
    ),
    _table(
        "corporate_actions",
        Column("ex_date", "date"),
        _SYMBOL,
        _choice("kind", "dividend", "special_dividend", "ordinary_dividend", "split"),
        Column("amount", "number", least=0, most=1e9),
        _optional("declared", "date"),
        subject="symbol",
    ),
    _table(
        "events",
        _DATE,
        _SYMBOL,
        Column("kind", "name"),
        _choice("timing", "before_open", "after_close", required=False),
        _optional("move", least=0, most=1),
        subject="symbol",
    ),
    _table(
        "price_edits",
        _DATE,
        _SYMBOL,
        _choice("action", "replace", "drop", "drop_return"),
        _optional("close", least=_TINY, most=1e12),
        _optional("reason", "text"),
        key=("date", "symbol", "action"),
    ),
    _table(
        "futures_prices",
        _DATE,
        Column("product", "symbol"),
        Column("expiry", "date"),
        _observed("settle", -1e12, 1e12),
        subject="product",
    ),
    _table(
        "contracts",
        _SYMBOL,
        Column("kind", "name"),
        Column("underlying", "symbol"),
        Column("expiry", "date"),
        _choice("option_type", "C", "P", required=False),
        _optional("strike", least=0, most=1e12),
        _choice("exercise", "american", "european", required=False),
        _optional("multiplier", least=_TINY, most=1e9),
        _optional("start", "date"),
        _choice("settlement", "cash", "physical", required=False),
        _choice("settles_at", "open", "close", required=False),
        _optional("fixings", "text"),
        _optional("strike_pct", least=5, most=1e4),
        _optional("floor_pct", least=-100, most=1e4),
        _optional("cap_pct", least=-100, most=1e4),
        _optional("foreign_rate_pct", least=-10, most=100),
        key=("symbol",),
    ),
    _table(
        "treasuries",
        _SYMBOL,
        Column("coupon_pct", "number", least=0, most=30),
        Column("issued", "date"),
        Column("maturity", "date"),
        key=("symbol",),
    ),
    _table("treasury_yields", _DATE, Column("tenor", "tenor"), _observed("yield_pct", -10, 50)),
    _table(
        "rates",
        _DATE,
        _choice("kind", "deposit", "future", "swap"),
        Column("tenor", "tenor"),
        _observed("rate_pct", -10, 50),
    ),
    _table(
        "implied_vols",
        _DATE,
        _SYMBOL,
        _choice("tenor", "1M", "3M", "1Y"),
        Column("delta", "number", least=0.01, most=0.99),
        _observed("vol", 0, 8),
        subject="symbol",
    ),
    _table(
        "accounts",
        _ACCOUNT,
        _optional("member", "text"),
        _choice("tier", "customer", "firm", "market_maker", required=False),
        _optional("span_gross", least=0, most=1e15),
        _optional("affiliated_symbols", "symbols"),
        key=("account",),
    ),
    _table(
        "limits",
        _optional("account", "text"),
        _optional("member", "text"),
        _choice("measure", *_MEASURES),
        _optional("minimum", least=-1e15, most=1e15),
        _optional("maximum", least=-1e15, most=1e15),
    ),
    _table(
        "securities",
        _SYMBOL,
        _choice("kind", "stock", "etf", "index", required=False),
        _optional("index", "symbol"),
        _optional("liquidity_class", "name"),
        _optional("proxy", "symbol"),
        _optional("proxy_correlation", least=-1, most=1),
        _optional("volatility", least=0.0001, most=8),
        _optional("vol_of_vol", least=0.01, most=8),
        _optional("vol_correlation", least=-1, most=1),
        _optional("haircut_pct", least=0, most=100),
        _optional("currency", "name"),
        _optional("dividend_yield_pct", least=0, most=50),
        _optional("sector", "text"),
        _optional("leverage", least=-10, most=10),
        _optional("follows", "symbol"),
        _optional("duration_years", least=-100, most=100),
        key=("symbol",),
    ),
    _table(
        "stress_scenarios",
        Column("scenario", "text"),
        _optional("target", "text"),
        _optional("price_pct", least=-100, most=10_000),
        _optional("vol_pct", least=-100, most=10_000),
        _optional("vol_points", least=-800, most=800),
        _optional("rate_bp", least=-2000, most=2000),
        _optional("days", least=0, most=365),
        _optional("from", "date"),
        _optional("to", "date"),
    ),
    _table(
        "products",
        Column("root", "symbol"),
        _choice("kind", "option", "future"),
        Column("underlying", "symbol"),
        Column("multiplier", "number", least=_TINY, most=1e9),
        _choice("exercise", "american", "european", required=False),
        _choice("settlement", "cash", "physical", required=False),
        _choice("settles_at", "open", "close", required=False),
        _optional("deliverable_shares", least=_TINY, most=1e9),
        _optional("deliverable_cash", least=0, most=1e12),
        _choice("model", "generic", "synthetic", "volatility_index", required=False),
        _optional("months_early", least=0, most=12),
        key=("root", "kind"),
    ),
    _table(
        "parameter_controls",
        _optional("factor", "symbol"),
        _choice("class", "stock", "etf", "index", required=False),
        _choice("parameter", "omega", "alpha", "gamma", "beta", "shape"),
        _optional("minimum", least=-1, most=1000),
        _optional("maximum", least=0, most=1000),
        key=("factor", "class", "parameter"),
    ),
    _table(
        "add_ons",
        _ACCOUNT,
        Column("name", "text"),
        _optional("amount", least=0, most=1e15),
        _optional("percent", least=0, most=1e4),
    ),
    _table(
        "strategies",
        _ACCOUNT,
        Column("underlying", "symbol"),
        _choice("option_type", "C", "P"),
        Column("tenor", "tenor"),
        _optional("delta", least=-0.99, most=0.99),
        _optional("moneyness", least=0.05, most=5),
        Column("quantity", "number", least=-1e12, most=1e12),
        _choice("hedged", "yes", "no", required=False),
    ),
    _table(
        "liquidity_classes",
        _CLASS,
        _optional("min_dollar_volume", least=0, most=1e15),
        Column("correlation_scale", "number", least=0, most=1),
        key=("liquidity_class",),
    ),
    _table(
        "vega_grid",
        _CLASS,
        _choice("delta_bucket", *"12345"),
        _choice("tenor_bucket", *"12345"),
        Column("half_spread_points", "number", least=0, most=1000),
        key=("liquidity_class", "delta_bucket", "tenor_bucket"),
    ),
    _class_grid("vega_notional_grid", "daily_vega", _TINY, 1e15),
    _class_grid("delta_grid", "half_spread_bp", 0, 1e4),
    _class_grid("delta_notional_grid", "daily_dollars", _TINY, 1e15),
    _table(
        "treasury_grid",
        _choice("bucket", *"123456"),
        Column("half_spread_bp", "number", least=0, most=1e4),
        _optional("daily_dv01", least=_TINY, most=1e15),
        key=("bucket",),
    ),
)
TABLES = {table.name: table for table in _TABLES}
# Brokers and vendors write these, with columns to spare and their own words for a blank.
EXPORTED = ("positions", "prices", "option_quotes")
# A value that is passed over here is a bound or a shock that nothing else would miss.
EXACTING = ("limits", "stress_scenarios")
