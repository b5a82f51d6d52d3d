"""Block principal pivoting: guess which variables rest on a bound, solve for the others, and correct the guess."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import Step, steps_of
from gavebench.methods.registry import register_method
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import Operator

Mask: TypeAlias = NDArray[np.bool]
SolveFree: TypeAlias = Callable[[Mask, Vector], Vector]
"""From the free variables and a right-hand side to their part of M's inverse, applied to it."""
PATIENCE, SINGLE_EXCHANGES = 3, 30  # exchanges allowed without a new least number of wrong guesses
NOISE = 1e-14  # of the terms that an entry is summed from


@register_method("active-set", label="Active set")
class ActiveSet:
    """Solve (Mz + q)ᵢ = 0 for the free zᵢ, then exchange every variable on the wrong side (Júdice and Pires)."""

    takes_bounds: ClassVar[bool] = True

    def check(self, problem: Gave) -> Lcp:
        if not isinstance(problem, Lcp):
            raise InputError("this method needs an LCP, and this problem is not one")
        return problem

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        lcp = self.check(problem)

        def solve_free(free: Mask, b: Vector) -> Vector:
            return factorize(principal_part(lcp.raw_M, free))(b)

        return steps_of(lambda x: map(lcp.x_at, exchanges(lcp, lcp.z(x), solve_free)))


def principal_part(M: Operator, chosen: Mask) -> Operator:
    return M[chosen][:, chosen]


def sides_at(lcp: Lcp, z: Vector, w: Vector) -> NDArray[Any]:
    """−1 at the lower bound, 1 at the upper one, and 0 for a free variable, as one Jacobi step would have it."""
    entries = np.abs(lcp.raw_M.diagonal())
    target = z - w / np.where(entries > 0, entries, entries.max() or 1.0)
    return np.where(target <= lcp.lower, -1, np.where(target >= lcp.upper, 1, 0))


def exchanges(lcp: Lcp, z: Vector, solve_free: SolveFree) -> Iterator[Vector]:
    """z after each solve, within the bounds. A solve may be inexact: the next one goes on from it."""
    M, lower, upper = lcp.raw_M, lcp.lower, lcp.upper
    sides, sizes = sides_at(lcp, z, M @ z + lcp.q), abs(M)
    fewest, since_fewest = lcp.n + 1, 0
    while since_fewest <= PATIENCE + SINGLE_EXCHANGES:
        z, free = np.where(sides < 0, lower, np.where(sides > 0, upper, z)), sides == 0
        if free.any():
            z[free] -= solve_free(free, (M @ z + lcp.q)[free])
        yield np.clip(z, lower, upper)

        w, noise = M @ z + lcp.q, NOISE * (sizes @ np.abs(z))
        slack = NOISE * np.abs(z).max()
        right = np.where(z < lower - slack, -1, np.where(z > upper + slack, 1, 0))
        wrong = np.flatnonzero(np.where(free, right != 0, (sides * w > noise) & (lower < upper)))
        # Where wrong guesses only ever leave a bound, as they do for an M-matrix, no cycle is possible.
        is_progress = len(wrong) < fewest or (len(wrong) > 0 and not free[wrong].any() and since_fewest == 0)
        fewest, since_fewest = min(fewest, len(wrong)), 0 if is_progress else since_fewest + 1
        if not len(wrong) and since_fewest > PATIENCE:
            return  # further solves mend no more rounding
        chosen = wrong if since_fewest <= PATIENCE else wrong[-1:]  # Murty's rule ends on any P-matrix
        sides[chosen] = right[chosen]
