"""A stored run's accounts under one more stress scenario. Only the stress models are redone, and for it alone."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from tailhouse.ingest.errors import InputError
from tailhouse.replay.accounts import refuse_unknown
from tailhouse.replay.asked_scenario import Scenario

if TYPE_CHECKING:
    import duckdb
    import pyarrow as pa

    from tailhouse.replay.engine import Replay

_BOOKS_OF_ONE = """
select books.* replace (list_filter(books.holdings, lambda held: held.account = accounts.number) as holdings)
from tailhouse.books, tailhouse.held_accounts as accounts
where accounts.account = $1
    and books.underlying in (select underlying from tailhouse.valued_positions where account = $1 and is_simulated)
"""


def check_question(connection: duckdb.DuckDBPyConnection, account: str | None) -> None:
    """The connection has the run as its catalog `tailhouse`."""
    if not connection.sql("from duckdb_tables() where table_name = 'stress_results'").fetchall():
        raise InputError("This run was made before tailhouse had stress tests. Run its folder again.")
    if account is not None:
        refuse_unknown(account, [name for (name,) in connection.sql("select account from tailhouse.margin").fetchall()])


def stress(replay: Replay, account: str | None, scenario: Scenario) -> pa.Table:
    """The rows of `stress_results`. Until it is reset, the replay also has the scenario's other result tables."""
    check_question(replay.connection, account)
    ((as_of, as_written),) = replay.rows("select as_of, meant_as_written from tailhouse.settings")
    if "stress_scenarios" not in as_written:
        scenario.refuse_fractions()
    if scenario.days and scenario.days[1] > as_of:
        raise InputError(f"The replay ends on {scenario.days[1]}, after the run's as-of date. End it by {as_of}.")

    replay.reset()
    # One account makes small tables, on which each further thread only adds set-up.
    replay.connection.execute("reset threads" if account is None else "set threads = 1")
    _replace_scenarios(replay, scenario)
    replay.replace("stress_definitions", f"from {replay.build('stress_definitions')} where origin = 'input'")
    if not scenario.days:
        # A large run would have to work its returns out again.
        replay.replace("past_moves", "from tailhouse.past_moves limit 0")
    replay.replace("slide_points", "from tailhouse.slide_points limit 0")
    # An American option is priced on one tree for all its points, so dropping these would change the seventh digit.
    replay.keep("portfolio_margin_points")
    if account is not None:
        replay.keep("account_pnl")
        replay.keep("margin")
        replay.replace("books", _BOOKS_OF_ONE, [account])
    return replay.query("from {stress_results} where account = coalesce(?, account) order by account", [account])


def _replace_scenarios(replay: Replay, scenario: Scenario) -> None:
    rows = [row | {"scenario": scenario.name, "source_row": str(n)} for n, row in enumerate(scenario.rows(), 1)]
    types = {name: kind for name, kind, *_ in replay.rows("describe tailhouse.input.stress_scenarios")}
    replay.replace(
        "input_stress_scenarios",
        f"select unnest(from_json_strict(?, '{json.dumps([types])}'), recursive := true)",
        [json.dumps([dict.fromkeys(types) | row for row in rows])],
    )
    if faults := replay.query("select message from {stress_summary} order by message")["message"].to_pylist():
        message = faults[0]
        for row in rows:
            message = message.replace(f"{row['source_file']}, row {row['source_row']}", row["source_file"])
        raise InputError(message)
