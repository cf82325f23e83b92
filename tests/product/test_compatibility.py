"""Warehouses that earlier code stored. What-if and explain run their stored SQL on today's UDFs."""

import os
import shutil
import sys
from pathlib import Path

import duckdb
import ibis
import pytest

import tailhouse as package
from support.command import command
from support.stored import stored_warehouse
from tailhouse.cli.findings import print_findings, stored_findings
from tailhouse.cli.rows import Format
from tailhouse.ingest.provenance import FORMAT_VERSION
from tailhouse.replay.charges import SHOWN
from tailhouse.replay.explain import explain

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# `make test` installs it there, apart from the DuckDB that tailhouse runs on.
NEWEST_CLIENT = Path(sys.prefix, "newest-duckdb")
READ_EVERYTHING = """
import duckdb, pathlib, sys
assert duckdb.__version__ > sys.argv[2], duckdb.__version__
for file in pathlib.Path(sys.argv[1]).glob("*.duckdb"):
    client = duckdb.connect(file, read_only=True, config={"threads": 1})
    for schema, name in client.sql("select table_schema, table_name from information_schema.tables").fetchall():
        client.sql(f'select sum(hash(one)) from "{schema}"."{name}" as one').fetchall()
    if file.stem == "tailhouse":
        print(*client.sql('''
            select shortfall(pnl, 0.99) / es, value_at_risk(pnl, 0.99) / var
            from margin, (select pnl_of(['COLLAR']) as pnl) where account = 'COLLAR'
        ''').fetchall()[0])
"""


def assert_the_newest_client_reads(warehouse):
    if not NEWEST_CLIENT.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the newest DuckDB is not installed: use make test")
    environment = os.environ | {"PYTHONPATH": str(NEWEST_CLIENT)}
    outcome = command("python", "-c", READ_EVERYTHING, warehouse, duckdb.__version__, env=environment)
    assert outcome.returncode == 0, outcome.stderr
    assert list(map(float, outcome.stdout.split())) == pytest.approx([1, 1])


@pytest.fixture(scope="module", params=range(1, FORMAT_VERSION + 1))
def old(request, tmp_path_factory):
    return package.open(stored_warehouse(request.param, tmp_path_factory.mktemp("stored")))


def test_every_table_opens_and_so_does_the_report(old, tmp_path):
    with duckdb.connect(old.path, read_only=True) as connection:
        for schema, name in connection.sql("select schema, name from (show all tables)").fetchall():
            connection.sql(f"from {schema}.{name}").to_arrow_table()
    assert old.scenario_pnl.count().execute() == 200 * old.margin_history.count().execute() == 200 * 14
    assert old.scenario_prices.underlying.nunique().execute() == 2
    assert "MARKET_MAKER" in old.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_newest_duckdb_reads_its_tables_views_and_macros(old):
    assert_the_newest_client_reads(old.path.parents[2])


def test_the_newest_duckdb_reads_todays_run_and_history(demo):
    assert_the_newest_client_reads(demo[1])


def test_its_positions_add_up_to_its_accounts_in_every_scenario(old):
    for parts in (old.position_pnl, old.underlying_pnl):
        sums = parts(old.margin.account.to_list()).group_by("account", "scenario").aggregate(pnl=ibis._.pnl.sum())
        found, stored = (rows.order_by("account", "scenario").pnl.to_list() for rows in (sums, old.scenario_pnl))
        assert found == pytest.approx(stored, rel=1e-9, abs=1e-6)


def test_without_stress_tables_it_is_to_be_run_again(old):
    if not hasattr(old, "stress_results"):
        for shocks in (None, {"SPX": -20}):
            with pytest.raises(package.InputError, match="Run its folder again"):
                old.stress(shocks=shocks)


def test_its_findings_are_listed(old, capsys):
    print_findings(stored_findings(old.path), Format.TABLE)
    listed = capsys.readouterr().out
    assert all(message in listed for message in old.data_quality.message.to_list())


def test_its_accounts_under_new_names_get_the_stored_margins(old, tmp_path):
    book = old.sql("select 'NEW_' || account as account, symbol, quantity, role from position_values")
    book.to_csv(tmp_path / "book.csv")
    redone = old.what_if(positions=tmp_path / "book.csv").to_pyarrow()
    stored = old.margin.order_by("account").to_pyarrow()
    # Add-ons belong to the old names.
    for name in set(SHOWN) - {"add_ons", "total", "excess"}:
        assert redone[name].to_pylist() == pytest.approx(stored[name].to_pylist(), rel=1e-9, abs=1e-6), name


def test_it_is_explained_against_a_run_with_other_settings_and_columns(old, demo, tmp_path):
    new = shutil.copytree(min(demo[1].glob("runs/*")), tmp_path / "run") / "tailhouse.duckdb"
    with duckdb.connect(new) as connection:
        for table in ("settings", "positions", "securities"):
            connection.execute(f"alter table input.{table} add column later int default 1")
    rows = explain(old.path, new).to_pylist()
    assert len(rows) == 14
    for row in rows:
        assert row["positions"] + row["market"] + row["settings"] == pytest.approx(row["change"], rel=1e-9)
        assert 0 not in (row["market"], row["settings"])


def test_its_models_are_not_mixed_with_those_of_other_code(old, tmp_path, monkeypatch):
    # The newest sample may be of this very code.
    monkeypatch.setattr("tailhouse.building.sources.code_digest", lambda: "other")
    (book := tmp_path / "book.csv").write_text("account,symbol,quantity\nA,USD,1\n")
    with pytest.raises(package.InputError, match="another version of tailhouse"):
        package.run(from_run=old.id, positions=book, warehouse=old.path.parents[2])
