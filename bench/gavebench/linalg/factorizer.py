"""Choose a back end for each matrix."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError, suggest
from gavebench.linalg.accelerators import has
from gavebench.linalg.base import Backend, SingularError, Solve
from gavebench.linalg.cholmod import Cholmod
from gavebench.linalg.lapack import Lapack
from gavebench.linalg.superlu import SuperLu, solve_with_positive_pivots
from gavebench.linalg.supernodal import SupernodalLdl, SupernodalLu
from gavebench.linalg.triangular import Diagonal, Triangular
from gavebench.problems.arrays import Matrix, Operator, Vector, is_filled, require_real, same_pattern

# "auto" takes the first of these that accepts the matrix.
BACKENDS: dict[str, Callable[[], Backend]] = {
    "diagonal": Diagonal,
    "triangular": Triangular,
    "lapack": Lapack,
    "supernodal-ldl": SupernodalLdl,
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
        self._factorizations = self._solves = 0

    def counts(self) -> dict[str, int]:
        return {"factorizations": self._factorizations, "solves": self._solves}

    def __call__(self, matrix: Operator) -> Solve:
        started = perf_counter()
        self._factorizations += 1
        try:
            matrix = matrix if sp.issparse(matrix) else np.asarray(matrix)
            require_real(matrix, "the matrix to factor")
            return partial(self._solve, self._factor(matrix), matrix.shape[0])
        finally:
            self.seconds += perf_counter() - started

    def _solve(self, solve: Solve, n: int, b: Vector) -> Vector:
        # The kernels check no bounds, and users' methods call this too. Another layout would compile them again.
        if np.shape(b) != (n,):
            raise ValueError(f"solve takes a vector of shape ({n},), not {np.shape(b)}")
        require_real(b, "the vector of a solve")
        self._solves += 1
        return solve(np.require(b, np.float64, ["C", "A", "W"]))

    def _factor(self, matrix: Operator) -> Solve:
        if is_filled(matrix) and _DENSE in self._backends:
            entries = matrix = np.asarray(matrix.toarray() if sp.issparse(matrix) else matrix, dtype=np.float64)
        else:
            # Sorting works in place, and a change of type alone would still share the caller's indices.
            is_ready = sp.issparse(matrix) and matrix.format == "csr" and matrix.has_canonical_format
            matrix = sp.csr_array(matrix, dtype=np.float64, copy=not is_ready)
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
                if self._remember:
                    self._last = matrix.copy(), solve
                return solve
        raise SingularError


def definite_solve(symmetric: Matrix) -> Solve | None:
    """The solve with a symmetric matrix, or None if it is not positive definite."""
    if not (symmetric.diagonal() > 0).all():
        return None
    symmetric = symmetric.sorted_indices()
    return Cholmod().factor(symmetric) if has("cvxopt") else solve_with_positive_pivots(symmetric)


def is_positive_definite(symmetric: Matrix) -> bool:
    return definite_solve(symmetric) is not None


def _same(first: Operator, second: Operator) -> bool:
    if not (sp.issparse(first) and sp.issparse(second)):
        return type(first) is type(second) and np.array_equal(first, second)
    return same_pattern(first, second) and np.array_equal(first.data, second.data)
