"""A supernodal LU with pivots on the diagonal, for large matrices with a nearly symmetric pattern."""

import numpy as np

from gavebench.linalg.base import KERNEL_SIZE, Solve
from gavebench.linalg.supernodes import Analysis, symmetric_pattern
from gavebench.problems import Matrix, Vector

# If adding the transpose grows the pattern by more than this, an unsymmetric ordering fills in less.
_MOST_GROWTH = 1.5


class SupernodalLu:
    def __init__(self) -> None:
        self._analysis: Analysis | None = None

    def factor(self, matrix: Matrix) -> Solve | None:
        if matrix.shape[0] < KERNEL_SIZE or not matrix.diagonal().all():
            return None
        from gavebench.linalg.kernels.elimination import eliminate
        from gavebench.linalg.kernels.substitution import substitute

        if self._analysis is None or not self._analysis.fits(matrix):
            pattern = symmetric_pattern(matrix)
            if pattern.nnz > _MOST_GROWTH * matrix.nnz:
                return None
            if self._analysis is None or not self._analysis.fits(pattern):
                self._analysis = Analysis(pattern)
        analysis = self._analysis
        if analysis.supernodes is None:
            return None
        lower, upper = np.zeros((2, analysis.supernodes.first_value[-1]))
        indptr, indices = (np.asarray(part, dtype=np.uint64) for part in (matrix.indptr, matrix.indices))
        if not eliminate(analysis.supernodes, indptr, indices, matrix.data, lower, upper):
            return None

        def solve(b: Vector) -> Vector:
            # Reached through `analysis`, which owns the layout's memory and so must outlive this function.
            return substitute(analysis.supernodes, lower, upper, b)

        return solve
