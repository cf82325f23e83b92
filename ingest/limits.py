"""How large input may be. Each limit lies well above real use, and is checked before the memory is spent."""

from dataclasses import dataclass

from tailhouse.ingest.errors import InputError
from tailhouse.messages import counted


@dataclass(frozen=True)
class Limit:
    most: int
    unit: str
    remedy: str

    def check(self, size: int, place: str) -> None:
        if size > self.most:
            raise self.error(place)

    def error(self, place: str) -> InputError:
        return InputError(f"{place} is over the limit of {self.most:,} {self.unit}. {self.remedy}")


_SPLIT = "Split it into several files, in a folder named for the table."

# Arrow holds at most 2 GiB of text in one column.
FILE_BYTES = Limit(2_000_000_000, "bytes in a file", _SPLIT)
UNPACKED_BYTES = Limit(FILE_BYTES.most, "bytes in a file once unpacked", _SPLIT)
WORKBOOK_BYTES = Limit(500_000_000, "bytes in a workbook once unpacked", "Save it as CSV or Parquet.")
SHEET_ROWS = Limit(1_048_576, "rows in a sheet", "Save it as CSV or Parquet.")
WORKBOOK_CELLS = Limit(30_000_000, "cells in a workbook", "Remove the cells beyond the table, or save it as CSV.")
MARKUP_VALUES = Limit(10_000_000, "values in a statement", "Export a shorter period, or fewer sections.")
MARKUP_DEPTH = Limit(100, "elements inside one another", "Export it again.")
SETTINGS_BYTES = Limit(100_000, "bytes of settings", "Keep only lines of `key = value`.")
NESTING = Limit(3, "archives inside one another", "Unpack it.")
MEMBERS = Limit(50_000, "files in an archive", "Unpack it.")
CELLS = Limit(500_000_000, "cells in a file", _SPLIT)
IRREGULAR_ROWS = Limit(20_000_000, "rows in a file whose rows differ in length", "Remove its totals and remarks.")
COLUMNS = Limit(20_000, "columns", "Remove some, or give each value a row of its own.")
CELL_LENGTH = Limit(32_767, "characters in a cell", "Shorten the cell, or remove its column.")
ACCOUNT_SCENARIOS = Limit(500_000_000, "accounts times scenarios", "Lower scenarios, or split the accounts among runs.")
SCENARIOS = 1_000_000

_FEWER_STRESSES = "Split the scenarios among runs."
STRESS_ROWS = Limit(1_000_000, "rows of stress scenarios", _FEWER_STRESSES)
STRESS_SCENARIOS = Limit(10_000, "stress scenarios", _FEWER_STRESSES)
SCENARIO_NAME = Limit(200, "characters in a scenario's name", "Shorten it.")
STRESS_RESULTS = Limit(5_000_000, "stress scenarios times accounts and underlyings", _FEWER_STRESSES)
STRESS_PRICES = Limit(100_000_000, "stress scenarios times symbols held", _FEWER_STRESSES)
LIMIT_ROWS = Limit(100_000, "rows of limits", "Keep only the tightest limit on each measure of an account or member.")
LIMIT_FIGURES = Limit(10_000_000, "figures that limits read", "Remove some limits on members or on worst_stress_loss.")
EVENT_ROWS = Limit(1_000_000, "rows of events", "Remove the events of symbols that nobody holds.")
SYMBOL_EVENTS = Limit(10_000, "events of one symbol", "Keep only those that move its price.")
STRATEGY_ROWS = Limit(10_000, "rows of strategies", "Split them among backtests.")
# These hold for all the files of a table together.
ROWS = {"stress_scenarios": STRESS_ROWS, "limits": LIMIT_ROWS, "events": EVENT_ROWS, "strategies": STRATEGY_ROWS}


def check_shape(rows: int, columns: int, label: str) -> None:
    COLUMNS.check(columns, label)
    CELLS.check(rows * columns, label)


def check_accounts(accounts: int, scenarios: int) -> None:
    run = f"A run of {counted(accounts, 'account[|s]')} in {counted(scenarios, 'scenario[|s]')}"
    ACCOUNT_SCENARIOS.check(accounts * scenarios, run)
