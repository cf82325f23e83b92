"""Refuses a name that refers to nothing. A misspelled affiliate would go uncharged, and a limit unchecked."""

import duckdb

from tailhouse.ingest.errors import InputError

_UNKNOWN_AFFILIATE = """
from (select source_file, source_row, unnest(string_split(affiliated_symbols, ', ')) as symbol from input.accounts)
where symbol not in (
    select symbol from input.prices
    union select symbol from input.securities
    except select symbol from input.treasuries
)
order by all
limit 1
"""
_RESPELLED_ACCOUNT = """
with held as (select distinct account from input.positions),
named as (
    select source_file, source_row, account from input.add_ons
    union all select source_file, source_row, account from input.accounts
)
select source_file, source_row, named.account, held.account
from named inner join held on upper(ltrim(named.account, '0')) = upper(ltrim(held.account, '0'))
where named.account not in (from held) and (source_file, held.account) not in (select (source_file, account) from named)
order by all
limit 1
"""
_UNKNOWN_HOLDER = """
select source_file, source_row, account, member
from input.limits
where
    member not in (select member from input.accounts where member is not null) and member is not null
    or ? and account not in (
        select account from input.positions
        union select account from input.accounts
        union select account from input.strategies
    )
order by all
limit 1
"""


def check_account_names(connection: duckdb.DuckDBPyConnection) -> None:
    """A spreadsheet drops leading zeros, and the account would then lose its add-ons."""
    for file, row, named, held in connection.execute(_RESPELLED_ACCOUNT).fetchall():
        raise InputError(
            f"{file}, row {row}: the account {named} has no positions, but {held} has. Spell it alike in both files. "
            f"If they are different accounts, give {held} a row here too."
        )


def check_affiliates(connection: duckdb.DuckDBPyConnection) -> None:
    if connection.execute("from input.accounts where affiliated_symbols is not null limit 1").fetchall():
        for file, row, symbol in connection.execute(_UNKNOWN_AFFILIATE).fetchall():
            raise InputError(
                f"{file}, row {row}: affiliated_symbols names {symbol}, which is no stock or fund in prices. Check "
                "the symbol. If it is right and nobody holds it, give it a row in securities."
            )


def check_limits(connection: duckdb.DuckDBPyConnection, is_whole_book: bool) -> None:
    """Positions given in place of the folder's may lack an account. Its limits are then reported as unchecked."""
    for file, row, account, member in connection.execute(_UNKNOWN_HOLDER, [is_whole_book]).fetchall():
        raise InputError(
            f"{file}, row {row}: the account {account} is in neither positions nor accounts. Check its name. If it "
            "holds nothing on some days, list it in accounts."
            if member is None
            else f"{file}, row {row}: no row of accounts has the member {member}. Check its name, or add its accounts."
        )
