"""The active-set method with algebraic multigrid, for large symmetric M-matrices. It sees only M and q.

An active set moves by one layer of a mesh a step. So the problem is first solved on the coarse levels, where the
layers are few, and each level starts from the one before.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from gavebench.linalg import Factorize, Solve
from gavebench.linalg.multigrid import Multigrid, coarsen
from gavebench.methods import Limits, register_method
from gavebench.methods.steps import StalledError, Step, steps_of
from gavebench.problems import Gave, Lcp, Matrix, Vector
from gavebench.problems.arrays import Mask
from gavebench.problems.bounded import BoundedLcp
from gavebench.problems.gave import as_lcp
from gavebench.solver.active_set import ActiveSet, exchanges, principal_part
from gavebench.solver.shortcut import solve_compiled

_COARSEST = 300  # unknowns. Below this a factorization is quicker than a cycle
_COMPILED = 3000  # a level this small is solved exactly by the compiled method, if that is available
_COARSE_STEPS, _COARSE_LIMITS = 3, Limits(max_iter=50)  # a coarse level only gives a guess
_NEARLY_RIGHT = 0.01  # a start whose residual is below this share of that at zero needs no coarse levels
_LOOSE, _TIGHT = 0.05, 1e-3  # each solve's tolerance while the free set changes, and once it has settled
_MOST_CYCLES = 40
_STALE_CYCLES = 6  # a solve that takes more shows that the hierarchy no longer fits the free set


@register_method("multilevel", label="Multilevel")
class Multilevel(ActiveSet):
    """The active-set method, started from coarse levels, with multigrid-preconditioned CG for its solves."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        lcp = as_lcp(problem)

        def iterates(x: Vector) -> Iterator[Vector]:
            at_start, at_zero = (np.linalg.norm(lcp.residual(lcp.x_at(lcp.z(start)))) for start in (x, 0 * x))
            z = lcp.z(x) if at_start < _NEARLY_RIGHT * at_zero else _from_coarse_levels(lcp, factorize)
            return map(lcp.x_at, exchanges(lcp, z, _FreeSolver(lcp.M, factorize)))

        return steps_of(iterates)


def _from_coarse_levels(lcp: Lcp, factorize: Factorize) -> Vector:
    """A guess at z. The coarse unknowns are some of the fine ones, and keep their bounds."""
    rest = lcp.rest
    if lcp.n <= _COARSEST or (level := coarsen(lcp.M)) is None:
        return rest
    P, kept, M = level
    lower, upper = ((np.broadcast_to(bound, lcp.n) - rest)[kept] for bound in (lcp.lower, lcp.upper))
    coarse = BoundedLcp(Lcp(M, P.T @ (lcp.M @ rest + lcp.q)), lower, upper)
    steps = _COARSE_STEPS if coarse.n > _COARSEST else _COARSEST
    if coarse.n <= _COMPILED and (
        exact := solve_compiled(coarse.M_operator, coarse.q, (lower, upper), None, _COARSE_LIMITS)
    ):
        return np.clip(rest + P @ exact.z, lcp.lower, lcp.upper)
    *_, z = islice(exchanges(coarse, _from_coarse_levels(coarse, factorize), _FreeSolver(coarse.M, factorize)), steps)
    return np.clip(rest + P @ z, lcp.lower, lcp.upper)


class _FreeSolver:
    """Keeps the hierarchy of an earlier free set for as long as it preconditions well."""

    def __init__(self, M: Matrix, factorize: Factorize) -> None:
        self._M, self._factorize, self._inverse_diagonal = M, factorize, 1 / M.diagonal()
        self._built: tuple[Any, Solve] | None = None
        self._last: Mask | None = None

    def __call__(self, free: Mask, b: Vector) -> Vector:
        if len(b) <= _COARSEST:
            return self._factorize(principal_part(self._M, free))(b)
        if self._built is None:
            self._built = np.flatnonzero(free), Multigrid(sp.csr_array(principal_part(self._M, free)), self._factorize)
        (known, cycle), mask, cycles = self._built, free.astype(float), 0

        def precondition(r: Vector) -> Vector:
            nonlocal cycles
            cycles += 1
            y = self._inverse_diagonal * r
            y[known] = cycle(r[known])
            return y * mask

        shape, padded = self._M.shape, np.zeros(len(free))
        padded[free] = b
        is_settled = self._last is not None and np.array_equal(free, self._last)
        y, failed = cg(
            LinearOperator(shape, lambda v: mask * (self._M @ v), dtype=float),
            padded,
            rtol=_TIGHT if is_settled else _LOOSE,
            maxiter=_MOST_CYCLES,
            M=LinearOperator(shape, precondition, dtype=float),
        )
        if failed and np.array_equal(known, np.flatnonzero(free)):
            raise StalledError
        self._last = free
        usual_cycles = 2 * _STALE_CYCLES if is_settled else _STALE_CYCLES  # a tight solve takes more
        if cycles > usual_cycles:
            self._built = None
        return y[free]
