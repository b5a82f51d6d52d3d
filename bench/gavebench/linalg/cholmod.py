"""CHOLMOD's sparse Cholesky, for symmetric positive definite matrices."""

from functools import partial
from typing import TYPE_CHECKING

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import KERNEL_SIZE, Solve
from gavebench.problems import Matrix
from gavebench.problems.arrays import is_symmetric

if TYPE_CHECKING:
    from gavebench.linalg.supernodes import Analysis


class Cholmod:
    def __init__(self) -> None:
        self._analysis: Analysis | None = None

    def factor(self, matrix: Matrix) -> Solve | None:
        if not (matrix.diagonal() > 0).all() or not is_symmetric(matrix) or not has("cvxopt"):
            return None
        from gavebench.linalg.supernodes import Analysis

        if not matrix.data.all():  # stored zeros need not lie symmetrically
            matrix = matrix.copy()
            matrix.eliminate_zeros()
        if self._analysis is None or not self._analysis.fits(matrix):
            self._analysis = Analysis(matrix)
        analysis = self._analysis
        if not analysis.cholesky(matrix):
            return None
        if analysis.supernodes is None or matrix.shape[0] < KERNEL_SIZE or not has("numba"):
            self._analysis = None  # it holds this factor, which the next one would overwrite
            return analysis.solve
        from gavebench.linalg.kernels.substitution import empty_triangle, pack, substitute

        L = pack(
            analysis.supernodes, analysis.cholesky_values(), empty_triangle(analysis.supernodes, matrix.diagonal())
        )
        return partial(substitute, analysis.supernodes.order, L, L)
