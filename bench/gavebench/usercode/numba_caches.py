"""In a study, a user's function with `cache=True` is compiled anew, and a library's function keeps its cache.

numba's cache does not see an edit of a helper in another file, so it would run the old helper.
"""

import threading
from contextlib import suppress
from functools import cache
from types import FunctionType
from typing import Any

from gavebench.usercode.origins import is_library_file

_ignoring = threading.Event()


def ignore() -> None:
    """Give no cache to the users' functions that are defined from now on."""
    _ignoring.set()
    with suppress(Exception):  # numba is absent or broken, which a plugin that needs it will find itself
        _choose_the_caches()


def allow() -> None:
    _ignoring.clear()


@cache
def _choose_the_caches() -> None:
    """Every decorator of numba makes a `Cache`. It gets the `NullCache` of `cache=False` in its place."""
    from numba.core.caching import Cache, NullCache

    def new_cache(kind: type, py_func: FunctionType | None = None, *_: Any, **__: Any) -> Any:
        if _ignoring.is_set() and py_func is not None and not is_library_file(py_func.__code__.co_filename):
            return NullCache()
        return object.__new__(kind)

    Cache.__new__ = staticmethod(new_cache)
