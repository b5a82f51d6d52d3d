"""Forward and back substitution, whose speed is set by how many bytes they read.

A third of a supernodal factor is padding, and up to half of the rest is far below rounding. So the panels
are first packed into plain sparse columns without either.
"""

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Entry, Floats, Indices, bare_kernel
from gavebench.linalg.kernels.layout import Supernodes, Triangle


@Entry
def pack(nodes: Supernodes, panels: Floats, triangle: Triangle) -> None:
    for k in range(len(nodes.first_column) - 1):
        pack_panel(nodes, k, panels, nodes.first_value[k], triangle)


@bare_kernel
def pack_panel(nodes: Supernodes, k: int, panels: Floats, start: uint64, triangle: Triangle) -> None:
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


@Entry
def substitute(order: Indices, L: Triangle, inverse_D: Floats, U_transposed: Triangle, b: Floats, x: Floats) -> None:
    """Solve LDUx = b, where row i of the factors is row order[i] of b and x. An empty `inverse_D` is the identity."""
    n, y = uint64(len(b)), np.empty(len(b))
    for i in range(n):
        y[i] = b[order[i]]

    inverse_diagonal, starts, rows, values, _ = L
    for j in range(n):
        y[j] = known = y[j] * inverse_diagonal[j]
        for entry in range(starts[j], starts[j + ONE]):
            y[rows[entry]] -= values[entry] * known

    for j in range(uint64(len(inverse_D))):
        y[j] *= inverse_D[j]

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
