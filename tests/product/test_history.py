"""The history, fed with runs that take milliseconds to make."""

import errno
import os
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path
from unittest.mock import Mock

import duckdb
import pytest

from support.command import called
from support.runs import publish
from tailhouse import store
from tailhouse.ingest.errors import InputError
from tailhouse.ingest.provenance import new_run_id
from tailhouse.store import history, history_file
from tailhouse.store.connections import literal
from tailhouse.store.query_extras import provide

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals, links or resource limits")
MONDAY, TUESDAY, WEDNESDAY = (date(2024, 3, day) for day in (11, 12, 13))


def ask(warehouse, query):
    with duckdb.connect(warehouse / "history.duckdb", read_only=True) as connection:
        return connection.sql(query).fetchall()


def totals(warehouse, table="margin"):
    return [total for (total,) in ask(warehouse, f"select total from {table} order by run_id")]


def taken_in(warehouse, *arguments, **options):
    run_id = publish(warehouse, *arguments, **options)
    history.take_in(warehouse)
    return run_id


def test_a_days_official_run_is_the_pinned_one_or_else_the_last_that_is_not_intraday(tmp_path):
    first, _, noon = publish(tmp_path, MONDAY, 1), publish(tmp_path, MONDAY, 2), publish(tmp_path, MONDAY, 3, True)
    taken_in(tmp_path, TUESDAY, 4, True)
    assert (totals(tmp_path), totals(tmp_path, "official.margin")) == ([1, 2, 3, 4], [2])
    at = ("--warehouse", tmp_path)
    assert called("runs", "pin", noon, *at).stderr == f"The official run of {MONDAY} is {noon}, until it is unpinned.\n"
    assert totals(tmp_path, "official.margin") == [3]

    publish(tmp_path, MONDAY, 5)
    assert called("runs", "prune", "--keep", 1, *at).returncode == called("runs", "pin", first, *at).returncode == 0
    assert (len(store.stored_runs(tmp_path)), totals(tmp_path, "official.margin")) == (1, [1])
    listed = [line.split(",")[2:4] for line in called("runs", "--all", "--format", "csv", *at).stdout.split()[1:]]
    assert listed == [["pinned", "no"], ["replaced", "no"], ["intraday", "no"], ["replaced", "yes"], ["intraday", "no"]]
    called("runs", "unpin", first, *at)
    assert totals(tmp_path, "official.margin") == [5]
    assert "has no run 7" in called("runs", "pin", 7, *at).stderr


def test_readers_see_pruned_runs_and_those_not_yet_taken_in(tmp_path):
    assert history.earlier_margins(tmp_path, WEDNESDAY).num_rows == 0
    publish(tmp_path, MONDAY, 1)
    publish(tmp_path, WEDNESDAY, 3)
    history.prune_into_history(tmp_path, 1)
    publish(tmp_path, TUESDAY, 2)
    assert history.earlier_margins(tmp_path, WEDNESDAY)["total"].to_pylist() == [1, 2]
    provide(connection := duckdb.connect(), store.find_run(tmp_path, None), "margin_history")
    assert connection.sql("select total from margin_history").fetchall() == [(1,), (3,), (2,)]


def test_columns_are_matched_by_name_and_widened_and_text_stays_text(tmp_path):
    text = "=1'); drop table runs; -- {{ 1 + }} $1 \x1b" * 2000
    taken_in(tmp_path, MONDAY, more=f"create table haircuts as select 'A' account, 1 haircut, {literal(text)} as old")
    taken_in(
        tmp_path,
        TUESDAY,
        more="create view haircuts as select true as \"is new\", 0.5::double as haircut, 'B' as account",
    )
    rows = ask(tmp_path, "select * exclude (run_id) from official.haircuts order by as_of")
    assert rows == [(MONDAY, "A", 1, text, None), (TUESDAY, "B", 0.5, None, True)]


def test_runs_of_every_format_are_taken_in_whole_and_read_under_any_name_without_extensions(tmp_path):
    warehouse, expected = tmp_path / "it's here", {}
    for archive in sorted((Path(__file__).parents[1] / "stored").glob("*.tar.xz")):
        with tarfile.open(archive) as packed:
            packed.extractall(tmp_path / archive.name, filter="data")
        shutil.copytree(tmp_path / archive.name / "warehouse/runs", warehouse / "runs", dirs_exist_ok=True)
    for run_id, database in store.stored_runs(warehouse).items():
        with duckdb.connect(database, read_only=True) as run:
            for name in ("margin", "position_values", "risk_factors", "es_contributions", "data_quality"):
                expected[run_id, name] = run.sql(f"from {name}").columns, run.sql(f"from {name}").fetchall()
    assert len(history.prune_into_history(warehouse, 1)) >= 2

    shutil.copyfile(warehouse / "history.duckdb", tmp_path / "copy.db")
    with duckdb.connect(config={"autoload_known_extensions": False, "autoinstall_known_extensions": False}) as client:
        client.execute(f"create table runs as select 1; attach '{tmp_path}/copy.db' as past (read_only)")
        for (run_id, name), (columns, rows) in expected.items():
            kept = (
                client.table(f"past.{name}")
                .filter(f"run_id = '{run_id}'")
                .select(*map(duckdb.ColumnExpression, columns))
            )
            assert kept.fetchall() == rows
        assert client.sql("select distinct run_id from past.official.margin").fetchall() == [(max(expected)[0],)]


@posix
@pytest.mark.parametrize("read_only", [True, False])
def test_a_client_in_another_process_neither_blocks_nor_loses_anything(tmp_path, read_only):
    script = f"""
import sys, duckdb
db = duckdb.connect(sys.argv[1], read_only={read_only})
{read_only} or db.execute("create view mine as select 7")
print(flush=True)
input()
print(db.sql("select sum(total) from margin").fetchone()[0])
"""
    taken_in(tmp_path, MONDAY, 1)
    command = [sys.executable, "-c", script, tmp_path / "history.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
        client.stdout.readline()
        shutil.rmtree(tmp_path / "runs")
        assert history.earlier_margins(tmp_path, TUESDAY)["total"].to_pylist() == [1]
        taken_in(tmp_path, TUESDAY, 2)
        assert (client.communicate("\n")[0].strip(), client.returncode) == ("1.0", 0)
    assert totals(tmp_path) == [1, 2]
    assert read_only or ask(tmp_path, "from mine") == [(7,)]


@posix
def test_a_client_in_this_process_sees_the_next_run_when_it_connects_again(tmp_path):
    taken_in(tmp_path, MONDAY, 1)
    with duckdb.connect(tmp_path / "history.duckdb") as notebook:
        publish(tmp_path, TUESDAY, 2)
        assert len(history.prune_into_history(tmp_path, 1)) == 1
        assert (notebook.sql("select total from margin").fetchall(), totals(tmp_path)) == ([(1,)], [1, 2])


@posix
def test_whatever_a_kill_leaves_the_history_is_whole_and_the_next_run_catches_up(tmp_path, monkeypatch):
    """The warehouse is copied before each call that changes it, which is what a kill at that moment would leave."""
    warehouse, left = tmp_path / "warehouse", []
    publish(warehouse, MONDAY, 1)
    publish(warehouse, TUESDAY, 2)
    history.prune_into_history(warehouse, 1)
    publish(warehouse, WEDNESDAY, 3)

    def watched(call):
        def copy_first(*arguments, **options):
            left.append(shutil.copytree(warehouse, tmp_path / str(len(left)), symlinks=True))
            return call(*arguments, **options)

        return copy_first

    with monkeypatch.context() as patch:
        for name in ("fsync", "rename", "replace", "rmdir"):
            patch.setattr(os, name, watched(getattr(os, name)))
        history.take_in(warehouse)
    assert {tuple(totals(place)) for place in left} == {(1, 2), (1, 2, 3)}
    for place in left:
        history.take_in(place)
        assert (totals(place), len(list((place / "history").iterdir()))) == ([1, 2, 3], 1)


def test_runs_at_once_are_all_taken_in_and_nothing_of_the_users_is_cleared(tmp_path):
    (own := tmp_path / "history/.git").mkdir(parents=True)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda total: taken_in(tmp_path, MONDAY, total), range(4)))
    assert sorted(totals(tmp_path)) == [0, 1, 2, 3]
    assert own.exists()


@posix
def test_without_locks_a_run_that_is_held_up_removes_no_later_version(tmp_path, monkeypatch):
    def switch_and_let_another_pass(*arguments, switch=history_file._switch):
        switch(*arguments)
        monkeypatch.setattr(history_file, "_switch", switch)
        history.pin(tmp_path, publish(tmp_path, MONDAY, 2))

    monkeypatch.setattr("fcntl.flock", Mock(side_effect=OSError(errno.ENOLCK, "No locks available")))
    monkeypatch.setattr(history_file, "_switch", switch_and_let_another_pass)
    (others := tmp_path / f"history/.{new_run_id()}").mkdir(parents=True)
    taken_in(tmp_path, MONDAY, 1)
    assert (ask(tmp_path, "select is_pinned from runs order by run_id"), others.exists()) == ([(False,), (True,)], True)


def test_on_a_full_disk_the_history_stays_and_pruning_what_it_has_makes_room(tmp_path, monkeypatch, caplog):
    def copy_if_there_is_room(source, target, copy=shutil.copyfile):
        if len(store.stored_runs(tmp_path)) < 3:
            return copy(source, target)
        Path(target).write_bytes(b"half")
        raise OSError(errno.ENOSPC, "full")

    first, second, _ = taken_in(tmp_path, MONDAY, 1), publish(tmp_path, TUESDAY, 2), publish(tmp_path, WEDNESDAY, 3)
    monkeypatch.setattr(shutil, "copyfile", copy_if_there_is_room)
    history.take_in_or_warn(tmp_path)
    assert "not in the history yet" in caplog.text
    refused = called("runs", "pin", first, "--warehouse", tmp_path)
    assert (refused.returncode, "no room left" in refused.stderr) == (2, True)
    assert (totals(tmp_path), list(tmp_path.glob("history/.*"))) == ([1], [])
    assert (history.prune_into_history(tmp_path, 1), totals(tmp_path)) == ([first, second], [1, 2, 3])


def test_a_run_that_there_is_no_room_to_take_in_is_not_pruned(tmp_path, monkeypatch):
    publish(tmp_path, MONDAY)
    publish(tmp_path, TUESDAY)
    monkeypatch.setattr(os, "fsync", Mock(side_effect=OSError(errno.ENOSPC, "full")))
    with pytest.raises(InputError, match="no room left"):
        history.prune_into_history(tmp_path, 1)
    assert len(store.stored_runs(tmp_path)) == 2


@pytest.mark.parametrize("how", ["cut", "other", "blocks"])
def test_a_damaged_history_is_neither_replaced_nor_pruned_into(tmp_path, how):
    taken_in(tmp_path, MONDAY, 1, more="create table haircuts as select random() as haircut from range(50_000)")
    taken_in(tmp_path, TUESDAY, 2)
    whole = (file := (tmp_path / "history.duckdb").resolve()).read_bytes()
    if how == "other":
        with duckdb.connect(file) as connection:
            connection.execute("drop table runs")
    else:
        middle = len(whole) // 2
        spoilt = {"cut": whole[:20_000], "blocks": whole[:middle] + bytes(99) + whole[middle + 99 :]}
        file.write_bytes(spoilt[how])
    damaged = file.read_bytes()
    for attempt in [lambda place: history.prune_into_history(place, 1), history.take_in][: 1 + (how != "blocks")]:
        with pytest.raises(InputError, match="is damaged"):
            attempt(tmp_path)
    assert (file.read_bytes(), len(store.stored_runs(tmp_path))) == (damaged, 2)
    assert history.earlier_margins(tmp_path, WEDNESDAY)["total"].to_pylist() == [1, 2]

    (tmp_path / "history.duckdb").unlink()
    assert (len(history.prune_into_history(tmp_path, 1)), totals(tmp_path)) == (1, [1, 2])
    assert damaged in [kept.read_bytes() for kept in tmp_path.glob("history/*/*")]


@posix
@pytest.mark.parametrize("link", ["lost", "lost and opened", "followed", "impossible"])
def test_pruned_runs_outlive_the_link(tmp_path, monkeypatch, link):
    if link == "impossible":
        monkeypatch.setattr(os, "symlink", lambda *_, **__: os.close(-1))
    publish(tmp_path, MONDAY, 1)
    publish(tmp_path, TUESDAY, 2)
    history.prune_into_history(tmp_path, 1)
    if link != "impossible":
        content = (path := tmp_path / "history.duckdb").read_bytes()
        path.unlink()
        if link == "followed":
            path.write_bytes(content)
        elif link == "lost and opened":
            duckdb.connect(path).close()
    taken_in(tmp_path, WEDNESDAY, 3)
    assert totals(tmp_path) == [1, 2, 3]


def test_a_run_that_cannot_be_read_is_not_pruned(tmp_path, caplog):
    bad, good, _ = (publish(tmp_path, MONDAY) for _ in range(3))
    store.stored_runs(tmp_path)[bad].write_bytes(b"")
    assert history.prune_into_history(tmp_path, 1) == [good]
    assert bad in caplog.text
