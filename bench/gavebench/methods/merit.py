"""Whether a result counts as solved, and which of two is better. Every sweep, table and verdict asks here."""

import math
from typing import NamedTuple

from gavebench.parameters.tolerances import TOLERATED_NOISE

FAR_ABOVE = 100  # times the tolerance
_NO_HEADWAY = 0.5  # a relative residual above this has hardly left that of x = 0, however loose the tolerance


class Merit(NamedTuple):
    """The lesser is the better: more instances solved, then the lesser count, fewer steps and the lesser RES."""

    minus_solved: int
    minimized: float
    """The count that a sweep minimises in place of IT, or 0."""
    steps: float
    res: float

    def ties_except_for_res(self, other: "Merit") -> bool:
        return self.without_res() == other.without_res()

    def without_res(self) -> "Merit":
        return self._replace(res=0.0)


def merit_of(solved: int, steps: float | None, res: float | None, minimized: float = 0) -> Merit:
    """`steps` is None unless the stopping test was met. So a result far from a solution beats only a failure."""
    res = math.inf if res is None else res
    return Merit(-solved, math.inf, math.inf, res) if steps is None else Merit(-solved, minimized, steps, res)


def is_far(relative: float | None, tol: float, unit: float | None = None) -> bool:
    """Whether a result that met its stopping test is far from a solution all the same. It is then not solved.

    `relative` is its true relative residual. If the test's RES has units, `unit` is the size of what it measures.
    """
    if relative is None:
        return False
    if unit is None:
        return relative > max(min(FAR_ABOVE * tol, _NO_HEADWAY), tol)
    return relative > _NO_HEADWAY or (relative > TOLERATED_NOISE and relative * unit > FAR_ABOVE * tol)
