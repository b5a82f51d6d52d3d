"""CHOLMOD's supernodal layout, as NumPy arrays.

cvxopt's own way out, `getfactor`, takes longer than the factorization. So we read the public C struct
`cholmod_factor` behind its capsule, and check the struct's fields before we follow any pointer.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import cvxopt
import numpy as np
from cvxopt import cholmod
from numpy.typing import NDArray

from gavebench.problems import Matrix, Vector

_LONG_INDICES = 2  # CHOLMOD_LONG
_LONG_COLUMN = 200
_OPTIONS_LOCK = threading.Lock()  # cvxopt keeps its options in one global dictionary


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

    def __init__(self, symmetric: Matrix, order: NDArray[Any] | None = None) -> None:
        """Without an `order` it takes CHOLMOD's own choice, which is AMD."""
        self.pattern = symmetric.copy()
        rows = np.repeat(np.arange(symmetric.shape[0]), np.diff(symmetric.indptr))
        self._kept = np.flatnonzero(symmetric.indices >= rows)
        # The upper triangle by rows is the lower one by columns, the order in which cvxopt stores it.
        self._lower = _pattern(symmetric.indices[self._kept].astype(np.int64), rows[self._kept], symmetric.shape)
        self.capsule = _symbolic(self._lower, order)
        self._struct = _Factor.from_address(_address(self.capsule))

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
        """CHOLMOD's own memory, which the next factorization overwrites."""
        return self._view(self._struct.x, self._struct.xsize, ctypes.c_double)

    def _view(self, address: int, length: int, kind: Any = ctypes.c_uint64) -> NDArray[Any]:
        memory = (kind * length).from_address(address)
        memory.owner = self.capsule  # so that the memory lives as long as any array on it
        return np.frombuffer(memory, dtype=kind)

    def supernodes(self) -> tuple[NDArray[Any], ...] | None:
        """The fields of the kernels' `Supernodes`. None if this build of CHOLMOD lays its struct out in another way."""
        factor, n = self._struct, self.pattern.shape[0]
        if (factor.n, factor.is_super, factor.itype) != (n, 1, _LONG_INDICES) or not 0 < factor.nsuper <= n:
            return None
        bounds = (self._view(address, factor.nsuper + 1).copy() for address in (factor.super, factor.pi, factor.px))
        order, rows = self._view(factor.Perm, n), self._view(factor.s, factor.ssize)
        return (order.astype(np.uint32), rows.astype(np.uint32), *bounds)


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
    if order is None:
        with _options():
            return cholmod.symbolic(lower)
    with _options(nmethods=1, postorder=False):  # a dissection is in postorder already
        return cholmod.symbolic(lower, p=cvxopt.matrix(order.astype(np.int64)))


def _address(capsule: object) -> int:
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))
    signature = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    return signature(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name_of(capsule))
