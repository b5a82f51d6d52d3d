"""CHOLMOD's sparse Cholesky, for symmetric positive definite matrices."""

from typing import TYPE_CHECKING

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import SMALL_SIZE, Solve
from gavebench.linalg.supernodal import is_worth_kernels
from gavebench.problems import Matrix
from gavebench.problems.arrays import is_plainly_unsymmetric, is_symmetric, same_pattern

if TYPE_CHECKING:
    from gavebench.linalg.cholmod_analysis import Analysis


class Cholmod:
    def __init__(self) -> None:
        self._analysis: Analysis | None = None

    def factor(self, matrix: Matrix) -> Solve | None:
        if is_plainly_unsymmetric(matrix) or not (matrix.diagonal() > 0).all():
            return None
        if not is_symmetric(matrix) or not has("cvxopt"):
            return None
        if not matrix.data.all():  # stored zeros need not lie symmetrically
            matrix = matrix.copy()
            matrix.eliminate_zeros()
        # CHOLMOD by itself has most of the gain over SuperLU, and on a small matrix all of it.
        with_kernels = matrix.shape[0] >= SMALL_SIZE and is_worth_kernels(matrix, share=0.2)
        if self._analysis is None or not same_pattern(matrix, self._analysis.pattern):
            self._analysis = _analyse(matrix, with_kernels)
        analysis = self._analysis
        if not analysis.cholesky(matrix):
            return None
        if not with_kernels or (layout := analysis.supernodes()) is None:
            self._analysis = None  # it holds this factor, which the next one would overwrite
            return analysis.solve
        from gavebench.linalg.kernels.factorization import packed_cholesky
        from gavebench.linalg.kernels.layout import Supernodes

        return packed_cholesky(Supernodes(*layout), analysis.cholesky_values(), matrix.diagonal())


def _analyse(matrix: Matrix, with_kernels: bool) -> "Analysis":
    from gavebench.linalg.cholmod_analysis import Analysis

    if with_kernels:
        from gavebench.linalg.kernels.factorization import dissected

        if (nodes := dissected(matrix)) is not None:
            return Analysis(matrix, nodes.order)
    return Analysis(matrix)
