"""How well each row of a problem is met on its own scale, whatever the units of the rows and columns.

The error of row i is its residual over the sum of the sizes of its terms: the least relative change of that row's
data that would make it exact (Oettli and Prager).
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from gavebench.parameters.tolerances import EPS, LEAST_ROW_TOL, SCALED_NORM_ROOM, SWAMPED, UNDERFLOW, VANISHED
from gavebench.problems.arrays import Operator, Vector, diagonal
from gavebench.problems.rounding import norm

# Where bᵢ = 0 and the row's unknowns should vanish, all its terms are noise. Like Arioli, Demmel and Duff we then
# measure it by larger unknowns: each counts as at least this share of the size at which other rows would notice it.
_QUIET = 1e-5


@dataclass(frozen=True)
class RowErrors:
    errors: Vector
    data: Vector
    """The right side on the same scales. It is zero in the slack rows of an LCP."""

    def meet(self, tol: float) -> bool:
        """Each row by itself, and all of them together as in the usual test."""
        worst, errors, data = self.errors.max(), norm(self.errors), norm(self.data)
        if data > 0 and errors + EPS > SWAMPED * data and not errors <= tol * data - EPS:
            return False
        return bool(worst <= LEAST_ROW_TOL or (worst <= tol and errors <= SCALED_NORM_ROOM * tol * data))


def row_errors(residual: Vector, abs_M: Operator, unknown: Vector, b: Vector, data: Vector) -> RowErrors:
    """`abs_M` is the matrix's absolute value, and `data` what drives each row."""
    with np.errstate(all="ignore"):
        unknown = np.abs(unknown)
        scales = abs_M @ unknown + np.abs(b)
        errors = np.abs(residual) / (scales + UNDERFLOW)
        if (errors > LEAST_ROW_TOL).any():
            scales = scales + _floors(errors, scales, abs_M, unknown, b)
            errors = np.abs(residual) / (scales + UNDERFLOW)
        return RowErrors(np.where(np.isnan(errors), np.inf, errors), data / (scales + UNDERFLOW))


def _floors(errors: Vector, scales: Vector, abs_M: Operator, unknown: Vector, b: Vector) -> Vector:
    ceilings = abs_M @ np.full(len(b), unknown.max())
    is_quiet = (b == 0) & (errors > LEAST_ROW_TOL) & (scales < _QUIET * ceilings)
    if not is_quiet.any():
        return VANISHED * ceilings
    largest = np.where(unknown > 0, unknown.max(), 0.0)
    influence = (diagonal(np.where(b != 0, 1 / scales, 0.0)) @ abs_M).max(axis=0)
    noticed = 1 / (influence.toarray().ravel() if sp.issparse(influence) else influence)
    return VANISHED * ceilings + np.where(is_quiet, _QUIET * (abs_M @ np.minimum(noticed, largest)), 0.0)
