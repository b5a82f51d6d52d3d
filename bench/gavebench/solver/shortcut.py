"""The lean way to the compiled solvers of LCPs. Whatever they cannot solve, bad input too, goes the general way."""

from functools import cache
from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.linalg.compiling import has_kernels
from gavebench.methods import LcpResult, Limits, Status
from gavebench.parameters.auto import JACOBI_RATE, JACOBI_STEPS
from gavebench.problems import Vector
from gavebench.problems.arrays import is_filled
from gavebench.solver import plain_jacobi

_MOST_STEPS = 400
_SMALLEST = 4  # a toy problem is not worth loading numba for
_LARGEST_REORDERED = 7000  # no order makes the band of a larger mesh narrow enough
_LEAST_FOR_JACOBI, _SAMPLED_ROWS = 2000, 16
# About what the general way costs more, which decides when to compile.
_SECONDS_A_CALL, _SECONDS_AN_UNKNOWN, _SECONDS_AN_ENTRY = 1e-3, 1e-5, 2e-8
_GENERAL_STEPS = 20  # times that, for a semidefinite problem
_NO_VECTOR, _NO_MATRIX, _NO_INDICES = np.empty(0), np.empty((0, 0)), np.empty(0, np.int32)
_FLOAT, _CSR = np.dtype(np.float64), (sp.csr_array, sp.csr_matrix)


def is_plain(M: Any, q: Any, z0: Any) -> bool:
    """Whether these can go to a kernel as they are. It checks their entries itself."""
    if type(q) is not np.ndarray or q.dtype != _FLOAT or q.ndim != 1:
        return False
    if z0 is not None and (type(z0) is not np.ndarray or z0.dtype != _FLOAT or z0.shape != q.shape):
        return False
    kind = type(M)
    return (kind is np.ndarray or kind in _CSR) and M.dtype == _FLOAT and M.shape == (len(q), len(q))


def solve_compiled(
    M: Any, q: Vector, bounds: tuple[Vector, Vector] | None, z0: Vector | None, limits: Limits
) -> LcpResult | None:
    if len(q) < _SMALLEST:
        return None
    vectors = _usable(q), _NO_MATRIX if bounds is None else np.array(bounds), _NO_VECTOR if z0 is None else _usable(z0)
    return _solve_dense(M, vectors, limits) if type(M) is np.ndarray else _solve_sparse(M, vectors, limits)


def _solve_dense(M: Vector, vectors: tuple[Vector, ...], limits: Limits) -> LcpResult | None:
    started, saved = perf_counter(), _SECONDS_A_CALL + _SECONDS_AN_UNKNOWN * len(M)
    # A zero on the diagonal is the mark of a game, which should not wait for a kernel to load.
    if not (M[0, 0] > 0 and is_filled(M) and has_kernels("active_set", saved)):
        return None
    stored = _usable(M), _NO_INDICES, _NO_INDICES, _NO_VECTOR
    steps, work, history = _call("active_set", stored, vectors, limits, started)
    is_symmetric = M[0, 1] == M[1, 0]  # the kernel looks at the rest
    if steps == _module("active_set").FAILED and is_symmetric and has_kernels("proximal", _GENERAL_STEPS * saved):
        steps, work, history = _call("proximal", stored, vectors, limits, started)
    return _result("active-set", "lapack", steps, work, history, started) if steps >= 0 else None


def _solve_sparse(M: Any, vectors: tuple[Vector, ...], limits: Limits) -> LcpResult | None:
    started, n = perf_counter(), M.shape[0]
    if M.data.size >= 2**31 or len(M.indptr) != n + 1 or 0 not in M.indices[: M.indptr[1]].tolist():
        return None
    if n >= _LEAST_FOR_JACOBI and _seems_dominant(M) and (result := _by_jacobi(M, vectors, limits, started)):
        return result
    if not has_kernels("active_set", _SECONDS_A_CALL + _SECONDS_AN_UNKNOWN * min(n, _LEAST_FOR_JACOBI)):
        return None
    steps, work, history = _call("active_set", _stored(M), vectors, limits, started)
    if steps == _module("active_set").TOO_WIDE and n <= _LARGEST_REORDERED:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        order = reverse_cuthill_mckee(M)  # the unknowns of a mesh may come in any order
        reordered = tuple(_usable(each[..., order]) if each.size else each for each in vectors)
        steps, work, history = _call("active_set", _stored(M[order][:, order]), reordered, limits, started)
        work[:, order] = work.copy()
    return _result("active-set", "banded", steps, work, history, started) if steps >= 0 else None


def _by_jacobi(M: Any, vectors: tuple[Vector, ...], limits: Limits, started: float) -> LcpResult | None:
    if has_kernels("jacobi", _SECONDS_AN_ENTRY * M.data.size):
        steps, work, history = _call("jacobi", _stored(M), vectors, limits, started, JACOBI_STEPS)
        return _result("jacobi", "", steps, work, history, started) if steps >= 0 else None
    q, bounds, start = vectors
    if bounds.size or not np.isfinite(start).all():
        return None
    z = np.maximum(start, 0) if start.size else np.zeros(len(q))
    deadline = np.inf if limits.time_limit is None else started + limits.time_limit
    with np.errstate(all="ignore"):
        found = plain_jacobi.solve(M, q, z, limits.tol, min(limits.max_iter, JACOBI_STEPS), deadline)
    return None if found is None else _result("jacobi", "", len(found[1]) - 1, *found, started)


def _seems_dominant(M: Any) -> bool:
    """By a few rows. A tridiagonal matrix is quicker solved directly."""
    n = M.shape[0]
    if M.data.size <= 3 * n:
        return False
    for row in range(n // (2 * _SAMPLED_ROWS), n, n // _SAMPLED_ROWS + 1):
        entries = slice(M.indptr[row], M.indptr[row + 1])
        sizes = np.abs(M.data[entries])
        if not sizes.sum() < (1 + JACOBI_RATE) * sizes[M.indices[entries] == row].sum():
            return False
    return True


def _stored(M: Any) -> tuple[Any, ...]:
    return _NO_MATRIX, _usable(M.indptr, np.int32), _usable(M.indices, np.int32), _usable(M.data)


def _usable(array: Any, kind: Any = np.float64) -> Any:
    """Any other layout would make numba compile the kernel again."""
    return array if array.flags.carray and array.dtype == kind else np.array(array, kind, order="C")


def _call(
    group: str,
    stored: tuple[Any, ...],
    vectors: tuple[Vector, ...],
    limits: Limits,
    started: float = 0.0,
    most_steps: int = _MOST_STEPS,
) -> tuple[int, Vector, Vector]:
    module = _module(group)
    work, history = np.empty((module.WORK_ROWS, len(vectors[0]))), np.empty(most_steps + 1)
    most_steps = min(limits.max_iter, most_steps)
    deadline = np.inf if limits.time_limit is None else started + limits.time_limit
    steps = module.solve.compiled(*stored, *vectors, limits.tol, most_steps, deadline, work, history)
    return steps, work, history


@cache
def _module(group: str) -> Any:
    return import_module(f"gavebench.linalg.kernels.{group}")


def _result(method: str, backend: str, steps: int, work: Vector, history: Vector, started: float) -> LcpResult:
    answer = work[:4].copy() if len(work) > 4 else work  # so that the result does not keep the scratch rows alive
    factorizations = steps if backend else 0
    result = object.__new__(LcpResult)  # a frozen class's own constructor takes as long as a small solve
    vars(result).update(
        z=answer[0],
        w=answer[1],
        x=answer[2],
        row_errors=answer[3],
        counts={"factorizations": factorizations, "solves": factorizations},
        status=Status.CONVERGED,
        iterations=steps,
        residual=history.item(steps),
        history=history[: steps + 1].copy(),
        has_history=True,
        method=method,
        omega=None,
        parameters={},
        feasible=None,
        note="",
        backend=backend if steps else "",
        setup_seconds=0.0,
        iteration_seconds=perf_counter() - started,
    )
    return result
