"""Each kernel by itself, so that no other route can cover for it. `make test-kernels` adds the memory checks."""

import re
from dataclasses import fields

import numpy as np
import pytest
import scipy.sparse as sp

from gavebench import Gave, gallery
from gavebench.linalg.compiling import GROUPS, has_kernels
from gavebench.methods import Limits, row_by_row
from gavebench.methods.lower_bounds import Screen
from gavebench.problems.gallery.paper_examples import grid_matrix
from gavebench.solver import shortcut
from gavebench.solver.shortcut import solve_compiled
from helpers import ROOT

pytest.importorskip("numba")
from gavebench.linalg.kernels import Entry, compressed, factorization, row_loops
from gavebench.linalg.kernels.lanes import WIDTH


@pytest.mark.parametrize("group", GROUPS)
def test_every_group_compiles(group):
    assert has_kernels(group)


def test_no_kernel_can_hold_an_address_or_return_an_array():
    for path in (ROOT / "bench/gavebench/linalg/kernels").glob("*.py"):
        assert not re.search(r"\.ctypes|ExternalFunction|ptrtoint", path.read_text("utf-8")), path

    def pair() -> tuple[int, int]:
        return 1, 2

    with pytest.raises(TypeError, match="a number or nothing"):
        Entry(pair)


@pytest.mark.parametrize("n", [4, 10, 30, 1000])
@pytest.mark.parametrize("kind", ["nonsymmetric", "symmetric"])
def test_the_dense_solver(n, kind):
    random = np.random.default_rng(n)
    M = random.standard_normal((n, n))
    M = M if kind == "nonsymmetric" else (M + M.T) / 2
    np.fill_diagonal(M, 2 * np.sqrt(n))
    q = -abs(random.standard_normal(n)) * np.resize([1, 1, -1], n)
    result = solve_compiled(M, q, None, None, Limits())
    assert vars(result).keys() == {field.name for field in fields(result)}
    assert result.backend == "lapack"
    assert abs(np.minimum(result.z, M @ result.z + q)).max() < 1e-10


@pytest.mark.parametrize(
    "M", [gallery.tridiagonal_ave(n).A for n in (4, 5000)] + [gallery.example2(m, 0).M for m in (3, 40)]
)
@pytest.mark.parametrize("upper", [np.inf, 0.1])
def test_the_banded_solver(M, upper):
    n = M.shape[0]
    q = np.sin(np.arange(n) / 3) - 0.2
    z = solve_compiled(M, q, (np.zeros(n), np.full(n, upper)), None, Limits()).z
    assert abs(z - np.clip(z - (M @ z + q), 0, upper)).max() < 1e-10


@pytest.mark.parametrize("m", [1, 4, 30, 150])
@pytest.mark.parametrize("example", [gallery.example1, gallery.example2])
def test_dissection_elimination_and_substitution(m, example):
    matrix, x = example(m, 0.5).M, np.cos(np.arange(m * m))
    transposed = matrix if example is gallery.example1 else matrix.T.tocsr()
    solve, weak_pivots = factorization.factor(factorization.dissected(matrix), matrix, transposed)
    assert weak_pivots == 0
    assert abs(solve(matrix @ x) - x).max() < 1e-12


@pytest.mark.parametrize("m", [2, 80])
def test_packing_cholmods_factor(m):
    analysis = pytest.importorskip("gavebench.linalg.cholmod_analysis").Analysis(matrix := gallery.example1(m, 0.5).M)
    assert analysis.cholesky(matrix)
    nodes, values = factorization.Supernodes(*analysis.supernodes()), analysis.cholesky_values()
    del analysis  # the values must outlive it
    solve = factorization.packed_cholesky(nodes, values, matrix.diagonal())
    np.testing.assert_allclose(solve(matrix @ np.ones(m * m)), 1)


@pytest.mark.parametrize("m", [1, 60])
@pytest.mark.parametrize("is_lower", [True, False])
def test_the_row_kernels(m, is_lower):
    problem, n = gallery.example2(m, 4), m * m
    triangle, x = sp.csr_array((sp.tril if is_lower else sp.triu)(problem.M)), np.zeros(n)
    row_loops.substitute(compressed(triangle), triangle.diagonal(), is_lower, triangle @ np.ones(n), x)
    np.testing.assert_allclose(x, 1)

    ours, plain, diagonals = np.cos(np.arange(n)), np.cos(np.arange(n)), (problem.A.diagonal(), problem.B.diagonal())
    row_loops.relax(compressed(problem.A), compressed(problem.B), problem.b, *diagonals, is_lower, ours)
    row_by_row._relax(problem, *diagonals, is_lower, plain)
    np.testing.assert_allclose(ours, plain, atol=1e-13)


@pytest.mark.parametrize("m", [2, 70])
@pytest.mark.parametrize("example", [gallery.example1, gallery.example2])
def test_the_screens_kernels(m, example):
    problem = example(m, 2)
    x = -2 * sp.linalg.spsolve(problem.shifted(5.0).tocsc(), -problem.b)
    (norms,) = Screen(problem).lower_bounds([(2.0, 5.0)], None, 1, (1e-11, 1e-12), 1.0)
    assert norms == pytest.approx([np.linalg.norm(problem.b), np.linalg.norm(problem.residual(x))])


@pytest.mark.parametrize("n", [6, 60, 400])
@pytest.mark.parametrize("share", [2, 3])
@pytest.mark.parametrize("upper", [np.inf, 1.5])
def test_the_semidefinite_solver(n, share, upper):
    random = np.random.default_rng(n)
    J, x = random.standard_normal((n, n // share)), random.standard_normal(n) + 1
    M, z = J @ J.T, np.clip(x, 0, upper)
    vectors = z - x - M @ z, np.array([np.zeros(n), np.full(n, upper)]), shortcut._NO_VECTOR
    stored = M, shortcut._NO_INDICES, shortcut._NO_INDICES, shortcut._NO_VECTOR
    steps, (found, *_), _ = shortcut._call("proximal", stored, vectors, Limits(tol=1e-10))
    assert steps > 0
    assert found.min() >= 0
    assert found.max() <= upper
    np.testing.assert_allclose(M @ found, M @ z, atol=1e-5)  # z need not be unique, but w is
    assert solve_compiled(M, vectors[0], vectors[1], None, Limits()).converged


@pytest.mark.parametrize("m", [45, 200])
@pytest.mark.parametrize("upper", [np.inf, 1.5])
def test_the_jacobi_solver(m, upper):
    lcp = gallery.example2(m, 4)
    result = solve_compiled(lcp.M, lcp.q, (np.zeros(lcp.n), np.full(lcp.n, upper)), None, Limits())
    assert result.method == "jacobi"
    assert abs(result.z - np.clip(result.z - lcp.w(result.z), 0, upper)).max() < 1e-5


def test_a_mesh_in_any_order_is_banded():
    lcp, order = gallery.obstacle(40), np.random.default_rng(0).permutation(1600)
    bounds, natural = (np.zeros(1600), np.linspace(0.1, 0.2, 1600)), lcp.M
    expected = solve_compiled(natural, lcp.q, bounds, None, Limits()).z
    found = solve_compiled(natural[order][:, order], lcp.q[order], (bounds[0], bounds[1][order]), None, Limits())
    assert found.backend == "banded"
    assert abs(found.z - expected[order]).max() < 1e-10


@pytest.mark.parametrize("below", [-1.0, -1.5, -2.0, -2.5])
@pytest.mark.parametrize("accuracy", [1e-2, 1e-5])
def test_the_screen_solves_to_its_accuracy(below, accuracy):
    """With B = 0, the residual after a step is the solve's own."""
    A = grid_matrix(40, below, -2 - below, mu=3 if below < -2 else 1)
    problem = Gave(A, 0 * A, np.ones(1600) + np.cos(np.arange(1600) ** 2))
    screen = Screen(problem)
    first, second = screen._norms([(1.0, 0.0)] * WIDTH, None, 1, screen._weights([0.0] * WIDTH, accuracy, 1), 1.0)[:, 0]
    assert 1e-4 * accuracy < second / first <= accuracy


def test_a_mesh_in_three_dimensions_is_dissected():
    line = sp.diags_array([-1.5, 2.0, -0.5], offsets=[-1, 0, 1], shape=(22, 22))
    matrix, x = sp.csr_array(sp.kronsum(sp.kronsum(line, line), line)).sorted_indices(), np.cos(np.arange(22**3))
    solve, _ = factorization.factor(factorization.dissected(matrix), matrix, matrix.T.tocsr())
    np.testing.assert_allclose(solve(matrix @ x), x, atol=1e-10)
