"""What a worker needs for many tasks: files, and whatever is set up on them. It travels to each worker once.

The scheduler holds it as a plugin, and so hands it also to a worker that joins later or is started again.
"""

import pickle
import tempfile
import threading
import uuid
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from tailhouse.building.parcels import Parcel

State = TypeVar("State")
_TRIES = 3


def station(
    client: Any, parcel: Parcel, set_up: Callable[[Path], AbstractContextManager[State]]
) -> Callable[[], State]:
    """`set_up` is given the folder in which the parcel is unpacked. That lasts until the client disconnects."""
    name = f"tailhouse-{uuid.uuid4().hex}"
    client.register_plugin(_Sweeper(name, client.id), name=name)
    plugin = _Station(parcel, pickle.dumps(set_up))
    for _ in range(_TRIES - 1):
        # A worker may die while it is being supplied.
        with suppress(OSError):
            client.register_plugin(plugin, name=name)
            break
    else:
        client.register_plugin(plugin, name=name)
    return partial(_state, name)


def _state(name: str) -> Any:
    return get_worker().plugins[name].state()


class _Station(WorkerPlugin):  # type: ignore[misc]
    """It is opened by the first task, since a worker that is busy in `setup` does not answer its scheduler."""

    def __init__(self, parcel: Parcel, set_up: bytes) -> None:
        self._parcel, self._set_up = parcel, set_up

    def setup(self, worker: Any) -> None:
        # Dask clears this folder away after a worker that was killed.
        self._home, self._lock, self._ending = worker.local_directory, threading.Lock(), ExitStack()
        self._opened = list[Any]()

    def state(self) -> Any:
        with self._lock:
            if not self._opened:
                scratch = tempfile.TemporaryDirectory(dir=self._home, ignore_cleanup_errors=True)
                folder = self._parcel.unpack(Path(self._ending.enter_context(scratch)).resolve())
                self._opened.append(self._ending.enter_context(pickle.loads(self._set_up)(folder)))
            return self._opened[0]

    def teardown(self, worker: Any) -> None:
        self._ending.close()


class _Sweeper(SchedulerPlugin):  # type: ignore[misc]
    """Takes a station off the cluster when its client has gone, even if that was killed."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.remove_plugin(self.name)
            if self.name in scheduler.worker_plugins:
                scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)
