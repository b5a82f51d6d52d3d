"""Choose a back end for each matrix."""

from collections.abc import Callable
from time import perf_counter

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError, suggest
from gavebench.linalg.accelerators import has
from gavebench.linalg.base import KERNEL_SIZE, Backend, SingularError, Solve
from gavebench.linalg.cholmod import Cholmod
from gavebench.linalg.lapack import Lapack
from gavebench.linalg.superlu import SuperLu, has_positive_pivots
from gavebench.linalg.supernodal_lu import SupernodalLu
from gavebench.linalg.triangular import Diagonal, Triangular
from gavebench.problems.arrays import Matrix, Operator, Vector, is_filled

# "auto" takes the first of these that accepts the matrix.
BACKENDS: dict[str, Callable[[], Backend]] = {
    "diagonal": Diagonal,
    "triangular": Triangular,
    "lapack": Lapack,
    "cholmod": Cholmod,
    "supernodal-lu": SupernodalLu,
    "superlu": SuperLu,
}
_DIRECT, _DENSE = ("diagonal", "triangular"), "lapack"


class Factorizer:
    """`factorize(matrix)` returns `solve(b)`. Orderings are kept for later matrices of the same pattern.

    A named back end takes what needs factoring, and leaves what it cannot take to SuperLU. With `remember`, the last
    factorization is kept too, so that methods which factor the same matrix share it.
    """

    def __init__(self, backend: str = "auto", *, remember: bool = False) -> None:
        if backend != "auto" and backend not in BACKENDS:
            raise InputError(f"unknown back end {backend!r}; {suggest(backend, ['auto', *BACKENDS])}")
        names = BACKENDS if backend == "auto" else (*_DIRECT, backend, "superlu")
        self._backends = {name: BACKENDS[name]() for name in names}
        self._remember = remember
        self._last: tuple[Matrix, Solve] | None = None
        self.last_backend = ""
        self.seconds = 0.0

    def __call__(self, matrix: Operator) -> Solve:
        started = perf_counter()
        try:
            return self._factor(matrix if sp.issparse(matrix) else np.asarray(matrix))
        finally:
            self.seconds += perf_counter() - started

    def _factor(self, matrix: Operator) -> Solve:
        if (is_dense := is_filled(matrix) and _DENSE in self._backends) and sp.issparse(matrix):
            matrix = matrix.toarray()
        if is_dense:
            entries = matrix = np.asarray(matrix, dtype=np.float64)
        else:
            matrix = sp.csr_array(matrix, dtype=np.float64)
            matrix.sum_duplicates()
            entries = matrix.data
        if self._last is not None and _same(matrix, self._last[0]):
            return self._last[1]
        self._last = None
        if matrix.shape[0] != matrix.shape[1] or not np.isfinite(entries).all():
            raise SingularError
        for name, backend in self._backends.items():
            self.last_backend = name
            if (solve := backend.factor(matrix)) is not None:
                solve = _checked(solve, matrix.shape[0])
                if self._remember:
                    self._last = matrix.copy(), solve
                return solve
        raise SingularError


def is_positive_definite(symmetric: Matrix) -> bool:
    if not (symmetric.diagonal() > 0).all():
        return False
    return Cholmod().factor(symmetric) is not None if has("cvxopt") else has_positive_pivots(symmetric)


def warm_up() -> None:
    """Compile or load the kernels and start BLAS, so that no timing pays for it."""
    for below in (-1.0, -1.5, 0.0):
        matrix = sp.diags_array([below, 4.0, -1.0], offsets=[-1, 0, 1], shape=(KERNEL_SIZE, KERNEL_SIZE))
        Factorizer()(matrix.tocsr())(np.ones(KERNEL_SIZE))


def _checked(solve: Solve, n: int) -> Solve:
    def checked_solve(b: Vector) -> Vector:
        # The kernels check no bounds, and users' methods call this too.
        if np.shape(b) != (n,):
            raise ValueError(f"solve takes a vector of shape ({n},), not {np.shape(b)}")
        return solve(np.ascontiguousarray(b, dtype=np.float64))

    return checked_solve


def _same(first: Operator, second: Operator) -> bool:
    if not (sp.issparse(first) and sp.issparse(second)):
        return type(first) is type(second) and np.array_equal(first, second)
    return all(np.array_equal(getattr(first, part), getattr(second, part)) for part in ("data", "indices", "indptr"))
