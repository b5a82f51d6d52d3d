"""Forward and back substitution.

The panels are too short for the processor to guess what comes next, so the loops ask for memory ahead of
its use, and read four columns at once.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy import uint64

from gavebench.linalg.kernels import ONE, address, kernel
from gavebench.linalg.supernodes import Supernodes
from gavebench.problems import Vector

_FOUR = uint64(4)
_CACHE_LINE = uint64(8)  # in entries
_AHEAD = uint64(2048)  # in entries


@kernel
def substitute(nodes: Supernodes, lower: Vector, upper: Vector, b: Vector) -> Vector:
    """Solve LUx = b, where `lower` holds L and `upper` holds Uᵀ. For Cholesky they are one array."""
    y, x = np.empty(len(b)), np.empty(len(b))
    for i in range(uint64(len(b))):
        y[i] = b[nodes.order[i]]
    _forward(nodes, lower, y, x)
    _backward(nodes, upper, y, x)
    for i in range(uint64(len(b))):
        x[nodes.order[i]] = y[i]
    return x


@kernel
def _forward(nodes: Supernodes, L: Vector, y: Vector, scratch: Vector) -> None:
    _, rows, first_column, first_row, first_value = nodes
    for k in range(uint64(len(first_column) - 1)):
        top, height = first_row[k], first_row[k + ONE] - first_row[k]
        width = first_column[k + ONE] - first_column[k]
        for i in range(height):
            scratch[i] = y[rows[top + i]]
        for start in range(uint64(0), width, _FOUR):
            end = min(start + _FOUR, width)
            for i in range(start * height, end * height, _CACHE_LINE):
                _prefetch(address(L, first_value[k] + _AHEAD + i))
            reach = end if end - start == _FOUR else height  # a last, narrow block goes column by column
            for j in range(start, end):
                column = first_value[k] + j * height
                scratch[j] = known = scratch[j] / L[column + j]
                for i in range(j + ONE, reach):
                    scratch[i] -= L[column + i] * known
            if reach < height:
                a = first_value[k] + start * height
                b, c, d = a + height, a + height + height, a + height + height + height
                ya, yb = scratch[start], scratch[start + ONE]
                yc, yd = scratch[end - ONE - ONE], scratch[end - ONE]
                for i in range(end, height):
                    scratch[i] -= L[a + i] * ya + L[b + i] * yb + L[c + i] * yc + L[d + i] * yd
        for i in range(height):
            y[rows[top + i]] = scratch[i]


@kernel
def _backward(nodes: Supernodes, U: Vector, y: Vector, scratch: Vector) -> None:
    _, rows, first_column, first_row, first_value = nodes
    k = uint64(len(first_column) - 1)
    while k > 0:
        k -= ONE
        top, height = first_row[k], first_row[k + ONE] - first_row[k]
        for i in range(height):
            scratch[i] = y[rows[top + i]]
        end = first_column[k + ONE] - first_column[k]
        while end > 0:
            start, reach = uint64(0), height
            for i in range(uint64(0), min(end, _FOUR) * height, _CACHE_LINE):
                _prefetch(address(U, first_value[k] + end * height - _AHEAD - i))
            if end >= _FOUR:
                start, reach = end - _FOUR, end
                a = first_value[k] + start * height
                b, c, d = a + height, a + height + height, a + height + height + height
                sa = sb = sc = sd = 0.0
                for i in range(end, height):
                    sa += U[a + i] * scratch[i]
                    sb += U[b + i] * scratch[i]
                    sc += U[c + i] * scratch[i]
                    sd += U[d + i] * scratch[i]
                scratch[start] -= sa
                scratch[start + ONE] -= sb
                scratch[end - ONE - ONE] -= sc
                scratch[end - ONE] -= sd
            while end > start:
                end -= ONE
                column, total = first_value[k] + end * height, 0.0
                for i in range(end + ONE, reach):
                    total += U[column + i] * scratch[i]
                y[first_column[k] + end] = scratch[end] = (scratch[end] - total) / U[column + end]


@intrinsic
def _prefetch(_typing: Any, _address: Any) -> Any:
    """Hint that an address will be read once, soon. An address outside the array is harmless."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(prefetch, [builder.inttoptr(arguments[0], pointer), word(0), word(0), word(1)])

    return types.void(types.uint64), generate
