"""A warm `tailhouse demo` beside what its tools cost when they have nothing to do."""

import os
import tempfile
from pathlib import Path

from measure import HEADER, measure, measure_run, profile

_PROJECT = "name: empty\nprofile: empty\n"
_PROFILES = "empty: {target: dev, outputs: {dev: {type: duckdb, path: empty.duckdb}}}\n"
_QUIET = os.environ | {"DO_NOT_TRACK": "1", "DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "GX_ANALYTICS_ENABLED": "false"}


def main(scratch: Path) -> None:
    """They take turns, and each keeps its best time. That leaves out the first round, which fills the caches."""
    (scratch / "dbt_project.yml").write_text(_PROJECT)
    (scratch / "profiles.yml").write_text(_PROFILES)
    rounds = [
        (
            measure_run(scratch / "warehouse", "demo"),
            measure("dbt", "build", "--no-version-check", cwd=scratch, env=_QUIET),
            measure("python", "-c", "import great_expectations", env=_QUIET),
        )
        for _ in range(4)
    ]
    demo, dbt, gate = (min(costs, key=lambda cost: cost.wall) for costs in zip(*rounds, strict=True))
    print(HEADER, demo.row("`tailhouse demo`"), dbt.row("`dbt build` of an empty project"), sep="\n")
    print(gate.row("Importing Great Expectations"))
    print(f"\nThe demo takes {demo.wall / (dbt.wall + gate.wall):.1f} times the other two together.\n")
    print(profile(demo=demo))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
