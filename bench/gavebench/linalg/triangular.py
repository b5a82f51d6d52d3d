"""Diagonal and triangular matrices, which are solved as they stand."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse.linalg import spsolve_triangular

from gavebench.linalg.base import SingularError, Solve
from gavebench.linalg.compiling import has_kernels
from gavebench.problems.arrays import Matrix, Operator, Vector, bandwidths

_KERNEL_SIZE = 50
_SECONDS_A_CALL, _SECONDS_AN_ENTRY = 2e-4, 3e-8  # of SciPy's solve


class Diagonal:
    def factor(self, matrix: Operator) -> Solve | None:
        if _has_both_triangles(matrix) or any(bandwidths(matrix)):
            return None
        entries = matrix.diagonal().copy()
        if not entries.all():
            raise SingularError
        return lambda b: b / entries


class Triangular:
    def factor(self, matrix: Operator) -> Solve | None:
        if _has_both_triangles(matrix):
            return None
        below, above = bandwidths(matrix)
        if below and above:
            return None
        if not matrix.diagonal().all():
            raise SingularError
        matrix = matrix.copy()
        if isinstance(matrix, np.ndarray):
            return partial(solve_triangular, matrix, lower=not above, check_finite=False)
        return _Substitution(matrix, is_lower=not above)


def _has_both_triangles(matrix: Operator) -> bool:
    """True if the first and the last row show it, which spares most matrices a look at the others."""
    if isinstance(matrix, np.ndarray):
        return bool(matrix[0, 1:].any() and matrix[-1, :-1].any())
    return bool(matrix.indptr[1] > 1 and matrix.indptr[-1] - matrix.indptr[-2] > 1)


class _Substitution:
    """By SciPy, until the kernel is worth having."""

    def __init__(self, matrix: Matrix, is_lower: bool) -> None:
        self._matrix, self._is_lower = matrix, is_lower
        matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
        self._compiled: Callable[[Vector, Vector], None] | None = None

    def __call__(self, b: Vector) -> Vector:
        matrix = self._matrix
        if self._compiled is None:
            if len(b) < _KERNEL_SIZE or not has_kernels("row_loops", _SECONDS_A_CALL + _SECONDS_AN_ENTRY * matrix.nnz):
                return spsolve_triangular(matrix, b, lower=self._is_lower)
            from gavebench.linalg.kernels import compressed
            from gavebench.linalg.kernels.row_loops import substitute

            self._compiled = partial(substitute, compressed(matrix), matrix.diagonal(), self._is_lower)
        x = np.zeros(len(b))
        self._compiled(b, x)
        return x
