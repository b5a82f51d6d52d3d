"""The twelve cells with n = 500²: our timed solve against the strongest direct solvers, and against the memory bus."""

import os
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean, median
from timeit import repeat
from typing import Any

import numpy as np
import scipy.sparse as sp
from threadpoolctl import threadpool_limits

from common import PaperCell, print_table, problem_of, published_cells, timed
from direct_solvers import PEERS
from gavebench import Gave, Lcp, gallery
from gavebench.linalg import Factorizer, Solve, warm_up
from gavebench.linalg.cholmod_analysis import Analysis
from gavebench.linalg.kernels.factorization import dissected
from gavebench.methods import Limits, Loop, find_method
from gavebench.problems import Matrix
from plain_pass import plain_factor, plain_solve

REPEATS = 1  # a turn of all the solvers takes three minutes


def in_three_dimensions(cell: PaperCell, m: int = 36) -> Gave:
    """The same stencil in each of three directions."""
    below, above = (-1.0, -1.0) if cell.example == 1 else (-1.5, -0.5)
    line = sp.diags_array([below, 2.0, above], offsets=[-1, 0, 1], shape=(m, m))
    M = sp.kronsum(sp.kronsum(line, line), line) + cell.mu * sp.eye_array(m**3)
    return Lcp(M, -(M @ np.resize([1.0, 2.0], m**3)))


def against_peers(title: str, problem_for: Callable[[PaperCell], Gave], peers: dict[str, Any], target: int) -> None:
    """The solvers take turns, and the least time of each counts."""
    rows: list[dict[str, Any]] = []
    for cell in (cell for cell in published_cells() if cell.n == 500**2):
        problem, times = problem_for(cell), defaultdict(list)
        for _ in range(REPEATS):
            method = find_method(cell.method).build({"omega": cell.omega})
            seconds, result = timed(partial(Loop(problem, Factorizer(), Limits(max_iter=200)).run, method))
            times["ours"].append(seconds)
            for name, factor in peers.items() if result.converged else ():
                seconds, found = timed(partial(plain_solve, problem.A, problem.B, problem.b, cell, factor))
                if found is not None and found[0] == result.iterations:
                    times[name].append(seconds)
        least = {name: min(each) for name, each in times.items()}
        own = least.pop("ours")
        if least:
            ratios = {name: least[name] / own if name in least else None for name in peers}
            rows.append({"Table": cell.table, "Method": cell.method, "Ours, s": own, **ratios})
            rows[-1]["Best peer"] = min(least.values()) / own
    mean = geometric_mean(row["Best peer"] for row in rows)
    print_table(f"{title}: each peer's time over ours. The best's mean is {mean:.2f} (target: {target}).", rows)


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
    os.environ["MKL_NUM_THREADS"] = "1"  # it is loaded later
    with threadpool_limits(1):
        warm_up()
        if "3d" not in sys.argv:
            against_peers("n = 500²", problem_of, {"Plain": plain_factor} | PEERS, target=2)
        quick = {name: factor for name, factor in PEERS.items() if name != "SuperLU" or len(PEERS) == 2}
        against_peers("n = 36³", in_three_dimensions, quick, target=1)
        against_memory()
