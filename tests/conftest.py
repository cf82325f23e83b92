import gc
import math
import os
import pickle
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.command import tailhouse, watched
from support.market import Market
from support.replay import Warehouse
from tailhouse.building.dbt_build import staying_warm
from tailhouse.building.plan import planning
from tailhouse.udfs.compiling.ahead import compile_kernels
from tailhouse.udfs.locks import locking

SLOWEST = (
    *("test_dbt_project", "test_real_markets", "test_cluster", "test_backtest", "test_commands", "test_install"),
    *("test_daily", "test_tutorial", "test_stress", "test_large_runs", "test_compatibility", "test_questions"),
    *("test_building", "test_quality", "test_reduce", "test_released_program", "test_stored_run"),
)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    if session.config.getoption("numprocesses", None):
        # Or each worker would compile the same kernels, as it came to them.
        compile_kernels()


def pytest_collection_modifyitems(items):
    """The slowest files start first, so that the workers end together."""
    items.sort(key=lambda item: SLOWEST.index(item.path.stem) if item.path.stem in SLOWEST else len(SLOWEST))


def pytest_collection_finish():
    # What was imported is never garbage, and going through it again and again is slow.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def common(tmp_path_factory, worker_id):
    """A temporary folder for all the workers."""
    return tmp_path_factory.getbasetemp() if worker_id == "master" else tmp_path_factory.getbasetemp().parent


@pytest.fixture(scope="session", autouse=True)
def _warm():
    """The builds of one worker share dbt's process, as the days of a back-fill do."""
    with staying_warm():
        yield


def in_turn(common):
    """One worker at a time, so that the second finds done what the first has done."""
    return locking(common / "turn.lock", math.inf)


@pytest.fixture(scope="session")
def shared():
    """Real market data. It belongs to its vendors, so it is not in the repository."""
    folder = Path(os.environ.get("TAILHOUSE_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "markets").is_dir():
        pytest.skip("the real market data is absent: set TAILHOUSE_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def demo(common):
    """The outcome of a real `tailhouse demo`, and its warehouse, whose path would trip Jinja, SQL and a shell."""
    warehouse, kept = common / "demo" / "wäre house's {{ 1 + }}", common / "demo" / "outcome.pickle"
    with in_turn(common):
        if not kept.exists():
            kept.parent.mkdir(exist_ok=True)
            watch = watched(kept.with_name("network.log"))
            kept.write_bytes(pickle.dumps(tailhouse("demo", "--warehouse", warehouse, "--format", "json", env=watch)))
    outcome = pickle.loads(kept.read_bytes())
    assert outcome.returncode == 0, outcome.stderr
    return outcome, warehouse


@pytest.fixture(scope="session")
def replay(tmp_path_factory, common):
    """replay(folder, **settings) builds models in memory."""
    with in_turn(common), planning(tmp_path_factory.mktemp("plan") / "scratch") as plan:
        return partial(Warehouse, plan())


@pytest.fixture
def market(tmp_path, replay):
    return Market(tmp_path / "market", replay)
