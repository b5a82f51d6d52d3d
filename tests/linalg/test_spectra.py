"""A norm or an eigenvalue has eight digits, or no value."""

import numpy as np
import pytest
import scipy.sparse as sp

from gavebench import InputError, gallery, solve_gave
from gavebench.linalg import Factorizer
from helpers import results


@pytest.mark.parametrize("penalty", [1e8, 1e20, 1e30])
def test_the_least_eigenvalue_beside_a_penalty(run, penalty):
    M = gallery.example1(34, 0).M + sp.diags_array(np.where(np.arange(34**2) < 34, penalty, 0.0))
    sp.save_npz("A.npz", sp.csr_array(M))
    np.savetxt("b.txt", np.ones(34**2))
    run("tables: {files: {A: A.npz, b: b.txt}}\nmethods: mn\nomega: {formula: lambda_min}\nstopping: {max_iter: 1}")
    exact = 4 - 2 * np.cos(np.pi / 35) - 2 * np.cos(np.pi / 34)
    assert float(results("out")[0]["omega"]) == pytest.approx(exact, rel=1e-8)


def test_the_inverse_of_a_singular_matrix_has_no_norm(run):
    output = run("tables: {problem: example1-ave, mu: -4}\nsizes: 34\nmethods: {name: mn, omega: {formula: nu}}")[1]
    assert results("out")[0]["status"] == "no value"
    assert "singular" in output


@pytest.mark.parametrize("kind", [np.float32, np.int64])
def test_factoring_leaves_a_matrix_with_unsorted_indices_as_it_is(kind):
    A = sp.csr_array(gallery.example1(6, 1).M, dtype=kind)
    K = A @ A
    dense = K.toarray()
    np.testing.assert_allclose(Factorizer()(K)(dense @ np.ones(36)), 1)
    np.testing.assert_array_equal(K.toarray(), dense)


def test_a_complex_step_is_refused():
    class Complex:
        def prepare(self, problem, factorize):
            return lambda x, residual: x - residual / 3 + 1j

    with pytest.raises(InputError, match="complex"):
        solve_gave([[4]], None, [3], method=Complex())
