"""Publishing, with a build that takes milliseconds in place of dbt's."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import duckdb
import pytest

from tailhouse import store
from tailhouse.building.daily.day_before import last_factors
from tailhouse.building.sources import source_of
from tailhouse.cli import screens
from tailhouse.cli.rows import Format
from tailhouse.ingest.errors import BuildError, InputError
from tailhouse.ingest.provenance import FORMAT_VERSION, new_run_id
from tailhouse.store.query_extras import provide

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals, links or resource limits")

# Kills itself just before its nth call to the file system, or else waits in mid-build for a line of input.
PUBLISHER = """
import os, signal, sys
from pathlib import Path
import filelock  # Its import would be slow under the profiler.
from tailhouse import store

warehouse, run_id, calls = Path(sys.argv[1]), sys.argv[2], int(sys.argv[3])

def count(frame, event, function):
    global calls
    names = "open write mkdir fsync flock symlink rename replace unlink rmdir".split()
    if event == "c_call" and function.__name__ in names and (calls := calls - 1) == 0:
        os.kill(os.getpid(), signal.SIGKILL)

sys.setprofile(count)
with store.new_run(warehouse, run_id) as building:
    for name in (store.DATABASE, "manifest.json", store.REPORT):
        with (building / name).open("w") as file:
            file.write(run_id)
    if calls < 0:
        print("building", flush=True)
        input()
"""
FILES = (store.DATABASE, "manifest.json", store.REPORT)


def publisher(warehouse, run_id, calls=0):
    command = [sys.executable, "-c", PUBLISHER, warehouse, run_id, str(calls)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def publish_text(warehouse):
    with store.new_run(warehouse, run_id := new_run_id()) as building:
        for name in FILES:
            (building / name).write_text(run_id)
    return run_id


def publish(warehouse, version=FORMAT_VERSION):
    with store.new_run(warehouse, run_id := new_run_id()) as building, duckdb.connect(building / store.DATABASE) as db:
        db.execute(f"""
            create schema input;
            create table input.made_by as select {version} as format_version, '9.9' as tailhouse_version;
            create table settings as select '{run_id}' as run_id, current_date as as_of, 2022 as methodology;
            create table margin as select run_id, as_of, 'ok' as status, 1.0 as total from settings
        """)
    return run_id


def latest(warehouse):
    """The run that the link names, after checking that every run in sight is whole."""
    for folder in warehouse.glob("runs/[!.]*"):
        assert [(folder / name).read_text() for name in FILES] == [folder.name] * 3
    return (warehouse / store.DATABASE).read_text()


def hidden(warehouse):
    return sorted(path.name for path in warehouse.rglob(".*"))


@posix
def test_a_run_killed_at_any_call_leaves_the_last_whole_and_the_next_clears_up(tmp_path):
    outcomes = set()
    for calls in range(1, 200):
        before = publish_text(tmp_path)
        assert hidden(tmp_path) == []
        with publisher(tmp_path, killed := new_run_id(), calls) as child:
            if child.wait() == 0:
                break
        assert child.returncode == -signal.SIGKILL
        outcomes.add(({before: "before", killed: "killed"}[latest(tmp_path)], killed in store.stored_runs(tmp_path)))
    assert 20 < calls < 199
    assert outcomes == {("before", False), ("before", True), ("killed", True)}


def test_a_live_run_is_left_alone_and_the_last_to_finish_is_the_latest(tmp_path):
    with publisher(tmp_path, slow := new_run_id()) as child:
        assert child.stdout.readline() == "building\n"
        publish_text(tmp_path)
        quick = publish_text(tmp_path)
        store.prune(tmp_path, 1)
        assert latest(tmp_path) == quick
        child.communicate("\n")
    assert (child.returncode, latest(tmp_path), hidden(tmp_path)) == (0, slow, [])
    assert list(store.stored_runs(tmp_path)) == [slow, quick]


def test_runs_that_finish_together_do_not_mix(tmp_path):
    children = {run_id: publisher(tmp_path, run_id) for run_id in [new_run_id() for _ in range(4)]}
    for child in children.values():
        child.stdout.readline()
    for child in children.values():
        print(file=child.stdin, flush=True)
    for child in children.values():
        child.communicate()
    assert [child.returncode for child in children.values()] == [0] * 4
    assert latest(tmp_path) in children
    assert (list(store.stored_runs(tmp_path)), hidden(tmp_path)) == (list(children), [])


def test_a_backtest_clears_dead_runs_and_nothing_of_the_users(tmp_path):
    for name in (f"runs/.{new_run_id()}", f"backtests/.{new_run_id()}", "runs/.notes", ".git"):
        (tmp_path / name).mkdir(parents=True)
    with store.new_folder(tmp_path, "backtests", new_run_id()):
        pass
    assert hidden(tmp_path) == [".git", ".notes"]


@posix
def test_without_locks_a_run_is_published_and_nothing_is_taken_for_dead(tmp_path, monkeypatch):
    monkeypatch.setattr("fcntl.flock", Mock(side_effect=OSError(errno.ENOLCK, "No locks available")))
    (other := tmp_path / f"runs/.{new_run_id()}").mkdir(parents=True)
    assert (publish_text(tmp_path), hidden(tmp_path)) == (latest(tmp_path), [other.name])


def test_without_links_the_latest_is_a_copy(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "no links")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    publish(tmp_path)
    run_id = publish(tmp_path)
    assert store.find_run(tmp_path, None).parent.name == run_id
    assert (tmp_path / store.DATABASE).read_bytes() == (tmp_path / "runs" / run_id / store.DATABASE).read_bytes()


@posix
def test_every_file_reaches_the_disk_before_the_run_is_in_sight(tmp_path, monkeypatch):
    flushed = set()
    monkeypatch.setattr(os, "fsync", lambda file: store.stored_runs(tmp_path) or flushed.add(os.fstat(file).st_ino))
    folder = tmp_path / "runs" / publish_text(tmp_path)
    assert flushed == {path.stat().st_ino for path in (folder, *folder.iterdir())}


def test_identifiers_sort_as_they_were_made():
    made = [new_run_id() for _ in range(5000)]
    assert made == sorted(set(made))


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "full"),
        BuildError(f'IO Error: Could not write file "x": {os.strerror(errno.ENOSPC)}'),
        InputError(f"The model mine failed: {os.strerror(errno.ENOSPC)}"),
    ],
)
def test_a_full_disk_is_named_and_publishes_nothing(tmp_path, error):
    before = publish_text(tmp_path)
    with pytest.raises(InputError, match="no room left"), store.new_run(tmp_path, new_run_id()):
        raise error
    assert (latest(tmp_path), list(store.stored_runs(tmp_path)), hidden(tmp_path)) == (before, [before], [])


def test_a_report_that_does_not_fit_leaves_the_one_before(tmp_path):
    (page := tmp_path / "report.html").write_text("before")
    limited = (
        "import pathlib, resource, sys; from tailhouse.store.drafts import write_whole; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)); write_whole(pathlib.Path(sys.argv[1]), 'after' * 100)"
    )
    outcome = subprocess.run([sys.executable, "-c", limited, page], capture_output=True, text=True, check=False)
    assert f"Cannot write {page}: {os.strerror(errno.EFBIG)}. Free some room" in outcome.stderr
    assert (page.read_text(), list(tmp_path.iterdir())) == ("before", [page])


def test_what_duckdb_had_no_room_to_move_from_its_log_is_in_the_published_file(tmp_path):
    with store.new_run(tmp_path, new_run_id()) as building, duckdb.connect(building / store.DATABASE) as connection:
        connection.execute("create table late as select 7; pragma disable_checkpoint_on_shutdown")
    with duckdb.connect(shutil.copyfile(tmp_path / store.DATABASE, tmp_path / "copy.duckdb")) as copy:
        assert copy.sql("from late").fetchall() == [(7,)]


def test_a_path_that_duckdb_cannot_write_in_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"its path has a \? in it"):
        publish(tmp_path / "why?")


def test_a_run_that_is_pruned_while_it_is_asked_for_is_not_called_damaged(tmp_path):
    publish(tmp_path)
    source = source_of(None, "latest", tmp_path, {}, [Path("noon.csv")])
    publish(tmp_path)
    store.prune(tmp_path, 1)
    with pytest.raises(InputError, match="may just have been pruned"):
        source.read_into(tmp_path / "new.duckdb", new_run_id())


def test_pruning_clears_up_after_a_first_run_that_was_killed(tmp_path):
    (tmp_path / f"runs/.{new_run_id()}").mkdir(parents=True)
    with pytest.raises(InputError, match="holds no run"):
        store.prune(tmp_path, 1)
    assert hidden(tmp_path) == []


def test_another_failure_is_not_blamed_on_the_disk(tmp_path):
    with pytest.raises(BuildError), store.new_run(tmp_path, new_run_id()):
        raise BuildError("A model failed.")


@posix
def test_a_database_that_cannot_grow_is_not_published(tmp_path):
    script = """
import resource, sys, duckdb, pathlib
from tailhouse import store
resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))
with store.new_run(pathlib.Path(sys.argv[1]), sys.argv[2]) as building, duckdb.connect(building / store.DATABASE) as db:
    db.execute("create table t as select random() from range(500_000)")
"""
    outcome = subprocess.run([sys.executable, "-c", script, tmp_path, new_run_id()], capture_output=True, check=False)
    assert b"InputError: There is no room left" in outcome.stderr
    assert [path.name for path in tmp_path.rglob("*")] == ["runs"]


@posix
@pytest.mark.parametrize("read_only", [True, False])
def test_an_analysts_connection_neither_blocks_nor_touches_the_next_run(tmp_path, read_only):
    script = f"""
import sys, duckdb
db = duckdb.connect(sys.argv[1], read_only={read_only})
{read_only} or db.execute("update margin set total = 0")
print(flush=True)
input()
print(db.sql("select run_id from margin").fetchone()[0])
"""
    first = publish(tmp_path)
    command = [sys.executable, "-c", script, tmp_path / store.DATABASE]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as analyst:
        analyst.stdout.readline()
        second = publish(tmp_path)
        with duckdb.connect(tmp_path / store.DATABASE, read_only=True) as connection:
            assert connection.sql("select run_id, total from margin").fetchall() == [(second, 1)]
        if not read_only:
            with pytest.raises(InputError, match="is open for writing elsewhere"):
                store.find_run(tmp_path, "previous")
        assert analyst.communicate("\n")[0].strip() == first


def spoil(database, how):
    if how == "newer":
        with duckdb.connect(database) as connection:
            connection.execute("update input.made_by set format_version = format_version + 1")
    else:
        database.write_bytes({"cut": database.read_bytes()[:20_000], "empty": b"", "text": b"margin" * 9000}[how])


@pytest.mark.parametrize("how", ["newer", "cut", "empty", "text"])
def test_a_run_that_cannot_be_read_is_refused_alone_and_left_out_of_lists(tmp_path, how, caplog, capsys):
    good, bad = publish(tmp_path), publish(tmp_path)
    databases = store.stored_runs(tmp_path)
    spoil(databases[bad], how)
    message = rf"made by tailhouse 9\.9 in format {FORMAT_VERSION + 1}.*Upgrade" if how == "newer" else "is damaged"
    for name in (None, bad):
        with pytest.raises(InputError, match=message):
            store.find_run(tmp_path, name)

    screens.print_runs(list(databases.values()), Format.CSV)
    assert [line.split(",")[0] for line in capsys.readouterr().out.splitlines()] == ["run_id", good]
    with duckdb.connect(store.find_run(tmp_path, "previous"), read_only=True) as connection:
        provide(connection, databases[good], "from margin_history")
        assert connection.sql("select run_id from margin_history").fetchall() == [(good,)]
    assert last_factors(list(databases.values())) is None
    assert [bad in warning for warning in caplog.messages] == [True] * 3
    assert store.prune(tmp_path, 1) == [good]


def test_a_moved_warehouse_opens(tmp_path):
    run_id = publish(tmp_path / "here")
    shutil.move(tmp_path / "here", tmp_path / "there")
    assert store.find_run(tmp_path / "there", None) == (tmp_path / "there/runs" / run_id / store.DATABASE).resolve()


def test_the_store_imports_nothing_heavy():
    script = "import sys, tailhouse.store; print(*{'duckdb', 'numpy', 'pyarrow', 'pydantic', 'rich'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"
