"""Block principal pivoting: guess which variables rest on a bound, solve for the others, and correct the guess."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gavebench.linalg import Factorize
from gavebench.methods import Method, register_method
from gavebench.methods.steps import Step, steps_of
from gavebench.parameters.auto import BLOCK_EXCHANGES, SINGLE_EXCHANGES
from gavebench.parameters.tolerances import NOISE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import Mask, Operator
from gavebench.problems.gave import as_lcp
from gavebench.problems.rounding import exact_product, norm

SolveFree: TypeAlias = Callable[[Mask, Vector], Vector]
"""From the free variables and a right-hand side to their part of M's inverse, applied to it."""
_ROUNDING_SHARE = 0.05  # of the noise: about two rounding errors
_FEW_UNKNOWNS = 200
_REFINEMENT_RATE = 0.7  # of a correction over the one before. Above it, refinement gains no more digits


@register_method("active-set", label="Active set")
class ActiveSet(Method):
    """Block principal pivoting: solve (Mz + q)ᵢ = 0 for the free zᵢ, then exchange every variable on the wrong side
    (Júdice and Pires).
    """

    takes_bounds: ClassVar[bool] = True

    def check(self, problem: Gave) -> None:
        as_lcp(problem)

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return steps_of(lambda x: pivoting(as_lcp(problem), x, factorize))


class QuickActiveSet(ActiveSet):
    """For `auto`. Single exchanges seldom finish a large sparse problem, so it leaves that to the next method."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        lcp = as_lcp(problem)
        is_large = lcp.n > _FEW_UNKNOWNS and not isinstance(lcp.M_operator, np.ndarray)
        return steps_of(lambda x: pivoting(lcp, x, factorize, 0 if is_large else SINGLE_EXCHANGES))


def pivoting(lcp: Lcp, x: Vector, factorize: Factorize, singles: int = SINGLE_EXCHANGES) -> Iterator[Vector]:
    def solve_free(free: Mask, b: Vector) -> Vector:
        return factorize(principal_part(lcp.M_operator, free))(b)

    return map(lcp.x_at, exchanges(lcp, lcp.z(x), solve_free, singles))


def principal_part(M: Operator, chosen: Mask) -> Operator:
    return M[chosen][:, chosen]


def active_set_at(lcp: Lcp, z: Vector, w: Vector) -> NDArray[Any]:
    """−1 at the lower bound, 1 at the upper one, and 0 for a free variable, as one Jacobi step would have it."""
    entries = np.abs(lcp.M_operator.diagonal())
    target = z - w / np.where(entries > 0, entries, entries.max() or 1.0)
    return np.select([target <= lcp.lower, target >= lcp.upper], [-1, 1], default=0)


def exchanges(lcp: Lcp, z: Vector, solve_free: SolveFree, singles: int = SINGLE_EXCHANGES) -> Iterator[Vector]:
    """z after each solve, within the bounds. A solve may be inexact: the next one goes on from it."""
    lower, upper, entries = lcp.lower, lcp.upper, np.abs(lcp.M_operator.diagonal())
    w = lcp.w(z)
    active_set, noise = active_set_at(lcp, z, w), np.zeros(lcp.n)
    fewest, since_fewest, refinements, last_change = lcp.n + 1, 0, 0, np.inf
    while since_fewest <= BLOCK_EXCHANGES + singles or 0 < refinements < SINGLE_EXCHANGES:
        z, free = np.select([active_set < 0, active_set > 0], [lower, upper], default=z), active_set == 0
        if refinements > 1 and free.any() and (np.abs(w) <= noise)[free].all():
            # In a stiff problem, the rounding of w is what keeps z wrong.
            change = solve_free(free, exact_product(lcp.M, z, lcp.q)[free])
            if not 0 < norm(change) < _REFINEMENT_RATE * last_change:
                return
            z[free] -= change
            last_change = norm(change)
        elif refinements > BLOCK_EXCHANGES + 1:
            return  # further solves gain no more digits
        elif free.any():
            w = lcp.w(z)
            # The rounding of a huge row would keep an inexact solve from the small ones.
            w[np.abs(w) <= _ROUNDING_SHARE * noise] = 0
            z[free] -= solve_free(free, w[free])
        w, noise = lcp.w(z), NOISE * (lcp.abs_matrix @ np.abs(z))
        inside = np.clip(z, lower, upper)
        yield inside

        is_outside = (np.abs(z - inside) * entries > noise) | ((z != inside) & (entries == 0))
        right = np.where(is_outside, np.sign(z - inside), 0)
        wrong = np.flatnonzero(np.where(free, is_outside, (active_set * w > noise) & (lower < upper)))
        # Where wrong guesses only ever leave a bound, as they do for an M-matrix, no cycle is possible.
        is_progress = len(wrong) < fewest or (len(wrong) > 0 and not free[wrong].any() and since_fewest == 0)
        fewest = min(fewest, len(wrong))
        since_fewest = 0 if is_progress else since_fewest + 1
        refinements, last_change = (0, np.inf) if len(wrong) else (refinements + 1, last_change)
        chosen = wrong if since_fewest <= BLOCK_EXCHANGES else wrong[-1:]  # Murty's rule ends on any P-matrix
        active_set[chosen] = right[chosen]
