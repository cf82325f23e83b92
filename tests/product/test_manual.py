"""The manual's reference pages name all that the code has."""

import re
import runpy
from pathlib import Path

import typer.main

from tailhouse.cli.app import app
from tailhouse.expectations.checks import CHECKS
from tailhouse.ingest.contract import TABLES

CHECKOUT = Path(__file__).parents[2]


def words_of(*pages):
    return set(re.findall(r"[\w-]+", " ".join((CHECKOUT / "docs" / page).read_text("utf-8") for page in pages)))


def names_in(command):
    yield from (option for parameter in command.params for option in parameter.opts if option.startswith("--"))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from (name, *names_in(subcommand))


def test_generated_pages_are_current():
    for path, page in runpy.run_path(str(CHECKOUT / "scripts/write_reference.py"))["PAGES"].items():
        assert path.read_text("utf-8") == page(), "run scripts/write_reference.py"


def test_every_command_and_option_is_listed():
    assert set(names_in(typer.main.get_command(app))) - words_of("commands.md") == set()


def test_every_input_table_and_column_is_listed():
    names = {*TABLES, *(column.name for table in TABLES.values() for column in table.columns)}
    assert names - words_of("inputs.md", "products.md", "charges.md") == set()


def test_every_check_of_the_data_is_listed():
    assert {check.name for check in CHECKS} - words_of("data-quality.md") == set()
