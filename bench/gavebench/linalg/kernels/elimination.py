"""Multifrontal LU. Each supernode is eliminated in a small dense front, and packed while that is in the cache."""

from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address
from numpy import uint64
from numpy.typing import NDArray

from gavebench.linalg.kernels import ONE, Compressed, address, bare_kernel, kernel
from gavebench.linalg.kernels.substitution import Triangle, pack_panel
from gavebench.linalg.supernodes import Supernodes
from gavebench.problems import Vector

_PIVOT_THRESHOLD = 0.01  # a pivot must be at least this share of every entry below it
_BLOCK = uint64(16)  # columns eliminated by plain loops between two calls of BLAS

# Bound by name and not by address, so that the compiled code can be cached on disk.
llvmlite.binding.add_symbol("gavebench_dgemm", get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))
_dgemm = types.ExternalFunction("gavebench_dgemm", types.void(*[types.uint64] * 13))
_FLAGS = np.frombuffer(b"NT", dtype=np.uint8)
_SIGNS = np.array([-1.0, 1.0])


@kernel
def eliminate(nodes: Supernodes, by_rows: Compressed, by_columns: Compressed, L: Triangle, U: Triangle) -> bool:
    """Factor a matrix, given both ways, into L and the transpose of U. False if a pivot is too small."""
    order, rows, first_column, first_row, _ = nodes
    n, count = len(order), len(first_column) - 1
    rank, owner, place = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n, np.uint32)
    for k in range(count):
        for j in range(first_column[k], first_column[k + 1]):
            rank[order[j]], owner[j] = j, k
    first_child, sibling = np.full(count, -1), np.full(count, -1)
    sizes, places, spent = np.empty(4, np.int32), np.empty(n, np.uint32), np.empty(0)
    fronts = [spent] * count  # each is kept until its parent has taken what is left of it
    for k in range(count):
        low, top = first_column[k], first_row[k]
        width, height = first_column[k + 1] - low, first_row[k + 1] - top
        for i in range(height):
            place[rows[top + i]] = i
        front = np.zeros(height * height)
        for j in range(width):
            _gather(by_rows, order[low + j], low + j, rank, place, front, j, height)
            _gather(by_columns, order[low + j], low + j + ONE, rank, place, front, j * height, ONE)
        child = first_child[k]
        while child >= 0:
            child_height = first_row[child + 1] - first_row[child]
            done = first_column[child + 1] - first_column[child]
            for i in range(done, child_height):
                places[i] = place[rows[first_row[child] + i]]
            _extend_add(fronts[child], done, child_height, places, front, height)
            fronts[child], child = spent, sibling[child]

        upper = np.empty(width * height)
        if not _factor_front(front, upper, width, height, sizes):
            return False
        pack_panel(nodes, k, front, uint64(0), L)
        pack_panel(nodes, k, upper, uint64(0), U)
        if height > width:
            parent = owner[rows[top + width]]
            fronts[k], sibling[k], first_child[parent] = front, first_child[parent], k
    return True


@bare_kernel
def _gather(
    matrix: Compressed,
    line: Any,
    least: uint64,
    rank: NDArray[Any],
    place: NDArray[Any],
    front: Vector,
    start: uint64,
    step: uint64,
) -> None:
    """Copy a row or column of the matrix into the front, from the entry of rank `least` on."""
    indptr, indices, data = matrix
    for entry in range(indptr[line], indptr[line + ONE]):
        if rank[indices[entry]] >= least:
            front[start + step * place[rank[indices[entry]]]] = data[entry]


@bare_kernel
def _extend_add(
    child: Vector, done: uint64, child_height: uint64, places: NDArray[Any], front: Vector, height: uint64
) -> None:
    for j in range(done, child_height):
        source, column = j * child_height, places[j] * height
        for i in range(done, child_height):
            front[column + places[i]] += child[source + i]


@bare_kernel
def _factor_front(front: Vector, upper: Vector, width: uint64, height: uint64, sizes: NDArray[Any]) -> bool:
    """Eliminate `width` unknowns: L, with a unit diagonal, takes their columns, and `upper` gets U's rows."""
    for i in range(height):
        for j in range(width):
            upper[j * height + i] = front[i * height + j]
    for block in range(uint64(0), width, _BLOCK):
        wide, corner = min(_BLOCK, width - block), block * height + block
        if block > 0:
            left, right, tall = address(front, block), address(upper, block), height - block
            _subtract_product(left, right, address(front, corner), tall, wide, block, height, sizes)
            _subtract_product(right, left, address(upper, corner), tall, wide, block, height, sizes)
        for j in range(block, block + wide):
            column = j * height
            for earlier in range(block, j):
                source = earlier * height
                u_entry, l_entry = upper[source + j], front[source + j]
                for i in range(j, height):
                    front[column + i] -= front[source + i] * u_entry
                for i in range(j, height):
                    upper[column + i] -= upper[source + i] * l_entry
            upper[column + j] = pivot = front[column + j]
            too_large = 0
            for i in range(j, height):
                front[column + i] /= pivot
                too_large += not abs(front[column + i]) * _PIVOT_THRESHOLD <= 1.0  # NaN counts too
            if too_large:
                return False
    if height > width:
        rest = height - width
        left, right, corner = address(front, width), address(upper, width), width * height + width
        _subtract_product(left, right, address(front, corner), rest, rest, width, height, sizes)
    return True


@bare_kernel
def _subtract_product(
    left: uint64, right: uint64, out: uint64, tall: uint64, wide: uint64, deep: uint64, stride: uint64, sizes: Any
) -> None:
    """out −= left · rightᵀ, on column-major blocks given by their addresses."""
    sizes[0], sizes[1], sizes[2], sizes[3] = tall, wide, deep, stride
    m, n, k, step = address(sizes, 0), address(sizes, 1), address(sizes, 2), address(sizes, 3)
    alpha, beta = address(_SIGNS, 0), address(_SIGNS, 1)
    _dgemm(address(_FLAGS, 0), address(_FLAGS, 1), m, n, k, alpha, left, step, right, step, beta, out, step)
