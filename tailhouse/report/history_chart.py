"""Charts of an account over time. A step is one day, or several in a long backtest."""

from collections.abc import Callable, Sequence
from datetime import date

from tailhouse.report.chart import Axis, Chart, round_axis
from tailhouse.report.reading import Row

_MOST_TICKS = 6
_MEASURES, _BASELINES = ("var", "es", "total"), ("historical_var", "ewma_var")


def time_axis(days: Sequence[date]) -> Axis:
    """Day n spans n to n + 1. Ticks are at the starts of years, else of months, else at days."""
    styles: list[Callable[[date], str]] = ["{:%Y}".format, "{:%b %Y}".format]
    for label in styles:
        ticks = [(float(n), label(days[n])) for n in range(1, len(days)) if label(days[n]) != label(days[n - 1])]
        if len(ticks) >= 3:
            break
    else:
        ticks = [(n + 0.5, f"{day.day} {day:%b}") for n, day in enumerate(days)]
    return Axis(0, max(len(days), 1), ticks[:: len(ticks) // _MOST_TICKS + 1])


def coverage_chart(time: Axis, steps: list[Row]) -> Chart:
    chart = _frame(time, steps, (*_MEASURES, "loss"))
    chart.bars("gap", [(step["start"], step["stop"], chart.y.high) for step in steps if step["is_untested"]])
    chart.bars("body", _series(steps, "loss"))
    for measure in _MEASURES:
        chart.steps(measure, _series(steps, measure))
    # The gravest mark is the largest, and lies beneath, so that a day that exceeds several shows them all.
    for measure in reversed(_MEASURES):
        worst = [step[f"over_{measure}"] for step in steps]
        chart.dots(f"over over-{measure}", [(day["number"] + 0.5, day["loss"]) for day in worst if day])
    return chart


def baseline_chart(time: Axis, steps: list[Row]) -> Chart | None:
    if not any(_series(steps, measure) for measure in _BASELINES):
        return None
    chart = _frame(time, steps, (*_BASELINES, "var"))
    for measure in (*_BASELINES, "var"):
        chart.steps(measure, _series(steps, measure))
    return chart


def trend_chart(days: Sequence[date], margins: list[Row]) -> Chart:
    """The total in each day's run. A day without the account is empty, and one on which it was incomplete has a dot."""
    places = {day: n for n, day in enumerate(days)}
    known = [row for row in margins if row["total"] is not None]
    totals = [0.0, *(row["total"] for row in known)]
    chart = Chart(time_axis(days), round_axis(min(totals), max(totals)))

    def bars(rows: list[Row]) -> list[tuple[float, float, float]]:
        return [(places[row["as_of"]] + 0.1, places[row["as_of"]] + 0.9, row["total"]) for row in rows]

    chart.bars("body", bars([row for row in known if row["excess"] >= 0]))
    chart.bars("tail", bars([row for row in known if row["excess"] < 0]))
    chart.dots("over over-es", [(places[row["as_of"]] + 0.5, 0) for row in margins if row["total"] is None])
    return chart


def _series(steps: list[Row], name: str) -> list[tuple[float, float, float]]:
    return [(step["start"], step["stop"], step[name]) for step in steps if step[name] is not None]


def _frame(time: Axis, steps: list[Row], names: Sequence[str]) -> Chart:
    values = [0.0, *(height for name in names for _, _, height in _series(steps, name))]
    return Chart(time, round_axis(min(values), max(values)))
