"""Multifrontal LU and LDLᵀ. Each supernode is eliminated in a small dense front, and packed while that is in the cache.

Pivots stay on the diagonal. A front is stored by columns, and of a symmetric one only the lower half is used.
"""

from typing import Any

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Compressed, Entry, Floats, Indices, bare_kernel
from gavebench.linalg.kernels.fortran import PLAIN, TRANSPOSED, dgemm
from gavebench.linalg.kernels.layout import Supernodes, Triangle
from gavebench.linalg.kernels.structure import ranks_and_owners
from gavebench.linalg.kernels.substitution import pack_panel

_LARGEST_MULTIPLIER = 100.0  # beyond this, rounding errors may grow
_TINY_PIVOT = 1e-9  # of the matrix's diagonal entry. One below this is raised to it, and refinement mends the change
_BLOCK = uint64(8)  # columns eliminated by plain loops between two calls of BLAS
_STRIP = uint64(64)  # columns of a symmetric update that one call of BLAS makes


@Entry
def eliminate(
    nodes: Supernodes, by_rows: Compressed, by_columns: Compressed, is_symmetric: bool,
    L: Triangle, inverse_D: Floats, U: Triangle,
) -> int:  # fmt: skip
    """Factor a matrix, given both ways, into L and either D or the transpose of U. Returns how many pivots are weak."""
    order, rows, first_column, first_row, _ = nodes
    n, count, zero = len(order), len(first_column) - 1, uint64(0)
    rank, owner = ranks_and_owners(order, first_column)
    first_child, sibling = np.full(count, -1), np.full(count, -1)
    place, places, least_pivots = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n)
    spent, upper, weak = np.empty(0), np.empty(0), 0
    fronts = [spent] * count  # each is kept until its parent has taken what is left of it
    for k in range(count):
        low, top = first_column[k], first_row[k]
        width, height = first_column[k + 1] - low, first_row[k + 1] - top
        for i in range(height):
            place[rows[top + i]] = i
        front = np.zeros(height * height)
        for j in range(width):
            _gather(by_columns, order[low + j], low + j, rank, place, front, j * height, ONE)
            if not is_symmetric:
                _gather(by_rows, order[low + j], low + j + ONE, rank, place, front, j, height)
            least_pivots[j] = _TINY_PIVOT * abs(front[j * height + j])
        child = first_child[k]
        while child >= 0:
            child_height = first_row[child + 1] - first_row[child]
            done = first_column[child + 1] - first_column[child]
            for i in range(done, child_height):
                places[i] = place[rows[first_row[child] + i]]
            _extend_add(fronts[child], done, child_height, places, front, height, is_symmetric)
            fronts[child], child = spent, sibling[child]

        if len(upper) < width * height:
            upper = np.empty(width * height)
        weak += _factor_columns(front, upper, width, height, least_pivots, is_symmetric)
        _update_rest(front, upper, width, height, is_symmetric)
        pack_panel(nodes, k, front, zero, L)
        if is_symmetric:
            for j in range(width):
                inverse_D[low + j] = 1 / upper[j * height + j]
        else:
            pack_panel(nodes, k, upper, zero, U)
        if height > width:
            parent = owner[rows[top + width]]
            fronts[k], sibling[k], first_child[parent] = front, first_child[parent], k
    return weak


@bare_kernel
def _gather(
    matrix: Compressed, line: Any, least: uint64, rank: Indices, place: Indices,
    front: Floats, start: uint64, step: uint64,
) -> None:  # fmt: skip
    """Copy a row or column of the matrix into the front, from the entry of rank `least` on."""
    indptr, indices, data = matrix
    for entry in range(indptr[line], indptr[line + ONE]):
        if rank[indices[entry]] >= least:
            front[start + step * place[rank[indices[entry]]]] = data[entry]


@bare_kernel
def _extend_add(
    child: Floats, done: uint64, child_height: uint64, places: Indices,
    front: Floats, height: uint64, is_symmetric: bool,
) -> None:  # fmt: skip
    for j in range(done, child_height):
        source, column = j * child_height, places[j] * height
        first_row = j if is_symmetric else done
        for i in range(first_row, child_height):
            front[column + places[i]] += child[source + i]


@bare_kernel
def _factor_columns(
    front: Floats, upper: Floats, width: uint64, height: uint64, least_pivots: Floats, is_symmetric: bool
) -> int:
    """Eliminate `width` unknowns: L, with a unit diagonal, takes their columns, and `upper` gets U's rows."""
    weak = 0
    if not is_symmetric:
        for i in range(height):
            for j in range(width):
                upper[j * height + i] = front[i * height + j]
    for block in range(uint64(0), width, _BLOCK):
        wide = min(_BLOCK, width - block)
        if block > 0:
            _subtract_product(front, upper, block, height - block, wide, block, height)
            if not is_symmetric:
                _subtract_product(upper, front, block, height - block, wide, block, height)
        for j in range(block, block + wide):
            column = j * height
            for earlier in range(block, j):
                source = earlier * height
                u_entry, l_entry = upper[source + j], front[source + j]
                for i in range(j, height):
                    front[column + i] -= front[source + i] * u_entry
                if not is_symmetric:
                    for i in range(j, height):
                        upper[column + i] -= upper[source + i] * l_entry
            if is_symmetric:
                for i in range(j, height):
                    upper[column + i] = front[column + i]
            pivot, faults = front[column + j], 0
            if abs(pivot) < least_pivots[j]:
                pivot, faults = least_pivots[j], 1
            front[column + j], upper[column + j], inverse = 1.0, pivot, 1 / pivot
            for i in range(j + ONE, height):
                front[column + i] *= inverse
                faults += not abs(front[column + i]) <= _LARGEST_MULTIPLIER  # NaN counts too
            weak += faults > 0
    return weak


@bare_kernel
def _update_rest(front: Floats, upper: Floats, width: uint64, height: uint64, is_symmetric: bool) -> None:
    """The Schur complement, which the parent takes."""
    strip = _STRIP if is_symmetric else height
    for first in range(width, height, strip):
        _subtract_product(front, upper, first, height - first, min(strip, height - first), width, height)


@bare_kernel
def _subtract_product(
    left: Floats, right: Floats, first: uint64, tall: uint64, wide: uint64, deep: uint64, height: uint64
) -> None:
    """left[first:, first : first + wide] −= left[first:, :deep] · right[first : first + wide, :deep]ᵀ."""
    corner = first * height + first
    dgemm((
        PLAIN, TRANSPOSED, tall, wide, deep,
        -1.0, (left, first), height, (right, first), height, 1.0, (left, corner), height,
    ))  # fmt: skip
