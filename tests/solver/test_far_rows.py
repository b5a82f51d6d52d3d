"""No method is converged while large rows hide one that is far off, and well scaled problems keep their IT."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gavebench import Anderson, Gave, InputError, Lcp, gallery, solve_gave, solve_lcp
from gavebench.linalg import Factorizer
from gavebench.methods import Limits, Loop, find_method
from gavebench.methods.jacobi import NonlinearJacobi
from gavebench.methods.registry import METHODS
from gavebench.problems.far_rows import errors_of_rows

M, Q = np.array([[2, 1, 0], [1, 2, 0], [0, 0, 1e9]]), np.array([-4, -5, -1e9])
N = 5


class Drives(NonlinearJacobi):
    """It stops by the usual test alone."""

    def drive(self, loop):
        return replace(loop, limits=Limits(max_iter=loop.limits.max_iter)).run(self)


class CutsShort(NonlinearJacobi):
    def shortcut(self, M, q, bounds, z0, limits):
        return Loop(Lcp(M, q), Factorizer(), Limits(max_iter=limits.max_iter)).run(self)


def solve(problem, method, **options):
    if isinstance(problem, Lcp):
        return solve_lcp(problem.M, problem.q, method=method, **options)
    return solve_gave(problem.A, problem.B, problem.b, method=method, **options)


@pytest.mark.parametrize("method", ["interior-point", "pgs", "jacobi", "modulus", "mn", "smoothing-newton"])
def test_the_method_goes_on_to_the_solution(method):
    result = solve_lcp(M, Q, method=method)
    assert result.converged
    assert_allclose(result.z, [1, 2, 1], atol=1e-2)


@pytest.mark.parametrize(
    ("method", "status"), [("jacobi", "step limit"), (Drives(), "stalled"), (CutsShort(), "stalled")]
)
def test_or_it_fails_and_says_why(method, status):
    result = solve_lcp(M, Q, method=method, max_iter=2)
    assert result.status == status
    assert "large rows hide others" in result.message
    assert sorted(result.worst_rows) == [0, 1]


def test_a_trial_of_omega_is_judged_by_the_rows_too():
    """With ω = 1e9 the first step meets the usual test, and the small rows then hardly move."""
    result = solve_lcp(M, Q, method="modulus", parameters={"omega": [1e9, np.array([2, 2, 1e9])]}, max_iter=50)
    assert result.converged
    assert_allclose(result.z, [1, 2, 1], atol=1e-2)


def scaled_problem(seed, kind, rows, columns):
    """A problem with one solution, its bounds, and that solution before the scaling. Some rows have no data."""
    random = np.random.default_rng(seed)
    off_diagonal = random.uniform(0.5, 1, (N, N)) * random.choice([-1, 0, 0, 1], (N, N)) * (1 - np.eye(N))
    matrix = off_diagonal + np.diag(np.abs(off_diagonal).sum(axis=1) + 2)
    data = random.uniform(2, 6, N) * random.choice([-1, -1, 0, 1], N)
    data[0] = -4
    data[(data == 0) & (rows > 1)] = -3  # else the rounding of that row would keep RES above tol
    scaled = rows[:, None] * matrix * columns
    if kind == "gave":
        problem = Gave(scaled, np.diag(rows * columns), rows * data)
        return problem, {}, solve_gave(matrix, None, data, tol=1e-12).x
    lower, upper = (-0.2, 0.7) if kind == "box" else (0, np.inf)
    bounds = {"lower": lower / columns, "upper": upper / columns} if kind == "box" else {}
    return Lcp(scaled, rows * data), bounds, solve_lcp(matrix, data, lower=lower, upper=upper, tol=1e-12).z


POWERS = st.sampled_from([12, -12, 9, -9, 4, -4, 0])
PLACES = st.integers(0, N - 1)
NAMES = [*METHODS, *(f"{name}+anderson" for name in METHODS)]


@pytest.mark.parametrize("method", [*NAMES, Drives(), CutsShort(), Anderson(NonlinearJacobi())])
def test_no_far_answer_is_converged_in_any_units(method):
    """Each method gets scalings of its own, so that together they try several hundred."""
    name = method if isinstance(method, str) else type(method).__name__
    random = np.random.default_rng(list(name.encode()))
    for kind in "gave", "lcp", "box":
        rows, columns = np.ones((2, N))
        rows[random.integers(N)] = 10.0 ** random.choice([8, 12])
        columns[random.integers(N)] = 10.0 ** random.choice([-12, -6, 0, 6, 12])
        check_answer(method, scaled_problem(random.integers(10**6), kind, rows, columns), columns, max_iter=15)


@given(
    st.sampled_from(["auto", "jacobi"]),
    st.integers(0, 10**6),
    st.sampled_from(["gave", "lcp"]),
    st.tuples(PLACES, POWERS),
    st.tuples(PLACES, POWERS),
)
def test_a_method_that_ignores_units_reaches_the_solution(method, seed, kind, row, column):
    rows, columns = np.ones((2, N))
    for factors, (place, power) in (rows, row), (columns, column):
        factors[place] = 10.0**power
    assert check_answer(method, scaled_problem(seed, kind, rows, columns), columns, max_iter=200)


def check_answer(method, case, columns, **options):
    """Whether it converged. If so, its answer must be right."""
    problem, bounds, expected = case
    with suppress(InputError):  # the method does not take this kind of problem
        result = solve(problem, method, **bounds, **options)
        if result.converged:
            assert result.row_error <= 1e-3
            assert_allclose(columns * (result.z if isinstance(problem, Lcp) else result.x), expected, atol=0.02)
        return result.converged


@pytest.mark.parametrize("method", ["auto", "jacobi"])
def test_a_huge_unknown_does_not_excuse_the_rows_without_data(method):
    chain = 2 * np.eye(6) - 1.5 * np.eye(6, k=-1)
    result = solve_gave(sp.block_diag([[[1]], chain]), np.zeros((7, 7)), [1e14, 2, 0, 0, 0, 0, 0], method=method)
    assert result.converged
    assert_allclose(result.x[1:], 0.75 ** np.arange(6), rtol=1e-2)


def well_scaled():
    A = gallery.example1(8, 4).M
    half = np.r_[np.resize([1, -2, 1.5], 24), np.zeros(40)]
    load = -np.eye(64)[9]
    yield Gave(A, None, A @ half - abs(half))
    yield Lcp(A, np.maximum(-half, 0) - A @ np.maximum(half, 0))
    yield Gave(A, None, load)
    yield Lcp(A, load)


@pytest.mark.parametrize("problem", list(well_scaled()))
@pytest.mark.parametrize("name", ["mn", "ngs", "jacobi", "picard", "mn+anderson"])
def test_zeros_and_decay_cost_no_further_step(problem, name):
    parameters = {} if name in ("jacobi", "picard") else {"omega": 9}
    by_usual_test = Loop(problem, Factorizer(), Limits()).run(find_method(name).build(parameters))
    result = solve(problem, name, parameters=parameters)
    assert result.converged
    assert result.iterations == by_usual_test.iterations


def test_a_z_that_is_all_but_on_its_bound():
    lcp = Lcp([[4, -1], [-1, 4]], [-4, 3])
    assert errors_of_rows(lcp, lcp.x_at(np.array([1, 1e-8]))).max() < 1e-7
    assert errors_of_rows(lcp, lcp.x_at(np.array([1.025, 0.1]))).max() > 0.01


def test_rounding_errors_do_not_grow_round_a_cycle():
    A = np.array([[1, 5, 0], [-5, 1, 0], [0, 0, 1e-30]])
    problem = Gave(A, np.zeros((3, 3)), [6, -4, 1])
    assert errors_of_rows(problem, np.array([1.5, 1, 1e30])).max() > 0.1


@pytest.mark.parametrize(("link", "is_far"), [(1, False), (0, True)])
def test_only_a_linked_row_is_let_off_for_the_rounding_of_another(link, is_far):
    problem = Gave([[4, 0, 0], [link, 4, 0], [0, 1, 4]], np.zeros((3, 3)), [4, link, 4e-20])
    errors = errors_of_rows(problem, np.array([1, 0, 3e-17]))
    assert (errors[2] > 1e-3) == is_far
