"""SciPy's SuperLU with partial pivoting: takes any nonsingular matrix."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from gavebench.linalg.base import SingularError, Solve
from gavebench.problems import Matrix


class SuperLu:
    def factor(self, matrix: Matrix) -> Solve:
        try:
            # The default COLAMD ordering bounds the fill whatever rows are swapped. Symmetric mode does not.
            return splu(_with_stored_diagonal(matrix)).solve
        except RuntimeError as error:
            if "malloc" in str(error).lower():
                raise MemoryError(str(error)) from None
            raise SingularError from None


def _with_stored_diagonal(matrix: Matrix) -> sp.csc_array:
    """SuperLU can crash on a matrix that is singular by its pattern alone. Stored zeros rule that out.

    Testing for it with SciPy's `structural_rank` instead can take minutes on a small mesh.
    """
    if matrix.diagonal().all():
        return matrix.tocsc()
    entries, positions = matrix.tocoo(), np.arange(matrix.shape[0])
    rows, columns = np.r_[entries.row, positions], np.r_[entries.col, positions]
    return sp.csc_array((np.r_[entries.data, 0.0 * positions], (rows, columns)), shape=matrix.shape)


def solve_with_positive_pivots(symmetric: Matrix) -> Solve | None:
    """None unless elimination along the diagonal meets only positive pivots: the test of positive definiteness."""
    try:
        factors = splu(symmetric.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    is_definite = np.array_equal(factors.perm_r, factors.perm_c) and (factors.U.diagonal() > 0).all()
    return factors.solve if is_definite else None
