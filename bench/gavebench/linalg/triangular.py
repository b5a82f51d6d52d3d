"""Diagonal and triangular matrices, which are solved as they stand."""

from functools import partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse.linalg import spsolve_triangular

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import SingularError, Solve
from gavebench.problems.arrays import Operator, bandwidths

_KERNEL_SIZE = 50


class Diagonal:
    def factor(self, matrix: Operator) -> Solve | None:
        if any(bandwidths(matrix)):
            return None
        entries = matrix.diagonal().copy()
        if not entries.all():
            raise SingularError
        return lambda b: b / entries


class Triangular:
    def factor(self, matrix: Operator) -> Solve | None:
        below, above = bandwidths(matrix)
        if below and above:
            return None
        if not matrix.diagonal().all():
            raise SingularError
        matrix = matrix.copy()
        if isinstance(matrix, np.ndarray):
            return partial(solve_triangular, matrix, lower=not above, check_finite=False)
        if matrix.shape[0] < _KERNEL_SIZE or not has("numba"):
            matrix.indices, matrix.indptr = matrix.indices.astype(np.intc), matrix.indptr.astype(np.intc)
            return partial(spsolve_triangular, matrix, lower=not above)
        from gavebench.linalg.kernels import compressed
        from gavebench.linalg.kernels.substitution import substitute_rows

        return partial(substitute_rows, *compressed(matrix), matrix.diagonal().copy(), not above)
