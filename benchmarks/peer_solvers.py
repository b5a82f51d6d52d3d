"""Other solvers, behind one signature. For symmetric M, the LCP is: minimise ½zᵀMz + qᵀz subject to z ≥ 0."""

import clarabel
import numpy as np
import osqp
import piqp
import scipy.linalg
import scipy.sparse as sp
from quantecon.optimize import lcp_lemke
from scipy.linalg import lapack

from gavebench import Lcp
from gavebench.problems import Matrix, Vector

TIME_LIMIT = 60.0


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
    is_dense = isinstance(lcp.M_operator, np.ndarray)
    solver = piqp.DenseSolver() if is_dense else piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tol)
    solver.setup(lcp.M_operator.T if is_dense else sp.csc_matrix(lcp.M), lcp.q, x_l=np.zeros(lcp.n))
    solver.solve()
    return np.array(solver.result.x)


def quadratic_program(P: Matrix, c: Vector, A: Matrix, b: Vector, tol: float) -> Vector:
    """By PIQP: x, and then the multipliers of Ax = b."""
    solver = piqp.SparseSolver()
    for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
        setattr(solver.settings, name, tol)
    solver.setup(sp.csc_matrix(P).sorted_indices(), c, sp.csc_matrix(A).sorted_indices(), b, x_l=np.zeros(len(c)))
    solver.solve()
    return np.r_[solver.result.x, -np.array(solver.result.y)]


def with_clarabel(lcp: Lcp, tol: float) -> Vector:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, TIME_LIMIT, 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tol
    data = sp.csc_matrix(sp.triu(lcp.M)), lcp.q, -sp.identity(lcp.n, format="csc"), np.zeros(lcp.n)
    return np.array(clarabel.DefaultSolver(*data, [clarabel.NonnegativeConeT(lcp.n)], settings).solve().x)


def with_lemke(lcp: Lcp, _: float) -> Vector:
    return lcp_lemke(lcp.M_operator if isinstance(lcp.M_operator, np.ndarray) else lcp.M.toarray(), lcp.q).z


def with_pivoting(lcp: Lcp, _: float) -> Vector:
    """Block principal pivoting on LAPACK, by Cholesky where that applies."""
    M, q, free = lcp.M_operator, lcp.q, lcp.q < 0
    solve = lapack.dposv if M[0, 1] == M[1, 0] else lapack.dgesv
    for _step in range(100):
        z = np.zeros(len(q))
        z[free] = solve(M[np.ix_(free, free)], -q[free])[-2]
        wrong = np.where(free, z, M @ z + q) < 0
        if not wrong.any():
            break
        free = free ^ wrong
    return z


def with_jacobi(lcp: Lcp, _: float) -> Vector:
    """Projected Jacobi, with the test that every answer must pass."""
    M, q, z = lcp.M, lcp.q, np.zeros(lcp.n)
    diagonal, enough = M.diagonal(), 1e-7 * np.linalg.norm(q)
    for _step in range(1000):
        w = M @ z + q
        if np.linalg.norm(np.minimum(z, w)) <= enough:
            break
        z = np.maximum(z - w / diagonal, 0)
    return z


def policy_iteration(lcp: Lcp, z: Vector) -> Vector:
    """Howard's method on a tridiagonal solver."""
    M, q = lcp.M, lcp.q
    below, middle, above = (M.diagonal(offset) for offset in (-1, 0, 1))
    free = M @ z + q < z
    while True:
        z = lapack.dgtsv(below * free[1:], np.where(free, middle, 1), above * free[:-1], -q * free)[3]
        w = M @ z + q
        if np.linalg.norm(np.minimum(z, w)) <= 1e-7 * np.linalg.norm(q):
            return z
        free = w < z


def newton_loop(A: Vector, b: Vector) -> Vector:
    """The plain generalized Newton method for Ax − |x| = b."""
    x = np.zeros(len(b))
    for _ in range(50):
        x = scipy.linalg.solve(A - np.diag(np.sign(x)), b)
        if np.linalg.norm(A @ x - np.abs(x) - b) <= 1e-7 * np.linalg.norm(b):
            break
    return x
