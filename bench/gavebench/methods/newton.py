"""Generalized Newton methods, which factor a new matrix whenever the signs of x change. S = diag(sign x)."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from gavebench.linalg import Factorize, Solve
from gavebench.methods.base import Method
from gavebench.methods.registry import register_method
from gavebench.methods.steps import StalledError, Step
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import Operator, identity, minus_scaled_columns

_REFINEMENTS = 3  # visits to one sign pattern that may still be mending rounding errors


@register_method("gn", label="GN")
class GeneralizedNewton(Method):
    """Generalized Newton: (A − BS)x⁺ = b, with S = diag(sign x).

    Mangasarian, Optim. Lett. 3 (2009) 101–108.
    """

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        jacobian, cycles = _Jacobian(problem.A_operator, problem.B_operator, factorize), Cycles()
        return lambda x, residual: jacobian.advance(cycles.visit(np.sign(x)), problem.b, x, residual)


@register_method("mgn", label="MGN")
class ModifiedGeneralizedNewton(Method):
    """Modified generalized Newton: (A + I − BS)x⁺ = x + b, with S = diag(sign x)."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        jacobian = _Jacobian(problem.A_operator + identity(problem.n), problem.B_operator, factorize)
        return lambda x, residual: x - jacobian.at(np.sign(x))(residual)


@register_method("rgn", label="RGN")
@dataclass(frozen=True)
class RelaxedGeneralizedNewton(Method):
    """Relaxed generalized Newton: (A − θBS)x⁺ = (1 − θ)B|x| + b, with S = diag(sign x).

    Cao, Shi and Zhu, AIMS Math. 6 (2021) 1258–1275.
    """

    theta: float = 1.0

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        jacobian = _Jacobian(problem.A_operator, problem.B_operator, factorize)

        def step(x: Vector, residual: Vector) -> Vector:
            right_side = (1 - self.theta) * (problem.B_operator @ np.abs(x)) + problem.b
            return jacobian.advance(self.theta * np.sign(x), right_side, x, residual)

        return step


@register_method("traub", label="Traub")
class Traub(Method):
    """Generalized Traub: y = J⁻¹b and x⁺ = y − J⁻¹(Ay − B|y| − b), with J = A − B diag(sign x)."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        jacobian, cycles = _Jacobian(problem.A_operator, problem.B_operator, factorize), Cycles()

        def step(x: Vector, residual: Vector) -> Vector:
            solve = jacobian.at(cycles.visit(np.sign(x)))
            y = solve(problem.b)
            return y - solve(problem.residual(y))

        return step


class Cycles:
    """Where the signs alone fix the next iterate, a pattern that keeps coming back is a cycle."""

    def __init__(self) -> None:
        self._visits: Counter[int] = Counter()

    def visit(self, signs: Vector) -> Vector:
        pattern = hash(signs.astype(np.int8).tobytes())
        self._visits[pattern] += 1
        if self._visits[pattern] > _REFINEMENTS:
            raise StalledError
        return signs


class _Jacobian:
    """Solves with C − B diag(s), and factors only when s changes."""

    def __init__(self, C: Operator, B: Operator, factorize: Factorize) -> None:
        self._C, self._B, self._factorize = C, B, factorize
        self._last: tuple[Vector, Solve] | None = None

    def _is_factored(self, s: Vector) -> bool:
        return self._last is not None and np.array_equal(s, self._last[0])

    def at(self, s: Vector) -> Solve:
        if self._last is None or not self._is_factored(s):
            self._last = None  # free the old factor before making the new one
            self._last = s, self._factorize(minus_scaled_columns(self._C, self._B, s))
        return self._last[1]

    def advance(self, s: Vector, right_side: Vector, x: Vector, residual: Vector) -> Vector:
        """A correction to x mends rounding errors, but leaves noise of either sign where x⁺ should be exactly 0.

        So it is used only once the signs have settled.
        """
        if self._is_factored(s):
            return x - self.at(s)(residual)
        return self.at(s)(right_side)
