"""The kernels' cache on disk. numba stamps a kernel with its own file alone, though others' code goes into it.

So the name of each cached file holds a digest of all that code, and of the processor. Other code then has
other files, and no upgrade or failed write can leave it in use.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import scipy
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target

from gavebench.system.own_code import files_behind


def cached_name(function: Callable[..., Any]) -> str:
    processor = cpu_target.target_context.codegen().magic_tuple()  # machines of two kinds may share a home folder
    digest = hashlib.sha256(f"{numba.__version__} {scipy.__version__} {numba.config.BOUNDSCHECK} {processor}".encode())
    for path in sorted(files_behind(Path(function.__code__.co_filename))):
        digest.update(path.read_bytes())
    return f"{function.__name__}_{digest.hexdigest()[:16]}"


def keep_on_disk(compiled: Any) -> Callable[[], bool]:
    """What `cache=True` does, with our class. Returns a test of whether the kernel is in the cache."""
    try:
        compiled._cache = stored = _ForgivingCache(compiled.py_func)
    except (RuntimeError, OSError):  # there is no folder that the cache can be written to
        return lambda: False
    return lambda: any(Path(stored.cache_path).glob(f"{stored._impl.filename_base}.*.nbc"))  # it names the Python


class _ForgivingCache(FunctionCache):
    """A cache that is cut short, or cannot be written, costs a compilation and nothing else."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(Exception):
                self.flush()
            return None
        # numba writes the index first. If the code's own write failed, the index may point to another signature's.
        if loaded is not None and tuple(loaded.signature.args) != tuple(signature):
            return None
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)
