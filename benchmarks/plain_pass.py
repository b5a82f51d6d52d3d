"""A plain pass: the 60 cells once each at the published ω, with SciPy's `splu` at its defaults."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

from common import PaperCell, problem_of, published_cells, timed
from gavebench.linalg import Solve
from gavebench.problems import Matrix, Vector


def plain_factor(K: Matrix, is_symmetric: bool) -> Solve:
    return splu(K.tocsc()).solve


def plain_solve(
    A: Matrix, B: Matrix, b: Vector, cell: PaperCell, factor: Callable[[Matrix, bool], Solve | None] = plain_factor
) -> tuple[int, float] | None:
    """IT and RES, or None if the solver does not take the matrix."""
    if (solve := factor(A + cell.omega * sp.eye_array(len(b)), cell.example == 1)) is None:
        return None
    x, residual, scale = np.zeros(len(b)), -b, np.linalg.norm(b)
    for step in range(1, 5001):
        x = x - (2 if cell.method == "SSMN" else 1) * solve(residual)
        residual = A @ x - B @ np.abs(x) - b
        if (res := float(np.linalg.norm(residual) / scale)) <= 1e-7:
            return step, res
    raise RuntimeError(f"the plain solve did not converge on {cell}")


def plain_pass() -> float:
    seconds = 0.0
    with threadpool_limits(1):
        for cell in published_cells():
            problem = problem_of(cell)
            seconds += timed(partial(plain_solve, problem.A, problem.B, problem.b, cell))[0]
    return seconds


if __name__ == "__main__":
    print(f"A plain pass takes {plain_pass():.0f} s.")
