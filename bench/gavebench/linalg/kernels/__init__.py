"""Loops compiled by numba, on CHOLMOD's supernodal layout.

Indices are unsigned throughout: a signed index may count from the end, and that check stops vectorization.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

ONE = np.uint64(1)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    # Sums may be reordered and fused, but NaN and infinity keep their meaning: the loop relies on them.
    options = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy", "nogil": True}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # there is no folder that the cache can be written to
        return numba.njit(function, **options)
