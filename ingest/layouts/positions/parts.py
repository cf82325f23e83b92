"""What a file of positions is taken apart into."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypeVar

from tailhouse.ingest.files.cells import Cells, Row
from tailhouse.ingest.layouts.positions.wording import currency_in, is_class_heading

Key = TypeVar("Key", bound=Hashable)
Content = Literal["holdings", "trades", "balances", "ledger", "other", "unknown"]
Kind = Literal["cash", "option", "future", "bond", "share", "other"]


@dataclass
class Section:
    """Rows under one header, which is at row `number`. `cells.title` holds the rows that lead up to it."""

    cells: Cells
    number: int
    content: Content
    account: str | None = None
    day: date | None = None
    currency: str | None = None
    is_before_open: bool = False

    @property
    def heading(self) -> str:
        return " ".join(filter(None, self.cells.title[-1])) if self.cells.title else ""

    @property
    def class_heading(self) -> str:
        """The heading, if it is such as `Short Options`."""
        return self.heading if is_class_heading(self.heading) else ""

    @property
    def named_currency(self) -> str | None:
        """The currency that the header names, or else the titles."""
        return next(filter(None, map(currency_in, self.cells.header)), self.currency)

    @property
    def class_words(self) -> set[str]:
        return set(re.findall("[a-z]+", self.class_heading.lower()))


@dataclass
class Figure:
    """An amount outside the rows of holdings: a pool of cash, the `net` value, or what has `accrued`.

    Without an account of its own, it has that of its section. A sum of all currencies `is_summary`.
    """

    kind: str
    text: str
    number: int
    account: str | None = None
    section: Section | None = None
    currency: str | None = None
    day: date | None = None
    is_summary: bool = False


@dataclass(slots=True)
class Holding:
    """A row. `part` counts sections, `unit` is the contract's multiplier if it is known, and `multiplier` the file's.

    `value` has the position's sign, and `shown` is the value as the file's totals may count it.
    """

    number: int
    part: int
    account: str
    symbol: str
    quantity: float
    kind: Kind
    role: str = ""
    currency: str = "USD"
    unit: float | None = None
    multiplier: float | None = None
    price: float | None = None
    is_marked: bool = False
    value: float | None = None
    shown: float | None = None
    accrued: float = 0.0
    day: date | None = None
    mark: float | None = None
    mark_date: date | None = None
    is_lot: bool = False
    pool: str | None = None
    cells: Row = field(default_factory=list)

    @property
    def key(self) -> tuple[str, str, str]:
        return self.account, self.symbol, self.role


@dataclass
class Total:
    number: int
    part: int
    account: str | None
    value: float | None
    quantity: float | None = None
    day: date | None = None
    is_net: bool = False


@dataclass
class Doubt:
    """A sign of a misreading, which stops a run unless a total that covers its `rows` shows that all are right."""

    message: str
    rows: list[Holding] = field(default_factory=list)


@dataclass
class Book:
    """What one file holds, and what it offers as proof."""

    holdings: list[Holding] = field(default_factory=list)
    totals: list[Total] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    accrued: dict[str, float] = field(default_factory=dict)


def grouped(holdings: Iterable[Holding], key: Callable[[Holding], Key]) -> dict[Key, list[Holding]]:
    groups: dict[Key, list[Holding]] = {}
    for holding in holdings:
        groups.setdefault(key(holding), []).append(holding)
    return groups


def by_cell(holdings: Iterable[Holding], place: int) -> dict[str, list[Holding]]:
    return grouped(holdings, lambda holding: holding.cells[place])


def rows_of(holdings: Iterable[Holding]) -> str:
    numbers = [str(holding.number) for holding in holdings]
    return f"row{'s' * (len(numbers) > 1)} {', '.join(numbers[:8])}{', ...' * (len(numbers) > 8)}"
