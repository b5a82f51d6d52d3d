"""Right-looking supernodal LU. L and Uᵀ share one layout, so each operation on one has a mirror image."""

from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address
from numpy import uint64
from numpy.typing import NDArray

from gavebench.linalg.kernels import ONE, address, kernel
from gavebench.linalg.supernodes import Supernodes
from gavebench.problems import Vector

_PIVOT_THRESHOLD = 0.01  # a pivot must be at least this share of every entry below it
_BLOCK = uint64(16)  # columns eliminated by plain loops between two calls of BLAS

# Bound by name and not by address, so that the compiled code can be cached on disk.
llvmlite.binding.add_symbol("gavebench_dgemm", get_cython_function_address("scipy.linalg.cython_blas", "dgemm"))
_dgemm = types.ExternalFunction("gavebench_dgemm", types.void(*[types.uint64] * 13))
_FLAGS = np.frombuffer(b"NT", dtype=np.uint8)
_SCALARS = np.array([-1.0, 0.0, 1.0])


@kernel
def eliminate(
    nodes: Supernodes, indptr: NDArray[Any], indices: NDArray[Any], data: Vector, lower: Vector, upper: Vector
) -> bool:
    """Factor a CSR matrix into the zeroed arrays `lower` and `upper`. False if a pivot is too small."""
    order, rows, first_column, first_row, first_value = nodes
    count = uint64(len(first_column) - 1)
    owner = np.empty(len(order), np.uint64)
    tallest = widest = ONE
    for k in range(count):
        for j in range(first_column[k], first_column[k + ONE]):
            owner[j] = k
        tallest = max(tallest, first_row[k + ONE] - first_row[k])
        widest = max(widest, first_column[k + ONE] - first_column[k])
    _assemble(nodes, owner, indptr, indices, data, lower, upper)

    update, places = np.empty(tallest * widest), np.empty(tallest, np.uint64)
    sizes = np.empty(5, np.int32)
    for k in range(count):
        top, height = first_row[k], first_row[k + ONE] - first_row[k]
        width, panel = first_column[k + ONE] - first_column[k], first_value[k]
        if not _factor_panel(lower, upper, panel, height, width, sizes):
            return False

        start = width
        while start < height:  # rows start..end are columns of one later supernode, the target
            target = owner[rows[top + start]]
            end = start
            while end < height and rows[top + end] < first_column[target + ONE]:
                end += ONE
            tall, wide, place = height - start, end - start, first_row[target]
            for i in range(tall):
                while rows[place] != rows[top + start + i]:
                    place += ONE
                places[i] = place - first_row[target]
            target_height = first_row[target + ONE] - first_row[target]
            for side in range(2):
                own, mirror = (lower, upper) if side == 0 else (upper, lower)
                left, right = address(own, panel + start), address(mirror, panel + start)
                _subtract_product(left, right, height, tall, wide, width, address(update, 0), tall, False, sizes)
                for j in range(wide):
                    column = first_value[target] + places[j] * target_height
                    for i in range(j, tall):
                        own[column + places[i]] += update[j * tall + i]
            start = end
    return True


@kernel
def _assemble(
    nodes: Supernodes,
    owner: NDArray[Any],
    indptr: NDArray[Any],
    indices: NDArray[Any],
    data: Vector,
    lower: Vector,
    upper: Vector,
) -> None:
    """Put each entry of the matrix in its place in a panel."""
    order, rows, first_column, first_row, first_value = nodes
    rank = np.empty(len(order), np.uint64)
    for i in range(uint64(len(order))):
        rank[order[i]] = i
    for i in range(uint64(len(order))):
        for entry in range(indptr[order[i]], indptr[order[i] + ONE]):
            j = rank[indices[entry]]
            k = owner[min(i, j)]
            low, high = first_row[k], first_row[k + ONE]
            column = first_value[k] + (min(i, j) - first_column[k]) * (high - low)
            while low < high:
                middle = (low + high) >> ONE
                low, high = (middle + ONE, high) if rows[middle] < max(i, j) else (low, middle)
            if i >= j:
                lower[column + low - first_row[k]] = data[entry]
            else:
                upper[column + low - first_row[k]] = data[entry]


@kernel
def _factor_panel(
    lower: Vector, upper: Vector, panel: uint64, height: uint64, width: uint64, sizes: NDArray[Any]
) -> bool:
    """Dense LU of one supernode's columns and rows. L gets a unit diagonal."""
    for block in range(uint64(0), width, _BLOCK):
        wide, corner = min(_BLOCK, width - block), panel + block * height + block
        if block > 0:
            left, right, tall = address(lower, panel + block), address(upper, panel + block), height - block
            _subtract_product(left, right, height, tall, wide, block, address(lower, corner), height, True, sizes)
            _subtract_product(right, left, height, tall, wide, block, address(upper, corner), height, True, sizes)
        for j in range(block, block + wide):
            column = panel + j * height
            for earlier in range(block, j):
                source = panel + earlier * height
                u_entry, l_entry = upper[source + j], lower[source + j]
                for i in range(j, height):
                    lower[column + i] -= lower[source + i] * u_entry
                for i in range(j, height):
                    upper[column + i] -= upper[source + i] * l_entry
            upper[column + j] = pivot = lower[column + j]
            too_large = 0
            for i in range(j, height):
                lower[column + i] /= pivot
                too_large += not abs(lower[column + i]) * _PIVOT_THRESHOLD <= 1.0  # NaN counts too
            if too_large:
                return False
    return True


@kernel
def _subtract_product(
    left: uint64,
    right: uint64,
    stride: uint64,
    tall: uint64,
    wide: uint64,
    deep: uint64,
    out: uint64,
    out_stride: uint64,
    keep_out: bool,
    sizes: NDArray[Any],
) -> None:
    """out = (out if keep_out else 0) − left · rightᵀ, on column-major blocks given by their addresses."""
    sizes[0], sizes[1], sizes[2], sizes[3], sizes[4] = tall, wide, deep, stride, out_stride
    m, n, k, lda, ldc = (
        address(sizes, 0),
        address(sizes, 1),
        address(sizes, 2),
        address(sizes, 3),
        address(sizes, 4),
    )
    alpha, beta = address(_SCALARS, 0), address(_SCALARS, 2 if keep_out else 1)
    _dgemm(address(_FLAGS, 0), address(_FLAGS, 1), m, n, k, alpha, left, lda, right, lda, beta, out, ldc)
