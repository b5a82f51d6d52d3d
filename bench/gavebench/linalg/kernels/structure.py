"""The layout of a factor whose supernodes are the cuts and leaves of a dissection."""

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Entry, Indices, kernel


@kernel
def ranks_and_owners(order: Indices, first_column: Indices) -> tuple[Indices, Indices]:
    """The place of each unknown in `order`, and the supernode of each place."""
    rank, owner = np.empty(len(order), np.uint32), np.empty(len(order), np.uint32)
    for k in range(len(first_column) - 1):
        for j in range(first_column[k], first_column[k + 1]):
            rank[order[j]], owner[j] = j, k
    return rank, owner


@Entry
def panel_rows(
    indptr: Indices, indices: Indices, order: Indices, first_column: Indices, rows: Indices, first_row: Indices
) -> bool:
    """Fill in each supernode's rows: its own columns, their neighbours, and its children's rows.

    `first_row` starts as zeros, and gets where they begin. False if `rows` is too short.
    """
    n, count = len(order), len(first_column) - 1
    rank, owner = ranks_and_owners(order, first_column)
    seen_by, first_child, sibling = np.full(n, -1), np.full(count, -1), np.full(count, -1)
    found = np.empty(n, np.uint32)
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
            return False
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
    return True
