"""Solves with a factorization that met weak pivots: each is refined and checked, and else redone by SuperLU."""

import numpy as np

from gavebench.linalg.base import Solve
from gavebench.linalg.superlu import SuperLu
from gavebench.problems import Matrix, Vector

_BACKWARD_ERROR = 1e-14  # about what partial pivoting gives
_MOST_REFINEMENTS = 8
_LEAST_GAIN = 0.25  # a refinement must shrink the error to this share


class Refined:
    def __init__(self, matrix: Matrix, rough_solve: Solve) -> None:
        self._matrix, self._rough_solve = matrix.copy(), rough_solve
        self._row_sizes = abs(matrix) @ np.ones(matrix.shape[0])
        self._pivoted_solve: Solve | None = None

    def is_sound(self) -> bool:
        """Whether refinement works on a right side with no structure. It does not if the matrix is singular."""
        return self._refine(self._row_sizes * np.random.default_rng(0).random(len(self._row_sizes))) is not None

    def __call__(self, b: Vector) -> Vector:
        if self._pivoted_solve is None:
            if (x := self._refine(b)) is not None:
                return x
            self._pivoted_solve = SuperLu().factor(self._matrix)
        return self._pivoted_solve(b)

    def _refine(self, b: Vector) -> Vector | None:
        x, residual, last_error = np.zeros(len(b)), b, np.inf
        with np.errstate(all="ignore"):
            for _ in range(_MOST_REFINEMENTS):
                x += self._rough_solve(residual)
                residual = b - self._matrix @ x
                error = np.abs(residual / self._row_sizes).max() / (np.abs(x).max() or 1.0)
                if error <= _BACKWARD_ERROR:
                    return x
                if not error <= _LEAST_GAIN * last_error:
                    break
                last_error = error
        return None
