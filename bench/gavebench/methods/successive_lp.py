"""Mangasarian's concave minimisation, by a linear program a step."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import StalledError, Step
from gavebench.methods.registry import register_method
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import identity


@register_method("successive-lp", label="SLP")
@dataclass(frozen=True)
class SuccessiveLp:
    """(x⁺, t, s) minimises ε(eᵀt − sign(x)ᵀx⁺) + eᵀs, with −s ≤ Ax⁺ − Bt − b ≤ s and −t ≤ x⁺ ≤ t."""

    epsilon: float = 1e-3

    def __post_init__(self) -> None:
        if not self.epsilon > 0:
            raise InputError(f"epsilon must be positive, not {self.epsilon!r}")

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        from scipy.optimize import linprog

        # The same program in half the rows: x⁺ = p − m, t = p + m and s = over + under, all four at least 0.
        n, A, B = problem.n, problem.A, problem.B
        equations = sp.hstack([A - B, -A - B, -identity(n), identity(n)], format="csc")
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
            found = linprog(np.r_[1 - s, 1 + s, np.full(2 * n, 1 / self.epsilon)], A_eq=equations, b_eq=problem.b)
            if not found.success:
                raise StalledError
            last = found.x[:n] - found.x[n : 2 * n]
            return last

        return step
