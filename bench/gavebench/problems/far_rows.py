"""The rows that are far off on their own scale, although large rows may hide them in the norm of the residual.

A row's error is its residual over the sum of the sizes of its terms. That says nothing where the right terms are zero,
or below the rounding errors of other rows: the terms are then as small as the error. So a row gets a least scale.

`auto` asks for much more, by `row_errors.py`.
"""

import numpy as np
import scipy.sparse as sp

from gavebench.parameters.tolerances import UNDERFLOW, VANISHED
from gavebench.problems.arrays import Mask, Vector
from gavebench.problems.gave import Gave, Lcp
from gavebench.problems.rounding import ROUNDING, rounding_errors

FAR_ROW = 1e-3


def has_far_row(problem: Gave, x: Vector, tol: float) -> bool:
    return bool(errors_of_rows(problem, x).max() > max(FAR_ROW, tol))


def errors_of_rows(problem: Gave, x: Vector) -> Vector:
    """The error of each row. An LCP's row has none if its w presses z against a bound."""
    with np.errstate(all="ignore"):
        unknown = problem.unknown(x)
        has_data = problem.b != 0
        if isinstance(problem, Lcp):
            w = problem.w(unknown)
            is_active = problem.is_active(unknown, w)
            residual = np.where(is_active, 0.0, np.abs(w))
            if unknown[is_active].any():  # a bound drives the other rows as q does
                has_data |= problem.abs_matrix @ np.where(is_active, np.abs(unknown), 0.0) > 0
        else:
            residual = np.abs(problem.residual(x))

        terms = problem.abs_matrix @ np.abs(unknown) + np.abs(problem.b) + UNDERFLOW
        errors = residual / terms
        if errors.max() > FAR_ROW:
            scales = _Scales(problem, unknown, terms, has_data)
            of_rows = scales.of_rows(residual)
            errors = residual / of_rows
            if isinstance(problem, Lcp):
                errors = np.fmin(errors, _errors_as_gaps(problem, unknown, w, scales.of_unknowns(of_rows)))
        return np.where(np.isnan(errors), np.inf, errors)


class _Scales:
    """What the rows and the unknowns are measured by. Where the units are in doubt, it takes the lesser scale."""

    def __init__(self, problem: Gave, unknown: Vector, terms: Vector, has_data: Mask) -> None:
        self._matrix = problem.abs_matrix
        self._entries = sp.coo_array(self._matrix, copy=True)
        self._entries.eliminate_zeros()
        self._has_data = has_data
        self._largest = float(np.abs(unknown).max())
        self._ceilings = self._matrix @ np.full(problem.n, self._largest)
        self._terms = terms + VANISHED * self._ceilings
        self._noticed = self._sizes_within(np.where(has_data, self._terms, np.inf))
        self._least_noticed = float(self._noticed.min()) if np.isfinite(self._noticed).any() else 0.0

    def of_rows(self, residual: Vector) -> Vector:
        scales = self._terms
        if not self._has_data.all():
            scales = scales + np.where(self._has_data, 0.0, self._matrix @ self._borrowed_sizes())
        could_be_rounding = (residual > FAR_ROW * scales) & (residual <= ROUNDING * self._ceilings)
        if could_be_rounding.any():
            rounding = rounding_errors(self._entries, self._terms, self._noticed, self._largest)
            scales = scales + self._matrix @ rounding / FAR_ROW
        return scales

    def of_unknowns(self, of_rows: Vector) -> Vector:
        return np.minimum(self._sizes_within(of_rows), max(self._largest, self._least_noticed))

    def _borrowed_sizes(self) -> Vector:
        """The sizes of the unknowns in the rows without data: the least at which a row with data notices any.

        A column with large entries may be in small units. So its size is cut to match the least entry of each row.
        """
        least_entries = np.full(len(self._terms), np.inf)
        np.minimum.at(least_entries, self._entries.row, self._entries.data)
        limits = np.where(self._has_data, self._terms, self._least_noticed * least_entries)
        return np.minimum(self._sizes_within(limits), self._largest)

    def _sizes_within(self, limits: Vector) -> Vector:
        """For each unknown, the largest size at which none of its terms is above the limit of that term's row."""
        sizes = np.full(len(limits), np.inf)
        np.minimum.at(sizes, self._entries.col, limits[self._entries.row] / self._entries.data)
        return sizes


def _errors_as_gaps(lcp: Lcp, z: Vector, w: Vector, sizes: Vector) -> Vector:
    """A row is also met if z is so near the bound that w presses it to, that no row would notice the rest."""
    gaps = np.where(w > 0, z - lcp.lower, lcp.upper - z)
    errors = gaps / np.minimum(sizes, lcp.upper - lcp.lower)
    # Without a diagonal entry, a row says nothing of the units of its own unknown.
    return np.where(lcp.M_operator.diagonal() != 0, errors, np.inf)
