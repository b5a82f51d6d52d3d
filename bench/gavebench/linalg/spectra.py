"""Norms and extreme eigenvalues to about ten digits, without making a large sparse matrix dense.

Lanczos' method alone is slow where the extreme eigenvalues lie close together, as on a fine mesh. Then the matrix is
shifted to just beyond them, which a Cholesky factorization confirms, and inverted.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from gavebench.linalg.base import SingularError, Solve
from gavebench.linalg.factorizer import Factorizer, definite_solve
from gavebench.parameters.tolerances import EPS
from gavebench.problems import Matrix, Vector
from gavebench.problems.arrays import Operator, bandwidths, identity, is_symmetric

_LARGEST_DENSE = 1000
_ACCURACY = 1e-10
_PRODUCT_STEPS, _SOLVE_STEPS, _LAST_RESORT_STEPS = 400, 40, 50_000  # of Lanczos' method
_STEPS_BETWEEN_LOOKS = 10
_MOST_FILL = 50  # AᵀA is formed only if it has at most so many times A's entries


def least_eigenvalue(symmetric: Operator) -> float:
    if _is_small(symmetric):
        return float(scipy.linalg.eigvalsh(_dense(symmetric))[0])
    value, error = _greatest(lambda v: -(symmetric @ v), symmetric.shape[0], _PRODUCT_STEPS)
    return _sharpened(symmetric, -value, error)


def two_norm(matrix: Operator) -> float:
    if _is_small(matrix):
        return float(scipy.linalg.svdvals(_dense(matrix))[0])
    if not any(bandwidths(matrix)):
        return float(np.abs(matrix.diagonal()).max())
    transposed = matrix.T.tocsr()
    steps = _PRODUCT_STEPS if _has_sparse_square(matrix) else _LAST_RESORT_STEPS
    value, error = _greatest(lambda v: transposed @ (matrix @ v), matrix.shape[0], steps)
    if error > _ACCURACY * value and _has_sparse_square(matrix):
        value = -_sharpened(-(transposed @ matrix), -value, error)
    return math.sqrt(value)


def inverse_norm(matrix: Operator) -> float:
    """‖matrix⁻¹‖₂, which is infinite for a singular matrix."""
    if _is_small(matrix):
        values = scipy.linalg.svdvals(_dense(matrix))
        return 1 / float(values[-1]) if values[-1] > EPS * values[0] else math.inf
    try:
        solve = Factorizer()(matrix)
        solve_transposed = solve if is_symmetric(matrix) else Factorizer()(matrix.T)
    except SingularError:
        return math.inf

    def greatest(steps: int) -> tuple[float, float]:
        return _greatest(lambda v: solve(solve_transposed(v)), matrix.shape[0], steps)

    value, error = greatest(_SOLVE_STEPS)
    if error <= _ACCURACY * value or not math.isfinite(value):
        return math.sqrt(value)
    # Forming AᵀA squares the condition number, and may lose the digits that are wanted.
    if _has_sparse_square(matrix) and EPS * value * abs(matrix).sum(axis=1).max() ** 2 < 10 * _ACCURACY:
        return _sharpened(matrix.T.tocsr() @ matrix, 1 / value, error / value**2) ** -0.5
    return math.sqrt(greatest(_LAST_RESORT_STEPS)[0])


def _is_small(matrix: Operator) -> bool:
    return not sp.issparse(matrix) or matrix.shape[0] <= _LARGEST_DENSE


def _dense(matrix: Operator) -> Vector:
    return matrix.toarray() if sp.issparse(matrix) else matrix


def _has_sparse_square(matrix: Matrix) -> bool:
    return bool((np.diff(matrix.indptr).astype(float) ** 2).sum() <= _MOST_FILL * matrix.nnz)


def _sharpened(symmetric: Matrix, value: float, error: float) -> float:
    """The least eigenvalue, from an estimate above it."""
    n, rounding = symmetric.shape[0], 8 * EPS * float(abs(symmetric).sum(axis=1).max())
    symmetric = (symmetric + symmetric.T) / 2  # a product is symmetric only up to rounding
    while error > max(_ACCURACY * abs(value), rounding):
        solve: Solve | None = definite_solve(symmetric - (value - error) * identity(n))
        if solve is None:
            error *= 4
            continue
        inverse, inverse_error = _greatest(solve, n, _SOLVE_STEPS)
        value, error = value - error + 1 / inverse, inverse_error / inverse**2
    return value


def _greatest(apply: Callable[[Vector], Vector], n: int, most_steps: int) -> tuple[float, float]:
    """Lanczos' estimate of a symmetric operator's greatest eigenvalue, and the norm of its residual.

    ARPACK gives nothing unless it converges, and here the rough estimate is wanted too.
    """
    v = np.random.default_rng(0).standard_normal(n)
    v, before = v / np.linalg.norm(v), np.zeros(n)
    diagonal: list[float] = []
    beside = [0.0]
    while True:
        w = apply(v) - beside[-1] * before
        diagonal.append(float(w @ v))
        w -= diagonal[-1] * v
        beside.append(float(np.linalg.norm(w)))
        steps = len(diagonal)
        if not math.isfinite(beside[-1]):
            return math.inf, 0.0
        is_exhausted = beside[-1] <= _ACCURACY * abs(diagonal[-1])
        if is_exhausted or steps % _STEPS_BETWEEN_LOOKS == 0:
            last = steps - 1, steps - 1
            values, vectors = scipy.linalg.eigh_tridiagonal(diagonal, beside[1:-1], select="i", select_range=last)
            value, error = float(values[0]), beside[-1] * abs(float(vectors[-1, 0]))
            if is_exhausted or error <= _ACCURACY * abs(value) or steps >= most_steps:
                return value, error
        v, before = w / beside[-1], v
