"""The process that holds a cluster on loopback. It prints the address, and ends when its input does.

Dask starts each worker by importing the main module again. If that were the user's script, it would need a
`__main__` guard.
"""

import logging
import signal

from tailhouse.building.children import take_lifeline
from tailhouse.udfs.parallel import thread_count


def main() -> None:
    # Ctrl-C is for the parent, which then closes the pipe.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = take_lifeline()
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=thread_count(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    ) as local:
        print(local.scheduler_address, flush=True)
        parent.read()


if __name__ == "__main__":
    main()
