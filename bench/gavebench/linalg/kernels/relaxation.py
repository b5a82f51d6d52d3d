"""The two halves of a step for eight shifts at once: the residual, and Jacobi sweeps in place of a solve.

Each array of values has a row for each unknown and a column for each shift.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Entry, Floats, Indices
from gavebench.linalg.kernels.lanes import WIDTH, load, spread, store


class Rows(NamedTuple):
    starts: Indices
    columns: Indices
    values: Floats

    @classmethod
    def of(cls, matrix: Any) -> "Rows":
        return cls(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


@Entry
def residuals(A: Rows, B: Rows, b: Floats, x: Floats, r: Floats, sums: Floats) -> None:
    """r = Ax − B|x| − b. The one row of `sums` gets the sum of squares of each column."""
    squares = spread(0.0)
    for i in range(uint64(len(b))):
        total = spread(-b[i])
        for entry in range(A.starts[i], A.starts[i + ONE]):
            total = total + spread(A.values[entry]) * load(x, A.columns[entry])
        for entry in range(B.starts[i], B.starts[i + ONE]):
            total = total - spread(B.values[entry]) * abs(load(x, B.columns[entry]))
        store(r, i, total)
        squares = squares + total * total
    store(sums, 0, squares)


@Entry
def correct(
    off_diagonal: Rows, inverses: Floats, kinds: Indices, reach: int, sweeps: int, factors: Floats,
    r: Floats, y: Floats, x: Floats,
) -> None:  # fmt: skip
    """x −= factors·K⁻¹r, by `sweeps` Jacobi sweeps from zero. Row kinds[i] of `inverses` is 1/Kᵢᵢ.

    No entry lies further than `reach` from the diagonal. So each sweep can follow the one before it by one
    block of that many rows, which are then still in the cache.
    """
    starts, columns, values = off_diagonal
    n = len(kinds)
    blocks = (n + reach - 1) // reach
    for front in range(blocks + sweeps - 1):
        for sweep in range(max(front - blocks + 1, 0), min(front + 1, sweeps)):
            old, new, first = y[sweep % 2], y[1 - sweep % 2], (front - sweep) * reach
            for i in range(uint64(first), uint64(min(first + reach, n))):
                total = load(r, i)
                if sweep:
                    for entry in range(starts[i], starts[i + ONE]):
                        total = total - spread(values[entry]) * load(old, columns[entry])
                total = total * load(inverses, kinds[i])
                if sweep < sweeps - 1:
                    store(new, i, total)
                else:
                    store(x, i, load(x, i) - load(factors, 0) * total)


ENTRIES = [residuals, correct]


def rehearse() -> bool:
    one = Rows(np.arange(2, dtype=np.uint32), np.zeros(1, np.uint32), np.ones(1))
    x, r, sums = np.zeros((3, 1, WIDTH))
    residuals(one, one, np.ones(1), x, r, sums)
    correct(one, np.ones((1, WIDTH)), np.zeros(1, np.uint32), 1, 1, np.ones((1, WIDTH)), r, np.zeros((2, 1, WIDTH)), x)
    return bool((x == 1).all())
