"""Mangasarian's concave minimisation, by a linear program a step."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import Method
from gavebench.methods.loop import seconds_left
from gavebench.methods.registry import register_method
from gavebench.methods.steps import StalledError, Step
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import diagonal, identity

_LARGEST_COST = 1e12  # HiGHS takes a much larger one for infinite


@register_method("successive-lp", label="SLP")
@dataclass(frozen=True)
class SuccessiveLp(Method):
    """Successive linear programming: (x⁺, t, s) minimises ε(eᵀt − sign(x)ᵀx⁺) + eᵀs, with −s ≤ Ax⁺ − Bt − b ≤ s and −t
    ≤ x⁺ ≤ t.

    Mangasarian, Comput. Optim. Appl. 36 (2007) 43–53.
    """

    epsilon: float = 1e-3

    def __post_init__(self) -> None:
        if not self.epsilon > 0:
            raise InputError(f"epsilon must be positive, not {self.epsilon!r}")

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        from scipy.optimize import linprog

        # The same program in half the rows: x⁺ = p − m, t = p + m and s = over + under, all four at least 0.
        n, A, B = problem.n, problem.A, problem.B
        # HiGHS's tolerances are absolute, so it gets each row, and then the unknowns, in units near 1.
        rows = _power_of_two(problem.abs_matrix @ np.ones(n) / np.maximum((problem.abs_matrix != 0) @ np.ones(n), 1))
        unit = _power_of_two(np.abs(problem.b / rows).max())
        equations = sp.hstack(
            [diagonal(1 / rows) @ sp.hstack([A - B, -A - B]), -identity(n), identity(n)], format="csc"
        )
        penalties = np.minimum(rows / self.epsilon, _LARGEST_COST)
        seen: set[bytes] = set()
        last: Vector | None = None

        def step(x: Vector, residual: Vector) -> Vector:
            nonlocal last
            s = np.sign(x)
            if (pattern := s.astype(np.int8).tobytes()) in seen:
                if last is None:
                    raise StalledError
                repeated, last = last, None  # once more, so that the test on the step sees the fixed point
                return repeated
            seen.add(pattern)
            costs, options = np.r_[1 - s, 1 + s, penalties, penalties], {"time_limit": seconds_left()}
            found = linprog(costs, A_eq=equations, b_eq=problem.b / rows / unit, options=options)
            if not found.success:
                raise StalledError
            last = unit * (found.x[:n] - found.x[n : 2 * n])
            return last

        return step


def _power_of_two(size: Any) -> Any:
    """Near `size`, or 1 for zero. Dividing by it changes no digit."""
    return np.ldexp(1.0, np.frexp(size)[1])
