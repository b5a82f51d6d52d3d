"""Norms and extreme eigenvalues to about eight digits, without making a large sparse matrix dense.

Each value has an estimate of its error, and `NoValueError` is raised where that is too large. It is no bound: Lanczos'
residual bounds the distance to some eigenvalue, and only the random start makes it likely that this is the extreme one.

Lanczos' method alone is slow where the extreme eigenvalues lie close together, as on a fine mesh, and its rounding
errors grow with the largest entry. Then the matrix is shifted to just below its least eigenvalue and inverted. Two
Cholesky factorizations, whose rounding errors follow each row's own scale, confirm the result.
"""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from gavebench.linalg.base import SingularError
from gavebench.linalg.factorizer import Factorizer, definite_solve, is_positive_definite
from gavebench.parameters.formulas import NoValueError
from gavebench.parameters.tolerances import EPS
from gavebench.problems import Matrix, Vector
from gavebench.problems.arrays import Operator, bandwidths, diagonal, identity, is_symmetric
from gavebench.problems.rounding import norm

_LARGEST_DENSE = 1000
_PROMISED, _ACCURACY = 1e-8, 1e-10  # the relative error that is allowed, and the one that is aimed at
_PRODUCT_STEPS, _SOLVE_STEPS, _LAST_RESORT_STEPS = 400, 40, 3000  # of Lanczos' method
_STEPS_BETWEEN_TESTS, _POWER_STEPS, _MOST_SHIFTS = 10, 4, 40
_MOST_FILL = 50  # AᵀA is formed only if it has at most so many times A's entries
_ROUNDING = "rounding errors leave fewer than eight digits of it"
_SLOW = "Lanczos' method does not reach eight digits of it"


def least_eigenvalue(symmetric: Operator) -> float:
    if not any(bandwidths(symmetric)):
        return float(symmetric.diagonal().min())
    symmetric, unit = _scaled(symmetric)
    if _is_small(symmetric):
        value, error = float(scipy.linalg.eigvalsh(_dense(symmetric))[0]), 0.0
    else:
        greatest, error = _greatest(lambda v: -(symmetric @ v), symmetric.shape[0], _PRODUCT_STEPS)
        value = -greatest
    error += 8 * EPS * float(abs(symmetric).sum(axis=1).max())
    if error <= _ACCURACY * abs(value):
        return unit * value
    return unit * _confirmed_least(sp.csr_array(symmetric), value - error)


def two_norm(matrix: Operator) -> float:
    if _is_small(matrix):
        return float(scipy.linalg.svdvals(_dense(matrix))[0])
    if not any(bandwidths(matrix)):
        return float(np.abs(matrix.diagonal()).max())
    matrix, unit = _scaled(matrix)
    transposed, can_square = matrix.T.tocsr(), _has_sparse_square(matrix)
    steps = _PRODUCT_STEPS if can_square else _LAST_RESORT_STEPS
    value, error = _greatest(lambda v: transposed @ (matrix @ v), matrix.shape[0], steps)
    if error > _PROMISED * value:
        if not can_square:
            raise NoValueError(_SLOW)
        value = -_confirmed_least(-(transposed @ matrix), -value - error)
    return unit * math.sqrt(value)


def inverse_norm(matrix: Operator) -> float:
    """‖matrix⁻¹‖₂."""
    if _is_small(matrix):
        values = scipy.linalg.svdvals(_dense(matrix))
        if 8 * EPS * values[0] < _ACCURACY * values[-1]:
            return 1 / float(values[-1])
    try:
        solve = Factorizer()(matrix)
        solve_transposed = solve if is_symmetric(matrix) else Factorizer()(matrix.T)
    except SingularError:
        raise NoValueError("the matrix is singular") from None

    # The relative error of the least singular value is about the residual of a solve, along its singular vector u.
    u = np.random.default_rng(0).standard_normal(matrix.shape[0])
    with np.errstate(all="ignore"):
        for _ in range(_POWER_STEPS):
            x = solve(u)
            u = solve_transposed(x / norm(x))
            u /= norm(u)
        x = solve(u)
        if not np.abs(u) @ (np.abs(u - matrix @ x) + EPS * (abs(matrix) @ np.abs(x))) <= _PROMISED:
            raise NoValueError(f"the matrix is singular or nearly so, and {_ROUNDING}")
    unit = norm(x)

    def greatest(steps: int) -> tuple[float, float]:
        return _greatest(lambda v: solve_transposed(solve(v) / unit) / unit, matrix.shape[0], steps)

    value, error = greatest(_SOLVE_STEPS)
    if error > _PROMISED * value and sp.issparse(matrix) and _has_sparse_square(matrix):
        with suppress(NoValueError):  # forming AᵀA squares the condition number
            return unit * _confirmed_least((unit * matrix).T.tocsr() @ (unit * matrix), 1 / (value + error)) ** -0.5
    if error > _PROMISED * value:
        value, error = greatest(_LAST_RESORT_STEPS)
    if not error <= _PROMISED * value:
        raise NoValueError(_SLOW)
    return unit * math.sqrt(value)


def _is_small(matrix: Operator) -> bool:
    return not sp.issparse(matrix) or matrix.shape[0] <= _LARGEST_DENSE


def _dense(matrix: Operator) -> Vector:
    return matrix.toarray() if sp.issparse(matrix) else matrix


def _scaled(matrix: Operator) -> tuple[Operator, float]:
    """With its largest entry near 1, so that no square overflows, and the power of two that it was divided by."""
    unit = math.ldexp(1.0, math.frexp(abs(matrix).max())[1] - 1)
    return matrix / unit, unit


def _has_sparse_square(matrix: Matrix) -> bool:
    return bool((np.diff(matrix.indptr).astype(float) ** 2).sum() <= _MOST_FILL * matrix.nnz)


def _confirmed_least(symmetric: Matrix, guess: float) -> float:
    """The least eigenvalue. `guess` is thought to lie a little below it."""
    symmetric = (symmetric + symmetric.T) / 2  # a product is symmetric only up to rounding
    n, entries = symmetric.shape[0], symmetric.diagonal()
    radii = abs(symmetric - diagonal(entries)).sum(axis=1)
    floor = float((entries - 1.01 * radii - _PROMISED * np.abs(entries)).min())  # below Gershgorin's discs
    shift, value = guess if floor < guess < entries.min() else floor, math.nan
    for _ in range(_MOST_SHIFTS):
        if (solve := definite_solve(symmetric - shift * identity(n))) is None:
            shift = floor + 0.5 * (shift - floor)
            continue
        unit = norm(solve(np.ones(n) / math.sqrt(n)))
        inverse, inverse_error = _greatest(lambda v: solve(v) / unit, n, _SOLVE_STEPS)  # noqa: B023
        distance = 1 / (unit * inverse)
        floor, value = shift, shift + distance
        error = distance * (inverse_error / inverse + 8 * EPS)
        if not error > _ACCURACY * abs(value) or value - 2 * error <= shift:
            break
        shift = value - 2 * error

    margin = diagonal(_PROMISED * abs(value) - 2 * EPS * (np.abs(entries) + abs(value)))
    shifted = symmetric - value * identity(n)
    if not is_positive_definite(shifted + margin) or is_positive_definite(shifted - margin):
        raise NoValueError(_ROUNDING)
    return value


def _greatest(apply: Callable[[Vector], Vector], n: int, most_steps: int) -> tuple[float, float]:
    """Lanczos' estimate of a symmetric operator's greatest eigenvalue, and the norm of its residual.

    ARPACK gives nothing unless it converges, and here the rough estimate is wanted too.
    """
    v = np.random.default_rng(0).standard_normal(n)
    v, before = v / np.linalg.norm(v), np.zeros(n)
    on_diagonal: list[float] = []
    beside = [0.0]
    while True:
        w = apply(v) - beside[-1] * before
        on_diagonal.append(float(w @ v))
        w -= on_diagonal[-1] * v
        beside.append(norm(w))
        steps = len(on_diagonal)
        if not math.isfinite(beside[-1]):
            raise NoValueError(_ROUNDING)
        is_exhausted = beside[-1] <= _ACCURACY * abs(on_diagonal[-1])
        if is_exhausted or steps % _STEPS_BETWEEN_TESTS == 0:
            last = steps - 1, steps - 1
            values, vectors = scipy.linalg.eigh_tridiagonal(on_diagonal, beside[1:-1], select="i", select_range=last)
            value, error = float(values[0]), beside[-1] * abs(float(vectors[-1, 0]))
            if is_exhausted or error <= _ACCURACY / 2 * abs(value) or steps >= most_steps:
                return value, error
        v, before = w / beside[-1], v
