import gc
import sys

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from gavebench import check_conditions, gallery
from gavebench.linalg import SMALL_SIZE, Factorizer, SingularError, is_positive_definite, spectra
from gavebench.linalg.refinement import Refined
from helpers import ACCELERATED, accelerated, backend_here

if ACCELERATED:
    from gavebench.linalg.cholmod_analysis import Analysis
    from gavebench.linalg.kernels.factorization import dissected


def check_solves(matrix, backend, factorize=None):
    factorize = factorize or Factorizer()
    b = np.random.default_rng(0).standard_normal(matrix.shape[0])
    x = factorize(matrix)(b)
    assert factorize.last_backend in backend_here(backend)
    assert np.linalg.norm(matrix @ x - b) <= 1e-9 * np.linalg.norm(b)


@pytest.mark.parametrize(
    ("matrix", "backend"),
    [
        (gallery.example1(5, 1).M, "cholmod"),
        (gallery.example1(70, 1).M, "supernodal-ldl"),
        (gallery.example2(70, 1).M, "supernodal-lu"),
        (-gallery.example1(70, 1).M, "supernodal-ldl"),
        (gallery.example2(34, 1).M, "superlu"),
        (gallery.example2(35, 1).M, "supernodal-lu"),
        (gallery.example1(50, -4 + 1e-3).M, "supernodal-ldl"),
        (gallery.example1(50, -4).M + sp.eye_array(2500, k=7) + 0.3 * sp.eye_array(2500, k=-9), "superlu"),
    ],
)
def test_each_matrix_gets_the_first_back_end_that_is_safe(matrix, backend):
    check_solves(matrix, backend)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0.1, 2.5), st.booleans())
def test_kernels_solve_on_any_pattern(seed, per_row, symmetric):
    random, n = np.random.default_rng(seed), SMALL_SIZE + seed % 100
    rows, columns = random.integers(n, size=(2, int(per_row * n)))
    one_way = sp.csr_array((random.standard_normal(len(rows)), (rows, columns)), shape=(n, n))
    matrix = one_way + one_way.T if symmetric else one_way - 0.5 * sp.triu(one_way.T, -n // 2)
    matrix += sp.diags_array(abs(matrix).sum(axis=0) + 0.1)
    backend = "cholmod" if symmetric else "supernodal-lu"
    check_solves(matrix, backend, Factorizer(backend))


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0.3, 1))
def test_the_lu_solves_on_meshes_with_holes_and_islands(seed, kept):
    random, edges = np.random.default_rng(seed), sp.triu(gallery.example1(50, 0).M, 1).tocsr()
    edges.data *= random.random(edges.nnz) < kept
    matrix = (edges + edges.T).tocsr()
    matrix.data = random.standard_normal(matrix.nnz) * (random.random(matrix.nnz) < 0.9)
    matrix += sp.diags_array(abs(matrix).sum(axis=0) + 0.1)
    check_solves(matrix, "supernodal-lu")


@accelerated
@given(st.integers(0, 10**6), st.integers(1, 60), st.floats(0.3, 1))
def test_dissection_is_a_permutation(seed, m, kept):
    graph = sp.triu(gallery.example1(m, 0).M).tocsr()
    graph.data *= np.random.default_rng(seed).random(graph.nnz) < kept
    graph = (graph + graph.T).tocsr()
    nodes = dissected(graph)
    assert m * m > 1000 if nodes is None else sorted(nodes.order) == list(range(m * m))


@accelerated
def test_dissection_fills_in_less_than_amd_on_a_mesh():
    matrix = gallery.example1(150, 0).M
    assert Analysis(matrix, dissected(matrix).order).supernodes()[-1][-1] < 0.9 * Analysis(matrix).supernodes()[-1][-1]


@pytest.mark.parametrize("example", [gallery.example1, gallery.example2])
def test_a_factor_outlives_later_ones_and_its_factorizer(example):
    matrices, factorize = [example(50, mu).M for mu in (1, 2, 3)], Factorizer()
    solves = [factorize(matrix) for matrix in matrices]
    del factorize
    gc.collect()
    for matrix, solve in zip(matrices, solves, strict=True):
        np.testing.assert_allclose(matrix @ solve(np.ones(2500)), 1)


@accelerated
def test_one_analysis_serves_every_shift(monkeypatch):
    made = []
    monkeypatch.setattr("gavebench.linalg.cholmod_analysis.Analysis", lambda *given: made.append(1) or Analysis(*given))
    factorize = Factorizer("cholmod", remember=True)
    for mu, backend in ((1, "cholmod"), (-3.99, "superlu"), (2, "cholmod")):
        check_solves(gallery.example1(50, mu).M, backend, factorize)
    assert len(made) == 1
    monkeypatch.delattr(Analysis, "cholesky")  # the last factorization is remembered
    check_solves(gallery.example1(50, 2).M, "cholmod", factorize)


@accelerated
def test_an_unknown_cholmod_layout_falls_back(monkeypatch):
    monkeypatch.setattr("gavebench.linalg.cholmod_analysis._LONG_INDICES", -1)
    check_solves(gallery.example1(50, 1).M, "cholmod", Factorizer("cholmod"))
    monkeypatch.setattr("gavebench.linalg.kernels.factorization.dissected", lambda *_: None)
    check_solves(gallery.example2(50, 1).M, "superlu")


@pytest.mark.parametrize("rows", [[[1, 1], [1, 1]], [[0, 0], [0, 0]], [[1, 2], [0, 0]], [[np.inf, 0], [0, 1]]])
def test_singular(rows):
    with pytest.raises(SingularError):
        Factorizer()(np.array(rows, dtype=float))


def test_singular_patterns_end_cleanly(capfd):
    random = np.random.default_rng(1)
    for n in random.integers(20, 120, 300):
        matrix = random.integers(-1, 2, (n, n)) * (random.random((n, n)) < 4 / n)
        matrix[:3, 2:] = 0  # three rows within two columns
        with pytest.raises(SingularError):
            Factorizer()(matrix * (np.arange(n) > 0))
    assert capfd.readouterr() == ("", "")


def test_a_vector_of_the_wrong_length_never_reaches_a_kernel():
    with pytest.raises(ValueError, match="shape"):
        Factorizer()(gallery.example1(50, 1).M)(np.ones(2400))


@pytest.mark.parametrize("example", [gallery.example1, gallery.example2])
def test_stored_zeros_need_not_be_symmetric(example):
    matrix = example(50, 1).M.tocoo()
    rows, columns = np.random.default_rng(0).integers(2500, size=(2, 300))
    entries = np.r_[matrix.data, np.zeros(300)], (np.r_[matrix.row, rows], np.r_[matrix.col, columns])
    check_solves(sp.csr_array(entries), "cholmod" if example is gallery.example1 else "supernodal-lu")


@pytest.mark.parametrize("hubs", [[0], [0, 1, 1500, 2999]])
def test_dense_rows(hubs):
    arrow = sp.lil_array((3000, 3000))
    arrow[hubs] = np.random.default_rng(0).uniform(0, 0.01, (len(hubs), 3000))
    check_solves((arrow + arrow.T + 4 * sp.eye_array(3000)).tocsr(), "cholmod", Factorizer("cholmod"))


@pytest.mark.parametrize(("mu", "definite"), [(-0.05, True), (-0.2, False), (-3.5, False)])
def test_positive_definiteness(mu, definite):
    assert is_positive_definite(gallery.example1(15, mu).M) is definite


@accelerated
def test_the_users_cholmod_options_are_neither_used_nor_changed(monkeypatch):
    users = {"supernodal": 0, "dbound": 5.0}
    monkeypatch.setattr("cvxopt.cholmod.options", dict(users))
    indefinite = np.array([[3.0, 1, 3.5], [1, 30, 1], [3.5, 1, 3]])
    assert check_conditions(indefinite, 0.01 * np.eye(3), omega=100)[2].verdict == "does not apply"
    for m in (5, 50):
        check_solves(gallery.example1(m, 0).M, "cholmod", Factorizer("cholmod"))
    assert sys.modules["cvxopt.cholmod"].options == users


@accelerated
@pytest.mark.parametrize("example", [gallery.example1, gallery.example2])
@pytest.mark.parametrize("shift", [1.1, 2, 3, 3.3])
def test_an_indefinite_mesh_is_solved_without_superlu(example, shift, monkeypatch):
    monkeypatch.delattr("gavebench.linalg.superlu.splu")
    matrix, b = example(64, shift - 4).M, np.sin(np.arange(64**2))
    x = Factorizer()(matrix)(b)
    assert abs(matrix @ x - b).max() <= 1e-13 * abs(x).max()


def test_a_solve_that_refinement_cannot_mend_is_redone():
    matrix, b = gallery.example2(5, 1).M, np.ones(25)
    solve = Refined(matrix, lambda residual: 0.01 * residual)
    assert not solve.is_sound()
    np.testing.assert_allclose(matrix @ solve(b), b)


@pytest.mark.parametrize("m", [12, 120])
def test_norms_and_eigenvalues_against_their_closed_forms(m):
    least, greatest = (4.5 - sign * 4 * np.cos(np.pi / (m + 1)) for sign in (1, -1))
    M = gallery.example1(m, 0.5).M
    found = spectra.least_eigenvalue(M), -spectra.least_eigenvalue(-M), spectra.two_norm(M), spectra.inverse_norm(M)
    assert found == pytest.approx([least, greatest, greatest, 1 / least], rel=1e-9)


@pytest.mark.parametrize("matrix", [gallery.example2(34, 1).M, gallery.random_ave(1100, density=0.005).A])
def test_norms_of_a_large_nonsymmetric_matrix(matrix):
    values = np.linalg.svd(matrix.toarray(), compute_uv=False)
    assert [spectra.two_norm(matrix), 1 / spectra.inverse_norm(matrix)] == pytest.approx(values[[0, -1]], rel=1e-9)
