"""Writes the manual's two reference pages from the code that they describe. A test keeps them current.

python scripts/write_reference.py
"""

import json
from pathlib import Path
from typing import Any

import yaml

from tailhouse.ingest.settings import Settings

CHECKOUT = Path(__file__).parents[1]

SETTINGS = """# Settings

Most runs need no settings. To change one, write it in `tailhouse.toml` in the input folder, as in `seed = 2`. To
change it for one run, give `--set seed=2`, which overrides the file. An unknown key, or a value that is not
allowed, is refused. A run keeps every setting as it was used, in the table `settings`.

Most defaults are our own choices, and [The filings](filings.md) says which are OCC's.
Shares, rates and volatilities are fractions, so 0.04 is 4%.

Some settings must agree, such as `min_shape` and `max_shape`. If you give one, the other moves to suit it, and if you
give both, they may not conflict. Nothing ever moves `confidence`, but `evt_share` and `scenarios` rise to suit it.
Unless you give `stress_confidence`, it lies halfway from `confidence` to 1, and is at least 0.995.
"""
# The first setting of each section, in the order of the class, and what stands above it.
SECTIONS = {
    "as_of": ("The run", "See [Margin a book](running.md)."),
    "date_order": ("Reading files", "See [Read your files](reading.md) and [statements](statements.md)."),
    "stale_days": (
        "Fitting returns",
        "See [the method](method.md). *Default treatment* is for a risk factor with too few returns to fit.",
    ),
    "suspect_return": ("Checks on prices", "See [Check the data](data-quality.md#checks)."),
    "flat_rate": ("Rates and dividends", "See [Option pricing](pricing.md) and [Products](products.md)."),
    "parity_pairs": ("Today's option prices", "See [Option pricing](pricing.md) and [Marks](inputs.md#marks)."),
    "vvix_multiple": ("Implied volatility", "See [Implied volatility](volatility.md)."),
    "scheduled_events": ("Events", "See [Events](events.md)."),
    "evt_share": ("Charges", "See [Charges](charges.md)."),
    "min_contract_cost": ("Liquidation cost", "See [Charges](charges.md#liquidation-cost)."),
    "stress_tests": ("Stress tests", "See [Stress tests](stress.md)."),
    "stressed_vix": ("Liquidation grids", "Your own quotes from stressed days can [replace the grids](charges.md)."),
    "shock_law": ("Earlier methodologies", "The [earlier methodologies](methodologies.md) preset these."),
    "max_ljung_box": ("Alerts on parameters", "See [`parameter_alerts`](results.md#parameter_alerts)."),
}
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}

RESULTS = """# Result tables

Every run has these tables, which you can [query](queries.md) or [export](export.md). Start with [`margin`](#margin).
Amounts are US dollars. Charges are positive, and a profit is positive for a gain and negative for a loss. A *complete*
account is one whose positions could all be valued. The [glossary](glossary.md) has the other terms.

A run's other tables hold the steps between its input and these results. [`dbt docs`](architecture.md#working-on-it)
describes them.
"""
SUBJECTS = {
    "Margins": "margin member_margin event_margins",
    "Behind the charges": "stress_workings liquidation_costs add_on_charges haircuts",
    "Positions": "position_values es_contributions account_events",
    "Simulated scenarios": "scenario_pnl worst_scenarios scenario_prices",
    "Stress tests": "stress_results stress_positions stress_moves risk_slides reverse_stress stress_cover",
    "Portfolio margin for brokers": "portfolio_margin portfolio_margin_groups portfolio_margin_classes",
    "Findings and limits": "data_quality price_changes limit_usage limit_breaches",
    "Fitted models": "risk_factors underlying_models parameter_alerts surface_arbitrage",
    "Today's market": "smoothed_options dividends rate_curve treasury_values treasury_curves",
}


def allowed(schema: dict[str, Any]) -> str:
    if "enum" in schema:
        return ", ".join(map(str, schema["enum"]))
    # The bound on the seed is that of its type, and no concern of a reader's.
    bounds = [(sign, schema[key]) for key, sign in BOUNDS.items() if abs(schema.get(key, 1e9)) < 1e9]
    return ", ".join(f"{sign}\N{NO-BREAK SPACE}{bound:.10g}" for sign, bound in bounds)


def settings_page() -> str:
    page = SETTINGS
    for name, schema in Settings.model_json_schema()["properties"].items():
        if name in SECTIONS:
            page += "\n## {}\n\n{}\n\n".format(*SECTIONS[name])
            page += "| Setting | Default | Allowed | Meaning |\n|---|---|---|---|\n"
        default = "" if schema["default"] is None else f"`{json.dumps(schema['default'])}`"
        page += f"| `{name}` | {default} | {allowed(schema)} | {schema['description']} |\n"
    return page


def results_page() -> str:
    files = (CHECKOUT / "dbt_project/models/marts").glob("_*marts.yml")
    models = {model["name"]: model for file in files for model in yaml.safe_load(file.read_text("utf-8"))["models"]}
    page = RESULTS
    for subject, names in SUBJECTS.items():
        page += f"\n## {subject}\n"
        for model in map(models.pop, names.split()):
            page += f"\n### {model['name']}\n\n{model['description']}\n\n| Column | Meaning |\n|---|---|\n"
            page += "".join(f"| `{column['name']}` | {column['description']} |\n" for column in model["columns"])
    if models:
        raise ValueError(f"Add {', '.join(models)} to SUBJECTS in {Path(__file__).name}.")
    return page


PAGES = {CHECKOUT / "docs/settings.md": settings_page, CHECKOUT / "docs/results.md": results_page}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), "utf-8")
