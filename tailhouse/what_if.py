"""The margin of accounts after a change of positions, on a stored run's scenarios.

An account's scenarios are a sum over underlyings. So only the touched ones are simulated again, as they are now and as
they were, and the rest is carried over. The two riskiest other stocks are redone too, for the concentration stress.
"""

import difflib
import math
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import pyarrow as pa

from tailhouse.ingest import symbols
from tailhouse.ingest.errors import InputError
from tailhouse.replay import Replay

CHARGES = ("base", "error_compensation", "stress", "risk_reversal", "liquidation_cost", "add_ons")
SHOWN = ("nav", "collateral", "es", *CHARGES, "total", "excess")
_POSITIONS = "account, symbol, role, quantity, place"


def after_trades(replay: Replay, account: str, changes: Mapping[str, Sequence[tuple[str, float]]]) -> pa.Table:
    """`changes` holds, for each role, the symbols and quantities to add."""
    known = [name for (name,) in replay.rows("select account from tailhouse.margin")]
    if account not in known:
        nearest = difflib.get_close_matches(account, known, n=1, cutoff=0)[0]
        raise InputError(f"The run has no account {account}. The nearest is {nearest}. For a new one, give positions.")
    trades = [(symbols.canonical(symbol), role, float(amount)) for role in changes for symbol, amount in changes[role]]
    for symbol, _, quantity in trades:
        if not symbol or not math.fabs(quantity) <= 1e15:
            raise InputError(f"The trade {symbol}={quantity} needs a symbol and a finite quantity.")
    replay.reset()
    replay.replace(
        "input_positions",
        """
        select * from tailhouse.input.positions where account = $1
        union all by name
        select $1 as account, unnest($2::varchar[]) as symbol, unnest($3::varchar[]) as role,
            unnest($4::double[]) as quantity, 'trades' as source_file,
            unnest(range(1, len($2::varchar[]) + 1)) as source_row
        """,
        [account, *([trade[n] for trade in trades] for n in range(3))],
    )
    return _margin(replay)


def with_positions(replay: Replay, files: Sequence[Path], account: str | None, say: Callable[[str], None]) -> pa.Table:
    """Every account in the files, or just that one, with nothing but the positions given there."""
    from tailhouse.ingest.cells import Reading
    from tailhouse.ingest.reader import load_table
    from tailhouse.ingest.settings import Settings
    from tailhouse.ingest.tables import TABLES

    (stored,) = replay.query("select as_of, date_order, decimal_mark, code_page from tailhouse.settings").to_pylist()
    reading = Reading(Settings(**stored), stored["as_of"])
    load_table(replay.connection, TABLES["positions"], {str(path): path for path in files}, reading)
    for note in reading.notes:
        if note.severity == "warning":
            say(note.message)
    for row in reading.set_aside:
        say(f"{row.source_file}, row {row.source_row} was set aside: {row.reason}")
    replay.reset()
    replay.replace("input_positions", "from memory.input.positions where account = coalesce(?, account)", [account])
    if not replay.rows("from input_positions limit 1"):
        raise InputError(f"The positions given have no account {account}. Check its name.")
    return _margin(replay)


def fallbacks(replay: Replay) -> list[str]:
    """Warnings that the last what-if relies on, and the run did not."""
    found = f"select message from {replay.build('fallback_findings')}"
    return [text for (text,) in replay.rows(f"{found} except select message from tailhouse.data_quality order by 1")]


def _margin(replay: Replay) -> pa.Table:
    run = replay.connection.execute
    run(f"create or replace table wanted as select {_POSITIONS} from {replay.build('stg_positions')}")
    # Only an account that was margined has scenarios to carry over.
    run("""
        create or replace table stored as
        select * from tailhouse.valued_positions
        where account in (select account from wanted)
            and account in (select account from tailhouse.margin where status = 'ok')
    """)
    replay.replace(
        "stg_positions",
        """
        select symbol from wanted full join stored using (account, symbol, role)
        where wanted.quantity is distinct from stored.quantity
        """,
    )
    run(f"""
        create or replace table redone as
        with touched as (select list(distinct underlying) as underlyings from {replay.build("held_symbols")})
        select unnest(underlyings) as underlying from touched
        union
        select unnest(list_filter(stocks, lambda stock: not list_contains(coalesce(underlyings, []), stock))[:2])
        from tailhouse.account_pnl, touched
        where account in (select account from stored)
    """)
    run("create or replace table kept as from stored anti join redone using (underlying)")
    # No account's name starts with a space, so these stand for the same accounts before the change.
    replay.replace(
        "stg_positions",
        """
        select * from wanted anti join kept using (account, symbol, role)
        union all
        select ' ' || account, symbol, role, quantity, '' from stored semi join redone using (underlying)
        where account in (select account from kept where is_simulated)
        union all
        select distinct ' ' || account, 'USD', 'collateral', 0, '' from kept where is_simulated
        """,
    )
    replay.replace(
        "valued_positions",
        f"select * replace (false as is_pledged) from (from {replay.build('valued_positions')} union all from kept)",
    )
    replay.replace(
        "carried_pnl",
        """
        select account, ' ' || account as before, pnl, perfect, zero from tailhouse.account_pnl
        where account in (select account from kept where is_simulated)
        """,
    )
    before = ", ".join(f"before.{name} as {name}_before" for name in ("total", *(n for n in SHOWN if n != "total")))
    return run(f"""
        select margin.*, {before}
        from {replay.build("margin")} as margin left join tailhouse.margin as before using (account)
        where account in (select account from wanted)
        order by account
    """).to_arrow_table()
