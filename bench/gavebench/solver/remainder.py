"""What is left to solve at an iterate, as a problem of its own with nothing huge in it.

A method that sees limits of 1e20 beside entries of 1 cannot resolve the small ones. So whatever lies far beyond the
present violation is taken as settled: a very slack row stays slack, a distant bound is dropped, and a large entry
keeps its sign. If that was wrong, the next remainder shows it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gavebench.parameters.tolerances import NOISE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import diagonal
from gavebench.problems.bounded import BoundedLcp, StandardForm
from gavebench.solver.horizontal import balanced_units

FAR = 1e5  # times the violation, in balanced units


@dataclass(frozen=True)
class Remainder:
    problem: Gave
    whole_x: Callable[[Vector], Vector]
    """From the remainder's x to the whole problem's."""
    is_relaxed: bool
    """Whether anything was taken as settled."""


def remainder_at(problem: Gave, x: Vector, far: float) -> Remainder | None:
    """None if only rounding is left."""
    return _of_lcp(problem, problem.z(x), far) if isinstance(problem, Lcp) else _of_gave(problem, x, far)


def _of_lcp(lcp: Lcp, z: Vector, far: float) -> Remainder | None:
    rows, _, z_units = balanced_units(lcp)
    w = lcp.w(z)
    w[np.abs(w) <= NOISE * (lcp.abs_matrix @ np.abs(z))] = 0
    active = lcp.is_active(z, w)
    if not (violation := np.abs(rows * w)[~active].max(initial=0)):
        return None
    reach = far * violation
    moves = ~(active & (np.abs(rows * w) > reach)) & (lcp.lower < lcp.upper)
    lower = np.where(z - lcp.lower <= reach * z_units, lcp.lower, -np.inf)
    upper = np.where(lcp.upper - z <= reach * z_units, lcp.upper, np.inf)
    is_relaxed = not (moves.all() and (lower == lcp.lower).all() and (upper == lcp.upper).all())
    if not is_relaxed and not isinstance(lcp, BoundedLcp) and not z.any():
        return Remainder(lcp, lambda x: x, False)

    # Each unknown is measured from a near bound, so that it can rest on that bound exactly.
    origin = np.select([~moves, np.isfinite(lower), np.isfinite(upper)], [z, lower, upper], default=z)
    part = Lcp(lcp.M[moves][:, moves], (w + lcp.M @ (origin - z))[moves])
    box = BoundedLcp(part, (lower - origin)[moves], (upper - origin)[moves])
    form = StandardForm(box)

    def whole_x(x: Vector) -> Vector:
        change, found = form.z(form.lcp.z(x)), origin.copy()
        found[moves] = np.where(change >= box.upper, upper[moves], origin[moves] + change)
        return lcp.x_at(np.clip(found, lcp.lower, lcp.upper))

    return Remainder(form.lcp, whole_x, is_relaxed)


def _of_gave(problem: Gave, x: Vector, far: float) -> Remainder | None:
    if not x.any():
        return Remainder(problem, lambda x: x, False)
    rows, w_units, z_units = balanced_units(problem)
    residual = problem.residual(x)
    residual[np.abs(residual) <= NOISE * (problem.abs_matrix @ np.abs(x))] = 0
    if not residual.any():
        return None
    is_large = np.abs(x) / np.where(x > 0, w_units, z_units) > far * np.abs(rows * residual).max()
    origin, small = np.where(is_large, x, 0.0), np.where(is_large, 0.0, x)
    A, B = problem.A - problem.B @ diagonal(np.sign(origin)), problem.B @ diagonal(np.where(is_large, 0.0, 1.0))
    part = Gave(A, B, A @ small - B @ np.abs(small) - residual)
    return Remainder(part, lambda change: origin + change, bool(is_large.any()))
