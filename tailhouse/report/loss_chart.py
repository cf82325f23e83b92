"""An account's distribution of losses, with its tail and its margin marked."""

import math

from tailhouse.report.chart import Axis, Chart, round_axis
from tailhouse.report.formats import brief
from tailhouse.report.reading import Row


def _height(scenarios: int) -> float:
    """Logarithmic, or the tail could not be seen. One scenario still has a height."""
    return math.log10(2 * scenarios)


def loss_chart(account: Row, histogram: Row) -> Chart:
    """Bin 0 starts at `var`, so the tail is the bins from there on."""
    var, width = account["var"], histogram["width"]
    bars = {n: (var + n * width, var + (n + 1) * width, _height(size)) for n, size in histogram["bins"]}
    most = max(size for _, size in histogram["bins"])
    ticks = [(_height(10**power), brief(10**power)) for power in range(len(str(most)))]
    left, right = bars[min(bars)][0], bars[max(bars)][1]
    chart = Chart(
        round_axis(min(left, account["total"]), max(right, account["total"])), Axis(0, 1.05 * _height(most), ticks)
    )
    chart.bars("body", [bar for n, bar in bars.items() if n < 0])
    chart.bars("tail", [bar for n, bar in bars.items() if n >= 0])
    for measure in ("var", "es", "total"):
        chart.uprights(measure, [(account[measure], 0, chart.y.high)])
    return chart
