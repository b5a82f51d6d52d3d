"""Classical algebraic multigrid, from pyamg's parts. Without pyamg there is one level, which is factored."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import Factorize
from gavebench.problems import Matrix, Vector

_STRONG = 0.25  # of a row's largest entry off the diagonal
_FACTORED = 1000
_LEAST_SHRINKING = 0.8


def coarsen(A: Matrix) -> tuple[Matrix, NDArray[np.bool], Matrix] | None:
    """Ruge and Stüben's interpolation P, the unknowns that it keeps, and PᵀAP. None if too few would go."""
    if A.nnz >= 2**31 or not has("pyamg"):
        return None
    from pyamg.classical.interpolate import direct_interpolation
    from pyamg.classical.split import RS
    from pyamg.strength import classical_strength_of_connection

    A = _with_short_indices(A)
    strong = classical_strength_of_connection(A, _STRONG, norm="min")
    kept = RS(strong)
    if not 0 < kept.mean() < _LEAST_SHRINKING:
        return None
    P = sp.csr_array(direct_interpolation(A, strong, kept))
    return (P, kept.astype(bool), _with_short_indices(P.T.tocsr() @ (A @ P))) if np.isfinite(P.data).all() else None


class Multigrid:
    """One V-cycle, with a Gauss–Seidel sweep on the way down and its mirror image on the way up."""

    def __init__(self, A: Matrix, factorize: Factorize) -> None:
        self._levels: list[tuple[Matrix, Matrix, Matrix]] = []
        A = _with_short_indices(A)
        while A.shape[0] > _FACTORED and (level := coarsen(A)) is not None:
            self._levels.append((A, level[0], level[0].T.tocsr()))
            A = level[2]
        self._solve = factorize((A + A.T) / 2)  # the products leave it symmetric only up to rounding

    def __call__(self, b: Vector, depth: int = 0) -> Vector:
        if depth == len(self._levels):
            return self._solve(b)
        from pyamg.amg_core import gauss_seidel

        (A, P, R), x, n = self._levels[depth], np.zeros(len(b)), len(b)
        gauss_seidel(A.indptr, A.indices, A.data, x, b, 0, n, 1)
        x += P @ self(R @ (b - A @ x), depth + 1)
        gauss_seidel(A.indptr, A.indices, A.data, x, b, n - 1, -1, -1)
        return x


def _with_short_indices(A: Any) -> Matrix:
    return sp.csr_array((A.data, A.indices.astype(np.intc, copy=False), A.indptr.astype(np.intc, copy=False)), A.shape)
