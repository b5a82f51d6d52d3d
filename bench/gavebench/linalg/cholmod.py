"""CHOLMOD's sparse Cholesky, for symmetric positive definite matrices."""

import weakref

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
        self._solves_in_use: weakref.WeakSet[Solve] = weakref.WeakSet()

    def factor(self, matrix: Matrix) -> Solve | None:
        if not (matrix.diagonal() > 0).all() or not is_symmetric(matrix):
            return None
        # CHOLMOD factors in place, so an analysis serves again only once its last factor is out of use.
        if self._analysis is None or self._solves_in_use or not self._analysis.fits(matrix):
            self._solves_in_use.clear()
            self._analysis = None  # free the old factor first
            self._analysis = Analysis(matrix)
        if not self._analysis.cholesky(matrix):
            return None
        solve = _solver(self._analysis)
        self._solves_in_use.add(solve)
        return solve


def _solver(analysis: Analysis) -> Solve:
    def solve(b: Vector) -> Vector:
        if analysis.supernodes is None or len(b) < KERNEL_SIZE:
            x = cvxopt.matrix(b)
            cholmod.solve(analysis.capsule, x)
            return np.array(x).ravel()
        from gavebench.linalg.kernels.substitution import substitute

        values = analysis.cholesky_values()
        return substitute(analysis.supernodes, values, values, b)

    return solve
