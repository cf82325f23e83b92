"""Sends the UDFs' batches to a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib import metadata
from typing import Any

from tailhouse.ingest.errors import InputError
from tailhouse.udfs.parallel import distributing, thread_count

_PATIENCE_SECONDS = 10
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
        with _distributed().LocalCluster(
            n_workers=thread_count(),
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as local:
            yield local.scheduler_address
    else:
        with _client(scheduler) as client:
            _check(client, scheduler)
        yield scheduler


@contextmanager
def connected(address: str | None) -> Iterator[None]:
    """Inside the block, the UDFs of this process use the cluster at the address, if there is one."""
    if address is None:
        yield
        return
    with _client(address) as client:
        threads = max(sum(client.nthreads().values()), 1)
        with distributing(partial(client.submit, pure=False), threads):
            yield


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
