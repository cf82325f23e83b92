"""One stress scenario as a command or a method gives it, checked and turned into rows of `stress_scenarios`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from tailhouse.ingest.contract import TABLES
from tailhouse.ingest.errors import InputError

Percent = float | str
Day = date | str

_COLUMNS = {column.name: column for column in TABLES["stress_scenarios"].columns}


@dataclass(frozen=True)
class Shock:
    """`words` names it in a message. `has_sign` says that it was written with a percent sign, and so is no fraction."""

    words: str
    target: str
    column: str
    pct: float
    has_sign: bool


@dataclass(frozen=True)
class Scenario:
    shocks: tuple[Shock, ...]
    days: tuple[date, date] | None

    @property
    def name(self) -> str:
        return ", ".join(row["source_file"] for row in self.rows())

    def rows(self) -> list[dict[str, str]]:
        """As rows of the input table. A message names a row by its `source_file`, so that holds the user's words."""
        rows = [{"source_file": one.words, "target": one.target, one.column: repr(one.pct)} for one in self.shocks]
        if self.days:
            start, end = map(str, self.days)
            rows.append({"source_file": f"{start} to {end}", "from": start, "to": end})
        return rows

    def refuse_fractions(self) -> None:
        """As in the input table, one small shock among larger ones is taken to be meant."""
        for column, example in (("price_pct", "-20 for a fall of 20%"), ("vol_pct", "50 for a rise by half")):
            shocks = [shock for shock in self.shocks if shock.column == column]
            largest = max(shocks, key=lambda shock: abs(shock.pct), default=None)
            if largest and 0 < abs(largest.pct) <= 0.99 and not largest.has_sign:
                raise InputError(
                    f"The {column} of {largest.pct:g} for {largest.target} looks like a fraction. Write {example}. "
                    f"If it is meant, write {largest.pct:g}%."
                )


def scenario_of(
    shocks: Sequence[tuple[str, Percent]], vol: Percent | None, start: Day | None, end: Day | None
) -> Scenario | None:
    """None if nothing is given."""
    given = [_shock(target, "price_pct", pct) for target, pct in shocks]
    if vol is not None:
        given.append(_shock("ALL", "vol_pct", vol))
    days = None if start is None and end is None else _days(start, end)
    return Scenario(tuple(given), days) if given or days else None


def _shock(target: str, column: str, written: Percent) -> Shock:
    if not isinstance(target, str) or not target.strip():
        raise InputError(
            f"The shock of {written} has no target. Name a symbol, a sector, a liquidity class or a kind, or write ALL."
        )
    label, text = target.strip() if column == "price_pct" else "vol", str(written).strip()
    least, most = _COLUMNS[column].least, _COLUMNS[column].most
    try:
        pct = float(text.removesuffix("%").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        pct = float("nan")
    if not least <= pct <= most:
        raise InputError(
            f"{label}={written}: the {column} must be a number from {least:g} to {most:g}. Write -20 for a fall of 20%."
        )
    return Shock(f"{label}={pct:+g}%", target.strip(), column, pct, text.endswith("%"))


def _days(start: Day | None, end: Day | None) -> tuple[date, date]:
    if start is None or end is None or day_of(start) >= day_of(end):
        raise InputError("A replay runs from one day's close to a later day's. Give both dates, the earlier first.")
    return day_of(start), day_of(end)


def day_of(written: Day) -> date:
    try:
        if isinstance(written, date):
            return date(*written.timetuple()[:3])
        return date.fromisoformat(str(written).strip().removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"{written} is not a date. Write it as 2024-01-31.") from None
