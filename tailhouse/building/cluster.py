"""Sends work to a Dask cluster: the UDFs' batches, or whole days."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, suppress
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from tailhouse.ingest.errors import BuildError, InputError
from tailhouse.udfs.parallel import distributing, on_this_thread

if TYPE_CHECKING:
    from tailhouse.building.parcels import Parcel

State = TypeVar("State")
_PATIENCE_SECONDS = 10
# Time enough for workers that died together to be started again.
_RESTART_SECONDS = 60
# An expression, because a machine without tailhouse could not unpickle a function of it.
_VERSION = (
    "next((found.version for found in __import__('importlib.metadata').metadata.distributions(name='tailhouse')), None)"
)


@contextmanager
def cluster(scheduler: str | None) -> Iterator[str | None]:
    """The address of a cluster that is fit to use. `local` starts one on loopback, for the length of the block."""
    if scheduler is None:
        yield None
    elif scheduler == "local":
        _distributed()
        command = [sys.executable, "-P", "-m", "tailhouse.building.local_cluster"]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as local:
            assert local.stdout
            if not (address := local.stdout.readline().strip()):
                raise BuildError("The local cluster did not start. Run without --scheduler to use threads instead.")
            yield address
    else:
        with _client(scheduler) as client:
            _check(client, scheduler)
        yield scheduler


@contextmanager
def connected(address: str | None) -> Iterator[Workers | None]:
    """Inside the block, the UDFs of this process use the cluster at the address, if there is one."""
    if address is None:
        yield None
        return
    from dask import config

    # Dask's advice on a large task would be of no use to our user.
    with _client(address) as client, config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
        workers = Workers(client, address)
        try:
            with distributing(workers):
                yield workers
        except Exception:
            # DuckDB wraps a UDF's error in one of its own.
            workers.raise_if_lost()
            raise


@contextmanager
def whole_task() -> Iterator[None]:
    """Wraps a task that runs a whole day on a worker, and keeps it to the worker's one thread."""
    try:
        with on_this_thread():
            yield
    except OSError as error:
        # The caller would take it for a lost connection.
        raise BuildError(f"A worker failed: {error}. Check the room in its local directory.") from None


class Workers:
    """A cluster's workers. If the cluster is lost this raises `BuildError`, where Dask itself would wait for ever."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address, self._loss = client, address, ""
        self.threads: int = max(sum(client.nthreads().values()), 1)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self.raise_if_lost()
        with self._noting_loss():
            return self._client.submit(function, *arguments, pure=False)

    def station(self, parcel: Parcel, set_up: Callable[[Path], AbstractContextManager[State]]) -> Callable[[], State]:
        """Send the parcel to every worker. A task gets what was set up on it there by calling the result."""
        from tailhouse.building.stations import station

        with self._noting_loss():
            return station(self._client, parcel, set_up)

    def raise_if_lost(self) -> None:
        if self._loss:
            raise BuildError(f"The cluster at {self._address} {self._loss}, or run without --scheduler.") from None

    def result(self, future: Any) -> Any:
        last_staffed = time.monotonic()
        while True:
            with self._noting_loss():
                with suppress(TimeoutError):
                    return future.result(timeout=1)
                if self._client.nthreads():
                    last_staffed = time.monotonic()
                elif time.monotonic() - last_staffed > _RESTART_SECONDS:
                    self._loss = f"has had no workers for {_RESTART_SECONDS} seconds. Start some with `dask worker`"

    @contextmanager
    def _noting_loss(self) -> Iterator[None]:
        try:
            yield
        except _distributed().KilledWorker:
            self._loss = "lost every worker that took one of the batches. Give the workers more memory"
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            self._loss = "has lost its scheduler, or a batch was cancelled there. Start it again"
        self.raise_if_lost()


def _distributed() -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask. Install it with: pip install distributed") from None
    return distributed


def _client(address: str) -> Any:
    distributed = _distributed()
    try:
        return distributed.Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Give its address as tcp://HOST:PORT, or use --scheduler local."
        ) from None


def _check(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
    except TimeoutError:
        raise InputError(f"The scheduler at {address} has no workers. Start some with `dask worker`.") from None
    ours = metadata.version("tailhouse")
    versions = {f"scheduler at {address}": client.run_on_scheduler(eval, _VERSION, {})}
    versions |= {f"worker at {name}": version for name, version in client.run(eval, _VERSION, {}).items()}
    for machine, theirs in versions.items():
        if theirs != ours:
            has = f"tailhouse {theirs}" if theirs else "no tailhouse"
            raise InputError(f"The {machine} has {has}, and this is {ours}. Install the same version everywhere.")
