"""The names under which files give each column, the likeliest first. A column's own name comes before them all."""

from collections.abc import Iterable, Mapping
from functools import lru_cache

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.values.words import word

_DATE = "trade_date quote_date observation_date as_of as_of_date day datetime timestamp"
_OPTION_TERMS = {
    "expiry": "expiration expiration_date expiry_date exp_date exp",
    "option_type": "put_call call_put right cp cp_flag pc type",
    "strike": "strike_price",
}
EARNINGS_DATES = (
    "earnings_date next_earnings_date earn_date report_date reported_date announcement_date event_date "
    "event_start_date start_datetime"
)
_ALIASES = {
    "positions": {
        "account": "account_number account_id account_no acct client_account_id account_name portfolio book acct_no "
        "acct_id acct_number account_code sub_account client client_id customer customer_id",
        "symbol": "ticker ticker_symbol instrument root underlying underlying_symbol cusip security option_symbol "
        "symbol_cusip financial_instrument local_symbol contract",
        "option_symbol": "osi osi_symbol occ_symbol contract_symbol option_code local_symbol",
        "root": "trading_class option_root",
        "underlying": "underlying_symbol",
        "cusip": "",
        "series": "",
        "description": "security_description investment_name security_name name",
        "quantity": "qty qty_quantity net_quantity shares position units contracts net_position net_qty",
        "long": "long_quantity long_qty",
        "short": "short_quantity short_qty",
        "side": "long_short buy_sell direction position_type l_s b_s",
        "currency": "ccy currency_primary currency_code",
        "exchange": "listing_exchange primary_exchange exch market",
        "fx_rate": "exchange_rate fx",
        "market_price": "mark_price close_price closing_price settlement_price settle_price settle",
        "price": "last_price current_price last share_price close",
        "value": "market_value mkt_val_market_value current_value position_value mark_value mkt_val mkt_value "
        "close_value net_liq total_value",
        "multiplier": "mult contract_multiplier contract_size shares_per_contract point_value",
        "accrued": "accrued_interest accrued_int",
        "asset_type": "security_type asset_category asset_class sec_type instrument_type",
        "report_date": "cob_date business_date statement_date snapshot_date",
        "level": "level_of_detail data_discriminator",
        **_OPTION_TERMS,
        "expiry": f"{_OPTION_TERMS['expiry']} contract_month last_trade_date_or_contract_month",
    },
    "prices": {
        "date": f"{_DATE} dates dly_cal_dt window_start time",
        "symbol": "ticker",
        "close": "close_last close_price closing_price px_last last price",
        "open": "px_open",
        "adj_close": "adjusted_close",
        "volume": "vol px_volume",
        "currency": "ccy",
    },
    "option_quotes": {
        "date": f"data_date quote_datetime quote_time {_DATE}",
        "contract": "contract_symbol option_symbol option_root option",
        "symbol": "root ticker underlying underlying_symbol",
        "bid": "best_bid bid_price bid_eod bid_1545",
        "ask": "best_offer ask_price offer ask_eod ask_1545",
        "volume": "vol trade_volume",
        "open_interest": "open_int oi",
        "underlying_price": "underlying_last stk_px stock_price",
        "last_trade": "last_trade_date",
        "currency": "ccy",
        **_OPTION_TERMS,
        "expiry": f"{_OPTION_TERMS['expiry']} exdate expir_date expire_date",
    },
    "corporate_actions": {"ex_date": "ex_dividend_date", "symbol": "ticker", "kind": "type action"},
    "events": {
        "date": f"{EARNINGS_DATES} datetime day as_of",
        "symbol": "ticker act_symbol code underlying",
        "kind": "event_type",
        "timing": "time_of_the_day time_of_day report_time reporting_time release_time earnings_time "
        "earnings_call_time before_after_market start_datetime_type annc_tod when hour session time",
    },
    "futures_prices": {
        "date": _DATE,
        "product": "root",
        "expiry": _OPTION_TERMS["expiry"],
        "settle": "settlement settlement_price",
        "contract": "futures",
    },
    "treasury_yields": {"date": _DATE, "yield_pct": "yield"},
    "rates": {"date": _DATE, "rate_pct": "rate"},
    "implied_vols": {"date": _DATE, "symbol": "ticker", "vol": "implied_vol iv"},
    "treasuries": {"symbol": "cusip", "coupon_pct": "coupon", "issued": "issue_date", "maturity": "maturity_date"},
    "securities": {"symbol": "ticker"},
    "limits": {"minimum": "min", "maximum": "max"},
}


@lru_cache
def vocabulary(table: str) -> dict[str, list[str]]:
    """Each field's words. The fields are the table's columns, and those from which a layout makes them."""
    aliases = {column.name: "" for column in TABLES[table].columns} | _ALIASES.get(table, {})
    return {field: [word(name) for name in (field, *names.split())] for field, names in aliases.items()}


def places_of(names: Mapping[str, Iterable[str]], header: Row) -> dict[str, int]:
    """The place in the header of each field that it has, under the first of that field's words."""
    words = [word(name) for name in header]
    found = {field: next((name for name in own if name in words), None) for field, own in names.items()}
    return {field: words.index(name) for field, name in found.items() if name}


def find_fields(table: str, header: Row) -> dict[str, int]:
    places = places_of(vocabulary(table), header)
    # A data frame of closes is saved with no name over its dates.
    is_frame = len(header) > 1 and not header[0] and any(header) and all(map(str.isupper, filter(None, header)))
    return {"date": 0} if table == "prices" and is_frame and not places else places


def refuse_twins(places: dict[str, int], cells: Cells) -> None:
    """Either of two columns with one name might be the one that is meant."""
    words = [word(name) for name in cells.header]
    for field, place in places.items():
        if words.count(words[place]) > 1:
            raise InputError(f"{cells.label}: the header has two columns named {field}. Remove one.")
