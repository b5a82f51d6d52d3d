"""Turn whatever the user passes into checked float64 arrays of our own."""

from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import NDArray

from gavebench.errors import InputError

Vector: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool]
Matrix: TypeAlias = sp.csr_array
Operator: TypeAlias = Any
"""A `Matrix`, or a dense array."""

_SMALL = 64  # up to this size, a dense array stays dense however many zeros it has
_DENSE_STAYS, _SPARSE_STAYS = 0.05, 0.5  # shares of nonzero entries. At the second, both forms are about as large


def as_matrix(value: Any, name: str, n: int | None = None) -> Matrix:
    """A square CSR copy of `value`, with sorted indices and no duplicates."""
    matrix = sp.csr_array(_square(value, name, n).astype(np.float64))
    matrix.sum_duplicates()
    _require_finite(matrix.data, name)
    return matrix


def as_operator(value: Any, name: str, n: int | None = None) -> Operator:
    """A square copy of `value`: dense if enough of it is filled, and else CSR."""
    array = _square(value, name, n)
    if not is_filled(array):
        return as_matrix(array, name)
    dense = np.array(array.toarray() if sp.issparse(array) else array, dtype=np.float64, order="C")
    _require_finite(dense, name)
    return dense


def is_filled(array: Any) -> bool:
    n = array.shape[0]
    if not isinstance(array, np.ndarray):
        return bool(array.nnz > _SPARSE_STAYS * n * n)
    return n <= _SMALL or bool(np.count_nonzero(sample := array[:: n // 8]) > _DENSE_STAYS * sample.size)


def as_vector(value: Any, name: str, n: int | None = None, *, finite: bool = True) -> Vector:
    """A flat copy of a row or a column."""
    array = _real(value, name)
    if array.ndim > 2 or (array.ndim == 2 and 1 not in array.shape):
        raise InputError(f"{name} must be a vector, but has shape {array.shape}")
    vector = np.array(array.toarray() if sp.issparse(array) else array, dtype=np.float64).ravel()
    if n is not None and vector.size != n:
        raise InputError(f"{name} has {vector.size} entries, but the matrix is {n}×{n}")
    _require_finite(vector if finite else vector[np.isnan(vector)], name)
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


def is_symmetric(matrix: Operator) -> bool:
    if isinstance(matrix, np.ndarray):
        return np.array_equal(matrix[0], matrix[:, 0]) and bool(scipy.linalg.issymmetric(matrix))
    transposed = matrix.T.tocsr()
    if same_pattern(matrix, transposed):
        return np.array_equal(matrix.data, transposed.data)
    return bool((matrix != transposed).nnz == 0)


def is_plainly_unsymmetric(matrix: Matrix) -> bool:
    """By one entry of the first row, which is far cheaper than a transpose. Its entries must be summed and sorted."""
    last = matrix.indptr[1] - 1
    if last < 0:
        return False
    row = matrix.indices[last]
    first = matrix.indptr[row]
    has_mirror = first < matrix.indptr[row + 1] and matrix.indices[first] == 0
    return bool(matrix.data[last] != (matrix.data[first] if has_mirror else 0))


def same_pattern(first: Matrix, second: Matrix) -> bool:
    return np.array_equal(first.indptr, second.indptr) and np.array_equal(first.indices, second.indices)


def bandwidths(matrix: Operator) -> tuple[int, int]:
    """How far the entries reach below and above the diagonal. A CSR matrix must have sorted indices."""
    if isinstance(matrix, np.ndarray):
        return scipy.linalg.bandwidth(matrix)
    rows = np.flatnonzero(np.diff(matrix.indptr))
    first, last = matrix.indices[matrix.indptr[rows]], matrix.indices[matrix.indptr[rows + 1] - 1]
    return int((rows - first).max(initial=0)), int((last - rows).max(initial=0))


def minus_scaled_columns(C: Operator, B: Operator, factors: Vector) -> Operator:
    """C − B diag(factors)."""
    return C + (B * -factors if isinstance(B, np.ndarray) else B @ diagonal(-factors))


def require_real(array: Any, name: str) -> None:
    if np.iscomplexobj(array):
        raise InputError(f"{name} has complex entries; only real problems can be solved")


def _square(value: Any, name: str, n: int | None) -> Any:
    array = _real(value, name)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or array.shape[0] == 0:
        raise InputError(f"{name} must be a square matrix, but has shape {array.shape}")
    if n is not None and array.shape[0] != n:
        raise InputError(f"{name} must be {n}×{n} to match the problem, but has shape {array.shape}")
    return array


def _real(value: Any, name: str) -> Any:
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked entries")
    try:
        array = value if sp.issparse(value) else np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None
    if array.dtype.kind == "O" and all(isinstance(entry, Real) for entry in array.flat):
        array = array.astype(np.float64)  # as from a data frame with pandas' own number types
    require_real(array, name)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers, but holds {array.dtype.name} entries")
    return array


def _require_finite(values: Vector, name: str) -> None:
    if not np.isfinite(values).all():
        raise InputError(f"{name} has {'NaN' if np.isnan(values).any() else 'infinite'} entries")
