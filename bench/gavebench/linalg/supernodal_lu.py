"""A supernodal LU with pivots on the diagonal, for large matrices with a nearly symmetric pattern."""

from functools import partial
from typing import TYPE_CHECKING

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import KERNEL_SIZE, Solve
from gavebench.problems import Matrix
from gavebench.problems.arrays import same_pattern

if TYPE_CHECKING:
    from gavebench.linalg.supernodes import Supernodes

# If adding the transpose grows the pattern by more than this, an unsymmetric ordering fills in less.
_MOST_GROWTH = 1.5


class SupernodalLu:
    def __init__(self) -> None:
        self._analysed: tuple[Matrix, Supernodes | None] | None = None

    def factor(self, matrix: Matrix) -> Solve | None:
        if matrix.shape[0] < KERNEL_SIZE or not matrix.diagonal().all() or not (has("cvxopt") and has("numba")):
            return None
        from gavebench.linalg.kernels import compressed
        from gavebench.linalg.kernels.elimination import eliminate
        from gavebench.linalg.kernels.substitution import empty_triangle, substitute
        from gavebench.linalg.supernodes import supernodes_of, symmetric_pattern

        if self._analysed is None or not same_pattern(matrix, self._analysed[0]):
            pattern = symmetric_pattern(matrix)
            if pattern.nnz > _MOST_GROWTH * matrix.nnz:
                return None
            if self._analysed is None or not same_pattern(pattern, self._analysed[0]):
                self._analysed = pattern, supernodes_of(pattern)
        if (nodes := self._analysed[1]) is None:
            return None
        by_rows, by_columns = compressed(matrix), compressed(matrix.tocsc())
        diagonal = matrix.diagonal()
        L, U = empty_triangle(nodes, diagonal), empty_triangle(nodes, diagonal)
        return partial(substitute, nodes.order, L, U) if eliminate(nodes, by_rows, by_columns, L, U) else None
