"""A chart as SVG paths on a grid of whole numbers, which the page stretches to any width without stretching text."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from tailhouse.report.formats import brief

GRID = 1000
Tick = tuple[float, str]


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[Tick]

    def place(self, value: float) -> int:
        """From 0 to GRID. A value beyond the axis is put at its end."""
        return min(max(round(GRID * (value - self.low) / (self.high - self.low)), 0), GRID)


def round_axis(low: float, high: float, label: Callable[[float], str] = brief, margin: float = 0.03) -> Axis:
    """An axis a little longer than its values, except at zero, with up to six ticks at round numbers."""
    span = high - low or abs(high) or 1.0
    low, high = low - margin * span if low else 0.0, high + margin * span
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * multiple for multiple in (1, 2, 5, 10, 20) if 6 * power * multiple > high - low)
    values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return Axis(low, high, [(value, label(value)) for value in values])


@dataclass
class Chart:
    """Each mark is a class of the style sheet and a path. Later marks are drawn over earlier ones."""

    x: Axis
    y: Axis
    marks: list[tuple[str, str]] = field(default_factory=list)

    def bars(self, style: str, bars: Iterable[tuple[float, float, float]]) -> None:
        """Each is (left, right, height), and stands on zero."""
        ground = self._y(0)
        self.marks.append((style, "".join(f"M{x},{ground}{run}V{ground}" for x, _, run in self._runs(bars))))

    def steps(self, style: str, steps: Iterable[tuple[float, float, float]]) -> None:
        """Each is (left, right, height). The line breaks where one does not start at the end of the last."""
        self.marks.append((style, "".join(f"M{x},{y}{run}" for x, y, run in self._runs(steps))))

    def line(self, style: str, points: Iterable[tuple[float, float]]) -> None:
        places = [f"{self.x.place(x)},{self._y(y)}" for x, y in points]
        self.marks.append((style, "M" + " ".join(places) if places else ""))

    def uprights(self, style: str, spans: Iterable[tuple[float, float, float]]) -> None:
        """Each is (x, bottom, top)."""
        path = "".join(f"M{self.x.place(x)},{self._y(bottom)}V{self._y(top)}" for x, bottom, top in spans)
        self.marks.append((style, path))

    def dots(self, style: str, points: Iterable[tuple[float, float]]) -> None:
        """A line of almost no length, whose round ends make a dot that stays round when the chart is stretched."""
        self.marks.append((style, "".join(f"M{self.x.place(x)},{self._y(y)}h.1" for x, y in points)))

    def _y(self, value: float) -> int:
        return GRID - self.y.place(value)

    def _runs(self, steps: Iterable[tuple[float, float, float]]) -> list[tuple[int, int, str]]:
        """The start and the path of each run of steps that touch."""
        runs: list[tuple[int, int, list[str]]] = []
        end = None
        for left, right, height in steps:
            start, y = self.x.place(left), self._y(height)
            if start != end:
                runs.append((start, y, []))
            end = self.x.place(right)
            runs[-1][2].append(f"V{y}H{end}")
        return [(x, y, "".join(parts)) for x, y, parts in runs]
