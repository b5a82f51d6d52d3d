"""The twelve cells with n = 500²: our timed solve against the plain one, and against the memory bus."""

from collections.abc import Callable
from functools import partial
from statistics import geometric_mean, median
from timeit import repeat

import numpy as np
from threadpoolctl import threadpool_limits

from common import print_table, problem_of, published_cells, timed
from gavebench import gallery
from gavebench.linalg import Factorizer, Solve, warm_up
from gavebench.linalg.cholmod_analysis import Analysis
from gavebench.linalg.kernels.factorization import dissected
from gavebench.methods import Limits
from gavebench.problems import Matrix
from gavebench.solver import run_method
from plain_pass import plain_solve

REPEATS = 3


def against_plain() -> None:
    rows: list[dict[str, object]] = []
    ratios = []
    for cell in (cell for cell in published_cells() if cell.n == 500**2):
        problem, plain, ours = problem_of(cell), [], []
        for _ in range(REPEATS):
            seconds, (steps, res) = timed(partial(plain_solve, problem.A, problem.B, problem.b, cell))
            plain.append(seconds)
            seconds, result = timed(
                partial(run_method, problem, cell.method, {"omega": cell.omega}, Limits(), Factorizer())
            )
            ours.append(seconds)
            if (result.iterations, f"{result.residual:.2e}") != (steps, f"{res:.2e}"):
                raise SystemExit(f"IT or RES differs from the plain solve's in {cell}")
        ratios.append(median(plain) / median(ours))
        rows.append(
            {
                "Table": cell.table,
                "Method": cell.method,
                "Plain, s": median(plain),
                "Ours, s": median(ours),
                "Ratio": ratios[-1],
            }
        )
    print_table(f"The timed solve is {geometric_mean(ratios):.2f} times as fast as the plain one (target: 6.5).", rows)


def factor_afresh(matrix: Matrix) -> Solve:
    return Factorizer()(matrix)


def against_memory() -> None:
    """The limit is the time that one dot product takes to stream the same number of bytes."""
    large = np.ones(40_000_000)
    bandwidth = large.nbytes / min(repeat(lambda: large @ large, number=1, repeat=9))
    symmetric = gallery.example1(500, -4).shifted(4.4)
    nodes = dissected(symmetric)
    assert nodes is not None
    analysis = Analysis(symmetric, nodes.order)
    analysis.cholesky(symmetric)
    factor_bytes = 12 * int(np.count_nonzero(analysis.cholesky_values()))  # L and U have this pattern too
    rows: list[dict[str, object]] = []
    for name, problem in (("LDLᵀ", gallery.example1(500, -4)), ("LU", gallery.example2(500, -4))):
        matrix, x = problem.shifted(4.4), np.ones(problem.n)
        steps: dict[str, tuple[Callable[[], object], int]] = {
            "analysis": (partial(dissected, matrix), 12 * matrix.nnz),
            "analysis and factorization": (
                partial(factor_afresh, matrix),
                2 * factor_bytes if name == "LU" else factor_bytes,
            ),
            "two triangular solves": (partial(factor_afresh(matrix), x), 2 * factor_bytes + 4 * x.nbytes),
            "residual": (partial(problem.residual, x), 12 * problem.M.nnz + 3 * x.nbytes),
        }
        for step, (work, size) in steps.items():
            seconds, limit = median(repeat(work, number=1, repeat=9)), size / bandwidth
            rows.append(
                {
                    "Step": f"{name}: {step}",
                    "ms": 1e3 * seconds,
                    "Limit, ms": 1e3 * limit,
                    "Over the limit": seconds / limit,
                }
            )
    print_table(f"Each step at n = 500², against a memory bandwidth of {bandwidth / 1e9:.1f} GB/s.", rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        warm_up()
        against_plain()
        against_memory()
