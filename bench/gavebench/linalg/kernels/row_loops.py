"""Loops that take a sparse matrix one row at a time."""

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Compressed, Entry, Floats


@Entry
def substitute(matrix: Compressed, pivots: Floats, is_lower: bool, b: Floats, x: Floats) -> None:
    """Solve with a triangular matrix. x starts as zeros, so the diagonal's own term drops out."""
    indptr, indices, data = matrix
    n = uint64(len(b))
    for done in range(n):
        i = done if is_lower else n - ONE - done
        total = b[i]
        for entry in range(indptr[i], indptr[i + ONE]):
            total -= data[entry] * x[indices[entry]]
        x[i] = total / pivots[i]


@Entry
def relax(A: Compressed, B: Compressed, b: Floats, A_ii: Floats, B_ii: Floats, is_exact: bool, x: Floats) -> None:
    """Change each xᵢ in turn for equation i: by solving it, or else by one Newton step."""
    for i in range(uint64(len(b))):
        residual = -b[i]
        for entry in range(A[0][i], A[0][i + ONE]):
            residual += A[2][entry] * x[A[1][entry]]
        for entry in range(B[0][i], B[0][i + ONE]):
            residual -= B[2][entry] * abs(x[B[1][entry]])
        if is_exact:
            wanted = A_ii[i] * x[i] - B_ii[i] * abs(x[i]) - residual
            x[i] = wanted / (A_ii[i] - B_ii[i] * np.sign(wanted))
        else:
            x[i] -= residual / (A_ii[i] - B_ii[i] * np.sign(x[i]))


@Entry
def project(M: Compressed, q: Floats, step_lengths: Floats, lower: Floats, upper: Floats, z: Floats) -> None:
    """One sweep of projected relaxation."""
    indptr, indices, data = M
    for i in range(uint64(len(q))):
        w = q[i]
        for entry in range(indptr[i], indptr[i + ONE]):
            w += data[entry] * z[indices[entry]]
        z[i] = min(max(z[i] - step_lengths[i] * w, lower[i]), upper[i])


ENTRIES = [substitute, relax, project]


def self_test() -> bool:
    starts, columns, one = np.arange(2, dtype=np.uint64), np.zeros(1, np.uint32), np.ones(1)
    x, y, z = np.zeros(1), np.zeros(1), np.zeros(1)
    substitute((starts, columns, 2 * one), 2 * one, True, one, x)
    relax((starts, columns, 3 * one), (starts, columns, one), one, 3 * one, one, True, y)
    project((starts, columns, 2 * one), -one, one / 2, 0 * one, one, z)
    return bool(x[0] == y[0] == z[0] == 0.5)
