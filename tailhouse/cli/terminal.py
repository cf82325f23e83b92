"""How the commands speak on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from tailhouse.messages import printable

_SECONDS_BETWEEN_LINES = 15


def one_line(text: str) -> str:
    """A name with a line break in it must not pass for a message of its own."""
    return printable(text).replace("\n", r"\n")


def say(message: str) -> None:
    # Where both streams go to one file, what was printed first comes first.
    sys.stdout.flush()
    print(one_line(message), file=sys.stderr)


def warn(message: str) -> None:
    say(f"warning: {message}")


def progress_logged(clock: Callable[[], float] = time.monotonic) -> Callable[[str, int, int], None]:
    said_at: dict[str, float] = {}

    def log(stage: str, done: int, total: int) -> None:
        if stage not in said_at or clock() - max(said_at.values()) >= _SECONDS_BETWEEN_LINES:
            said_at[stage] = clock()
            say(f"{done / max(total, 1):4.0%} {stage}")

    return log


@contextmanager
def progress_shown() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal. In a log, a line as each stage starts, and now and then in a long one."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield progress_logged()
        return
    columns = BarColumn(bar_width=24), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("")
        yield lambda step, done, total: bar.update(task, description=step, completed=done, total=total)
