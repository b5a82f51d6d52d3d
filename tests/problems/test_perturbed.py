"""Data that are changed in the last bits."""

import numpy as np
import pytest
import scipy.sparse as sp

from gavebench import Lcp, gallery
from gavebench.problems.perturbed import perturbed

PROBLEMS = [gallery.example1(4, -4), gallery.tridiagonal_ave(30), Lcp(np.eye(9) + 0.3, np.arange(9.0))]


def dense(matrix):
    return matrix.toarray() if sp.issparse(matrix) else matrix.copy()


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", range(2, 8))
def test_only_the_last_bits_of_a_copy_change(problem, seed):
    A, b, own = dense(problem.A), problem.b.copy(), dense(problem.own_matrix)
    changed = perturbed(problem, seed)
    np.testing.assert_array_equal(dense(problem.own_matrix), own)
    np.testing.assert_array_equal(problem.b, b)

    matrix = dense(changed.own_matrix)
    np.testing.assert_allclose(matrix, own, rtol=1e-13)
    np.testing.assert_allclose(changed.b, b, rtol=1e-13)
    np.testing.assert_array_equal(matrix, matrix.T)
    assert (changed.b != b).any()
    assert (dense(changed.A) != A).any() == bool(seed % 4)
