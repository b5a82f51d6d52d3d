"""Turn whatever the user passes into checked float64 arrays of our own."""

from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from gavebench.errors import InputError

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = sp.csr_array


def as_matrix(value: Any, name: str, n: int | None = None) -> Matrix:
    """A square CSR copy of `value`, with sorted indices and no duplicates."""
    array = _real(value, name)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.shape[0] == 0:
        raise InputError(f"{name} must be a square matrix, but has shape {array.shape}")
    if n is not None and array.shape[0] != n:
        raise InputError(f"{name} must be {n}×{n} to match the problem, but has shape {array.shape}")
    matrix = sp.csr_array(array.astype(np.float64))
    matrix.sum_duplicates()
    _require_finite(matrix.data, name)
    return matrix


def as_vector(value: Any, name: str, n: int | None = None) -> Vector:
    """A flat copy of a row or a column."""
    array = _real(value, name)
    if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
        raise InputError(f"{name} must be a vector, but has shape {array.shape}")
    vector = np.array(array.toarray() if sp.issparse(array) else array, dtype=np.float64).ravel()
    if n is not None and vector.size != n:
        raise InputError(f"{name} has {vector.size} entries, but the matrix is {n}×{n}")
    _require_finite(vector, name)
    return vector


def as_shift(omega: Any, n: int) -> Matrix:
    """Ω as a matrix, from a scalar, a diagonal or a matrix."""
    array = _real(omega, "omega")
    if array.ndim == 0:
        return diagonal(np.full(n, as_vector(array, "omega")[0]))
    if array.ndim == 1 or 1 in array.shape:
        return diagonal(as_vector(array, "omega", n))
    return as_matrix(array, "omega", n)


def diagonal(values: Vector) -> Matrix:
    positions = np.arange(values.size + 1, dtype=np.int32)
    return sp.csr_array((values, positions[:-1], positions), shape=(values.size, values.size), copy=True)


def identity(n: int) -> Matrix:
    return diagonal(np.ones(n))


def is_symmetric(matrix: Matrix) -> bool:
    return bool((matrix != matrix.T).nnz == 0)


def _real(value: Any, name: str) -> Any:
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries")
    try:
        array = value if sp.issparse(value) else np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.dtype.kind == "c":
        raise InputError(f"{name} has complex entries; only real problems can be solved")
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers, but holds {array.dtype.name} entries")
    return array


def _require_finite(values: Vector, name: str) -> None:
    if not np.isfinite(values).all():
        raise InputError(f"{name} has {'NaN' if np.isnan(values).any() else 'infinite'} entries")
