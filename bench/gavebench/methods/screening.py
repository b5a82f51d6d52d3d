"""Run x⁺ = x − c(Ω + A)⁻¹r for many ω without factoring, to learn which of them are worth a factorization.

Jacobi sweeps stand in for the solve. They keep every symmetry of the problem, which Gauss–Seidel sweeps or single
precision would not: an indefinite problem can amplify a broken symmetry until it changes IT.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import bandwidths, diagonal

_SLOWEST_RATE = 0.9  # beyond this the sweeps cost as much as factoring
_SHORTEST_BLOCK = 256


Correction: TypeAlias = tuple[float, float | Vector]
"""c, and the diagonal of Ω."""


class Screen:
    def __init__(self, problem: Gave) -> None:
        self._problem, self._diagonal = problem, problem.A.diagonal()
        self._off_diagonal = problem.A - diagonal(self._diagonal)
        self._row_sums = abs(self._off_diagonal) @ np.ones(problem.n)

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
        from gavebench.linalg.kernels.relaxation import Rows, correct, residuals

        problem = self._problem
        A, B, off_diagonal = map(Rows.of, (problem.A, problem.B, self._off_diagonal))
        reach = max(*bandwidths(problem.A), _SHORTEST_BLOCK)
        work, squares = np.empty((4, problem.n, WIDTH)), np.empty((1, WIDTH))
        x, r, y = work[0], work[1], work[2:]
        for first in range(0, len(corrections), WIDTH):
            batch = corrections[first : first + WIDTH]
            lanes = [batch[k % len(batch)] for k in range(WIDTH)]
            factors = np.array([[float(factor) for factor, _ in lanes]])
            inverses, kinds = self._inverses([shift for _, shift in lanes])
            sweeps = math.ceil(math.log(accuracy, max(*(self._rate(shift) for _, shift in batch), accuracy)))
            x[:] = 0 if x0 is None else x0[:, None]
            norms = np.empty((steps + 1, WIDTH))
            for step in range(steps + 1):
                if step:
                    correct(off_diagonal, inverses, kinds, reach, sweeps, factors, r, y, x)
                residuals(A, B, problem.b, x, r, squares)
                norms[step] = np.sqrt(squares[0])
                histories = norms[: step + 1].T[: len(batch)]
                if all(map(is_hopeless, histories)):
                    break
            yield from histories

    def _inverses(self, shifts: list[float | Vector]) -> tuple[Vector, Any]:
        """Rows of 1/Kᵢᵢ, and which of them each unknown has. Where they can, equal diagonal entries share one."""
        if all(np.ndim(shift) == 0 for shift in shifts):
            entries, kinds = self._distinct_entries
        else:
            entries, kinds = self._diagonal, np.arange(self._problem.n, dtype=np.uint32)
        return 1 / np.stack([entries + shift for shift in shifts], axis=1), kinds

    @cached_property
    def _distinct_entries(self) -> tuple[Vector, Any]:
        entries, kinds = np.unique(self._diagonal, return_inverse=True)
        return entries, kinds.astype(np.uint32)

    def _rate(self, shift: float | Vector) -> float:
        pivots = np.abs(self._diagonal + shift)
        return float((self._row_sums / pivots).max()) if pivots.all() else math.inf
