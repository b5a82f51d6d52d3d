"""Loops compiled by numba. Call one only where `compiling.has_kernels` says so.

Three rules keep them safe. No kernel holds an address: `fortran.py` takes arrays. A kernel that Python calls is an
`Entry`, and returns no array or tuple. And the cache knows all the code behind a kernel.

Indices are unsigned throughout: a signed index may count from the end, and that check stops vectorization.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numba
import numpy as np
from numpy.typing import NDArray

from gavebench.linalg.kernels.caching import cached_name, keep_on_disk

if numba.config.DISABLE_JIT:
    raise ImportError("numba is switched off, and the kernels do not run as plain Python")

ONE = np.uint64(1)
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[Any]
Compressed: TypeAlias = tuple[Indices, Indices, Floats]  # indptr, indices and data


def compressed(matrix: Any) -> Compressed:
    return matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), np.ascontiguousarray(matrix.data)


def kernel(function: Any = None, **options: Any) -> Any:
    """For a function that only other kernels call. It is cached as a part of them."""
    if function is None:
        return partial(kernel, **options)
    # Sums may be reordered and fused, but NaN and infinity keep their meaning: the loop relies on them.
    flags = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "nogil": True}
    wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, **(flags | wrappers | options))


# For a kernel that allocates nothing. Counting references to its arrays can cost more than its arithmetic.
bare_kernel = partial(kernel, _nrt=False)


class Entry:
    """Decorates a kernel that Python calls.

    It returns a number or nothing, and fills in arrays that it is given. To hand back an array or a tuple, numba
    runs Python code and does not check it for errors, so a Ctrl-C at that moment would crash the process.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        if function.__annotations__.get("return") not in (None, bool, int, float):
            raise TypeError(f"{function.__name__} must return a number or nothing")
        function.__qualname__ = cached_name(function)
        self.compiled = kernel(function, no_cpython_wrapper=False)
        self.is_cached = keep_on_disk(self.compiled)

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)
