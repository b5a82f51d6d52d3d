"""`solve_lcp(M, q)` with no options against other solvers. Every answer is checked by the same residual.

For symmetric M, the LCP is the quadratic program: minimise ½zᵀMz + qᵀz subject to z ≥ 0. Each peer gets the
loosest of its tolerances at which its answer passes, and only that run is timed.
"""

from collections.abc import Callable
from functools import partial
from statistics import median

import clarabel
import numpy as np
import osqp
import piqp
import scipy.sparse as sp
from quantecon.optimize import lcp_lemke
from threadpoolctl import threadpool_limits

from common import print_table, timed
from gavebench import Lcp, gallery, solve_lcp
from gavebench.problems import Vector
from gavebench.problems.arrays import is_symmetric

TOL = 1e-7
TIME_LIMIT = 60.0
PEER_TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-12, 1e-14)
LARGEST_DENSE = 2500
Solver = Callable[[Lcp, float], Vector]


def with_gavebench(lcp: Lcp, _: float) -> Vector:
    return solve_lcp(lcp.M, lcp.q).z


def with_osqp(lcp: Lcp, tol: float) -> Vector:
    solver = osqp.OSQP()
    data = (
        sp.csc_matrix(sp.triu(lcp.M)),
        lcp.q,
        sp.identity(lcp.n, format="csc"),
        np.zeros(lcp.n),
        np.full(lcp.n, np.inf),
    )
    solver.setup(
        *data, eps_abs=tol * np.abs(lcp.q).max(), eps_rel=tol, max_iter=10**6, time_limit=TIME_LIMIT, verbose=False
    )
    return solver.solve(raise_error=False).x


def with_piqp(lcp: Lcp, tol: float) -> Vector:
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tol)
    solver.setup(sp.csc_matrix(lcp.M), lcp.q, x_l=np.zeros(lcp.n))
    solver.solve()
    return np.array(solver.result.x)


def with_clarabel(lcp: Lcp, tol: float) -> Vector:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, TIME_LIMIT, 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tol
    data = sp.csc_matrix(sp.triu(lcp.M)), lcp.q, -sp.identity(lcp.n, format="csc"), np.zeros(lcp.n)
    return np.array(clarabel.DefaultSolver(*data, [clarabel.NonnegativeConeT(lcp.n)], settings).solve().x)


def with_lemke(lcp: Lcp, _: float) -> Vector:
    return lcp_lemke(lcp.M.toarray(), lcp.q).z


SOLVERS: dict[str, Solver] = {
    "gavebench": with_gavebench,
    "OSQP": with_osqp,
    "PIQP": with_piqp,
    "Clarabel": with_clarabel,
    "QuantEcon": with_lemke,
}


def seconds_to_pass(solver: Solver, lcp: Lcp) -> float | str:
    for tol in PEER_TOLERANCES:
        seconds, z = timed(partial(solver, lcp, tol))
        if lcp.complementarity(z) <= TOL:
            return median([seconds, *(timed(partial(solver, lcp, tol))[0] for _ in range(2 if seconds < 10 else 0))])
        if seconds >= TIME_LIMIT:
            return f"over {TIME_LIMIT:.0f}"
    return f"fails ({lcp.complementarity(z):.0e})"


def compare(name: str, lcp: Lcp) -> dict[str, object]:
    def takes(solver: Solver) -> bool:
        return lcp.n <= LARGEST_DENSE if solver is with_lemke else solver is with_gavebench or is_symmetric(lcp.M)

    times = {label: seconds_to_pass(solver, lcp) if takes(solver) else "–" for label, solver in SOLVERS.items()}
    ours, *peers = times.values()
    best = min((seconds for seconds in peers if isinstance(seconds, float)), default=None)
    ratio = best / ours if best and isinstance(ours, float) else "–"
    shown = {
        label: f"{value:.3g}" if isinstance(value, float) else value
        for label, value in (times | {"Best peer / ours": ratio}).items()
    }
    return {"Problem": name, **shown}


if __name__ == "__main__":
    problems = {
        "Example 1, μ = 4, n = 500²": gallery.example1(500, 4),
        "Example 2, μ = 4, n = 500²": gallery.example2(500, 4),
        "Obstacle, n = 300²": gallery.obstacle(300),
        "Example 2, μ = 4, n = 40²": gallery.example2(40, 4),
        "Obstacle, n = 40²": gallery.obstacle(40),
        "Obstacle, n = 10²": gallery.obstacle(10),
    }
    with threadpool_limits(1):
        with_gavebench(gallery.obstacle(50), TOL)  # both of these load compiled code at their first call
        with_lemke(gallery.obstacle(5), TOL)
        rows = [compare(name, lcp) for name, lcp in problems.items()]
    print_table("Seconds to an answer with ‖min(z, Mz + q)‖ ≤ 1e-7‖q‖, on one thread.", rows)
