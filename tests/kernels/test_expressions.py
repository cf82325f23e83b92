import duckdb
import numpy as np
import pyarrow as pa
import pytest

from tailhouse.udfs.expressions import compiled


@pytest.mark.parametrize(("size", "var", "es"), [(100, 9901, 9950.5), (50, 9951, 9975.5), (1, 10_000, 10_000)])
def test_tail_of_losses_1_to_10000(size, var, es):
    pnl = -1.0 - np.random.default_rng(0).permutation(10_000)
    connection = duckdb.connect()
    connection.register(
        "simulated", pa.table({"account": ["A"], "withdrawn": ["B"], "name": ["all"], "size": [size], "pnl": [pnl]})
    )
    assert connection.sql(compiled("tail_measures")).select("var, es").fetchall() == [(var, es)]
