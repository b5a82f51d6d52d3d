"""The two halves of a step for eight shifts at once: the residual, and Jacobi sweeps in place of a solve.

Each array of values has a row for each unknown and a column for each shift.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy import uint64

from gavebench.linalg.kernels import ONE, Entry, Floats, Indices, bare_kernel
from gavebench.linalg.kernels.lanes import WIDTH, load, spread, store

_GROUP = 4  # a row's entries are taken so many at a time: rows are too short for the compiler's own unrolling


class Rows(NamedTuple):
    starts: Indices
    columns: Indices
    values: Floats

    @classmethod
    def of(cls, matrix: Any) -> "Rows":
        return cls(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)

    @classmethod
    def padded(cls, matrix: Any) -> "Rows":
        """With zeros that fill each row up to whole groups."""
        lengths = np.diff(matrix.indptr)
        padded = (lengths + _GROUP - 1) // _GROUP * _GROUP
        starts = np.r_[0, np.cumsum(padded)]
        columns, values = np.repeat(np.arange(len(lengths), dtype=np.uint32), padded), np.zeros(starts[-1])
        places = np.arange(matrix.nnz) + np.repeat(starts[:-1] - matrix.indptr[:-1], lengths)
        columns[places], values[places] = matrix.indices, matrix.data
        return cls(starts.astype(np.uint32), columns, values)


@Entry
def residuals(A: Rows, B: Rows, b: Floats, x: Floats, r: Floats, counted: int, sums: Floats) -> None:
    """r = Ax − B|x| − b. The one row of `sums` gets the sum of squares of each column, in the first `counted` rows."""
    squares = spread(0.0)
    for i in range(uint64(len(b))):
        total = spread(-b[i])
        for entry in range(A.starts[i], A.starts[i + ONE]):
            total = total + spread(A.values[entry]) * load(x, A.columns[entry])
        for entry in range(B.starts[i], B.starts[i + ONE]):
            total = total - spread(B.values[entry]) * abs(load(x, B.columns[entry]))
        store(r, i, total)
        if i < uint64(counted):
            squares = squares + total * total
    store(sums, 0, squares)


@Entry
def correct(
    off_diagonal: Rows, inverses: Floats, kinds: Indices, reach: int, weights: Floats, factors: Floats,
    r: Floats, y: Floats, x: Floats,
) -> None:  # fmt: skip
    """x −= factors·K⁻¹r, by a Jacobi sweep from zero for each row of `weights`. Row kinds[i] of `inverses` is 1/Kᵢᵢ.

    A weight other than 1 extrapolates from the iterate before the last, as Chebyshev's method does.

    No entry lies further than `reach` from the diagonal. So each sweep can follow the one before it by one
    block of that many rows, which are then still in the cache.
    """
    n, sweeps = len(kinds), len(weights)
    blocks = (n + reach - 1) // reach
    for front in range(blocks + sweeps - 1):
        for sweep in range(max(front - blocks + 1, 0), min(front + 1, sweeps)):
            old, new, first = y[sweep % 2], y[1 - sweep % 2], (front - sweep) * reach
            weight = load(weights, sweep)
            extrapolates = sweep > 1 and weights[sweep, 0] != 1
            for i in range(uint64(first), uint64(min(first + reach, n))):
                total = load(r, i)
                if sweep:
                    total = _minus_product(total, off_diagonal, i, old)
                total = total * (weight * load(inverses, kinds[i]))
                if extrapolates:
                    total = total + (spread(1.0) - weight) * load(new, i)
                if sweep < sweeps - 1:
                    store(new, i, total)
                else:
                    store(x, i, load(x, i) - load(factors, 0) * total)


@bare_kernel(inline="always")
def _minus_product(total: Any, matrix: Rows, i: uint64, y: Floats) -> Any:
    entry, end = uint64(matrix.starts[i]), uint64(matrix.starts[i + ONE])
    while entry < end:
        for _ in range(_GROUP):
            total = total - spread(matrix.values[entry]) * load(y, matrix.columns[entry])
            entry += ONE
    return total


ENTRIES = [residuals, correct]


def self_test() -> bool:
    one, ones = sp.csr_array([[1.0]]), np.ones((1, WIDTH))
    x, r, sums = np.zeros((3, 1, WIDTH))
    residuals(Rows.of(one), Rows.of(one), np.ones(1), x, r, 1, sums)
    correct(Rows.padded(one), ones, np.zeros(1, np.uint32), 1, ones, ones, r, np.zeros((2, 1, WIDTH)), x)
    return bool((x == 1).all())
