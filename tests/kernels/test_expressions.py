import duckdb
import numpy as np
import pyarrow as pa
import pytest

from tailhouse.udfs.expressions import ibis_sql


@pytest.mark.parametrize(("level", "var", "es"), [(0.99, 9901, 9950.5), (0.995, 9951, 9975.5), (0.9, 9001, 9500.5)])
def test_tail_of_losses_1_to_10000(level, var, es):
    pnl = -1.0 - np.random.default_rng(0).permutation(10_000)
    connection = duckdb.connect()
    connection.register("simulated", pa.table({"account": ["A"], "level": [level], "pnl": [pnl]}))
    assert connection.sql(ibis_sql("tail_measures")).select("var, es").fetchall() == [(var, es)]
