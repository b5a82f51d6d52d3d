"""Nested dissection by the level sets of a breadth-first search (George and Liu).

On a regular mesh in two or three dimensions it is quicker than minimum degree and fills in less. It looks at the
graph alone, and stops as soon as its cuts are wider than such a mesh would need.
"""

from typing import Any

import numpy as np

from gavebench.linalg.kernels import ONE, Entry, Indices, bare_kernel, kernel

_CHECKED_PART = 1000  # cuts of smaller parts matter too little to search twice or to give up for
_WIDEST_CUT = 1.1  # times the square root of the part's size, on average
_SOLID_CUT = 3.0  # a first cut of this many times the square root shows three dimensions. Then the power is 2/3


@Entry
def dissect(indptr: Indices, indices: Indices, leaf: int, order: Indices, begins: Indices) -> bool:
    """Permute `order`, which is 0 to n − 1, for elimination. `begins` gets True where a cut or a leaf begins in it.

    Parts of up to `leaf` vertices stay as they are. False if the graph has no narrow cuts.
    """
    n = len(indptr) - 1
    queue = np.empty(n, np.uint32)
    part_of, levels = np.zeros(n, np.int32), np.empty(n + 1, np.int64)
    parts, label = [(0, n)], 0
    begins[0] = begins[n] = True
    cut_powers, part_sizes, power = 0.0, 0, 2.0
    while parts:
        low, high = parts.pop()
        label += 2
        part = part_of[order[low]]
        depth = _search(indptr, indices, order[high - 1], part_of, label - 1, queue, low, levels)
        if levels[depth] < high:  # not connected: each component becomes a part
            start, end = low, levels[depth]
            for i in range(low, high):
                if part_of[order[i]] == part:
                    _push(parts, begins, leaf, start, end)
                    label += 1
                    depth = _search(indptr, indices, order[i], part_of, label, queue, end, levels)
                    start, end = end, levels[depth]
            _push(parts, begins, leaf, start, end)
            for i in range(low, high):
                order[i] = queue[i]
            continue
        if high - low > _CHECKED_PART:  # again from the far end, for many narrow levels
            depth = _search(indptr, indices, queue[high - 1], part_of, label, queue, low, levels)

        start, end, least = low, high, np.inf
        for level in range(1, depth - 1):
            cost = (levels[level + 1] - levels[level]) / ((levels[level] - low) * (high - levels[level + 1]))
            if cost < least:
                start, end, least = levels[level], levels[level + 1], cost
        if high - low > _CHECKED_PART:
            if part_sizes == 0 and end - start > _SOLID_CUT * np.sqrt(high - low):
                power = 1.5
            cut_powers, part_sizes = cut_powers + (end - start) ** power, part_sizes + high - low
        # The second test catches cuts that only ever peel off a few vertices.
        if cut_powers > _WIDEST_CUT**power * part_sizes or part_sizes > 2 * n * np.log2(n):
            return False

        # The new order: the near side, the far side, then the cut between them.
        label += 1
        middle = start + high - end
        for i in range(low, start):
            order[i] = queue[i]
        for i in range(end, high):
            order[start + i - end] = queue[i]
            part_of[queue[i]] = label
        for i in range(start, end):
            order[middle + i - start] = queue[i]
            part_of[queue[i]] = -1
        _push(parts, begins, leaf, low, start)
        _push(parts, begins, leaf, start, middle)
    return True


@kernel
def _push(parts: list[tuple[int, int]], begins: Indices, leaf: int, low: int, high: int) -> None:
    begins[low] = begins[high] = True
    if high - low > leaf:
        parts.append((low, high))


@bare_kernel
def _search(
    indptr: Indices,
    indices: Indices,
    root: Any,
    part_of: Indices,
    label: int,
    queue: Indices,
    start: int,
    levels: Indices,
) -> int:
    """Relabel and queue what `root` reaches within its part. Level d is queue[levels[d] : levels[d + 1]]."""
    part = part_of[root]
    queue[start], part_of[root] = root, label
    levels[0] = start
    depth, tail = 0, start + 1
    while levels[depth] < tail:
        depth = depth + 1
        levels[depth] = tail
        for position in range(np.uint64(levels[depth - 1]), np.uint64(levels[depth])):
            for entry in range(indptr[queue[position]], indptr[queue[position] + ONE]):
                neighbour = indices[entry]
                if part_of[neighbour] == part:
                    part_of[neighbour], queue[np.uint64(tail)] = label, neighbour
                    tail += 1
    return depth
