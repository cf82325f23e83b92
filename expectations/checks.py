"""What is expected of the data. SQL measures it, in the models named here, and these set the limits."""

from dataclasses import dataclass
from typing import Literal

from great_expectations.expectations import ExpectColumnValuesToBeBetween


@dataclass(frozen=True)
class Check:
    """Each row of `model` whose `column` lies outside the limits is a finding. A fatal one stops the build.

    `message` is filled from the row, and `date` names the column that dates the finding.
    """

    name: str
    severity: Literal["fatal", "warning", "info"]
    model: str
    column: str
    message: str
    date: str | None = None
    least: int | None = None
    most: int | None = 0

    def expectation(self) -> ExpectColumnValuesToBeBetween:
        return ExpectColumnValuesToBeBetween(
            column=self.column, min_value=self.least, max_value=self.most, meta={"check": self.name}
        )


CHECKS = (
    Check(
        "required_columns",
        "fatal",
        "column_summary",
        "filled",
        "{subject} is required, but it is blank in every row of {files}. Fill it in.",
        least=1,
        most=None,
    ),
    Check(
        "as_of_closed",
        "fatal",
        "run_summary",
        "days_closed",
        "The NYSE was closed on {as_of}. Give --as-of {last_business_day}, the business day before.",
        "as_of",
    ),
    Check(
        "no_prices",
        "fatal",
        "run_summary",
        "priced_symbols",
        "prices has no close on or before {as_of}. Add the history, or give a later --as-of.",
        "as_of",
        least=1,
        most=None,
    ),
    Check(
        "liquidation_grids",
        "fatal",
        "grid_summary",
        "faults",
        "The liquidity class {subject} {fault}.",
    ),
    Check(
        "stale_price",
        "warning",
        "price_summary",
        "price_age",
        "{subject} was last priced on {price_date} (business days since: {price_age}). Add the later rows to prices.",
        "price_date",
    ),
    Check(
        "repeated_price",
        "warning",
        "price_summary",
        "unchanged_days",
        "{subject} has not moved in the {unchanged_days} closes up to {price_date}. If they were carried forward, "
        "add a row to price_edits for each, such as: {price_date},{subject},drop,,carried forward",
        "price_date",
        most=4,
    ),
    Check(
        "missing_returns",
        "warning",
        "price_summary",
        "missing_returns",
        "{subject} lacks {missing_returns} returns within its recent history, the latest on {missing_date}. "
        "Add the missing days to prices.",
        "missing_date",
    ),
    Check(
        "unusable_price",
        "warning",
        "price_summary",
        "unusable_prices",
        "{subject} has closes that are not positive and finite ({unusable_prices}), which count as missing. Add a "
        "row to price_edits for each, such as: {unusable_date},{subject},replace,CLOSE,bad close",
        "unusable_date",
    ),
    Check(
        "suspect_return",
        "warning",
        "price_summary",
        "suspect_returns",
        "{subject} moved {suspect_move:+.0%} on {suspect_date} (days with such a move: {suspect_returns}). It is "
        "used as it stands. For a split, add to corporate_actions: {suspect_date},{subject},split,RATIO. For an "
        "error, add to price_edits: {suspect_date},{subject},drop_return,,REASON",
        "suspect_date",
    ),
    Check(
        "duplicates",
        "warning",
        "duplicate_summary",
        "conflicts",
        "{input_table} has rows that disagree about {subject} (days: {conflicts}), which count as missing. "
        "The latest is {date}, in {places}. Keep the right one.",
        "date",
    ),
    Check(
        "repeated_rows",
        "info",
        "duplicate_summary",
        "repeats",
        "{input_table} repeats {subject} (days: {repeats}). Each counts once.",
    ),
)
