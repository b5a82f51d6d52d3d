"""The one rule of `solve_nonlinear`: every row is met on its own scale, and every unknown has settled."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from gavebench import gallery, solve_nonlinear

POWERS, PLACES = st.sampled_from([12, -12, 9, -9, 4, 0]), st.integers(0, 4)


def test_a_large_row_hides_no_other():
    J = np.diag([1e9, 2])
    result = solve_nonlinear(lambda x: J @ x, J, lambda x: -np.array([1e9, abs(x[1]) + 1]), [0, 0])
    assert result.converged
    assert_allclose(result.x, 1, rtol=1e-6)
    assert result.residual == result.row_error <= 1e-7


def test_a_tiny_residual_at_zero_does_not_matter():
    result = solve_nonlinear(lambda x: x**3, lambda x: np.diag(3 * x**2), lambda x: -2 * abs(x) - 1e-9, [2.0])
    assert result.converged
    assert result.iterations < 30
    assert_allclose(result.x, 2**0.5, rtol=1e-6)


@given(st.integers(0, 10**6), PLACES, POWERS, PLACES, POWERS, st.booleans(), st.booleans())
def test_rows_and_columns_in_any_units(seed, row, row_power, column, column_power, is_constant, starts_at_zero):
    random = np.random.default_rng(seed)
    rows, columns = np.ones((2, 5))
    rows[row], columns[column] = 10.0**row_power, 10.0**column_power
    A = 7 * np.eye(5) + random.uniform(-1, 1, (5, 5)) * (random.random((5, 5)) < 0.3)
    root = random.choice([-2, 0, 1.0], 5)
    b = A @ root + np.sin(root) - abs(root)

    def jacobian(x):
        return rows[:, None] * (A + np.diag(np.cos(columns * x))) * columns

    result = solve_nonlinear(
        lambda x: rows * (A @ (columns * x) + np.sin(columns * x)),
        jacobian(np.zeros(5)) if is_constant else jacobian,
        lambda x: -rows * (abs(columns * x) + b),
        np.zeros(5) if starts_at_zero else random.standard_normal(5) / columns,
        max_iter=100,
    )
    assert result.converged
    assert_allclose(columns * result.x, root, atol=1e-5)


@pytest.mark.parametrize("power", [1, 3])
def test_a_row_whose_terms_vanish_at_the_root(power):
    result = solve_nonlinear(
        lambda x: np.array([2 * x[0], 2 * x[1] ** power]),
        lambda x: np.diag([2, 2 * power * x[1] ** (power - 1)]),
        lambda x: -np.array([abs(x[0]) + 1, abs(x[1]) ** power]),
        [0.1, 1],
    )
    assert result.converged
    assert result.iterations < 100
    assert result.x.tolist() == [pytest.approx(1), 0]


def test_a_tiny_root_is_not_taken_for_zero():
    result = solve_nonlinear(lambda x: 2 * x, [[2]], lambda x: -abs(x) - 1e-12, [1])
    assert result.converged
    assert_allclose(result.x, 1e-12, rtol=1e-6)


def test_a_huge_unknown_does_not_hide_the_correction_on_a_fine_mesh():
    n = 9999
    wave = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    K = sp.block_diag([[[1]], gallery.tridiagonal_ave(n, diagonal=2).A], format="csr")
    root = np.r_[1e12, wave]
    result = solve_nonlinear(lambda u: K @ u, K, lambda u: -(K @ root), np.r_[1e12, 2 * wave])
    assert result.history[0] < 1e-7
    assert result.converged
    assert_allclose(result.x, root, rtol=1e-5)


@pytest.mark.parametrize(
    ("slope", "G", "start"), [(1, lambda x: -abs(x) - 1, 1e9), (1e9, lambda x: -1e9 * x + x - 1, 5)]
)
def test_corrections_that_hardly_shrink_prove_nothing(slope, G, start):
    result = solve_nonlinear(lambda x: slope * x, [[slope]], G, [start], max_iter=20)
    assert result.status == "step limit"
    assert "corrections are not yet small" in result.message


def test_a_root_that_is_zero_in_a_whole_region():
    A = gallery.example1(20, 4).M
    root = np.r_[np.random.default_rng(0).standard_normal(150), np.zeros(250)]
    result = solve_nonlinear(lambda x: A @ x, A, lambda x: abs(root) - A @ root - abs(x), np.ones(400), max_iter=60)
    assert result.converged
    assert_allclose(result.x, root, atol=1e-6)


def test_growth_is_divergence():
    result = solve_nonlinear(lambda x: x, [[1]], lambda x: -1.1 * abs(x) - 1, [0])
    assert result.status == "diverged"


@pytest.mark.parametrize("slope", [1e8, 1e9, 1e12])
@pytest.mark.parametrize("angle", [0, 0.6])
def test_a_fast_unknown_hides_no_slow_one(slope, angle):
    """The root is y = (2, 1), but y₁ moves from 1 by only 1/slope in a step."""
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    J = np.diag([slope, 2]) @ turn

    def G(x):
        y = turn @ x
        return np.array([-(slope - 1) * y[0] - 2, -abs(y[1]) - 1])

    result = solve_nonlinear(lambda x: J @ x, J, G, turn.T @ [1, 0], max_iter=50)
    assert result.status == "step limit"


@pytest.mark.parametrize(
    ("H", "derivative", "constant"),
    [
        (np.tanh, lambda t: np.cosh(t) ** -2.0, 2),
        (np.tanh, lambda t: np.cosh(t) ** -2.0, 1.001),
        (np.arctan, lambda t: 1 / (1 + t**2), -4),
        (lambda t: (t + 3) ** 2, lambda t: 2 * (t + 3), 1),
    ],
)
def test_a_steep_function_without_a_root(H, derivative, constant):
    def jacobian(x):
        return np.diag(1e9 * derivative(1e9 * (x - 1)))

    result = solve_nonlinear(lambda x: H(1e9 * (x - 1)), jacobian, lambda x: 0 * x + constant, [1], max_iter=30)
    assert not result.converged


@pytest.mark.parametrize("power", [2, 3])
def test_a_multiple_root_is_reached(power):
    def jacobian(x):
        return np.diag(2 * x * power * (x**2 - 2) ** (power - 1))

    result = solve_nonlinear(lambda x: (x**2 - 2) ** power, jacobian, lambda x: 0 * x, [2], max_iter=100)
    assert result.converged
    assert_allclose(result.x, 2**0.5, rtol=1e-7)


def test_a_small_unknown_in_a_row_with_a_huge_one():
    A = np.array([[1, 0], [1, 2]])
    result = solve_nonlinear(lambda x: A @ x, A, lambda x: -np.array([1e9, 1e9 + 1 + abs(x[1])]), [0, 0])
    assert result.converged
    assert_allclose(result.x, [1e9, 1], rtol=1e-3)


@pytest.mark.parametrize("seed", range(24))
def test_each_unknown_is_within_tol_at_any_speed_and_in_any_units(seed):
    random = np.random.default_rng(seed)
    n = 40
    rows, columns = 10.0 ** random.uniform(-12, 12, (2, n))
    root = random.uniform(1, 2, n)
    slopes = random.uniform(1, 2, n)
    slopes[0] = [5, 10.0 ** random.uniform(7, 11)][seed % 2]
    J = np.diag(rows * slopes * columns)

    def G(x):
        return rows * (abs(columns * x) - root) - J @ x

    result = solve_nonlinear(lambda x: J @ x, J, G, 0.5 / columns, max_iter=100)
    assert result.converged == (slopes[0] == 5)
    if result.converged:
        assert_allclose(columns * result.x, root, rtol=3e-7)  # a size is up to three times its unknown
