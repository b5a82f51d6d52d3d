"""LAPACK's Cholesky and LU, for dense matrices."""

import numpy as np
from scipy.linalg import lapack

from gavebench.linalg.base import SingularError, Solve
from gavebench.problems.arrays import Operator, is_symmetric


class Lapack:
    def factor(self, matrix: Operator) -> Solve | None:
        if not isinstance(matrix, np.ndarray):
            return None
        # LAPACK stores by columns, so it gets the transpose, which needs no reordering.
        if (matrix.diagonal() > 0).all() and is_symmetric(matrix):
            triangle, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
            if not failed:
                return lambda b: lapack.dpotrs(triangle, b, lower=True)[0]
        factors, pivots, failed = lapack.dgetrf(matrix.T)
        if failed:
            raise SingularError
        return lambda b: lapack.dgetrs(factors, pivots, b, trans=1)[0]
