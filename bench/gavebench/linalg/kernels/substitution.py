"""Forward and back substitution, whose speed is set by how many bytes they read.

A third of a supernodal factor is padding, and up to half of the rest is far below rounding. So the panels
are first packed into plain sparse columns without either.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from gavebench.linalg.kernels import ONE, kernel
from gavebench.linalg.supernodes import Supernodes
from gavebench.problems import Vector

_NEGLIGIBLE = 2.0**-60  # of the column's pivot: 1/128 of a rounding error


class Triangle(NamedTuple):
    """A lower triangular matrix by columns, with its diagonal apart."""

    inverse_diagonal: Vector
    starts: NDArray[np.uint64]
    rows: NDArray[np.uint32]
    values: Vector


def pack(nodes: Supernodes, panels: Vector, diagonal: Vector, *, overwrite: bool) -> Triangle:
    """`diagonal` is the matrix's. The more its entries differ, the less is left out: no row's units may matter."""
    # Allocated by NumPy, which asks for huge pages. The part that is never written takes no memory.
    n, values = len(nodes.order), panels if overwrite else np.empty(len(panels))
    triangle = Triangle(np.empty(n), np.empty(n + 1, np.uint64), np.empty(len(panels), np.uint32), values)
    sizes = np.abs(diagonal)
    _pack(nodes, panels, _NEGLIGIBLE * sizes.min() / sizes.max(), triangle)
    return triangle


@kernel
def _pack(nodes: Supernodes, panels: Vector, negligible: float, triangle: Triangle) -> None:
    _, panel_rows, first_column, first_row, first_value = nodes
    inverse_diagonal, starts, rows, values = triangle
    kept = uint64(0)
    for k in range(uint64(len(first_column) - 1)):
        top, height = first_row[k], first_row[k + ONE] - first_row[k]
        for j in range(first_column[k + ONE] - first_column[k]):
            column = first_value[k] + j * height
            starts[first_column[k] + j] = kept
            inverse_diagonal[first_column[k] + j] = 1 / panels[column + j]
            threshold = negligible * abs(panels[column + j])
            for i in range(j + ONE, height):
                values[kept] = value = panels[column + i]
                rows[kept] = panel_rows[top + i]
                kept += uint64(not abs(value) <= threshold)  # a branch here would be mispredicted all the time
    starts[-1] = kept


@kernel
def substitute(order: NDArray[Any], L: Triangle, U_transposed: Triangle, b: Vector) -> Vector:
    """Solve LUx = b, where row i of the factors is row order[i] of b and x."""
    n = uint64(len(b))
    y, x = np.empty(len(b)), np.empty(len(b))
    for i in range(n):
        y[i] = b[order[i]]

    inverse_diagonal, starts, rows, values = L
    for j in range(n):
        y[j] = known = y[j] * inverse_diagonal[j]
        for entry in range(starts[j], starts[j + ONE]):
            y[rows[entry]] -= values[entry] * known

    # Each column is read backwards too, so that the processor sees one steady stream and fetches ahead.
    inverse_diagonal, starts, rows, values = U_transposed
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
