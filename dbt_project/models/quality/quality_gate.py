"""One row per finding of the Great Expectations checks, and one for each check that found nothing."""

from tailhouse.expectations.gate import run_gate


def model(dbt, session):  # type: ignore[no-untyped-def]  # dbt reads this signature itself
    summaries = {
        "column_summary": dbt.ref("column_summary"),
        "run_summary": dbt.ref("run_summary"),
        "grid_summary": dbt.ref("grid_summary"),
        "price_summary": dbt.ref("price_summary"),
        "duplicate_summary": dbt.ref("duplicate_summary"),
    }
    run_id = dbt.ref("settings").select("run_id").fetchall()[0][0]
    return run_gate({name: summary.to_arrow_table() for name, summary in summaries.items()}, run_id)
