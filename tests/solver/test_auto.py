import tracemalloc
from importlib.util import find_spec

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from gavebench import Gave, InputError, Lcp, gallery, read_matrix, read_vector, solve_gave, solve_lcp


def error(M, q, z):
    return np.linalg.norm(np.minimum(z, M @ z + q)) / np.linalg.norm(q)


@pytest.mark.parametrize("method", ["auto", "interior-point", "smoothing-newton", "lemke"])
@pytest.mark.parametrize(
    ("M", "q", "z"),
    [
        ([[1]], [-9.8], [9.8]),
        ([[2.57023, -0.580137], [-0.580137, 2.59027]], [-0.938699, -0.938699], [0.470818, 0.467842]),
        ([[0, 0, -1, -1], [0, 0, 1, -2], [1, -1, 2, -2], [1, 2, -2, 4]], [2, 2, -2, -6], [2.8, 0, 0.8, 1.2]),
    ],
)
def test_inputs_that_broke_other_solvers(M, q, z, method):
    result = solve_lcp(M, q, method=method)
    assert result.converged
    np.testing.assert_allclose(result.z, z, atol=1e-6)
    np.testing.assert_allclose(result.w, np.array(M) @ result.z + q, atol=1e-12)


@pytest.mark.parametrize("q", [[0, 0], [0, 3], [1, 2]])
def test_nonnegative_q_gives_zero_at_once(q):
    result = solve_lcp([[-1, 2], [0, -3]], q)
    assert result.converged
    assert result.iterations == 0
    assert list(result.z) == [0, 0]


@pytest.mark.parametrize(
    "form",
    [
        np.array,
        np.asmatrix,
        list,
        *(
            getattr(sp, f"{f}_{k}")
            for f in ("csr", "csc", "coo", "lil", "dok", "dia", "bsr")
            for k in ("array", "matrix")
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_any_array_form(form):
    result = solve_lcp(form(np.array([[2, 1], [0, 2]], dtype=np.uint8)), [[-4], [-4]])
    np.testing.assert_allclose(result.z, [1, 2], atol=1e-6)


def test_arguments_are_never_changed():
    M = sp.csr_array(([1.0, 1.0, 1.0, 2.0], [1, 0, 0, 1], [0, 3, 4]))  # unsorted, with a duplicate
    q, z0 = np.array([-4.0, -4.0]), np.array([1.0, 2.0])
    result = solve_lcp(M, q, z0=z0)
    result.x[:] = result.z[:] = 0
    assert [list(part) for part in (M.data, M.indices, q, z0)] == [[1, 1, 1, 2], [1, 0, 0, 1], [-4, -4], [1, 2]]


@pytest.mark.parametrize("method", ["auto", "interior-point", "smoothing-newton", "lemke"])
def test_nothing_is_made_dense(method):
    lcp = gallery.obstacle(100)
    solve_lcp(lcp.M, lcp.q, method=method, max_iter=1)
    tracemalloc.start()
    solve_lcp(lcp.M, lcp.q, method=method, max_iter=20)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * lcp.n**2 / 10


def random_matrix(random, n, kind):
    G = random.standard_normal((n, n))
    return {
        "definite": G @ G.T + 0.1 * np.eye(n),
        "nonsymmetric definite": G @ G.T / n + 0.1 * np.eye(n) + 3 * (G - G.T),
        "triangular P": np.triu(G, 1) + np.diag(random.uniform(1, 3, n)),
        "dominant P": G + np.diag(abs(G).sum(axis=1) + 0.1 - np.diag(G)),
    }[kind]


KINDS = st.sampled_from(["definite", "nonsymmetric definite", "triangular P", "dominant P"])
SCALES = st.sampled_from([1e-6, 1, 1e6])


@given(st.integers(0, 10**6), st.integers(1, 30), KINDS, SCALES, SCALES)
def test_units_do_not_matter(seed, n, kind, m_scale, q_scale):
    random = np.random.default_rng(seed)
    M, x = random_matrix(random, n, kind), random.standard_normal(n)
    z, w = np.maximum(x, 0), np.maximum(-x, 0)
    result = solve_lcp(m_scale * M, q_scale * (w - M @ z))
    assert result.converged
    np.testing.assert_allclose(result.z * m_scale / q_scale, z, atol=2e-5)


@given(st.integers(0, 10**6), KINDS)
def test_large_entries_of_q_do_not_hide_the_other_rows(seed, kind):
    random = np.random.default_rng(seed)
    M, z = random_matrix(random, 8, kind), np.r_[0, random.uniform(1, 2, 7)]
    rows = 10 ** random.uniform(-3, 3, 8)
    result = solve_lcp(rows[:, None] * M, rows * (1e8 * (z == 0) - M @ z))
    assert result.converged
    np.testing.assert_allclose(result.z, z, atol=1e-3)


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_a_warm_start_at_the_solution_needs_no_step(scale):
    lcp = gallery.obstacle(12)
    z = solve_lcp(scale * lcp.M, lcp.q, tol=1e-12).z
    assert solve_lcp(scale * lcp.M, lcp.q, z0=z).iterations == 0


@given(st.integers(0, 10**6), st.integers(1, 4))
def test_success_is_never_false(seed, n):
    random = np.random.default_rng(seed)
    M, q = random.integers(-2, 3, (n, n)), random.integers(-2, 3, n) - 0.5
    result = solve_lcp(M, q, max_iter=150)
    assert not result.converged or error(M, q, result.z) <= 1e-7


def test_rounding_at_a_huge_point_is_not_a_solution():
    # w₁ + w₂ = −1 for every z, but z₁ − z₂ swallows q once z is large enough.
    lcp = Lcp([[1, -1], [-1, 1]], [-0.5, -0.5])
    assert not lcp.is_solved_by(np.array([-1e18, -1e18]), tol=1)
    assert not solve_lcp(lcp.M, lcp.q).converged


def test_where_rounding_could_decide_the_residual_is_exact():
    # In floating point, the 1 vanishes between the two huge terms.
    lcp = Lcp(sp.csr_array(np.eye(9) + np.outer(np.eye(9)[0], [2.0**60, 1, -(2.0**60), *[0] * 6])), -np.sign(range(9)))
    assert lcp.complementarity(np.ones(9)) == 0
    assert not lcp.is_solved_by(-np.ones(9) / 2, tol=1e-7)
    lcp, x = Lcp([[1, -1], [-1, 1]], [-1, 1]), -np.array([2.0**30 + 1, 2.0**30]) / 2
    assert lcp.is_solved_by(x, tol=1e-7) is Gave(lcp.A, lcp.B, lcp.b).is_solved_by(x, tol=1e-7) is True


@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_a_huge_exact_solution_is_accepted(form):
    result = solve_lcp(form(np.eye(35) - np.tri(35, k=-1)), -np.ones(35))
    assert result.converged
    assert list(result.z) == list(2.0 ** np.arange(35))


def test_huge_terms_in_a_slack_row_do_no_harm():
    assert list(solve_lcp([[1, 0], [1e12, 1]], [-1, 0]).z) == pytest.approx([1, 0])
    assert Lcp([[1, 0], [1e12, 1]], [-1, 0]).is_solved_by(np.array([-0.5, 0.5e12]), tol=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_contact_with_friction(seed):
    random, contacts, freedom = np.random.default_rng(seed), 8, 12
    normals, tangents = random.standard_normal((2, freedom, contacts))
    normals[0], tangents[0] = 1, 0
    J, E = np.hstack([normals, tangents, -tangents]), np.vstack([np.eye(contacts)] * 2)
    zero = np.zeros((contacts, contacts))
    M = np.block([[J.T @ J, np.vstack([zero, E])], [0.5 * np.eye(contacts), -E.T, zero]])
    q = np.r_[J.T @ random.standard_normal(freedom), np.zeros(contacts)]
    assert error(M, q, solve_lcp(M, q).z) <= 1e-7


def test_an_ave_without_a_useful_diagonal():
    random = np.random.default_rng(1)
    A, x = 1.2 * np.linalg.qr(random.standard_normal((30, 30)))[0], random.standard_normal(30)
    np.testing.assert_allclose(solve_gave(A, None, A @ x - abs(x)).x, x, atol=1e-5)


def test_each_problem_gets_the_method_that_suits_it():
    problems = {"jacobi": gallery.example2(100, 4), "active-set": gallery.obstacle(12)}
    problems["multilevel" if find_spec("pyamg") else "interior-point"] = gallery.obstacle(100)
    assert [solve_lcp(lcp.M, lcp.q).method for lcp in problems.values()] == list(problems)
    ave = gallery.random_ave(80, sigma_min=2)
    assert solve_gave(ave.A, None, ave.b).method == "gn"


@pytest.mark.parametrize("m", [20, 100])
def test_a_nearly_right_start_needs_few_steps(m):
    lcp = gallery.obstacle(m)
    q = lcp.q * (1 + 1e-3 * np.random.default_rng(0).standard_normal(lcp.n))
    result = solve_lcp(lcp.M, q, z0=solve_lcp(lcp.M, lcp.q).z)
    assert error(lcp.M, q, result.z) <= 1e-7
    assert result.iterations <= (2 if result.method == "active-set" else 6)


@pytest.mark.parametrize("name", ["M", "q", "z0"])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("form", [np.array, sp.csr_array])
def test_the_compiled_way_checks_its_input_too(name, bad, form):
    given = {"M": np.eye(6), "q": np.array([-1.0, 1, 1, 1, 1, 1]), "z0": np.zeros(6)}
    given[name].flat[-2] = bad
    with pytest.raises(InputError, match=f"{name} has"):
        solve_lcp(**given | {"M": form(given["M"])})


@given(st.integers(0, 10**6), st.integers(1, 50), st.integers(1, 50), st.sampled_from([2, 5, 1000]))
def test_games(seed, rows, columns, levels):
    random, n = np.random.default_rng(seed), rows + columns
    A, B = random.integers(1, levels + 1, (2, rows, columns))
    M, order = np.block([[np.zeros((rows, rows)), A], [B.T, np.zeros((columns, columns))]]), random.permutation(n)
    result = solve_lcp(M := M[order][:, order], -np.ones(n))
    assert result.method == "lemke-howson"
    assert error(M, -np.ones(n), result.z) <= 1e-7


def test_a_failure_says_whether_a_solution_can_exist():
    none, feasible = solve_lcp([[1, -3], [-1, 3]], [-1, 0.5]), solve_lcp([[0, 1], [0, 1]], [-1, 1])
    assert none.feasible is False
    assert "no solution exists" in none.message
    assert feasible.feasible is True
    assert "feasible, but none found" in feasible.message


def test_public_problems(shared):
    unsolved = {}
    for folder in [*(shared / "lcp").iterdir(), *(shared / "games").iterdir()]:
        M, q = read_matrix(folder / "M.mtx"), read_vector(folder / "q.mtx")
        if (result := solve_lcp(M, q)).converged:
            assert error(M, q, result.z) <= 1e-7
        else:
            unsolved[folder.name] = result.feasible
    assert unsolved == {"siconos_Pang_isolated_sol_perturbed": False}
