"""The list of commands, and the exit status of each kind of failure."""

import gc
import sys

import typer

from tailhouse.cli import backtest, export, inputs, margin, questions, reduce, runs, stress
from tailhouse.cli.options import FAILED, UNUSABLE
from tailhouse.cli.terminal import say
from tailhouse.ingest.errors import BuildError, InputError

app = typer.Typer(
    help="An open margin engine for stocks, options, futures and Treasuries.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


for command in (
    *(margin.run, margin.demo),
    *(inputs.init, inputs.read, inputs.check, inputs.fetch),
    *(questions.findings, questions.sql, questions.what_if, stress.stress, questions.explain, questions.report),
    *(reduce.reduce, export.export),
    backtest.backtest,
):
    app.command()(command)
app.add_typer(runs.app, name="runs")


def _fail(status: int, message: str) -> None:
    for line in f"error: {message}".split("\n"):
        say(line)
    sys.exit(status)


def main() -> None:
    # A command is short, and most of its objects come from imports. Collecting less often saves a tenth of its time.
    gc.set_threshold(200_000)
    try:
        app()
    except (InputError, OSError) as error:
        _fail(UNUSABLE, str(error))
    except BuildError as error:
        _fail(FAILED, f"The build failed, and its run was not published.\n{error}")
    finally:
        # Skipping the last collection saves time, but DuckDB then cleans up so late that Python 3.14 aborts.
        if sys.version_info < (3, 14):
            gc.freeze()
