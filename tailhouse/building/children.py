"""The processes in which dbt works: how a parent starts and hears one, and how one calls dbt and ends.

dbt keeps global state and holds the database's lock, and it renders paths as Jinja. A child that works in the
run's folder leaves the caller clean, and never shows dbt a path of the user's.
"""

import gc
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from tailhouse import dbt_project
from tailhouse.ingest.errors import BuildError
from tailhouse.udfs.parallel import thread_count

PROJECT = Path(dbt_project.__file__).resolve().parent
TARGET, STEP = "target", "step: "
Orders = queue.SimpleQueue[bytes]


@contextmanager
def python_child(module: str, folder: Path, **variables: str) -> Iterator[subprocess.Popen[bytes]]:
    # A user's own dbt settings, such as DBT_TARGET, are meant for another project.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("DBT_")}
    environment |= variables | {
        "TAILHOUSE_THREADS": str(thread_count()),
        "DO_NOT_TRACK": "1",
        "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
        "PYTHONIOENCODING": "utf-8",
        # It would report the locks that a quick exit leaves to it.
        "PYTHONWARNINGS": "ignore:resource_tracker",
        # The UDFs have their own threads, and idle ones of the linear algebra library would spin.
        "OPENBLAS_NUM_THREADS": "1",
    }
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([sys.executable, "-P", "-m", module], cwd=folder, env=environment, **pipes) as child:
        try:
            yield child
        finally:
            child.kill()
            # An order that a dead child never read must not hide why it died.
            with suppress(OSError):
                if child.stdin:
                    child.stdin.close()


def text_of(line: bytes) -> str:
    """A line of a child's output. It is an error unless it starts with `STEP`."""
    return line.decode(errors="replace").rstrip()


def wait_for(child: subprocess.Popen[bytes]) -> None:
    """Raises `BuildError` with what the child said, if it fails."""
    errors = [line for line in map(text_of, child.stdout or ()) if not line.startswith(STEP)]
    if status := child.wait():
        raise BuildError("\n".join([*errors, f"dbt ended with status {status}."]))


def take_lifeline() -> BinaryIO:
    """The pipe by which a child hears from its parent, and learns of its end. Standard input then reads as empty.

    On Windows, loading NumPy or SciPy and starting Python both inspect standard input. They hang if a thread is
    waiting on it (numpy issue 24290, and CPython issue 78961), so nothing may wait there.
    """
    pipe = os.dup(0)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    return os.fdopen(pipe, "rb", buffering=0)


def run_as_child(main: Callable[[Orders], bool]) -> NoReturn:
    """The orders are the parent's lines of input. The process ends when they do, so that it outlives no parent."""
    # Importing and parsing make many objects and no garbage.
    gc.disable()
    orders = Orders()
    threading.Thread(target=_listen, args=(take_lifeline(), orders), daemon=True).start()
    status = 0 if main(orders) else 1
    # The work is whole, and taking the interpreter apart would only keep the parent waiting.
    sys.stdout.flush()
    os._exit(status)


def dbt(*arguments: str, manifest: Any = None, project: Path = PROJECT) -> Any:
    """One command, on the database of the project's target `loaded`. Its working files go into `TARGET`."""
    from dbt.cli.main import dbtRunner

    options = [
        *("--project-dir", str(project), "--profiles-dir", str(project), "--target", "loaded"),
        *("--target-path", str(Path(TARGET).resolve()), "--log-path", TARGET, "--no-write-json"),
        *("--log-level", "none", "--log-level-file", "none", "--no-use-colors", "--no-version-check"),
    ]
    return dbtRunner(manifest, callbacks=[_tell]).invoke([*arguments, *options])


def _tell(event: Any) -> None:
    """In one write, because several threads may tell at once."""
    if event.info.name == "LogStartLine":
        print(f"{STEP}{event.data.node_info.node_name}\n", end="", flush=True)
    elif event.info.level == "error":
        print(f"{event.info.msg}\n", end="", flush=True)


def _listen(parent: BinaryIO, orders: Orders) -> None:
    for order in parent:
        orders.put(order)
    os._exit(1)
