"""Run x⁺ = x − c(Ω + A)⁻¹r for many ω without factoring, to learn which of them are worth a factorization.

Jacobi sweeps replace the solve. They keep every symmetry of the problem, which Gauss–Seidel sweeps or single
precision would not: an indefinite problem can amplify a broken symmetry until it changes IT.

A sweep carries a value along one edge of the matrix's graph. So the residual in the rows near one unknown follows
from a part of the problem, and its norm is a lower bound on the whole residual's.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse.csgraph import dijkstra

from gavebench.problems import Gave, Matrix, Vector
from gavebench.problems.arrays import bandwidths, diagonal

_SLOWEST_RATE = 0.9  # beyond this the sweeps cost as much as factoring
_SHORTEST_BLOCK = 256  # rows, so that the loops over them are not mostly overhead
_ROUND = 0.9  # an ellipse as round as this is not worth extrapolating for
_ERROR_FACTOR = 2  # the error of the finer run is taken as this many times its difference from the rougher one
_GROWN = 1e6  # times the first norm. Two runs that have both grown so far agree

Correction: TypeAlias = tuple[float, float | Vector]
"""c, and the diagonal of Ω."""


class Screen:
    """It holds the problem with its unknowns in the order of their distance from one of them."""

    def __init__(self, problem: Gave) -> None:
        from gavebench.linalg.kernels.relaxation import Rows

        graph = abs(problem.A) + abs(problem.B)
        distances = dijkstra(graph, directed=False, indices=np.diff(graph.indptr).argmin(), unweighted=True)
        self._order = order = np.argsort(distances, kind="stable")
        self._distances, self._b = distances[order], problem.b[order]
        A, B = (matrix[order][:, order].sorted_indices() for matrix in (problem.A, problem.B))
        self._diagonal, self._reach = A.diagonal(), max(*bandwidths(A), _SHORTEST_BLOCK)
        self._distinct_entries = np.unique(self._diagonal, return_inverse=True)
        off_diagonal = A - diagonal(self._diagonal)
        self._rows = Rows.of(A), Rows.of(B), Rows.padded(off_diagonal)
        self._row_sums, self._skewness = abs(off_diagonal).sum(axis=1), _skewness(off_diagonal)
        if self._skewness < _ROUND:  # the ellipse rests on the symmetric part's sums
            self._row_sums = np.maximum(self._row_sums, abs(off_diagonal + off_diagonal.T).sum(axis=1) / 2)
        entries, kinds = self._distinct_entries
        self._distinct_rows = entries, np.zeros(len(entries))  # each with the greatest of its rows' sums
        np.maximum.at(self._distinct_rows[1], kinds, self._row_sums)

    def rate(self, shift: float | Vector) -> float:
        """The greatest sum of a row of Ω + A off the diagonal, over its diagonal entry."""
        entries, sums = self._distinct_rows if np.ndim(shift) == 0 else (self._diagonal, self._row_sums)
        pivots = np.abs(entries + self._ordered(shift))
        return float((sums / pivots).max()) if pivots.all() else math.inf

    def takes(self, shift: float | Vector) -> bool:
        return self.rate(shift) <= _SLOWEST_RATE

    def lower_bounds(
        self,
        corrections: Sequence[Correction],
        x0: Vector | None,
        steps: int,
        accuracies: Sequence[float],
        share: float,
    ) -> Iterator[Vector]:
        """For each correction, a lower bound on ‖Ax − B|x| − b‖₂ at the start and after each step.

        It is the norm in this `share` of the rows, less the error that the inexact solves cause. A rough and a fine
        run, with solves of these two `accuracies`, show that error.
        """
        from gavebench.linalg.kernels.lanes import WIDTH

        for first in range(0, len(corrections), WIDTH):
            batch = corrections[first : first + WIDTH]
            lanes = [batch[k % len(batch)] for k in range(WIDTH)]
            shifts = [shift for _, shift in lanes]
            rough_weights = self._weights(shifts, accuracies[0], least_sweeps=1)
            fine_weights = self._weights(shifts, accuracies[1], least_sweeps=len(rough_weights) + 1)
            rough, fine = (self._norms(lanes, x0, steps, weights, share) for weights in (rough_weights, fine_weights))
            rough, fine = (np.fmin(norms, _GROWN * norms[0]) for norms in (rough, fine))
            yield from (fine - _ERROR_FACTOR * np.abs(fine - rough)).T[: len(batch)]

    def _norms(self, lanes: list[Correction], x0: Vector | None, steps: int, weights: Vector, share: float) -> Vector:
        """A row for each step, and a column for each correction."""
        from gavebench.linalg.kernels.relaxation import correct, residuals

        (A, B, off_diagonal), n, width = self._rows, len(self._b), len(lanes)
        counted = math.ceil(share * n)
        # The rows that can still affect the counted ones, at each step.
        distances = self._distances[counted - 1] + len(weights) * np.arange(steps, -1, -1)
        needed = np.searchsorted(self._distances, distances, side="right")
        held = np.searchsorted(self._distances, distances[0] + 1, side="right")
        work, squares = np.zeros((4, held, width)), np.empty((steps + 1, 1, width))
        x, r, y = work[0], work[1], work[2:]
        if x0 is not None:
            x[:] = x0[self._order[:held], None]
        factors = np.array([[float(factor) for factor, _ in lanes]])
        inverses, kinds = self._inverses([shift for _, shift in lanes])
        for step, rows in enumerate(needed):
            residuals(A, B, self._b[:rows], x, r, counted, squares[step])
            if step < steps:
                correct(off_diagonal, inverses, kinds[:rows], self._reach, weights, factors, r, y, x)
        return np.sqrt(squares[:, 0])

    def _weights(self, shifts: list[float | Vector], accuracy: float, least_sweeps: int) -> Vector:
        """Chebyshev's, with a row for each sweep that a solve of this relative accuracy takes.

        The field of values of Jacobi's matrix lies in an ellipse, with the half-axes `rate` and `skewness · rate`.
        If that is a circle, all weights are 1.
        """
        rate = max(*map(self.rate, shifts), accuracy)
        is_positive = all((self._diagonal + self._ordered(shift)).min() > 0 for shift in shifts)
        if self._skewness >= _ROUND or not is_positive:
            return np.ones((max(math.ceil(math.log(accuracy, rate)), least_sweeps), len(shifts)))
        focus = rate * math.sqrt(1 - self._skewness**2)
        on_ellipse, at_one = math.acosh(rate / focus), math.acosh(1 / focus)
        weights, following = [1.0], 1 / (1 - focus**2 / 2)
        while (sweeps := len(weights)) < least_sweeps or (
            math.cosh(sweeps * on_ellipse) > accuracy * math.cosh(sweeps * at_one)
        ):
            weights.append(following)
            following = 1 / (1 - focus**2 * following / 4)
        return np.outer(weights, np.ones(len(shifts)))

    def _inverses(self, shifts: list[float | Vector]) -> tuple[Vector, Any]:
        """Rows of 1/Kᵢᵢ, and which of them each unknown has. Where they can, equal diagonal entries share one."""
        if all(np.ndim(shift) == 0 for shift in shifts):
            entries, kinds = self._distinct_entries
        else:
            entries, kinds = self._diagonal, np.arange(len(self._b))
        return 1 / np.stack([entries + self._ordered(shift) for shift in shifts], axis=1), kinds.astype(np.uint32)

    def _ordered(self, shift: float | Vector) -> float | Vector:
        return shift[self._order] if isinstance(shift, np.ndarray) and shift.ndim else shift


def _skewness(matrix: Matrix) -> float:
    """The greatest |aᵢⱼ − aⱼᵢ| / |aᵢⱼ + aⱼᵢ|."""
    skew = abs(matrix - matrix.T).tocoo()
    if not skew.nnz:
        return 0.0
    with np.errstate(divide="ignore"):
        return float((skew.data / abs(matrix + matrix.T)[skew.row, skew.col]).max())
