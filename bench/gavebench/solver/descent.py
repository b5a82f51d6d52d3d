"""Coordinate descent on ½zᵀMz + qᵀz. With a symmetric M and finite bounds it ends at a solution, definite or not."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import ClassVar

import numpy as np

from gavebench.linalg import Factorize, SingularError
from gavebench.methods import Method
from gavebench.methods.projected import projected_sweep
from gavebench.methods.steps import Step, steps_of
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.gave import as_lcp
from gavebench.solver.active_set import pivoting

_SWEEPS, _PIVOTS = 10, 3  # in turn. The sweeps find the active set, and pivoting the last digits
_ENDLESS = 1e150  # a step length that reaches a bound


class ProjectedDescent(Method):
    """Projected Gauss–Seidel, in which a variable with Mᵢᵢ ≤ 0 goes to the bound that lowers the objective."""

    takes_bounds: ClassVar[bool] = True

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return steps_of(lambda x: _iterates(as_lcp(problem), x, factorize))


def _iterates(lcp: Lcp, x: Vector, factorize: Factorize) -> Iterator[Vector]:
    diagonal, z = lcp.M_operator.diagonal(), lcp.z(x)
    sweep = projected_sweep(lcp, np.where(diagonal > 0, 1 / diagonal, _ENDLESS))

    def objective(z: Vector) -> float:
        return float(z @ (lcp.w(z) + lcp.q)) / 2

    while True:
        for _ in range(_SWEEPS):
            yield lcp.x_at(sweep(z))
        with suppress(SingularError):
            for x in islice(pivoting(lcp, lcp.x_at(z), factorize), _PIVOTS):
                yield x
                z = min(z, lcp.z(x), key=objective)
