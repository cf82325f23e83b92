"""Runs the gate in a process that was started early, because Great Expectations takes seconds to import."""

import gc
import importlib.util
import os
import pickle
import subprocess
import sys
from copy import deepcopy
from typing import Any

# Great Expectations imports it for checks that we do not use, and it is a quarter of the wait.
_SELDOM_USED = "scipy.stats"
_started: list[subprocess.Popen[bytes]] = []


def start() -> None:
    """Starts the gate's process, which ends when its parent does."""
    command = [sys.executable, "-P", "-m", __name__]
    _started.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))


def run_gate(*arguments: Any) -> Any:
    """`gate.run_gate`, in the process if one was started."""
    if not _started:
        from tailhouse.expectations import gate

        return gate.run_gate(*arguments)
    (worker,) = _started
    assert worker.stdin
    assert worker.stdout
    try:
        worker.stdin.write(pickle.dumps(arguments))
        worker.stdin.flush()
        return pickle.load(worker.stdout)
    except (OSError, EOFError):
        raise RuntimeError(
            f"The data-quality checks could not be run: their process ended with {worker.wait()}."
        ) from None


def _defer(name: str) -> None:
    """Have that module of a package run only when something in it is first used."""
    if (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, attribute = name.rpartition(".")
        setattr(sys.modules[package], attribute, module)


def _copy_field(field: Any, memo: dict[int, Any]) -> Any:
    """What `deepcopy` gives for one of pydantic's fields, in a quarter of the time."""
    copy = memo[id(field)] = object.__new__(type(field))
    for name in field.__slots__:
        value = getattr(field, name)
        setattr(copy, name, value if value is None or type(value) in (bool, int, str) else deepcopy(value, memo))
    return copy


def _answer() -> None:
    gc.disable()
    # The gate comes midway through the build, so at first dbt and the reader have more need of the cores.
    if sys.platform != "win32":
        os.nice(5)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    _defer(_SELDOM_USED)
    from pydantic.v1.fields import FieldInfo, ModelField

    # Each of Great Expectations' hundreds of classes copies all the fields that it inherits.
    FieldInfo.__deepcopy__ = ModelField.__deepcopy__ = _copy_field  # type: ignore[attr-defined]
    from tailhouse.expectations import gate

    gc.freeze()
    while sys.stdin.buffer.peek():  # type: ignore[union-attr]
        answers.write(pickle.dumps(gate.run_gate(*pickle.load(sys.stdin.buffer))))
        answers.flush()
        gc.collect()
    os._exit(0)


if __name__ == "__main__":
    _answer()
