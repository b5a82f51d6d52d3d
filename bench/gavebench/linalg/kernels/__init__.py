"""Loops compiled by numba. Import a module of this package only where `accelerators.has("numba")`.

Indices are unsigned throughout: a signed index may count from the end, and that check stops vectorization.
"""

from contextlib import suppress
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numpy.typing import NDArray

from gavebench.problems import Matrix, Vector

ONE = np.uint64(1)
Compressed = tuple[NDArray[Any], NDArray[Any], Vector]  # indptr, indices and data


def compressed(matrix: Matrix) -> Compressed:
    return matrix.indptr.astype(np.uint64), matrix.indices.astype(np.uint32), matrix.data


class _ForgivingCache(FunctionCache):
    """A cache that is cut short, or cannot be written, costs a compilation and nothing else."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(Exception):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: Any = None, **options: Any) -> Any:
    if function is None:
        return partial(kernel, **options)
    # Sums may be reordered and fused, but NaN and infinity keep their meaning: the loop relies on them.
    compiled = numba.njit(function, fastmath={"reassoc", "contract"}, error_model="numpy", nogil=True, **options)
    with suppress(RuntimeError, OSError):  # there is no folder that the cache can be written to
        compiled._cache = _ForgivingCache(function)  # what cache=True does, with our class
    return compiled


# For a kernel that allocates nothing. Counting references to its arrays can cost more than its arithmetic.
bare_kernel = partial(kernel, _nrt=False)


@kernel
def address(array: Any, index: Any) -> np.uint64:
    """Of an entry, for BLAS and LAPACK."""
    return np.uint64(array.ctypes.data) + np.uint64(index) * np.uint64(array.itemsize)
