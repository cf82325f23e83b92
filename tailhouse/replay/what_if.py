"""The margin of accounts after a change of positions, on a stored run's scenarios."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from tailhouse.ingest import limits
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.record import SetAside
from tailhouse.ingest.tables.needs import find_needs
from tailhouse.ingest.tables.new_positions import read_positions
from tailhouse.ingest.tables.reader import refuse_needed_faults
from tailhouse.ingest.values import symbols
from tailhouse.messages import TOO_LOW, as_warning
from tailhouse.replay.accounts import refuse_unknown
from tailhouse.replay.carry_over import hold_changed
from tailhouse.replay.charges import SHOWN
from tailhouse.replay.engine import Replay

_BEFORE = ", ".join(f"before.{name} as {name}_before" for name in dict.fromkeys(("total", *SHOWN)))
_ANSWER = f"""
select margin.*, {_BEFORE}
from {{margin}} as margin left join tailhouse.margin as before using (account)
where account in (select account from wanted)
order by account
"""
_NEW_SYMBOLS = """
create or replace table new_symbols as
select symbol from input_positions where quantity <> 0 except select symbol from tailhouse.input.needs
"""
# A finding that counts what is held has counted the new symbols alone, so it is new even if the run had the same words.
_NEW_WARNINGS = """
select check_name, message from {data_quality} as found
where severity = 'warning' and check_name <> 'charge_without_account' and (
    regexp_matches(message, '^[0-9,]+ held ')
    or message not in (select message from tailhouse.data_quality as shown where shown.is_held >= found.is_held)
)
order by message
"""


def open_replay(database: Path) -> Replay:
    """One replay answers any number of questions, one at a time."""
    replay = Replay(database, skips=True)
    # On a few rows, these take longer than they save.
    replay.connection.execute("set disabled_optimizers = 'common_subplan,compressed_materialization'")
    return replay


def what_if(
    replay: Replay,
    account: str | None,
    changes: Sequence[tuple[str, str, float]],
    positions: Sequence[Path],
    warn: Callable[[str], None],
) -> pa.Table:
    """`changes` holds the symbol, role and quantity of each thing to add to the account."""
    if bool(changes) == bool(positions) or (changes and account is None):
        raise InputError("A what-if needs either an account and its trades, or a file of positions.")
    replay.reset()
    # A few trades make small tables, on which each further thread only adds set-up.
    replay.connection.execute("set threads = 1" if changes else "reset threads")
    if changes:
        _add_trades(replay, str(account), changes)
    else:
        _read_positions(replay, positions, account, warn)
    if new_symbols := replay.rows(_NEW_SYMBOLS)[0][0]:
        _find_needs(replay)
    new_marks = _settle_marks(replay)
    # The stored scenarios hold only at the stored marks.
    origin = "null::varchar" if new_marks else "account"
    hold_changed(replay, f"select *, {origin} as origin from {replay.build('stg_positions')}")
    margin = replay.query(_ANSWER)
    replay.keep_all_built()
    if new_symbols or new_marks:
        _warn_of_new_symbols(replay, warn)
    if positions:
        _warn_of_new_accounts(replay, warn)
    return margin


def _add_trades(replay: Replay, account: str, changes: Sequence[tuple[str, str, float]]) -> None:
    known = [name for (name,) in replay.rows("select account from tailhouse.margin")]
    refuse_unknown(account, known, "For a new one, give positions.")
    trades = [_trade(*change) for change in changes]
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


def _trade(symbol: str, role: str, amount: float) -> tuple[str, str, float]:
    with suppress(TypeError, ValueError, OverflowError):
        if isinstance(symbol, str) and (name := symbols.canonical(symbol)) and abs(float(amount)) <= 1e15:
            return name, role, float(amount)
    raise InputError(f"The trade {symbol}={amount} needs a symbol and a finite quantity.")


def _read_positions(replay: Replay, files: Sequence[Path], account: str | None, warn: Callable[[str], None]) -> None:
    """Every account in the files, or just that one, with nothing but the positions given there."""
    reading = read_positions(replay.connection, files, "tailhouse.input")
    for note in reading.notes:
        if note.severity == "warning":
            warn(as_warning(note.check_name, note.message))
    for file in reading.files:
        if not file.rows_read:
            warn(f"{TOO_LOW} {file.source_file} gave no rows of positions. Check that it is the right file.")
    for row in reading.set_aside:
        warn(f"{row.source_file}, row {row.source_row} was set aside: {row.reason}")
    replay.replace("input_positions", "from memory.input.positions where account = coalesce(?, account)", [account])
    ((accounts, scenarios),) = replay.rows(
        "select count(distinct account), (select scenarios from tailhouse.settings) from input_positions"
    )
    if not accounts:
        raise InputError(f"The positions given have no account {account}. Check its name.")
    limits.check_accounts(accounts, scenarios)


def _find_needs(replay: Replay) -> None:
    """Note which market data the positions rest on. As in a run, a row of it that could not be read is refused."""
    faults = [SetAside(*row) for row in replay.rows("from tailhouse.input.set_aside where subject is not null")]
    with replay.connection.cursor() as cursor:
        cursor.execute("create schema if not exists input")
        for name in ("positions", "products", "contracts", "treasuries"):
            cursor.execute(f"create or replace table input.{name} as from " + replay.build(f"input_{name}"))
        cursor.register("needs", find_needs(cursor))
        cursor.execute("create or replace table input.needs as from needs")
        refuse_needed_faults(cursor, faults)
    replay.replace("input_needs", "from memory.input.needs")


def _settle_marks(replay: Replay) -> bool:
    """A contract has one mark, which depends on all who hold it. One whose mark changes joins `new_symbols`."""
    changed, positions = 0, "from input_positions union all by name from tailhouse.input.positions"
    if replay.has("contract_marks") and replay.rows(f"from ({positions}) where mark is not null limit 1"):
        replay.connection.execute("create or replace table asked as from input_positions")
        replay.replace("input_positions", f"{positions} where account not in (select account from asked)")
        new, old = f"from {replay.build('contract_marks')}", "from tailhouse.contract_marks"
        differing = f"({new} except {old}) union all ({old} except {new})"
        ((changed,),) = replay.rows(f"insert into new_symbols select symbol from ({differing})")
        replay.keep("contract_marks")
        replay.replace("input_positions", "from asked")
    replay.keep("contract_marks")
    return bool(changed)


def _warn_of_new_symbols(replay: Replay, warn: Callable[[str], None]) -> None:
    """The run has warned of what its own positions rely on, so its findings are worked out for the new symbols only."""
    for model in ("held_contracts", "contract_values"):
        new = "symbol in (select symbol from new_symbols intersect select symbol from wanted)"
        replay.replace(model, f"from {replay.build(model)} where {new}")
    replay.keep("stress_findings")
    for check, message in replay.rows(replay.sql(_NEW_WARNINGS)):
        warn(as_warning(check, message))


def _warn_of_new_accounts(replay: Replay, warn: Callable[[str], None]) -> None:
    """An account under another name, such as that of its file, would lose its add-ons, SPAN figure and affiliates."""
    ((new,),) = replay.rows("select min(account) from wanted anti join tailhouse.margin using (account)")
    uncharged = "select min(subject) from {charge_findings} where check_name = 'charge_without_account'"
    if new is not None and (absent := replay.rows(replay.sql(uncharged))[0][0]):
        warn(
            f"{TOO_LOW} The account {new} is new to the run, and {absent}, which has charges of its own, is not among "
            "these positions. If they are one account, give it the run's name."
        )
