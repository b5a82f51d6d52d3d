"""Ordinary problems on which a verdict is easily false, or comes late."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gavebench import Lcp, gallery, solve_lcp, solve_nonlinear
from gavebench.solver import accuracy, feasibility, plain_jacobi


@pytest.fixture(params=["with kernels", "without"])
def kernels(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setattr("gavebench.solver.shortcut.has_kernels", lambda *_: False)


@pytest.fixture
def programs(monkeypatch):
    """The linear programs that are run."""
    found, program = [], feasibility._program
    monkeypatch.setattr(feasibility, "_program", lambda *given, **more: found.append(1) or program(*given, **more))
    return found


def second_differences(n):
    return gallery.tridiagonal_ave(n, diagonal=2).A


@pytest.mark.parametrize("start", [0.5, 1.0, 25.0, 100.0])
def test_a_nonlinear_verdict_does_not_depend_on_the_start(start):
    result = solve_nonlinear(np.exp, lambda x: np.diag(np.exp(x)), lambda x: abs(x) - 1 - np.e, [start])
    assert result.converged
    assert_allclose(result.x, 1, atol=1e-6)
    again = solve_nonlinear(np.exp, lambda x: np.diag(np.exp(x)), lambda x: abs(x) - 1 - np.e, result.x)
    assert again.iterations == 0
    assert again.row_error == result.row_error


@pytest.mark.parametrize(
    ("H", "derivative", "G", "start", "root"),
    [
        (np.log, lambda x: 1 / x, lambda x: 0 * x - 1, 2, np.e),  # undefined at zero
        (lambda x: np.exp(25 - x), lambda x: -np.exp(25 - x), lambda x: 0 * x - 1, 0, 25),  # huge at zero
        (lambda x: x**3, lambda x: 3 * x**2, lambda x: -abs(x), 3, 1),  # zero is another root
        (lambda x: 2 * x, lambda x: 2 + 0 * x, abs, 1, 0),
    ],
)
def test_where_the_residual_at_zero_is_no_measure(H, derivative, G, start, root):
    result = solve_nonlinear(H, lambda x: np.diag(derivative(x)), G, [start])
    assert result.converged
    assert_allclose(result.x, root, rtol=1e-5)


@pytest.mark.parametrize("units", [1e-6, 1, 1e6])
def test_a_row_of_rounding_errors_is_named(units):
    result = solve_lcp(units * np.diag([1.0, 0]), units * np.array([-1, 0.3 - 0.1 - 0.2]))
    assert result.converged
    assert_allclose(result.z, [1, 0])
    assert result.message.endswith("rounding errors: 1.")


@pytest.mark.parametrize(
    ("diagonal", "q", "upper"),
    [([1, 0], [1e8, -1], None), ([1e20, 1, 0], [-1e20, -1, -1], None), ([0, 1, 0], [-1, -1, -1], [1e15, 1e20, 1e20])],
)
def test_nothing_huge_excuses_a_row(diagonal, q, upper):
    assert solve_lcp(np.diag(diagonal).astype(float), q, upper=upper).feasible is False


@pytest.mark.parametrize("p", [1e10, 1e12, 1e15])
@pytest.mark.parametrize("z0", [None, [1, 1]])
def test_a_stiff_spring(p, z0):
    result = solve_lcp([[p + 1, -p], [-p, p + 1]], [-1, -1], z0=z0)
    assert result.converged
    assert_allclose(result.z, 1, rtol=1e-7)
    assert solve_lcp([[p + 1, -p], [-p, p + 1]], [-1, -2.1], z0=z0).feasible is not False


@pytest.mark.parametrize("n", [100, 400, 2000])
@pytest.mark.parametrize("first_steps", [0, 20])
def test_pivoting_goes_on_until_the_contact_set_is_right(kernels, n, first_steps):
    M, height = second_differences(n), 0.2 - 2 * (np.arange(1, n + 1) / (n + 1) - 0.5) ** 2
    q, exact = np.r_[-1e5, np.zeros(n - 2), -1e5], solve_lcp(M, np.zeros(n), lower=height).z
    z0 = solve_lcp(M, q, lower=1e5 + height, max_iter=first_steps).z if first_steps else None
    result = solve_lcp(M, q, lower=1e5 + height, z0=z0)
    assert result.converged
    assert_allclose(result.z - 1e5, exact, atol=1e-4)


@pytest.mark.parametrize("inexact_tol", [0, 1e-7])
@pytest.mark.parametrize(("w", "is_right"), [(1e-13, True), (-1e-15, True), (-1e-13, False), (-1e-9, False)])
def test_a_variable_that_should_leave_its_bound(w, is_right, inexact_tol):
    lcp = Lcp([[1, -1], [0, 1]], [1 + w, -1])
    x = lcp.x_at(np.array([0.0, 1.0]))
    assert accuracy.has_right_active_set(lcp, x, lcp.row_errors(x).errors, inexact_tol) is is_right


def test_no_linear_program_follows_the_solve_of_a_definite_problem(programs):
    beam = second_differences(1000) @ second_differences(1000)
    assert solve_lcp(beam, beam @ (0.2 - 2 * (np.arange(1, 1001) / 1001 - 0.5) ** 2)).converged
    assert programs == []


def test_an_infeasible_row_is_found_before_the_slow_methods():
    lcp = gallery.obstacle(50)
    M, q = lcp.M.tolil(), lcp.q.copy()
    M[1275, :], q[1275] = 0, -1
    result = solve_lcp(sp.csr_array(M), q)
    assert result.feasible is False
    assert result.iterations < 300


def test_no_linear_program_starts_after_the_time_limit(monkeypatch):
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: 1 / 0)
    assert feasibility.is_feasible(gallery.obstacle(5), 1e-7, seconds=0) is None


def test_the_floor_of_rounding():
    lcp = gallery.obstacle(50)
    result = solve_lcp(lcp.M, lcp.q, tol=1e-19)
    assert result.status == "stalled"
    assert "level of rounding" in result.message
    assert result.iterations < 100


@given(st.integers(0, 10**6), st.sampled_from([5, 50, 100]), st.booleans())
def test_a_symmetric_problem_on_a_box_is_always_solved(seed, n, has_positive_diagonal):
    random = np.random.default_rng(seed)
    M = np.triu(random.integers(-50, 51, (n, n)), 1).astype(float)
    M += M.T + np.diag(random.integers(1 if has_positive_diagonal else -50, 51, n))
    q = random.integers(-50, 51, n).astype(float)
    z = solve_lcp(M, q, upper=1).z
    assert_allclose(z, np.clip(z - (M @ z + q), 0, 1), atol=1e-4)


def test_jacobi_without_its_kernel(monkeypatch):
    monkeypatch.setattr("gavebench.solver.shortcut.has_kernels", lambda *_: False)
    answers, solve = [], plain_jacobi.solve
    monkeypatch.setattr(plain_jacobi, "solve", lambda *given: answers.append(solve(*given)) or answers[0])
    lcp = gallery.example2(60, 5)
    q = lcp.q * np.resize([1, 1, -1], lcp.n)
    result = solve_lcp(lcp.M, q)
    assert answers[0] is not None
    assert np.linalg.norm(np.minimum(result.z, lcp.M @ result.z + q)) <= 1e-7 * np.linalg.norm(q)
    assert_allclose(abs(result.x) - result.x, result.z)
    assert_allclose(result.w, lcp.M @ result.z + q)


def test_a_data_frame_with_nullable_numbers():
    M = pd.DataFrame([[2, 1.5], [0, 2]]).convert_dtypes()
    assert_allclose(solve_lcp(M, pd.Series([-5, -4]).convert_dtypes()).z, [1, 2])
