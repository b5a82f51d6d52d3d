"""The Lemke–Howson method, for the LCP of a bimatrix game: M = [0 A; Bᵀ 0] with A, B ≥ 0 and q < 0."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods import Method, register_method
from gavebench.methods.steps import Step, steps_of
from gavebench.parameters.tolerances import TOLERATED_NOISE
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import Mask
from gavebench.problems.bounded import BoundedLcp
from gavebench.solver.lemke import least_ratio

_LARGEST = 4000  # the tableaus are dense
_ZERO = 1e-12  # of the largest weight
_SAME_SOLUTION = 1e-4  # a refinement that moves z further has found another point
_PATH_LENGTHS = (2, 20, 500)  # pivots for each unknown. Some starting label nearly always has a short path


@register_method("lemke-howson", label="Lemke–Howson")
class LemkeHowson(Method):
    """Lemke–Howson: complementary pivoting on the two players' best responses. A step follows one starting label's
    path.
    """

    def check(self, problem: Gave) -> None:
        if first_player(problem) is None:
            raise InputError("this method needs a game's LCP: M = [0 A; Bᵀ 0] with A, B ≥ 0, and q < 0")

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        first = first_player(problem)
        assert first is not None and isinstance(problem, Lcp)
        return steps_of(lambda _: map(problem.x_at, _equilibria(problem, first)))


def first_player(problem: Gave) -> Mask | None:
    """That player's unknowns, in whatever order they stand. None if the problem is no game."""
    if not isinstance(problem, Lcp) or isinstance(problem, BoundedLcp) or problem.n > _LARGEST:
        return None
    if problem.M_operator.diagonal().any() or (problem.q >= 0).any() or problem.M_operator.min() < 0:
        return None
    links, first, second = problem.M + problem.M.T, np.arange(problem.n) == 0, np.zeros(problem.n, bool)
    while not (first | second).all():
        known = first.sum() + second.sum()
        second |= links @ first > 0
        first |= links @ second > 0
        if first.sum() + second.sum() == known:  # a part of its own
            first[(first | second).argmin()] = True
    is_split = not (links @ first)[first].any() and not (links @ second)[second].any()
    return first if is_split and second.any() else None


def _equilibria(lcp: Lcp, first: Mask) -> Iterator[Vector]:
    costs, n = lcp.M.toarray() / -lcp.q[:, None], lcp.n
    # Each player's payoffs, between 1 and 2: the same best responses, on polytopes that are bounded.
    payoffs = np.zeros((n, n))
    for own in (first, ~first):
        block = costs[np.ix_(own, ~own)]
        payoffs[np.ix_(own, ~own)] = 2 - (block - block.min()) / (np.ptp(block) or 1.0)
    z = np.zeros(n)
    for length in _PATH_LENGTHS:
        for label in range(n):
            if (weights := _follow(payoffs, first, label, length * n)) is not None:
                z = _scaled(costs, first, weights)
            yield z


def _follow(payoffs: Vector, first: Mask, label: int, most_pivots: int) -> Vector | None:
    """Pivot in s + Py = e from y = 0. The last column breaks ties, so a degenerate game cannot cycle."""
    n = len(payoffs)
    players = np.flatnonzero(first), np.flatnonzero(~first)
    whole = np.c_[np.eye(n), payoffs, np.ones(n), np.random.default_rng(label).uniform(1, 2, n)]
    tableaus, bases = [whole[rows] for rows in players], [rows.copy() for rows in players]
    entering, side = n + label, int(first[label])  # variable i is sᵢ, and n + i is yᵢ
    for _ in range(most_pivots):
        tableau, basis = tableaus[side], bases[side]
        rates = tableau[:, entering].copy()
        if (row := least_ratio(tableau[:, -2], tableau[:, -1], rates, basis % n == label)) is None:
            return None
        pivot_row = tableau[row] / rates[row]
        tableau -= np.outer(rates, pivot_row)
        tableau[row] = pivot_row
        leaving, basis[row] = basis[row], entering
        if leaving % n == label:
            values = np.zeros(2 * n)
            for basis, tableau in zip(bases, tableaus, strict=True):
                values[basis] = tableau[:, -2]
            return np.maximum(values[n:], 0)
        entering, side = (leaving + n) % (2 * n), 1 - side
    return None


def _scaled(costs: Vector, first: Mask, weights: Vector) -> Vector:
    """z from the mixed strategies: each is scaled until the other player's least cost is 1."""
    z = weights.copy()
    for own in (first, ~first):
        z[own] /= (costs @ weights)[~own].min() or np.inf
    support = z > _ZERO * z.max()
    with suppress(np.linalg.LinAlgError):  # the tableau has gathered rounding errors, which one solve removes
        refined = np.zeros(len(z))
        refined[support] = np.linalg.solve(costs[np.ix_(support, support)], np.ones(support.sum()))
        if np.allclose(refined, z, rtol=_SAME_SOLUTION, atol=TOLERATED_NOISE * z.max()):
            return np.maximum(refined, 0)
    return z
