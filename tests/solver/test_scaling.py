"""Problems in which one huge entry could hide the other rows."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import linprog

from gavebench import gallery, solve_gave, solve_lcp
from gavebench.methods import Limits
from gavebench.solver.shortcut import solve_compiled

SEEDS, SIZES = st.integers(0, 10**6), st.sampled_from([4, 9, 25, 64])
KINDS = st.sampled_from(["definite", "nonsymmetric", "mesh", "scattered"])


def planted(seed, n, kind):
    """A positive definite matrix in its form, and a solution with some degenerate entries."""
    random = np.random.default_rng(seed)
    G, x = random.standard_normal((n, n)), random.standard_normal(n) * (random.random(n) > 0.1)
    if kind == "mesh":
        return random, gallery.example2(int(n**0.5), 0.1).M.toarray(), sp.csr_array, x
    if kind == "scattered":
        G *= random.random((n, n)) < 3 / n
    M = G @ G.T / n + 0.1 * np.eye(n) + (0 if kind == "definite" else G - G.T)
    return random, M, sp.csr_array if kind == "scattered" else np.array, x


@pytest.mark.parametrize(
    ("M", "q", "bounds", "z"),
    [
        ([[0, -1, 1], [1, 0, 0], [-1, 0, 0]], [1, -1, 1e8], {}, [1, 1, 0]),
        ([[1, 1], [1, 1]], [-0.3, -0.3], {"lower": -1e10, "upper": 1e10}, [0.15, 0.15]),
        ([[2, -1, 0], [-1, 2, -1], [0, -1, 2]], [1e-12] * 3, {"lower": [0.7, 0, 0]}, [0.7, 1.4 / 3, 0.7 / 3]),
    ],
)
def test_known_lcps(M, q, bounds, z):
    result = solve_lcp(M, q, **bounds)
    assert result.converged
    assert list(result.z) == pytest.approx(z, abs=1e-6)


@pytest.mark.parametrize("huge", [1e8, 1e30])
def test_a_huge_entry_does_not_hide_that_no_solution_exists(huge):
    for M, q in ([[1, 0], [0, 0]], [huge, -1]), ([[1, -1, 0], [-1, 1, 0], [0, 0, 1]], [-0.5, -0.5, -huge]):
        result = solve_lcp(M, q, max_iter=500)
        assert not result.converged
        assert result.feasible is False


def test_auto_meets_every_row_and_a_failure_names_those_it_misses():
    given = [[1e9, -1, 0], [-1, 4, -1], [0, -1, 4]], None, [1e9, -7, 4]
    assert list(solve_gave(*given).x) == pytest.approx([1, -1, 1], abs=1e-6)
    named = solve_gave(*given, method="jacobi", max_iter=1)
    assert not named.converged
    assert named.worst_rows == [1, 2]
    assert named.row_error == pytest.approx((7 / 3) / (1 + 5 * 1.4 + 4 / 3 + 7))


@pytest.mark.parametrize(("of_b", "of_matrices"), [(1e-9, 1), (1e21, 1), (1e20, 1e20)])
def test_successive_lp_in_any_units(of_b, of_matrices):
    ave = gallery.tridiagonal_ave(8)
    result = solve_gave(of_matrices * ave.A, of_matrices * ave.B, of_b * ave.b, method="successive-lp")
    np.testing.assert_allclose(result.x * of_matrices / of_b, ave.solution)


@given(SEEDS, SIZES, KINDS, st.sampled_from([6, 12]))
def test_rows_and_columns_in_any_units(seed, n, kind, decades):
    random, M, form, x = planted(seed, n, kind)
    rows, columns = 10 ** random.uniform(-decades, decades, (2, n))
    z, A = np.maximum(x, 0), M + 1.05 * np.eye(n)
    lcp = solve_lcp(form(rows[:, None] * M * columns), rows * (np.maximum(-x, 0) - M @ z))
    gave = solve_gave(form(rows[:, None] * A * columns), form(np.diag(rows * columns)), rows * (A @ x - abs(x)))
    assert lcp.converged
    assert gave.converged
    np.testing.assert_allclose([lcp.z * columns, gave.x * columns], [z, x], atol=1e-4)


@given(SEEDS, SIZES, KINDS, st.integers(8, 30))
def test_penalty_rows(seed, n, kind, power):
    random, M, form, x = planted(seed, n, kind)
    M += np.diag((random.random(n) < 0.2) * 10.0**power)
    z, A = np.maximum(x, 0), M + 1.05 * np.eye(n)
    lcp, gave = solve_lcp(form(M), np.maximum(-x, 0) - M @ z), solve_gave(form(A), None, A @ x - abs(x))
    assert lcp.converged
    assert gave.converged
    np.testing.assert_allclose([lcp.z, gave.x], [z, x], atol=1e-4)


@given(SEEDS, SIZES, st.integers(8, 19), st.sampled_from([np.array, sp.csr_array]))
@example(14, 4, 14, np.array)
def test_huge_bounds_with_redundant_constraints(seed, n, power, form):
    random = np.random.default_rng(seed)
    J, x = random.standard_normal((n, n // 2)), random.standard_normal(n)
    M, w = J @ J.T, np.maximum(-x, 0)
    result = solve_lcp(form(M), w - M @ np.maximum(x, 0), lower=np.where(x > 0.5, -(10.0**power), 0), upper=10.0**power)
    assert result.converged
    np.testing.assert_allclose(result.w, w, atol=1e-4)


@given(SEEDS, st.integers(2, 15), st.integers(2, 15), st.integers(4, 20))
def test_a_linear_program_with_a_big_enough_limit(seed, m, k, power):
    random = np.random.default_rng(seed)
    A, b, costs = random.uniform(0.01, 1, (m, k)), random.uniform(0.5, 2, m), random.uniform(0.5, 2, k)
    limited = np.vstack([A, -np.eye(k)])
    M = np.block([[np.zeros((k, k)), -limited.T], [limited, np.zeros((m + k, m + k))]])
    result = solve_lcp(M, np.r_[costs, -b, np.full(k, 10.0**power)])
    assert result.converged
    assert costs @ result.z[:k] == pytest.approx(linprog(costs, -A, -b).fun, rel=1e-5)


def program(seed, m, k):
    """Minimise costs·x under Ax ≥ b and x ≥ 0, and the M of its optimality conditions."""
    random = np.random.default_rng(seed)
    A, b, costs = random.uniform(0.01, 1, (m, k)), random.uniform(0.5, 2, m), random.uniform(0.5, 2, k)
    A[: m // 2 + 1, 0] = 0
    return A, b, costs, np.block([[np.zeros((k, k)), -A.T], [A, np.zeros((m, m))]])


@given(SEEDS, st.integers(3, 15), st.integers(2, 15), st.integers(4, 19), st.booleans())
def test_a_linear_program_that_reaches_its_huge_limit(seed, m, k, power, as_bound):
    A, b, costs, M = program(seed, m, k)
    costs[0], limit = -1, 10.0**power
    if as_bound:
        result = solve_lcp(M, np.r_[costs, -b], upper=np.r_[limit, np.full(k + m - 1, np.inf)])
    else:
        first = np.eye(k + m, 1)
        result = solve_lcp(np.block([[M, first], [-first.T, 0]]), np.r_[costs, -b, limit])
    unmet = A[:, 0] == 0  # the first variable meets the other rows by itself
    rest = linprog(costs[1:], -A[unmet, 1:], -b[unmet]).fun
    assert result.converged
    assert (result.z[0], costs[1:] @ result.z[1:k]) == pytest.approx((limit, rest), rel=1e-5)


@given(SEEDS, st.integers(3, 15), st.integers(2, 15), st.integers(-20, 20))
def test_a_linear_program_s_costs_may_be_in_any_unit(seed, m, k, power):
    A, b, costs, M = program(seed, m, k)
    result = solve_lcp(M, np.r_[costs * 10.0**power, -b])
    assert result.converged
    assert costs @ result.z[:k] == pytest.approx(linprog(costs, -A, -b).fun, rel=1e-5)


def test_unbounded_solutions_do_not_draw_the_interior_point_method_far_away():
    n, largest = 100, []
    for random in map(np.random.default_rng, range(20)):
        J = sp.csr_array(random.standard_normal((n, n // 2)) * (random.random((n, n // 2)) < 4 / n))
        x = random.standard_normal(n)
        result = solve_lcp(J @ J.T, np.maximum(-x, 0) - J @ (J.T @ np.maximum(x, 0)), method="interior-point")
        assert result.converged
        largest.append(result.z.max())
    assert np.median(largest) < 400  # it is about 1200 if the residual may fall faster than μ


@pytest.mark.parametrize("mu", [0.1, 4])
@pytest.mark.parametrize("width", [1e-9, 4])
def test_a_solution_that_decays_to_nothing_is_accepted(mu, width):
    bump = np.exp(-((np.arange(60) - 30.0) ** 2) / width)
    result = solve_lcp(gallery.example2(60, mu).M, -np.outer(bump, bump).ravel())
    assert result.converged
    assert result.iterations < 200


@pytest.mark.parametrize("seed", range(5, 240, 6))
def test_opposed_contacts_in_any_units_have_no_solution(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(5, 70))
    J = random.standard_normal((n, max(1, int(n * random.uniform(0.1, 0.9))))) * 10 ** random.uniform(-3, 3, (n, 1))
    J[1] = -J[0]
    sizes = np.linalg.norm(J, axis=1)
    q = random.standard_normal(n) * sizes
    q[:2] = -sizes[0] * 10 ** random.uniform(-4, 0)
    assert solve_compiled(J @ J.T, q, None, None, Limits()) is None
