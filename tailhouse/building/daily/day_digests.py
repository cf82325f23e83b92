"""A digest of all that each day's run rests on. Adding later days to the input leaves it as it was."""

import hashlib
from datetime import date

import duckdb

from tailhouse.building.plan import code_digest
from tailhouse.building.sources import InputFolder
from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.tables import books
from tailhouse.ingest.tables.folder import load_folder
from tailhouse.udfs.market.calendar import business_days

# No model sees a row of these from after the day that it margins. Any other table may tell of the future.
_CUT_AT_THE_DAY = ("prices", "option_quotes", "futures_prices", "treasury_yields", "implied_vols", "rates")
# Unlike xor, a sum does not lose a row that is there twice.
_SUM = "sum(hash(*columns(* exclude (source_file, source_row))))"
# A statement may have several report dates, and a chain may have no date. Their bytes stand for them.
_READ_AS_OF_THE_DAY = f"""
select source_file, sha256 from input.files
where (input_table = 'positions' and layout <> '{books.LAYOUT}')
    or source_file in (select subject from input.notes where check_name = 'undated_chain')
"""


def day_digests(source: InputFolder, first: date, last: date) -> tuple[dict[date, str], bool, bool]:
    """Each business day's digest, whether each day has its own book, and whether a limit looks at the day before.

    Raises `InputError` if the input is unusable, or a day lacks its book or its prices.
    """
    if not (days := business_days(first, last)):
        raise InputError(f"There is no business day from {first} to {last}. Check the dates.")
    with duckdb.connect() as connection:
        settings = {**source.settings, "as_of": days[-1]}
        load_folder(connection, source.path(), "", settings, source.positions, True, (days[0], days[-1]))
        ((start, end),) = connection.execute("select min(date), max(date) from input.prices").fetchall()
        if days[0] < start or days[-1] > end:
            raise InputError(f"prices runs from {start} to {end}. Give --from and --to within those, or add prices.")
        by_day = {}
        if books.has_books(connection):
            books.require_books(connection, days)
            by_day = dict(
                connection.execute(f"select book_date, {_SUM} from input.{books.EVERY_BOOK} group by 1").fetchall()
            )
        always = _undated(connection), source.models.files if source.models else None
        looks_back = bool(connection.execute("from input.limits where measure = 'total_change'").fetchall())
        sums = [dict(connection.execute(_so_far(name), [days]).fetchall()) for name in _CUT_AT_THE_DAY]
    parts = {day: (day, always, by_day.get(day), [table.get(day) for table in sums]) for day in days}
    digests = {day: hashlib.sha256(repr(part).encode()).hexdigest() for day, part in parts.items()}
    return digests, bool(by_day), looks_back


def _undated(connection: duckdb.DuckDBPyConnection) -> list[object]:
    queries = [f"select {_SUM} from input.{name}" for name in TABLES if name not in (*_CUT_AT_THE_DAY, "positions")]
    queries += [
        "select * exclude (as_of) from input.settings",
        "select source_file, suite from input.expectations",
        _READ_AS_OF_THE_DAY,
    ]
    return [code_digest(), *(connection.execute(query).fetchall() for query in queries)]


def _so_far(table: str) -> str:
    return f"""
        with sums as (select date, {_SUM} as total from input.{table} group by date)
        select day, sum(total) from unnest(?::date[]) as days(day) inner join sums on date <= day group by day
    """
