"""Lemke's complementary pivoting, on a sparse basis. It needs no monotonicity, but takes a step a pivot."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from gavebench.linalg import Factorize, Solve
from gavebench.methods import register_method
from gavebench.problems import Vector
from gavebench.solver.horizontal import Horizontal
from gavebench.solver.robust import Pairs, RobustMethod

_PATHS = 5  # covering vectors tried: all ones, then seeded random ones
_PIVOTS_PER_UNKNOWN = 20  # a path that ends mostly does so within a few
_REFACTOR_EVERY = 30  # pivots, each of which adds to the cost and the rounding of a solve
_SMALLEST_PIVOT = 1e-10  # of the column's largest entry. A smaller one may be rounding
_TIE = 1e-11  # of the largest value: ratios that differ by less are equal


@register_method("lemke", label="Lemke")
class Lemke(RobustMethod):
    """Lemke's method: follow Pw − Qz − t·Pd = b from a large t down to 0. It ignores a warm start."""

    def iterates(self, form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs:
        random = np.random.default_rng(0)
        for path in range(_PATHS):
            covering = 10 ** random.uniform(-1, 1, form.n) if path else np.ones(form.n)
            yield from _follow(form, covering, form.P @ random.uniform(1, 2, form.n), factorize)


def _follow(form: Horizontal, covering: Vector, perturbation: Vector, factorize: Factorize) -> Pairs:
    """One path. Ties are broken as if b were b + δ·perturbation for a tiny δ, so it cannot cycle."""
    n = form.n
    columns = sp.hstack([form.P, -form.Q, sp.csr_array(-(form.P @ covering)[:, None])], format="csc")
    basis, entering = np.arange(n), 2 * n  # variable i is wᵢ, n + i is zᵢ, and 2n is t
    for pivot in range(100 + _PIVOTS_PER_UNKNOWN * n):
        if pivot % _REFACTOR_EVERY == 0:
            solve = factorize(columns[:, basis])
            values, tie_breakers = solve(form.b), solve(perturbation)
        rates = solve(columns[:, [entering]].toarray().ravel())
        if pivot == 0:
            row = least_ratio(values, tie_breakers, covering, preferred=basis < 0)
        else:
            row = least_ratio(values, tie_breakers, rates, preferred=basis == 2 * n)
        if row is None:
            return  # the path ends in a ray
        leaving, basis[row] = basis[row], entering
        values, tie_breakers = _exchange(values, rates, row), _exchange(tie_breakers, rates, row)
        solve = _updated(solve, rates, row)

        variables = np.zeros(2 * n + 1)
        variables[basis] = values
        if leaving == 2 * n or variables[2 * n] <= 0:
            yield form.polish(variables[:n], variables[n:-1], factorize)
            return
        yield variables[:n], variables[n:-1]
        entering = (leaving + n) % (2 * n)


def least_ratio(values: Vector, tie_breakers: Vector, rates: Vector, preferred: NDArray[np.bool]) -> int | None:
    rows = np.flatnonzero(rates > _SMALLEST_PIVOT * np.abs(rates).max())
    if rows.size == 0 or not np.isfinite(values).all():
        return None
    reach = ((values[rows] + _TIE * np.abs(values).max()) / rates[rows]).min()
    tied = rows[values[rows] / rates[rows] <= reach]
    if preferred[tied].any():
        return int(tied[preferred[tied].argmax()])
    return int(tied[(tie_breakers[tied] / rates[tied]).argmin()])


def _exchange(vector: Vector, rates: Vector, row: int) -> Vector:
    """A vector's coordinates after the column with coordinates `rates` has replaced basis column `row`."""
    amount = vector[row] / rates[row]
    exchanged = vector - amount * rates
    exchanged[row] = amount
    return exchanged


def _updated(solve: Solve, rates: Vector, row: int) -> Solve:
    return lambda b: _exchange(solve(b), rates, row)
