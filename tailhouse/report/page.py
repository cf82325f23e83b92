"""What every page has: the run's settings and findings, the style, and the escaping of users' text."""

from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import jinja2

from tailhouse.messages import UNDERSTATING, counted
from tailhouse.report import formats
from tailhouse.report.reading import rows
from tailhouse.store.drafts import write_whole

_FINDINGS_A_CHECK = 10
# A page with more accounts than this folds all but the first few.
_UNFOLDED_ACCOUNTS, _UNFOLDED_OF_MANY = 20, 3


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tailhouse.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=formats.visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    amounts = (formats.number, formats.owed, formats.change, formats.rough)
    for style in (*amounts, formats.level, formats.p_value, formats.move, counted):
        environment.filters[style.__name__] = style
    return environment


def write_page(connection: duckdb.DuckDBPyConnection, template: str, out: Path, **content: Any) -> None:
    checks = rows(connection, "findings", shown=_FINDINGS_A_CHECK)
    for check in checks:
        is_warning = check["severity"] == "warning" and check["held"] > 0
        check["may_understate"] = is_warning and check["check_name"] in UNDERSTATING
    page = (
        templates()
        .get_template(template)
        .render(
            settings=rows(connection, "settings")[0],
            checks=checks,
            is_simulated=any(check["check_name"] == "simulated_market" for check in checks),
            unfolded=_UNFOLDED_ACCOUNTS if len(content["accounts"]) <= _UNFOLDED_ACCOUNTS else _UNFOLDED_OF_MANY,
            **content,
        )
    )
    write_whole(out, "\n".join(line for line in map(str.lstrip, page.split("\n")) if line))
