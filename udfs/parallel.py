"""Where batches of work run. DuckDB hands a few wide rows to one thread, so the UDFs spread the work themselves."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
# Adds its second argument into its first, which is None at the start, and returns the sum. It leaves the second alone.
Add = Callable[[Result | None, Result], Result]
_MOST_SLICES = 32


class Cluster(Protocol):
    threads: int

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Returns a future. As an argument, a future stands for its result, which does not leave the workers."""

    def result(self, future: Any) -> Any: ...


_thread = threading.local()
_clusters: list[Cluster] = []


def thread_count() -> int:
    """TAILHOUSE_THREADS, else every core that this process may use. A thread that is one of many has only itself."""
    if getattr(_thread, "is_pooled", False):
        return 1
    chosen = os.environ.get("TAILHOUSE_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def on_this_thread() -> Iterator[None]:
    """The block is one of many tasks that run side by side, so it spreads none of its work."""
    was_pooled, _thread.is_pooled = getattr(_thread, "is_pooled", False), True
    try:
        yield
    finally:
        _thread.is_pooled = was_pooled


def ordered_map(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Like `map`, on threads. A call from one of those threads stays on it, since the others are busy."""
    threads = thread_count()
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_thread, "is_pooled", True))
    try:
        yield from in_order(lambda item: pool.submit(function, item), Future.result, threads, items)
    finally:
        pool.shutdown(cancel_futures=True)


def distribute(function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """The same, but on the cluster if there is one. The function, the items and the results must pickle."""
    if not _clusters or getattr(_thread, "is_pooled", False):
        return ordered_map(function, items)
    cluster = _clusters[-1]
    return in_order(partial(cluster.submit, function), cluster.result, cluster.threads, items)


def distribute_sums(
    function: Callable[[Item], dict[int, Result]], items: Sequence[Item], add: Add[Result]
) -> dict[int, Result]:
    """The sum of what the items give for each key, added in the items' order.

    On a cluster each worker adds up a slice of the keys, and only the sums come back.
    """
    if not _clusters or getattr(_thread, "is_pooled", False):
        return _add_all(add, ordered_map(function, items))
    cluster = _clusters[-1]
    slices = min(cluster.threads, _MOST_SLICES)
    sums: list[Any] = [{}] * slices
    for start in range(0, len(items), cluster.threads):
        given = [cluster.submit(function, item) for item in items[start : start + cluster.threads]]
        # The sums of the round before are awaited, so that the workers hold two rounds at most.
        for done in [cluster.submit(len, earlier) for earlier in sums if start]:
            cluster.result(done)
        for n in range(slices):
            parts = [cluster.submit(_slice, whole, n, slices) for whole in given]
            sums[n] = cluster.submit(partial(_add_all, add), [sums[n], *parts])
    return {key: value for part in sums if items for key, value in cluster.result(part).items()}


def _slice(results: dict[int, Result], n: int, slices: int) -> dict[int, Result]:
    return {key: value for key, value in results.items() if key % slices == n}


def _add_all(add: Add[Result], every: Iterable[dict[int, Result]]) -> dict[int, Result]:
    sums: dict[int, Result] = {}
    for results in every:
        sums |= {key: add(sums.get(key), value) for key, value in results.items()}
        # Or they would be kept while the next are awaited.
        del results
    return sums


@contextmanager
def distributing(cluster: Cluster) -> Iterator[None]:
    """Inside the block, work is distributed to that cluster."""
    _clusters.append(cluster)
    try:
        yield
    finally:
        _clusters.pop()


def in_order(
    submit: Callable[[Item], Any], result: Callable[[Any], Result], threads: int, items: Iterable[Item]
) -> Iterator[Result]:
    """Only a few results wait at a time, however many items there are."""
    pending: deque[Any] = deque()
    for item in items:
        pending.append(submit(item))
        if len(pending) > threads + threads // 4:
            yield result(pending.popleft())
    while pending:
        yield result(pending.popleft())
