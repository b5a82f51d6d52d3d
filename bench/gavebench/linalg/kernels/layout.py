"""How the kernels hold a sparse factor."""

from typing import NamedTuple

import numpy as np

from gavebench.linalg.kernels import Floats, Indices

_NEGLIGIBLE = 2.0**-60  # of the column's pivot: 1/128 of a rounding error


class Supernodes(NamedTuple):
    """Supernode k is a dense column-major panel of the factor. The last three arrays give its extent."""

    order: Indices  # row i of the factor is row order[i] of the matrix
    rows: Indices
    first_column: Indices
    first_row: Indices  # into `rows`
    first_value: Indices


class Triangle(NamedTuple):
    """A lower triangular matrix by columns, with its diagonal apart."""

    inverse_diagonal: Floats
    starts: Indices
    rows: Indices
    values: Floats
    negligible: float  # entries up to this share of their pivot are left out


def empty_triangle(nodes: Supernodes, diagonal: Floats, keep_all: bool = False) -> Triangle:
    """`diagonal` is the matrix's. The more its entries differ, the less is left out: no row's units may matter."""
    n, most, sizes = len(nodes.order), nodes.first_value[-1], np.abs(diagonal)
    negligible = 0.0 if keep_all else float(_NEGLIGIBLE * sizes.min() / sizes.max())
    # Allocated by NumPy, which asks for huge pages. The part that is never written takes no memory.
    return Triangle(np.empty(n), np.zeros(n + 1, np.uint64), np.empty(most, np.uint32), np.empty(most), negligible)
