"""The worst scenarios are found without sorting, so they are checked against a sort."""

import numpy as np
import pytest

from tailhouse.udfs.valuation.adding import Stakes, add_up
from tailhouse.udfs.valuation.cases import worst_first
from tailhouse.udfs.valuation.holdings import Holdings

RANDOM = np.random.default_rng(1)
PROFITS = {
    "heavy tails": RANDOM.standard_t(3, 10_007),
    "in order": np.sort(RANDOM.standard_t(3, 1000)),
    "ties": RANDOM.normal(size=1000).round(),
    "one great loss": np.append(RANDOM.normal(size=999), -1e12),
    "mostly nothing": -np.maximum(RANDOM.normal(size=1000) - 2.5, 0),
    "all alike": np.ones(50),
}


@pytest.mark.parametrize("count", [1, 5, 50])
@pytest.mark.parametrize("name", PROFITS)
def test_a_stocks_risk_and_an_accounts_tail_are_those_that_a_sort_gives(name, count):
    pnl, first = PROFITS[name], np.zeros(1, int)
    orders = np.tile(np.arange(len(pnl), dtype=np.uint32), (2, 1))
    totals = add_up([Stakes("AAA", pnl[None], Holdings(first, first, np.ones(1)), orders)], first, len(pnl), count)
    assert totals[0].risks["AAA"] == pytest.approx(-np.sort(pnl)[:count].sum(), rel=1e-12)
    assert worst_first(pnl, count).tolist() == np.argsort(pnl, kind="stable")[:count].tolist()
