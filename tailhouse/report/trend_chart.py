"""An account's total margin on the days that the warehouse has, up to the run's own."""

from collections.abc import Sequence
from datetime import date

from tailhouse.report.chart import Chart, round_axis
from tailhouse.report.history_chart import time_axis
from tailhouse.report.reading import Row


def trend_chart(days: Sequence[date], margins: list[Row]) -> Chart:
    """A day on which the account was absent is empty, and one on which it was incomplete has a dot."""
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
