"""Run x⁺ = x − c(Ω + A)⁻¹r for many ω without factoring, to learn which of them are worth a factorization.

Jacobi sweeps stand in for the solve. They keep every symmetry of the problem, which Gauss–Seidel sweeps or single
precision would not: an indefinite problem can amplify a broken symmetry until it changes IT.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from gavebench.problems import Gave, Matrix, Vector
from gavebench.problems.arrays import bandwidths, diagonal

_SLOWEST_RATE = 0.9  # beyond this the sweeps cost as much as factoring
_SHORTEST_BLOCK = 256  # rows, so that the loops over them are not mostly overhead
_ROUND = 0.9  # an ellipse as round as this is not worth extrapolating for


Correction: TypeAlias = tuple[float, float | Vector]
"""c, and the diagonal of Ω."""


class Screen:
    def __init__(self, problem: Gave) -> None:
        self._problem, self._diagonal = problem, problem.A.diagonal()
        self._off_diagonal = problem.A - diagonal(self._diagonal)
        self._row_sums, self._skewness = abs(self._off_diagonal).sum(axis=1), _skewness(self._off_diagonal)
        if self._skewness < _ROUND:  # the ellipse rests on the symmetric part's sums
            symmetric_sums = abs(self._off_diagonal + self._off_diagonal.T).sum(axis=1) / 2
            self._row_sums = np.maximum(self._row_sums, symmetric_sums)

    def takes(self, shift: float | Vector) -> bool:
        """Whether Ω + A is diagonally dominant enough."""
        return self._rate(shift) <= _SLOWEST_RATE

    def histories(
        self,
        corrections: Sequence[Correction],
        x0: Vector | None,
        steps: int,
        accuracy: float,
        is_hopeless: Callable[[Vector], bool] = lambda norms: False,
    ) -> Iterator[Vector]:
        """For each correction, ‖Ax − B|x| − b‖₂ at the start and after each step, or until it `is_hopeless`.

        `accuracy` is each solve's relative error.
        """
        from gavebench.linalg.kernels.lanes import WIDTH
        from gavebench.linalg.kernels.relaxation import correct, residuals

        problem = self._problem
        A, B, off_diagonal = self._rows
        reach = max(*bandwidths(problem.A), _SHORTEST_BLOCK)
        work, squares = np.empty((4, problem.n, WIDTH)), np.empty((1, WIDTH))
        x, r, y = work[0], work[1], work[2:]
        for first in range(0, len(corrections), WIDTH):
            batch = corrections[first : first + WIDTH]
            lanes = [batch[k % len(batch)] for k in range(WIDTH)]
            factors = np.array([[float(factor) for factor, _ in lanes]])
            inverses, kinds = self._inverses([shift for _, shift in lanes])
            weights = self._weights([shift for _, shift in lanes], accuracy)
            x[:] = 0 if x0 is None else x0[:, None]
            norms = np.empty((steps + 1, WIDTH))
            for step in range(steps + 1):
                if step:
                    correct(off_diagonal, inverses, kinds, reach, weights, factors, r, y, x)
                residuals(A, B, problem.b, x, r, squares)
                norms[step] = np.sqrt(squares[0])
                histories = norms[: step + 1].T[: len(batch)]
                if all(map(is_hopeless, histories)):
                    break
            yield from histories

    def _weights(self, shifts: list[float | Vector], accuracy: float) -> Vector:
        """Chebyshev's, with a row for each sweep that this accuracy takes.

        The field of values of Jacobi's matrix lies in an ellipse, with the half-axes `rate` and `skewness · rate`.
        If that is a circle, all weights are 1.
        """
        rate = max(*map(self._rate, shifts), accuracy)
        is_positive = all((self._diagonal + shift).min() > 0 for shift in shifts)
        if self._skewness >= _ROUND or not is_positive:
            return np.ones((math.ceil(math.log(accuracy, rate)), len(shifts)))
        focus = rate * math.sqrt(1 - self._skewness**2)
        on_ellipse, at_one = math.acosh(rate / focus), math.acosh(1 / focus)
        weights, following = [1.0], 1 / (1 - focus**2 / 2)
        while math.cosh(len(weights) * on_ellipse) > accuracy * math.cosh(len(weights) * at_one):
            weights.append(following)
            following = 1 / (1 - focus**2 * following / 4)
        return np.outer(weights, np.ones(len(shifts)))

    def _inverses(self, shifts: list[float | Vector]) -> tuple[Vector, Any]:
        """Rows of 1/Kᵢᵢ, and which of them each unknown has. Where they can, equal diagonal entries share one."""
        if all(np.ndim(shift) == 0 for shift in shifts):
            entries, kinds = self._distinct_entries
        else:
            entries, kinds = self._diagonal, np.arange(self._problem.n, dtype=np.uint32)
        return 1 / np.stack([entries + shift for shift in shifts], axis=1), kinds

    @cached_property
    def _rows(self) -> tuple[Any, Any, Any]:
        from gavebench.linalg.kernels.relaxation import Rows

        return Rows.of(self._problem.A), Rows.of(self._problem.B), Rows.padded(self._off_diagonal)

    @cached_property
    def _distinct_entries(self) -> tuple[Vector, Any]:
        entries, kinds = np.unique(self._diagonal, return_inverse=True)
        return entries, kinds.astype(np.uint32)

    def _rate(self, shift: float | Vector) -> float:
        pivots = np.abs(self._diagonal + shift)
        return float((self._row_sums / pivots).max()) if pivots.all() else math.inf


def _skewness(matrix: Matrix) -> float:
    """The greatest |aᵢⱼ − aⱼᵢ| / |aᵢⱼ + aⱼᵢ|."""
    skew = abs(matrix - matrix.T).tocoo()
    if not skew.nnz:
        return 0.0
    with np.errstate(divide="ignore"):
        return float((skew.data / abs(matrix + matrix.T)[skew.row, skew.col]).max())
