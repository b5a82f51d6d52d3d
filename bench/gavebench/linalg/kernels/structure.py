"""The layout of a factor whose supernodes are the cuts and leaves of a dissection."""

from typing import Any

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from gavebench.linalg.kernels import ONE, kernel


@kernel
def panel_rows(
    indptr: NDArray[Any], indices: NDArray[Any], order: NDArray[Any], first_column: NDArray[Any]
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each supernode's rows, and where they start: its own columns, their neighbours, and its children's rows."""
    n, count = len(order), len(first_column) - 1
    rank, owner = np.empty(n, np.uint32), np.empty(n, np.int32)
    for k in range(count):
        for j in range(first_column[k], first_column[k + 1]):
            rank[order[j]], owner[j] = j, k
    seen_by, first_child, sibling = np.full(n, -1, np.int32), np.full(count, -1), np.full(count, -1)
    rows, first_row, found = np.empty(8 * n, np.uint32), np.zeros(count + 1, np.uint64), np.empty(n, np.uint32)
    for k in range(count):
        low, high, size = first_column[k], first_column[k + 1], uint64(0)
        for j in range(low, high):
            for entry in range(indptr[order[j]], indptr[order[j] + ONE]):
                row = rank[indices[entry]]
                if row >= high and seen_by[row] != k:
                    seen_by[row], found[size] = k, row
                    size += ONE
        child = first_child[k]
        while child >= 0:
            for place in range(first_row[child], first_row[child + 1]):
                row = rows[place]
                if row >= high and seen_by[row] != k:
                    seen_by[row], found[size] = k, row
                    size += ONE
            child = sibling[child]

        start = first_row[k]
        below = start + high - low
        first_row[k + 1] = below + size
        if below + size > len(rows):
            rows = np.concatenate((rows, np.empty(len(rows), np.uint32)))
        for j in range(high - low):
            rows[start + j] = low + j
        for i in range(size):  # by insertion, since the children's rows come nearly in order
            place = below + i
            while place > below and rows[place - ONE] > found[i]:
                rows[place] = rows[place - ONE]
                place -= ONE
            rows[place] = found[i]
        if size:
            parent = owner[rows[below]]
            sibling[k], first_child[parent] = first_child[parent], k
    return rows[: first_row[count]], first_row
