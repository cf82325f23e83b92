"""A compiled function, whose machine code all of a user's processes share.

numba's own cache would not do. It notices a change in a kernel's own file only. Two processes that save different
signatures of one kernel may take the same file. And it imports the whole compiler, only to load finished code.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from numba import types
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from tailhouse.udfs.cache import read_entry, write_entry
from tailhouse.udfs.compiling.folder import kernel_folder
from tailhouse.udfs.locks import Lock, locking

Signature = tuple[Any, ...]

# Found before any kernel is defined, so that a file edited later is not taken for the code that this process holds.
_FOLDER = kernel_folder()
# Seconds to wait for another process, which may have been suspended, before doing its work again.
_PATIENCE = 60


class Kernel(CPUDispatcher):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, locals={}, targetoptions=options)
        self._cache = _Entries(self.entry)

    def compile(self, signature: Signature) -> Any:
        """Load the code for these types of argument, or wait for the process that is compiling it, or compile it."""
        # Otherwise each constant that a caller passes would get code of its own.
        signature = tuple(map(types.unliteral, signature))
        with global_compiler_lock, _claim(self.entry(signature), _PATIENCE):
            return super().compile(signature)

    def is_taken(self, signature: Signature) -> bool:
        """Whether another process is compiling this."""
        with _claim(self.entry(signature), 0) as is_free:
            return not is_free

    def entry(self, signature: Signature) -> Path | None:
        """The code's file. Machines with different processors may share a home folder."""
        key = repr((self.__module__, list(map(str, signature)), self.targetctx.codegen().magic_tuple()))
        return _FOLDER and _FOLDER / f"{self.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.code"


class _Entries(NullCache):  # type: ignore[misc]
    def __init__(self, entry: Callable[[Signature], Path | None]) -> None:
        self._entry = entry

    def load_overload(self, signature: Signature, context: Any) -> Any:
        path = self._entry(signature)
        if not path or (kept := read_entry(path)) is None:
            return None
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(kept))

    def save_overload(self, signature: Signature, result: Any) -> None:
        # Code that holds an address is good in this process only.
        if (path := self._entry(signature)) and not result.library.has_dynamic_globals:
            write_entry(path, serialize.dumps(result._reduce()))


@contextmanager
def _claim(entry: Path | None, patience: float) -> Iterator[bool]:
    """Lock an entry that is yet to be written. Gives False if another process still holds it after so many seconds.

    The lock ends with its process, and only spares work, so where there are no locks the block runs without one.
    """
    with ExitStack() as held:
        is_free = True
        with suppress(OSError):
            if entry and not entry.exists():
                is_free = held.enter_context(locking(entry.with_suffix(".lock"), patience)) is not Lock.BUSY
        yield is_free
