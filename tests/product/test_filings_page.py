"""docs/filings.md tells validators where to look, so all that it names must be there."""

import re
import tomllib
from pathlib import Path

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.settings import Settings

CHECKOUT = Path(__file__).parents[2]
PAGE = (CHECKOUT / "docs/filings.md").read_text("utf-8")


def quoted(text):
    return re.findall(r"(?<!`)`([^`\n]+)`", text)


def lines(label):
    """Each list item that starts so, with its continuation lines."""
    items = re.findall(rf"^- {label}: (.+(?:\n  .+)*)", PAGE, re.MULTILINE)
    assert items
    return " ".join(items)


def defined(pattern, *globs):
    texts = (path.read_text("utf-8") for glob in globs for path in CHECKOUT.glob(glob))
    return {name for text in texts for name in re.findall(pattern, text)}


def test_every_model_function_table_and_test_on_the_page_exists():
    models = {path.stem for glob in ("models/**/*.sql", "seeds/*.csv") for path in CHECKOUT.glob(f"dbt_project/{glob}")}
    functions = {f"{name}()" for name in defined(r"(?:def|class) (\w+)", "udfs/**/*.py", "tailhouse/backtest/*.py")}
    tests = defined(r"def (test_\w+)", "tests/**/*.py") | defined(r"name: (\w+)", "dbt_project/**/_unit_tests.yml")
    inputs = {*TABLES, *(column.name for table in TABLES.values() for column in table.columns)}
    names = {name for name in quoted(PAGE) if re.fullmatch(r"\w+(\(\))?", name)}
    assert set(quoted(lines("Tests"))) - tests == set()
    assert names - models - functions - tests - inputs == set()


def test_every_setting_on_the_page_has_the_stated_default_or_is_accepted():
    for label, settings in [("Parameters", Settings()), ("Parameters in 2017", Settings(methodology=2017))]:
        defaults = settings.model_dump(mode="json")
        for stated in (tomllib.loads(text) for text in quoted(lines(label)) if " = " in text):
            assert stated == {name: defaults[name] for name in stated}
    for name, value in re.findall(r"--set (\w+)=([\w.]+)", PAGE):
        Settings(**{name: int(value) if value.isdigit() else value})
