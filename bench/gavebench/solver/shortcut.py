"""The lean way to the compiled active-set method. Whatever it cannot solve, bad input too, goes the general way."""

from functools import cache
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.linalg.compiling import has_kernels
from gavebench.methods.loop import Limits
from gavebench.methods.result import LcpResult
from gavebench.problems import Vector
from gavebench.problems.arrays import is_filled
from gavebench.statuses import Status

_MOST_STEPS = 400
_SMALLEST = 4  # a toy problem is not worth loading numba for
_SECONDS_A_CALL, _SECONDS_AN_UNKNOWN, _LARGEST_GAIN = 1e-3, 1e-5, 3000  # what the general way costs more
_NO_VECTOR, _NO_MATRIX, _NO_INDICES = np.empty(0), np.empty((0, 0)), np.empty(0, np.int32)
_FLOAT, _CSR = np.dtype(np.float64), (sp.csr_array, sp.csr_matrix)


def is_plain(M: Any, q: Any, z0: Any) -> bool:
    """Whether these can go to the kernel as they are. It checks their entries itself."""
    if type(q) is not np.ndarray or q.dtype != _FLOAT or q.ndim != 1:
        return False
    if z0 is not None and (type(z0) is not np.ndarray or z0.dtype != _FLOAT or z0.shape != q.shape):
        return False
    kind = type(M)
    return (kind is np.ndarray or kind in _CSR) and M.dtype == _FLOAT and M.shape == q.shape * 2


def solve_compiled(
    M: Any, q: Vector, bounds: tuple[Vector, Vector] | None, z0: Vector | None, limits: Limits
) -> LcpResult | None:
    started, is_dense = perf_counter(), type(M) is np.ndarray
    # A zero on the diagonal is the mark of a game, which should not wait for the kernel to compile.
    if len(q) < _SMALLEST or (is_dense and not (M[0, 0] > 0 and is_filled(M))):
        return None
    if not has_kernels("active_set", _SECONDS_A_CALL + _SECONDS_AN_UNKNOWN * min(len(q), _LARGEST_GAIN)):
        return None
    if is_dense:
        stored = _usable(M), _NO_INDICES, _NO_INDICES, _NO_VECTOR
    elif M.data.size < 2**31 and len(M.indptr) == len(q) + 1 and 0 in M.indices[: M.indptr[1]].tolist():
        stored = _NO_MATRIX, _usable(M.indptr, np.int32), _usable(M.indices, np.int32), _usable(M.data)
    else:
        return None
    sides = _NO_MATRIX if bounds is None else np.array(bounds)
    start = _NO_VECTOR if z0 is None else _usable(z0)
    kernel, work_rows = _kernel()
    work, history = np.empty((work_rows, len(q))), np.empty(_MOST_STEPS + 1)
    steps = kernel(*stored, _usable(q), sides, start, limits.tol, min(limits.max_iter, _MOST_STEPS), work, history)
    if steps < 0:
        return None
    answer = work[:4].copy()  # so that the result does not keep the scratch rows alive
    backend = "lapack" if is_dense else "banded"
    return LcpResult(
        z=answer[0],
        w=answer[1],
        x=answer[2],
        row_errors=answer[3],
        counts={"factorizations": steps, "solves": steps},
        status=Status.CONVERGED,
        iterations=steps,
        residual=history.item(steps),
        history=history[: steps + 1].copy(),
        method="active-set",
        omega=None,
        backend=backend if steps else "",
        setup_seconds=0.0,
        iteration_seconds=perf_counter() - started,
    )


def _usable(array: Any, kind: Any = np.float64) -> Any:
    """Any other layout would make numba compile the kernel again."""
    return array if array.flags.carray and array.dtype == kind else np.array(array, kind, order="C")


@cache
def _kernel() -> tuple[Any, int]:
    from gavebench.linalg.kernels.active_set import WORK_ROWS, solve

    return solve.compiled, WORK_ROWS
