"""SciPy's SuperLU with partial pivoting: takes any nonsingular matrix."""

from scipy.sparse.csgraph import structural_rank
from scipy.sparse.linalg import splu

from gavebench.linalg.base import SingularError, Solve
from gavebench.problems import Matrix


class SuperLu:
    def factor(self, matrix: Matrix) -> Solve:
        # SuperLU can read out of bounds on a matrix that is singular by its pattern alone.
        if not matrix.diagonal().all() and structural_rank(matrix) < matrix.shape[0]:
            raise SingularError
        try:
            # The default COLAMD ordering bounds the fill whatever rows are swapped. Symmetric mode does not.
            return splu(matrix.tocsc()).solve
        except RuntimeError as error:
            if "malloc" in str(error).lower():
                raise MemoryError(str(error)) from None
            raise SingularError from None
