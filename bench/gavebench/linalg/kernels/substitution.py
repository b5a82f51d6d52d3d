"""Forward and back substitution, whose speed is set by how many bytes they read.

A third of a supernodal factor is padding, and up to half of the rest is far below rounding. So the panels
are first packed into plain sparse columns without either.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from gavebench.linalg.kernels import ONE, bare_kernel, kernel
from gavebench.linalg.supernodes import Supernodes
from gavebench.problems import Vector

_NEGLIGIBLE = 2.0**-60  # of the column's pivot: 1/128 of a rounding error


class Triangle(NamedTuple):
    """A lower triangular matrix by columns, with its diagonal apart."""

    inverse_diagonal: Vector
    starts: NDArray[np.uint64]
    rows: NDArray[np.uint32]
    values: Vector
    negligible: float  # entries up to this share of their pivot are left out


def empty_triangle(nodes: Supernodes, diagonal: Vector) -> Triangle:
    """`diagonal` is the matrix's. The more its entries differ, the less is left out: no row's units may matter."""
    n, most, sizes = len(nodes.order), nodes.first_value[-1], np.abs(diagonal)
    negligible = _NEGLIGIBLE * sizes.min() / sizes.max()
    # Allocated by NumPy, which asks for huge pages. The part that is never written takes no memory.
    return Triangle(np.empty(n), np.zeros(n + 1, np.uint64), np.empty(most, np.uint32), np.empty(most), negligible)


@kernel
def pack(nodes: Supernodes, panels: Vector, triangle: Triangle) -> Triangle:
    for k in range(len(nodes.first_column) - 1):
        pack_panel(nodes, k, panels, nodes.first_value[k], triangle)
    return triangle


@bare_kernel
def pack_panel(nodes: Supernodes, k: int, panels: Vector, start: uint64, triangle: Triangle) -> None:
    """Append supernode k, whose panel begins at `start`."""
    _, panel_rows, first_column, first_row, _ = nodes
    inverse_diagonal, starts, rows, values, negligible = triangle
    low, top, height = first_column[k], first_row[k], first_row[k + 1] - first_row[k]
    kept = starts[low]
    for j in range(first_column[k + 1] - low):
        column = start + j * height
        inverse_diagonal[low + j] = 1 / panels[column + j]
        threshold = negligible * abs(panels[column + j])
        for i in range(j + ONE, height):
            values[kept] = value = panels[column + i]
            rows[kept] = panel_rows[top + i]
            kept += uint64(not abs(value) <= threshold)  # a branch here would be mispredicted all the time
        starts[low + j + ONE] = kept


@kernel
def substitute(order: NDArray[Any], L: Triangle, U_transposed: Triangle, b: Vector) -> Vector:
    """Solve LUx = b, where row i of the factors is row order[i] of b and x."""
    n = uint64(len(b))
    y, x = np.empty(len(b)), np.empty(len(b))
    for i in range(n):
        y[i] = b[order[i]]

    inverse_diagonal, starts, rows, values, _ = L
    for j in range(n):
        y[j] = known = y[j] * inverse_diagonal[j]
        for entry in range(starts[j], starts[j + ONE]):
            y[rows[entry]] -= values[entry] * known

    # Each column is read backwards too, so that the processor sees one steady stream and fetches ahead.
    inverse_diagonal, starts, rows, values, _ = U_transposed
    for done in range(n):
        k = n - ONE - done
        first, entry = starts[k], starts[k + ONE]
        even = odd = 0.0
        while entry > first + ONE:
            entry -= ONE + ONE
            even += values[entry] * y[rows[entry]]
            odd += values[entry + ONE] * y[rows[entry + ONE]]
        if entry > first:
            even += values[first] * y[rows[first]]
        y[k] = (y[k] - even - odd) * inverse_diagonal[k]

    for i in range(n):
        x[order[i]] = y[i]
    return x


@kernel
def substitute_rows(
    indptr: NDArray[Any], indices: NDArray[Any], data: Vector, pivots: Vector, lower: bool, b: Vector
) -> Vector:
    """Solve with a triangular CSR matrix. The diagonal's own term drops out, since its x is still zero."""
    n, x = uint64(len(b)), np.zeros(len(b))
    for done in range(n):
        i = done if lower else n - ONE - done
        total = b[i]
        for entry in range(indptr[i], indptr[i + ONE]):
            total -= data[entry] * x[indices[entry]]
        x[i] = total / pivots[i]
    return x
