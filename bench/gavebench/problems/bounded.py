"""The complementarity problem on a box."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.problems.arrays import Matrix, Vector, as_vector, identity
from gavebench.problems.gave import Lcp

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
        vars(self).update(vars(problem), lower=lower, upper=upper)

    def z(self, x: Vector) -> Vector:
        return np.clip(-2 * x, self.lower, self.upper)

    def residual(self, x: Vector) -> Vector:
        z = self.z(x)
        return -self.violation(z, self.raw_M @ z + self.q)

    def violation(self, z: Vector, w: Vector) -> Vector:
        """z − clip(z − w), in a form that loses no digits of w."""
        return np.clip(w, z - self.upper, z - self.lower)

    @cached_property
    def standard(self) -> tuple[Lcp, Matrix, Vector]:
        """The same problem as an LCP in y, and T and c such that z = Ty + c.

        A variable is measured from one of its bounds, a free one is a difference, and a second bound gets a multiplier.
        """
        has_lower, has_upper, moves = np.isfinite(self.lower), np.isfinite(self.upper), self.lower < self.upper
        rises, falls = moves & (has_lower | ~has_upper), ~has_lower
        capped = rises & has_upper
        centre = np.where(has_lower, self.lower, np.where(has_upper, self.upper, 0.0))
        columns = identity(self.n).tocsc()
        T = sp.hstack([columns[:, rises], -columns[:, falls]], format="csr")
        # In M's own units, so that balancing sees one problem at any scale.
        size = float(np.abs(self.M.data).max(initial=0)) or 1.0
        caps = size * (T.T @ columns[:, capped])
        M = sp.block_array([[T.T @ self.M @ T, caps], [-caps.T, None]], format="csr")
        q = np.r_[T.T @ (self.raw_M @ centre + self.q), size * (self.upper[capped] - self.lower[capped])]
        return Lcp(M, q), sp.hstack([T, sp.csr_array((self.n, caps.shape[1]))], format="csr"), centre


def _bound(value: Any, name: str, n: int) -> Vector:
    given = as_vector(value, name, finite=False)
    if given.size != n and np.ndim(value) != 0:
        raise InputError(f"{name} has {given.size} entries, but the matrix is {n}×{n}")
    values = np.where(np.abs(given) >= _INFINITE, np.copysign(np.inf, given), given)
    return values if values.size == n else np.full(n, values[0])
