"""The two halves of a step for eight shifts at once: the residual, and Jacobi sweeps in place of a solve.

Each array of values has a row for each unknown and a column for each shift.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from gavebench.linalg.kernels import ONE, kernel
from gavebench.linalg.kernels.lanes import WIDTH, load, spread, store
from gavebench.problems import Matrix, Vector


class Rows(NamedTuple):
    starts: NDArray[np.uint32]
    columns: NDArray[np.uint32]
    values: Vector

    @classmethod
    def of(cls, matrix: Matrix) -> "Rows":
        return cls(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


@kernel
def residuals(A: Rows, B: Rows, b: Vector, x: Vector, r: Vector) -> Vector:
    """r = Ax − B|x| − b. Returns the norm of each column."""
    squares, sums = spread(0.0), np.empty((1, WIDTH))
    for i in range(uint64(len(b))):
        total = spread(-b[i])
        for entry in range(A.starts[i], A.starts[i + ONE]):
            total = total + spread(A.values[entry]) * load(x, A.columns[entry])
        for entry in range(B.starts[i], B.starts[i + ONE]):
            total = total - spread(B.values[entry]) * abs(load(x, B.columns[entry]))
        store(r, i, total)
        squares = squares + total * total
    store(sums, 0, squares)
    return np.sqrt(sums[0])


@kernel
def correct(
    off_diagonal: Rows, inverses: Vector, kinds: NDArray[Any], reach: int, sweeps: int, factor: float,
    r: Vector, y: Vector, x: Vector,
) -> None:  # fmt: skip
    """x −= factor·K⁻¹r, by `sweeps` Jacobi sweeps from zero. Row kinds[i] of `inverses` is 1/Kᵢᵢ.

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
                    store(x, i, load(x, i) - spread(factor) * total)
