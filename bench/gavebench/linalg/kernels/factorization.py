"""The sparse factorization's kernels, as functions that allocate for them."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.linalg.kernels import Floats, Indices, compressed
from gavebench.linalg.kernels.dissection import dissect
from gavebench.linalg.kernels.elimination import eliminate
from gavebench.linalg.kernels.layout import Supernodes, Triangle, empty_triangle
from gavebench.linalg.kernels.structure import panel_rows
from gavebench.linalg.kernels.substitution import pack, substitute

ENTRIES = [dissect, panel_rows, eliminate, pack, substitute]
_LEAF = 18  # vertices of a part that is not cut further. On meshes 16 to 24 are about equally fast
_ROWS_PER_UNKNOWN = 8  # room for the supernodes' rows, enough on a plane mesh
_IDENTITY = np.empty(0)


def dissected(symmetric: Any) -> Supernodes | None:
    """The supernodes of a symmetric pattern by nested dissection. None if its graph has no narrow cuts."""
    n = symmetric.shape[0]
    if symmetric.nnz >= 2**32:
        return None
    indptr, indices = symmetric.indptr.astype(np.uint32), symmetric.indices.astype(np.uint32)
    order, begins = np.arange(n, dtype=np.uint32), np.zeros(n + 1, np.bool_)
    if not dissect(indptr, indices, _LEAF, order, begins):
        return None
    first_column = np.flatnonzero(begins).astype(np.uint64)
    rows, first_row = np.empty(_ROWS_PER_UNKNOWN * n, np.uint32), np.zeros(len(first_column), np.uint64)
    while not panel_rows(indptr, indices, order, first_column, rows, first_row):
        rows = np.empty(4 * len(rows), np.uint32)
    first_value = np.insert(np.cumsum(np.diff(first_column) * np.diff(first_row)), 0, 0)
    return Supernodes(order, rows[: first_row[-1]], first_column, first_row, first_value)


def factor(
    nodes: Supernodes, matrix: Any, transposed: Any, keep_all: bool = False
) -> tuple[Callable[[Floats], Floats], int]:
    """The solve, and how many pivots were weak. For a symmetric matrix, `transposed` is `matrix` itself."""
    is_symmetric, diagonal = transposed is matrix, matrix.diagonal()
    by_rows, L = compressed(matrix), empty_triangle(nodes, diagonal, keep_all)
    if is_symmetric:
        by_columns, inverse_D, U = by_rows, np.empty(len(diagonal)), L
    else:
        by_columns, inverse_D, U = compressed(transposed), _IDENTITY, empty_triangle(nodes, diagonal, keep_all)
    weak_pivots = eliminate(nodes, by_rows, by_columns, is_symmetric, L, inverse_D, U)
    return partial(_solve, nodes.order, L, inverse_D, U), weak_pivots


def packed_cholesky(nodes: Supernodes, panels: Floats, diagonal: Floats) -> Callable[[Floats], Floats]:
    """The solve with a Cholesky factor that was made elsewhere."""
    L = empty_triangle(nodes, diagonal)
    pack(nodes, panels, L)
    return partial(_solve, nodes.order, L, _IDENTITY, L)


def _solve(order: Indices, L: Triangle, inverse_D: Floats, U: Triangle, b: Floats) -> Floats:
    x = np.empty(len(b))
    substitute(order, L, inverse_D, U, b, x)
    return x


def self_test() -> bool:
    n = 3 * _LEAF
    matrix = sp.csr_array(4 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1))
    if (nodes := dissected(matrix)) is None:
        return False
    packed_cholesky(nodes, np.ones(nodes.first_value[-1]), np.ones(n))
    solve, _ = factor(nodes, matrix, matrix)
    return np.allclose(solve(matrix @ np.ones(n)), 1)
