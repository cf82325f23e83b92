"""What statements call things. Patterns named for a header or a heading are matched against its `word`."""

import re
from functools import lru_cache

from tailhouse.ingest.values.words import word

LONG = frozenset("long l lng lg buy b bought bot purchase + 1 +1 kauf achat compra".split())  # noqa: SIM905
SHORT = frozenset("short s sh sht shrt sell sold sld sale ss written writer - -1 verkauf vente venta".split())  # noqa: SIM905
BUYS = re.compile(r"(you)?(buy|bought)\w*|bot|bt[oc]|b|purchase|cover|reinvest\w*")
SELLS = re.compile(r"(you)?(sell|sold)\w*|sld|st[oc]|s|ss|sale|short(sale|sell)")
LOT = re.compile(r"(tax|open|sub)?lots?(detail|level)?\d*|details?|leg|child")

# Cash comes in pools, which add up. Two figures for one pool do not.
_CASH = {
    "cash": r"cash(and)?(cash)?(investments?|equivalents?|alternatives?|sweep(vehicle|balance)?|moneymarket)"
    r"|(total|net|ending|closing|sweep|core|usd?|free|brokerage)?cash(balance|usd|position|credit)?"
    r"|(bank|deposit|cash)sweep|usdollars?|usd(cur|curncy|currency)",
    "futures": "futurescash(balance)?",
    "pending": "pendingactivity",
    "debit": "margin(debit|loan)(balance)?|debitbalance",
    "margin": "marginbalance",
}
NET_VALUE = re.compile(
    r"net(liq|liquidat(ing|ion)|account|asset)?value|netliq(uidation)?|(total)?(account|portfolio)value|networth"
    r"|totalassets|accountequity"
)
TOTAL = re.compile(
    r"(?i)(.{0,60} )?(sub-? ?)?totals?( for .*| \(.*\)| (market )?value| (long|short)s?| of .*)?:?"
    r"|totals? (account|portfolio|positions|holdings|equities|stocks|options|futures|bonds|securities|investments)\b.*"
    r"|sum:|summe:?|gesamt:?"
)
# Figures of an account that are no part of what it holds.
OTHER_FIGURE = re.compile(
    r"(buying|purchasing)power|available|^(overall|total|days?|open|(un)?reali[sz]ed)(pl|pnl|gain|cost|change)|ytd$"
    r"|requirement|^bpadjustment|^excess|^equitypercentage"
)
ACCRUED = re.compile(r"accrued(interest|income|dividends?)|(interest|dividend)accruals?")
UNLISTED_FUTURES = re.compile(r"futurespositions(market)?value")

TRADE_HEADER = re.compile(
    r"(exec|execution|fill|order|trade)(time|id|type|status|qty)|tif|timeinforce|poseffect|timeplaced|limitprice"
    r"|fill(ed)?(price|qty|quantity)|trans(action)?(code|type|id|date)|(net|sales?|total)?proceeds|netamount|datesold"
    r"|ibcommission|opencloseindicator|actiondescription|(reali[sz]ed|closed?|exit|sale|sell)date|exitprice"
)
MAYBE_TRADE_HEADER = re.compile(r"commissions?(and)?(fees?)?|fees(comm)?|settle(ment)?date|action|activity(type)?")
INCOME_HEADER = re.compile(r"(gross|net)(rate|amount)|dividendamount|priormtmpnl")
HOLDING_HEADER = re.compile(
    r"(market|mkt|mark|current|position)val\w*|mark(price)?|(last|current|market)price|\w*unreali[sz]ed\w*|netliq"
    r"|opentradeequity|settle(ment)?price"
)
_WHICH = r"(account|recent|todays|open|working|pending|filled|cancell?ed|executed|stock|equity|options?|futures|daily)*"
TRADE_HEADING = re.compile(
    rf"{_WHICH}((trade|transaction|execution|fill|activity|confirmation)s?|purchases?(and)?sales?)"
    r"(history|details?|list|log|activity|confirmations?)?|history"
)
OTHER_HEADING = re.compile(
    rf"{_WHICH}orders?(history|book|status)?|watchlist|(prior|previous|opening|starting|yesterdays?)(day|period|month)?"
    r"(positions|holdings)|(closed|expired)(positions|lots|options)|reali[sz]ed(gains?|pl|profit)\w*"
    r"|profits?(and)?loss(es)?|dividends?(received|paid|accruals|(and)?interest)?|income|interest|fees|transfers"
    r"|corporateactions|deposits(and)?withdrawals|(account|forexaccount)(summary|information)|filtersapplied|footnotes"
    r"|(forex|crypto\w*)statements|(asset)?allocation|performance"
)
# An account may be called any of these too.
AMBIGUOUS_HEADING = re.compile("income|dividends?|interest|performance|(asset)?allocation|history|activity|transfers")
DOUBTFUL_HEADING = re.compile(r"trades|transactions|orders|history|closed|(?<!un)reali[sz]ed|previous|prior|pending")
OTHER_HEADER = re.compile(r"pl(open|day|ytd)|sortby|buyingpower|(total|days?)gain|gainloss|fieldname|amount|balance")
LEDGERS = {"cashbalance": "cash", "futuresstatements": "futures"}
_CLASSES = frozenset(
    """account all and as at bond bonds cash commodities current date derivatives detail details equities equity et etf
    etfs fixed for fund funds future futures holding holdings income index long longs lot lots market money mutual of on
    open option options other others page pm am portfolio position positions report securities short shorts statement
    stock stocks summary tax the treasuries us view continued calls puts jan feb mar apr may jun jul aug sep oct nov dec
    january february march april june july august september october november december""".split()  # noqa: SIM905
)
_CLASS_NOUNS = re.compile(
    r"bond|cash|commod|deriv|equit|etf|fixedincome|funds|future|holding|long|lot|option|other|position|securit|short|stock"
    r"|treasur|calls|puts|page|asof|date"
)

# Columns that cannot change what a position is.
HARMLESS = re.compile(
    "desc|name|price|cost|value|gain|loss|change|chng|pl$|^pl|pnl|profit|return|percent|ofacc|weight|note|comment|date"
    "|yield|rating|reinvest|sector|industry|^ignored|^days$|^dte$|delta|gamma|theta|vega|^bpeffect|liquidatelast|isin"
    "|conid|figi|basis|term$|holdingperiod|^spc$|dividend|volume|commission|^$"
    "|^(open|high|low|bid|ask|time|fees?)$"
)
OPINION = re.compile("rating|recommend|analyst|signal|outlook|term$|holdingperiod|^ignored|reinvest")
AS_OF = ("asof", "asofdate", "asat", "positiondate", "valuationdate")
# Columns that sort an account's positions into groups.
GROUPING = re.compile("strateg|spread|group|trade|order|ref|lot|tag|basket|theme|class|categor|type|code|exch|tier")
OWN_DATE = re.compile(
    "acqui|purchas|bought|open|entry|entered|trade|since|holdingperiod|div|exdate|pay|earning|matur|issue|coupon|call"
    "|updated|modified|created|settle|vest|grant|lot|^ignored"
)

_ASSETS = {
    "future_option": r"fop|fsfop|futures?options?|options?onfutures?",
    "option": r"(equity|stock|index|equityandindex)?(opt|options?)|calls?|puts?",
    "future": r"fut|futures?",
    "bond": r"bonds?|bills?|fixedincome|treasur(y|ies)(bills?|notes?|bonds?)?|govt",
    "cash": r"cash|currency|cash(and)?(moneymarket|(cash)?equivalents?)|moneymarket(funds?)?",
    "other": r"crypto\w*|cfds?|war|warrants?|forex|fx|swaps?|cmdty",
    "share": r"stk|(common)?stocks?|equit(y|ies)|etfs?|(mutual)?funds?|shares?|adr",
}
_CODES = "EUR GBP GBX JPY CAD AUD HKD CHF CNY CNH DKK INR MXN NOK NZD SEK SGD KRW BRL ZAR PLN ILS TWD CZK HUF"
CURRENCIES = {"€": "EUR", "£": "GBP", "¥": "JPY", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "HK$": "HKD", "GBp": "GBP"}
CURRENCIES |= {code: code for code in _CODES.split()}
_EXCHANGES = {
    "GBP": "lse lseetf xlon lon london",
    "CAD": "tsx tsxv xtse toronto venture",
    "EUR": "xetra xetr ibis ibis2 fwb frankfurt euronext sbf aeb xpar xams bvme eurex",
    "JPY": "tsej xtks tyo tokyo",
    "HKD": "sehk hkex xhkg",
    "AUD": "asx xasx",
    "CHF": "six xswx ebs",
    # Toronto's, and also Tokyo's.
    "CAD OR JPY": "tse",
}
EXCHANGE_CURRENCIES = {name: currency for currency, names in _EXCHANGES.items() for name in names.split()}
FOREIGN_AMOUNT = re.compile(
    r"[-( ]{{0,3}}({0})[-\d.,' )]{{1,30}}|[-(\d.,' ]{{1,30}}({0})\)?".format("|".join(map(re.escape, CURRENCIES)))
)


def side_of(text: str) -> int | None:
    said = text if text in ("+", "-", "-1", "+1") else word(text)
    return 1 if said in LONG else -1 if said in SHORT else None


@lru_cache(maxsize=4096)
def cash_pool(text: str) -> str | None:
    return next((pool for pool, pattern in _CASH.items() if re.fullmatch(pattern, word(text))), None)


@lru_cache(maxsize=4096)
def asset_kind(text: str) -> str | None:
    return next((kind for kind, pattern in _ASSETS.items() if re.fullmatch(pattern, word(text))), None)


def is_class_heading(text: str) -> bool:
    """Such as `Equity Options` or `Positions as of 6/1/23`, which starts a part of an account and not another."""
    words = re.findall(r"[^\W\d_]+", text.lower())
    if "account" in words and not {"summary", "statement"} & set(words):
        return False
    # Such as Bond Fund or Portfolio 2.
    is_named = re.search(r"(?i)(portfolio|fund)\W*(\d|$)|\.\.\.\d", text)
    return set(words) <= _CLASSES and bool(_CLASS_NOUNS.search("".join(words))) and not is_named


def currency_of_amount(text: str) -> str | None:
    found = FOREIGN_AMOUNT.fullmatch(text)
    return CURRENCIES[found[1] or found[2]] if found else None


def without_currency(text: str) -> str:
    found = FOREIGN_AMOUNT.fullmatch(text)
    return text.replace(found[1] or found[2], "").strip() if found else text


def currency_in(text: str) -> str | None:
    """The currency other than the dollar that a header or a title names."""
    found = next((CURRENCIES[part] for part in re.split(r"[ ()\[\]_,:]", text) if part in CURRENCIES), None)
    spelled = re.search(r"(?i)\b(?:in (euros?|pounds|sterling|yen)|(canadian|australian) dollars?)\b", text)
    names = {"e": "EUR", "p": "GBP", "s": "GBP", "y": "JPY", "c": "CAD", "a": "AUD"}
    return found or (names[(spelled[1] or spelled[2])[0].casefold()[0]] if spelled else None)
