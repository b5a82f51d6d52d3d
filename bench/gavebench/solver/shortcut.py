"""The lean way to the compiled active-set method. Whatever it cannot solve, bad input too, goes the general way."""

from functools import cache
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.linalg.accelerators import has
from gavebench.methods.result import LcpResult, Status
from gavebench.problems import Vector
from gavebench.problems.arrays import is_filled

_MOST_STEPS = 400
_SMALLEST = 4  # a toy problem is not worth loading numba for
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
    M: Any, q: Vector, bounds: tuple[Vector, Vector] | None, z0: Vector | None, tol: float, max_iter: int
) -> LcpResult | None:
    started, is_dense = perf_counter(), type(M) is np.ndarray
    # A zero on the diagonal is the mark of a game, which should not wait for the kernel to compile.
    if len(q) < _SMALLEST or (is_dense and not (M[0, 0] > 0 and is_filled(M))) or not has("numba"):
        return None
    if is_dense:
        stored = _usable(M), _NO_INDICES, _NO_INDICES, _NO_VECTOR
    elif M.data.size < 2**31 and len(M.indptr) == len(q) + 1 and 0 in M.indices[: M.indptr[1]].tolist():
        stored = _NO_MATRIX, _usable(M.indptr, np.int32), _usable(M.indices, np.int32), _usable(M.data)
    else:
        return None
    sides, start = _NO_MATRIX if bounds is None else np.array(bounds), _NO_VECTOR if z0 is None else _usable(z0)
    work, history = np.empty((8, len(q))), np.empty(_MOST_STEPS + 1)
    if (steps := _kernel()(*stored, _usable(q), sides, start, tol, min(max_iter, _MOST_STEPS), work, history)) < 0:
        return None
    solution = work[:3].copy()  # so that the result does not keep the scratch rows alive
    return LcpResult(
        z=solution[0],
        w=solution[1],
        x=solution[2],
        status=Status.CONVERGED,
        iterations=steps,
        residual=history.item(steps),
        history=history[: steps + 1].copy(),
        method="active-set",
        omega=None,
        backend="" if steps == 0 else "lapack" if is_dense else "banded",
        setup_seconds=0.0,
        iteration_seconds=perf_counter() - started,
    )


def _usable(array: Any, kind: Any = np.float64) -> Any:
    """Any other layout would make numba compile the kernel again."""
    return array if array.flags.carray and array.dtype == kind else np.array(array, kind, order="C")


@cache
def _kernel() -> Any:
    from gavebench.solver.compiled import solve

    return solve
