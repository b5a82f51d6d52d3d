"""CHOLMOD's sparse Cholesky, for symmetric positive definite matrices."""

from functools import partial

import cvxopt
import numpy as np
from cvxopt import cholmod

from gavebench.linalg.base import KERNEL_SIZE, Solve
from gavebench.linalg.supernodes import Analysis
from gavebench.problems import Matrix, Vector
from gavebench.problems.arrays import is_symmetric


class Cholmod:
    def __init__(self) -> None:
        self._analysis: Analysis | None = None

    def factor(self, matrix: Matrix) -> Solve | None:
        if not (matrix.diagonal() > 0).all() or not is_symmetric(matrix):
            return None
        if self._analysis is None or not self._analysis.fits(matrix):
            self._analysis = Analysis(matrix)
        analysis = self._analysis
        if not analysis.cholesky(matrix):
            return None
        if analysis.supernodes is None or matrix.shape[0] < KERNEL_SIZE:
            self._analysis = None  # it holds this factor, which the next one would overwrite
            return partial(_solve_in_cholmod, analysis)
        from gavebench.linalg.kernels.substitution import pack, substitute

        L = pack(analysis.supernodes, analysis.cholesky_values(), overwrite=False)
        return partial(substitute, analysis.supernodes.order, L, L)


def _solve_in_cholmod(analysis: Analysis, b: Vector) -> Vector:
    x = cvxopt.matrix(b)
    cholmod.solve(analysis.capsule, x)
    return np.array(x).ravel()
