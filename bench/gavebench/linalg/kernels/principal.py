"""Rows and principal submatrices of a matrix that is either dense or narrowly banded.

A matrix is the four arrays (dense, indptr, indices, data). For a dense one the last three are empty.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Floats, Indices, bare_kernel, kernel
from gavebench.linalg.kernels.fortran import LOWER, TRANSPOSED, dgetrf, dgetrs, dposv
from gavebench.parameters.tolerances import UNDERFLOW

Stored: TypeAlias = tuple[Any, Any, Any, Any]
_LEAST_PIVOT = 1e-12  # of its diagonal entry. One below this is rounding, in a singular matrix
_ROUNDING = 1e-15  # a product GᵀDG is symmetric only to this share of its diagonal


@kernel(inline="always")
def row_product(M: Stored, i: int, z: Floats) -> float:
    dense, indptr, indices, data = M
    total = 0.0
    if len(indptr):
        for entry in range(uint64(indptr[i]), uint64(indptr[i + 1])):
            total += data[entry] * z[uint64(indices[entry])]
    else:
        for j in range(uint64(len(z))):
            total += dense[i, j] * z[j]
    return total


@kernel(inline="always")
def row_sums(M: Stored, i: int, z: Floats) -> tuple[float, float]:
    """Row i of Mz and of |M||z|. An infinite entry of M shows as NaN or infinity, whatever z is."""
    dense, indptr, indices, data = M
    total = terms = 0.0
    if len(indptr):
        for entry in range(uint64(indptr[i]), uint64(indptr[i + 1])):
            term = data[entry] * z[uint64(indices[entry])]
            total, terms = total + term, terms + abs(term)
    else:
        for j in range(uint64(len(z))):
            term = dense[i, j] * z[j]
            total, terms = total + term, terms + abs(term)
    return total, terms


@bare_kernel
def survey(M: Stored, diagonal: Floats) -> int:
    """Fill in the diagonal, and return how far the entries reach from it; −1 if the indices are unsound."""
    dense, indptr, indices, data = M
    n, reach = len(diagonal), 0
    for i in range(n):
        diagonal[i] = 0.0 if len(indptr) else dense[i, i]
        if len(indptr):
            if not 0 <= indptr[i] <= indptr[i + 1] <= min(len(indices), len(data)):
                return -1
            for entry in range(indptr[i], indptr[i + 1]):
                if not 0 <= indices[entry] < n:
                    return -1
                reach = max(reach, abs(indices[entry] - i))
                diagonal[i] += data[entry] if indices[entry] == i else 0.0
    return reach


@kernel
def solve_principal(M: Stored, free: Indices, b: Floats) -> bool:
    """Overwrite b with M[free, free]⁻¹b. False if that is singular, or dense, symmetric and not definite."""
    return _solve_banded(M, free, b) if len(M[1]) else _solve_dense(M[0], free, b)


@kernel
def _solve_dense(dense: Floats, free: Indices, b: Floats) -> bool:
    k = len(free)
    part, pivots, status = np.empty((k, k)), np.empty(k, np.int32), np.empty(1, np.int32)
    gather(dense, free, part)
    if is_symmetric(part):  # if it is not clearly definite, exchanges are the wrong method
        dposv((LOWER, k, 1, part, k, b, k, status))
        for i in range(k):
            if not part[i, i] ** 2 > _LEAST_PIVOT * dense[free[i], free[i]]:
                return False
        return status[0] == 0
    dgetrf((k, k, part, k, pivots, status))  # of the transpose, as LAPACK sees it
    if status[0] != 0:
        return False
    dgetrs((TRANSPOSED, k, 1, part, k, pivots, b, k, status))
    return True


@bare_kernel
def gather(dense: Floats, free: Indices, part: Floats) -> None:
    for i in range(len(free)):
        for j in range(uint64(len(free))):
            part[i, j] = dense[free[i], free[j]]


@bare_kernel
def is_symmetric(part: Floats) -> bool:
    for i in range(len(part)):
        for j in range(i):
            if abs(part[i, j] - part[j, i]) > _ROUNDING * min(part[i, i], part[j, j]):
                return False
    return True


@kernel
def _solve_banded(M: Stored, free: Indices, b: Floats) -> bool:
    """Elimination without exchanges of rows, which a P-matrix does not need. The caller checks the result."""
    _, indptr, indices, data = M
    k, place, reach = len(free), np.full(len(indptr) - 1, -1, np.int32), 0
    for i in range(k):
        place[free[i]] = i
    for i in range(k):
        for entry in range(uint64(indptr[free[i]]), uint64(indptr[free[i] + ONE])):
            at = place[uint64(indices[entry])]
            if at >= 0:
                reach = max(reach, abs(at - i))
    if reach <= 1:
        return _solve_tridiagonal(M, free, place, b, np.empty(k))
    upper, row = np.empty((k, reach + 1)), np.empty(2 * reach + 1)
    for i in range(k):  # row[reach] is the diagonal, and upper[i, 0] its inverse
        for column in range(len(row)):
            row[column] = 0.0
        for entry in range(uint64(indptr[free[i]]), uint64(indptr[free[i] + ONE])):
            at = place[uint64(indices[entry])]
            if at >= 0:
                row[uint64(at - i + reach)] += data[entry]
        total = b[i]
        for j in range(uint64(max(i - reach, 0)), uint64(i)):
            offset = j + uint64(reach) - uint64(i)
            factor = row[offset] * upper[j, 0]
            total -= factor * b[j]
            for column in range(ONE, uint64(reach + 1)):
                row[offset + column] -= factor * upper[j, column]
        if row[reach] == 0:
            return False
        b[i], upper[i, 0] = total, 1 / row[reach]
        for column in range(ONE, uint64(reach + 1)):
            upper[i, column] = row[uint64(reach) + column]
    for i in range(k - 1, -1, -1):
        total = b[i]
        for column in range(ONE, uint64(min(reach, k - 1 - i) + 1)):
            total -= upper[i, column] * b[uint64(i) + column]
        b[i] = total * upper[i, 0]
    return True


@bare_kernel
def _solve_tridiagonal(M: Stored, free: Indices, place: Indices, b: Floats, ratios: Floats) -> bool:
    """The same elimination, without the loops over a band."""
    _, indptr, indices, data = M
    ratio = known = 0.0
    for i in range(len(free)):
        below = pivot = above = 0.0
        for entry in range(uint64(indptr[free[i]]), uint64(indptr[free[i] + ONE])):
            at = place[uint64(indices[entry])]
            below += data[entry] if 0 <= at < i else 0.0
            pivot += data[entry] if at == i else 0.0
            above += data[entry] if at > i else 0.0
        pivot -= below * ratio
        if pivot == 0:
            return False
        ratios[i] = ratio = above / pivot
        known = (b[i] - below * known) / pivot
        b[i] = known = 0.0 if abs(known) < UNDERFLOW else known
    for i in range(len(free) - 2, -1, -1):
        known = b[i] - ratios[i] * known
        b[i] = known = 0.0 if abs(known) < UNDERFLOW else known
    return True
