"""Run x⁺ = x − c(Ω + A)⁻¹r for many ω without factoring, to learn which of them are worth a factorization.

Jacobi sweeps stand in for the solve. They keep every symmetry of the problem, which Gauss–Seidel sweeps or single
precision would not: an indefinite problem can amplify a broken symmetry until it changes IT.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import bandwidths, diagonal

_SLOWEST_RATE = 0.9  # beyond this the sweeps cost as much as factoring
_SHORTEST_BLOCK = 256


class Screen:
    def __init__(self, problem: Gave, shift: str) -> None:
        self._problem, entries = problem, problem.A.diagonal()
        self._off_diagonal = problem.A - diagonal(entries)
        # Rows with the same diagonal entry share their inverses, and the widest of them sets the rate.
        self._entries, kinds = np.unique(entries, return_inverse=True)
        self._kinds, self._widest = kinds.astype(np.uint32), np.zeros(len(self._entries))
        np.maximum.at(self._widest, kinds, abs(self._off_diagonal).sum(axis=1))
        self._weights = self._entries if shift == "diagonal" else np.ones(len(self._entries))

    def takes(self, omega: float) -> bool:
        """Whether Ω + A is diagonally dominant enough."""
        return self._rate(omega) <= _SLOWEST_RATE

    def histories(
        self, omegas: Sequence[float], correction: float, x0: Vector | None, steps: int, accuracy: float
    ) -> Iterator[Vector]:
        """For each ω, ‖Ax − B|x| − b‖₂ at the start and after each step. `accuracy` is each solve's relative error."""
        from gavebench.linalg.kernels.lanes import WIDTH
        from gavebench.linalg.kernels.relaxation import Rows, correct, residuals

        problem = self._problem
        A, B, off_diagonal = map(Rows.of, (problem.A, problem.B, self._off_diagonal))
        reach = max(*bandwidths(problem.A), _SHORTEST_BLOCK)
        work = np.empty((4, problem.n, WIDTH))
        x, r, y = work[0], work[1], work[2:]
        for first in range(0, len(omegas), WIDTH):
            batch = omegas[first : first + WIDTH]
            inverses = 1 / (self._entries[:, None] + np.outer(self._weights, np.resize(batch, WIDTH)))
            sweeps = math.ceil(math.log(accuracy, max(*map(self._rate, batch), accuracy)))
            x[:] = 0 if x0 is None else x0[:, None]
            norms = [residuals(A, B, problem.b, x, r)]
            for _ in range(steps):
                correct(off_diagonal, inverses, self._kinds, reach, sweeps, correction, r, y, x)
                norms.append(residuals(A, B, problem.b, x, r))
            yield from np.array(norms).T[: len(batch)]

    def _rate(self, omega: float) -> float:
        pivots = np.abs(self._entries + omega * self._weights)
        return float((self._widest / pivots).max()) if pivots.all() else math.inf
