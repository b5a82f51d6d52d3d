"""CHOLMOD's supernodal layout, as NumPy arrays.

cvxopt's own way out, `getfactor`, takes longer than the factorization. So we read the public C struct
`cholmod_factor` behind its capsule, and check the struct's fields before we follow any pointer.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import cvxopt
import numpy as np
import scipy.sparse as sp
from cvxopt import cholmod
from numpy.typing import NDArray

from gavebench.linalg.accelerators import has
from gavebench.linalg.base import KERNEL_SIZE
from gavebench.problems import Matrix, Vector

_LONG_INDICES = 2  # CHOLMOD_LONG
_LONG_COLUMN = 200
_LEAF = 12  # vertices of a part that is not cut further
_OPTIONS_LOCK = threading.Lock()  # cvxopt keeps its options in one global dictionary


class Supernodes(NamedTuple):
    """Supernode k is a dense column-major panel of the factor. The last three arrays give its extent."""

    order: NDArray[np.uint32]  # row i of the factor is row order[i] of the matrix
    rows: NDArray[np.uint32]
    first_column: NDArray[np.uint64]
    first_row: NDArray[np.uint64]  # into `rows`
    first_value: NDArray[np.uint64]


class _Factor(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_size_t) for name in ("n", "minor")),
        *((name, ctypes.c_void_p) for name in ("Perm", "ColCount", "IPerm")),
        ("nzmax", ctypes.c_size_t),
        *((name, ctypes.c_void_p) for name in ("p", "i", "x", "z", "nz", "next", "prev")),
        *((name, ctypes.c_size_t) for name in ("nsuper", "ssize", "xsize", "maxcsize", "maxesize")),
        *((name, ctypes.c_void_p) for name in ("super", "pi", "px", "s")),
        *((name, ctypes.c_int) for name in ("ordering", "is_ll", "is_super", "is_monotonic", "itype")),
    ]


class Analysis:
    """The symbolic factorization of a symmetric pattern."""

    def __init__(self, symmetric: Matrix) -> None:
        self._indptr, self._indices = symmetric.indptr.copy(), symmetric.indices.copy()
        rows = np.repeat(np.arange(symmetric.shape[0]), np.diff(symmetric.indptr))
        self._kept = np.flatnonzero(symmetric.indices >= rows)
        # The upper triangle by rows is the lower one by columns, the order in which cvxopt stores it.
        self._lower = _pattern(symmetric.indices[self._kept].astype(np.int64), rows[self._kept], symmetric.shape)
        self.capsule = _symbolic(self._lower, found[0] if (found := _dissection(symmetric)) else None)
        self._struct = _Factor.from_address(_address(self.capsule))
        self.supernodes = self._read_supernodes(symmetric.shape[0])

    def fits(self, matrix: Matrix) -> bool:
        return np.array_equal(matrix.indptr, self._indptr) and np.array_equal(matrix.indices, self._indices)

    def cholesky(self, matrix: Matrix) -> bool:
        """Factor a matrix of this pattern, over any earlier factor. False if it is not positive definite."""
        self._lower.V = cvxopt.matrix(matrix.data[self._kept])
        try:
            with _options():
                cholmod.numeric(self._lower, self.capsule)
        except ArithmeticError:
            return False
        return True

    def solve(self, b: Vector) -> Vector:
        """With the last factor, by CHOLMOD's own substitution."""
        x = cvxopt.matrix(b)
        with _options():
            cholmod.solve(self.capsule, x)
        return np.array(x).ravel()

    def cholesky_values(self) -> Vector:
        """CHOLMOD's own memory, valid until the next factorization."""
        return _view(self._struct.x, self._struct.xsize, ctypes.c_double)

    def _read_supernodes(self, n: int) -> Supernodes | None:
        """None if this build of CHOLMOD lays its struct out in another way."""
        factor = self._struct
        if (factor.n, factor.is_super, factor.itype) != (n, 1, _LONG_INDICES) or not 0 < factor.nsuper <= n:
            return None
        bounds = (_view(address, factor.nsuper + 1).copy() for address in (factor.super, factor.pi, factor.px))
        order, rows = _view(factor.Perm, n), _view(factor.s, factor.ssize)
        return Supernodes(order.astype(np.uint32), rows.astype(np.uint32), *bounds)


def symmetric_pattern(matrix: Matrix) -> Matrix:
    """A matrix with the pattern of `matrix` plus its transpose."""
    pattern = sp.csr_array((np.ones(matrix.nnz, dtype=bool), matrix.indices, matrix.indptr), shape=matrix.shape)
    return pattern + pattern.T


def supernodes_of(symmetric: Matrix) -> Supernodes | None:
    """For a factorization of our own. A dissection gives them at once, which saves CHOLMOD's analysis."""
    from gavebench.linalg.kernels.structure import panel_rows

    if (found := _dissection(symmetric)) is None:
        return Analysis(symmetric).supernodes
    order, first_column = found[0], np.flatnonzero(found[1]).astype(np.uint64)
    rows, first_row = panel_rows(*_unsigned(symmetric), order, first_column)
    sizes = np.diff(first_column) * np.diff(first_row)
    return Supernodes(order, rows, first_column, first_row, np.insert(np.cumsum(sizes), 0, 0))


def _dissection(symmetric: Matrix) -> tuple[NDArray[Any], NDArray[Any]] | None:
    if symmetric.shape[0] < KERNEL_SIZE or symmetric.nnz >= 2**32 or not has("numba"):
        return None
    from gavebench.linalg.kernels.dissection import dissect

    order, begins = dissect(*_unsigned(symmetric), _LEAF)
    return (order, begins) if len(order) else None


def _unsigned(matrix: Matrix) -> tuple[NDArray[Any], NDArray[Any]]:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)


def _pattern(rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int]) -> Any:
    """cvxopt takes time quadratic in a column's length, so a long column is built as a row and transposed."""

    def build(i: NDArray[Any], j: NDArray[Any]) -> Any:
        return cvxopt.spmatrix(1.0, cvxopt.matrix(i), cvxopt.matrix(j), shape)

    column_lengths = np.bincount(columns, minlength=shape[0])
    if column_lengths.max() <= _LONG_COLUMN:
        return build(rows, columns)
    turned = column_lengths[columns] > np.bincount(rows, minlength=shape[0])[rows]
    return build(rows[~turned], columns[~turned]) + build(columns[turned], rows[turned]).T


@contextmanager
def _options(**chosen: int) -> Iterator[None]:
    """Ours alone, whatever the user has set. Only the supernodal form refuses an indefinite matrix."""
    with _OPTIONS_LOCK:
        users, cholmod.options = cholmod.options, {"supernodal": 2, **chosen}
        try:
            yield
        finally:
            cholmod.options = users


def _symbolic(lower: Any, order: NDArray[Any] | None) -> object:
    """Analyse with the given ordering, or else with CHOLMOD's own choice, which is AMD."""
    if order is None:
        with _options():
            return cholmod.symbolic(lower)
    with _options(nmethods=1, postorder=False):  # a dissection is in postorder already
        return cholmod.symbolic(lower, p=cvxopt.matrix(order.astype(np.int64)))


def _view(address: int, length: int, kind: Any = ctypes.c_uint64) -> NDArray[Any]:
    return np.frombuffer((kind * length).from_address(address), dtype=kind)


def _address(capsule: object) -> int:
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return signature(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name_of(capsule))
