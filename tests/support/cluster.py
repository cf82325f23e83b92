"""A Dask cluster on loopback, whose workers are processes that share no folder with the test or with each other."""

import logging
import multiprocessing.forkserver
import os
import shutil
import signal
from contextlib import contextmanager

import dask
from distributed import LocalCluster, WorkerPlugin

from tailhouse.udfs.compiling.folder import kernel_folder

# They read nothing of a worker's own environment as they are imported.
_IMPORTED_ONCE = ["distributed", "ibis", "numba", "pandas", "pyarrow.compute", "pydantic", "scipy.optimize"]


def local_cluster(workers, **options):
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        # Even without a dashboard it would take port 8787, which another cluster of these tests may have.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        **options,
    )


@contextmanager
def workers_apart(folder, count):
    """Each works in `folder/N`, and starts with a copy of the compiled kernels and the plan.

    They are forked from a process that has made the slow imports, so that one which is killed is soon back. It
    steals no tasks then, since its first task of each kind would take far longer than another worker's next.
    """
    multiprocessing.set_forkserver_preload(_IMPORTED_ONCE)
    multiprocessing.forkserver.ensure_running()
    settings = {"distributed.worker.multiprocessing-method": "forkserver", "distributed.scheduler.work-stealing": False}
    with dask.config.set(settings), local_cluster(0, memory_limit=0) as local:
        usual = local.new_spec
        for number in range(count):
            (home := folder / str(number) / "tmp").mkdir(parents=True)
            shutil.copytree(kernel_folder().parents[1], home.parent / "cache/tailhouse")
            own = {
                "env": {"TMPDIR": str(home), "XDG_CACHE_HOME": str(home.parent / "cache")},
                "local_directory": str(home),
                "preload": [f"import os, tempfile; os.chdir({str(home.parent)!r}); tempfile.tempdir = None"],
            }
            local.new_spec = usual | {"options": usual["options"] | own}
            local.scale(number + 1)
        local.wait_for_workers(count)
        yield local


class KillOnce(WorkerPlugin):
    """The first worker to start a task of each of those names is killed, and leaves a file of that name."""

    def __init__(self, marks, *names):
        self.marks, self.names = marks, names

    def transition(self, key, start, finish, **details):
        for name in self.names:
            if finish == "executing" and name in str(key) and not (self.marks / name).exists():
                (self.marks / name).touch()
                os.kill(os.getpid(), signal.SIGKILL)
