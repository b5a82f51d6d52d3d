"""Our compiled LDLᵀ and LU, for all but small matrices with a nearly symmetric pattern. Pivots stay on the diagonal."""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import KERNEL_SIZE, Solve
from gavebench.linalg.compiling import has_kernels
from gavebench.linalg.refinement import Refined
from gavebench.problems import Matrix
from gavebench.problems.arrays import is_plainly_unsymmetric, same_pattern

if TYPE_CHECKING:
    from gavebench.linalg.kernels.layout import Supernodes

# If adding the transpose grows the pattern by more than this, an unsymmetric ordering fills in less.
_MOST_GROWTH = 1.5
_SECONDS_SAVED = 2e-6  # for each entry of a mesh's matrix, over SuperLU


def is_worth_kernels(matrix: Matrix, share: float = 1.0) -> bool:
    return matrix.shape[0] >= KERNEL_SIZE and has_kernels("factorization", share * _SECONDS_SAVED * matrix.nnz)


class SupernodalLdl:
    """For a symmetric matrix on a graph like a regular mesh. On others CHOLMOD, with its ordering, is faster."""

    def __init__(self) -> None:
        self._analysed: tuple[Matrix, Supernodes | None] | None = None

    def factor(self, matrix: Matrix) -> Solve | None:
        if matrix.shape[0] < KERNEL_SIZE or is_plainly_unsymmetric(matrix) or not matrix.diagonal().all():
            return None
        transposed = matrix.T.tocsr()
        if not same_pattern(matrix, transposed) or not np.array_equal(matrix.data, transposed.data):
            return None
        if not is_worth_kernels(matrix, share=0):  # the later back ends count the time that is lost
            return None
        from gavebench.linalg.kernels.factorization import dissected, factor

        if self._analysed is None or not same_pattern(matrix, self._analysed[0]):
            self._analysed = transposed, dissected(matrix)
        if (nodes := self._analysed[1]) is None:
            return None
        return _checked(matrix, *factor(nodes, matrix, matrix))


class SupernodalLu:
    def __init__(self) -> None:
        self._analysed: tuple[Matrix, Supernodes | None] | None = None
        self._was_weak = False

    def factor(self, matrix: Matrix) -> Solve | None:
        if not matrix.diagonal().all() or not is_worth_kernels(matrix):
            return None
        from gavebench.linalg.kernels.factorization import factor

        pattern = transposed = matrix.T.tocsr()
        if not same_pattern(matrix, transposed):
            pattern = _entries(matrix) + _entries(transposed)
            if pattern.nnz > _MOST_GROWTH * matrix.nnz:
                return None
        if self._analysed is None or not same_pattern(pattern, self._analysed[0]):
            self._analysed = pattern, _supernodes(pattern)
        if (nodes := self._analysed[1]) is None:
            return None
        # After a weak pivot a tiny entry of L may meet a huge one of U, so none may be left out. The last matrix
        # is a good guess at that, but the factor must not depend on what came before.
        solve, weak_pivots = factor(nodes, matrix, transposed, keep_all=self._was_weak)
        if self._was_weak != (weak_pivots > 0):
            self._was_weak = weak_pivots > 0
            del solve
            solve, _ = factor(nodes, matrix, transposed, keep_all=self._was_weak)
        return _checked(matrix, solve, weak_pivots)


def _entries(matrix: Matrix) -> Matrix:
    return sp.csr_array((np.ones(matrix.nnz, dtype=bool), matrix.indices, matrix.indptr), shape=matrix.shape)


def _supernodes(pattern: Matrix) -> "Supernodes | None":
    from gavebench.linalg.kernels.factorization import dissected
    from gavebench.linalg.kernels.layout import Supernodes

    if (nodes := dissected(pattern)) is not None or not has("cvxopt"):
        return nodes
    from gavebench.linalg.cholmod_analysis import Analysis

    layout = Analysis(pattern).supernodes()
    return None if layout is None else Supernodes(*layout)


def _checked(matrix: Matrix, solve: Solve, weak_pivots: int) -> Solve | None:
    if not weak_pivots:
        return solve
    refined = Refined(matrix, solve)
    return refined if refined.is_sound() else None
