"""The complementarity problem on a box."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.arrays import Vector, as_vector, diagonal, identity
from gavebench.problems.gave import Lcp
from gavebench.problems.rounding import exact_product, norm

_INFINITE = 1e20


def as_bounds(lower: Any, upper: Any, n: int) -> tuple[Vector, Vector]:
    """Each is a number or a vector. None is the LCP's own bound: 0 below, and none above."""
    low, high = (
        _bound(0.0 if lower is None else lower, "lower", n),
        _bound(np.inf if upper is None else upper, "upper", n),
    )
    if (empty := (low > high) | (low == np.inf) | (high == -np.inf)).any():
        i = int(empty.argmax())
        cause = "is above" if low[i] > high[i] else "leaves no finite number up to"
        raise InputError(f"lower[{i}] = {low[i]:g} {cause} upper[{i}] = {high[i]:g} (entry {i + 1} of {n})")
    return low, high


class BoundedLcp(Lcp):
    """z = clip(z − w, lower, upper), with w = Mz + q. As for an LCP, x = (w − z)/2, and so z = clip(−2x)."""

    def __init__(self, problem: Lcp, lower: Vector, upper: Vector) -> None:
        self.M_operator, self.n, self.solution = problem.M_operator, problem.n, problem.solution
        self.q = self.b = problem.q
        self.lower, self.upper = lower, upper

    @cached_property
    def scale(self) -> float:
        """Bounds that exclude zero drive the problem as q does."""
        return max(norm(self.q), norm(self.M_operator @ self.rest))

    def z(self, x: Vector) -> Vector:
        return np.clip(-2 * x, self.lower, self.upper)

    def residual(self, x: Vector) -> Vector:
        z = self.z(x)
        return -self.violation(z, self.w(z))

    def violation(self, z: Vector, w: Vector) -> Vector:
        """z − clip(z − w), in a form that loses no digits of w."""
        return np.clip(w, z - self.upper, z - self.lower)

    def violation_to_test(self, z: Vector, w: Vector) -> Vector:
        """Where M is large, a whole box may be narrower than tol·‖q‖. So a gap counts as its effect on w."""
        effect = np.maximum(self.abs_matrix.sum(axis=0), 1)
        return np.clip(w, effect * (z - self.upper), effect * (z - self.lower))


class StandardForm:
    """A problem on a box as an LCP in y, where z = Ty + centre.

    A variable is measured from one of its bounds, a free one is a difference, and a second bound gets a multiplier.
    """

    def __init__(self, box: BoundedLcp, *, exactly: bool = False) -> None:
        has_lower, has_upper, moves = np.isfinite(box.lower), np.isfinite(box.upper), box.lower < box.upper
        rises, falls = moves & (has_lower | ~has_upper), ~has_lower
        self._box, self._capped = box, rises & has_upper
        self._centre = np.where(has_lower, box.lower, np.where(has_upper, box.upper, 0.0))
        columns = identity(box.n).tocsc()
        self._T = T = sp.hstack([columns[:, rises], -columns[:, falls]], format="csr")
        # In the units of each variable's own row, so that balancing sees one problem at any scale.
        units = abs(box.M).max(axis=1).toarray().ravel()[self._capped]
        units[units == 0] = 1.0
        caps = T.T @ columns[:, self._capped] @ diagonal(units)
        M = sp.block_array([[T.T @ box.M @ T, caps], [-caps.T, None]], format="csr")
        w = exact_product(box.M, self._centre, box.q) if exactly else box.w(self._centre)
        self.lcp = Lcp(M, np.r_[T.T @ w, units * (box.upper - box.lower)[self._capped]])

    def z(self, y: Vector) -> Vector:
        box, count = self._box, self._T.shape[1]
        z = np.clip(self._T @ y[:count] + self._centre, box.lower, box.upper)
        z[self._capped] = np.where(y[count:] > 0, box.upper[self._capped], z[self._capped])  # not just short of it
        return z


def _bound(value: Any, name: str, n: int) -> Vector:
    given = as_vector(value, name, finite=False)
    if given.size != n and np.ndim(value) != 0:
        raise InputError(f"{name} has {given.size} entries, but the matrix is {n}×{n}")
    values = np.where(np.abs(given) >= _INFINITE, np.copysign(np.inf, given), given)
    return values if values.size == n else np.full(n, values[0])
