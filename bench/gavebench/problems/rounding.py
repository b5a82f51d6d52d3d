"""Norms and residuals that rounding cannot fool."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import dnrm2

from gavebench.parameters.tolerances import EPS, TOLERATED_NOISE
from gavebench.problems.arrays import Matrix, Vector

ROUNDING = 1e-15  # what a few operations leave in an unknown, as a share of the terms that it is computed from
_MOST_LINKS = 30  # from row to row, along which a rounding error is followed
_SWAMPS = 1e3  # a lesser gain is not followed, or an error would grow without end round a cycle of rows


def norm(vector: Vector) -> float:
    """The 2-norm, safe where the squares would overflow or underflow."""
    with np.errstate(all="ignore"):
        quick = math.sqrt(vector @ vector)
    return quick if 1e-140 < quick < 1e140 else float(dnrm2(vector))


def meets(residual: Vector, terms: Vector, exactly: Callable[[], Vector], scale: float, tol: float) -> bool:
    """Whether a residual is within tol·scale. Where the rounding of its terms could decide, it is summed exactly."""
    size = norm(residual)
    if not size / scale <= tol:
        return False
    allowed = max(tol, TOLERATED_NOISE) * scale
    return size + EPS * norm(terms) <= allowed or norm(exactly()) * (1 + 4 * EPS) <= allowed


def exact_product(matrix: Matrix, x: Vector, plus: Vector) -> Vector:
    """matrix·x + plus, with each entry rounded once. NaN where a product overflows."""
    with np.errstate(all="ignore"):
        products = [a * b for a in _halves(matrix.data) for b in _halves(x[matrix.indices])]
    if not np.abs(pieces := np.stack(products, axis=1)).sum() < 1e300:
        return np.full(len(plus), np.nan)
    rows = zip(pairwise(matrix.indptr), plus, strict=True)
    return np.array([math.fsum([*pieces[start:end].ravel().tolist(), last]) for (start, end), last in rows])


def rounding_errors(entries: sp.coo_array, terms: Vector, otherwise: Vector | float, largest: float) -> Vector:
    """The rounding error of each unknown. It comes from its own row, and from the rows that this one is linked to.

    `entries` is the absolute value of the matrix, and `terms` the size of each row. An unknown without a diagonal entry
    has the size `otherwise`. None has a size above `largest`.
    """
    diagonal = entries.diagonal()
    sources = terms.copy()
    for _ in range(_MOST_LINKS):
        sizes = np.minimum(np.where(diagonal > 0, sources / diagonal, otherwise), largest)
        arriving = np.zeros(len(sources))
        np.maximum.at(arriving, entries.row, entries.data * sizes[entries.col])
        is_swamped = arriving > _SWAMPS * sources
        if not is_swamped.any():
            break
        sources[is_swamped] = arriving[is_swamped]
    return ROUNDING * sizes


def _halves(values: Vector) -> tuple[Vector, Vector]:
    """Veltkamp's split into two numbers of 26 bits, whose products are exact."""
    scaled = (2.0**27 + 1) * values
    high = scaled - (scaled - values)
    return high, values - high
