"""Generalized Newton methods, which factor a new matrix whenever the signs of x change. D = diag(sign x)."""

from dataclasses import dataclass

import numpy as np

from gavebench.linalg import Factorize, Solve
from gavebench.methods.base import StalledError, Step
from gavebench.methods.registry import register_method
from gavebench.problems import Gave, Matrix, Vector
from gavebench.problems.arrays import diagonal

_REFINEMENTS = 3  # visits to one sign pattern that may still be mending rounding errors


@register_method("gn", label="GN")
class GeneralizedNewton:
    """GN: (A − BD)x⁺ = b, applied as a correction to x."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        correct = _NewtonCorrection(problem.A, problem.B, factorize)
        visits: dict[int, int] = {}

        def step(x: Vector, residual: Vector) -> Vector:
            # The signs of x fix x⁺, so a pattern that keeps coming back is a cycle.
            pattern = hash(np.sign(x).astype(np.int8).tobytes())
            visits[pattern] = visits.get(pattern, 0) + 1
            if visits[pattern] > _REFINEMENTS:
                raise StalledError
            return correct(x, residual)

        return step


@register_method("mgn", label="MGN")
class ModifiedGeneralizedNewton:
    """MGN: (A + I − BD)x⁺ = x + b, applied as a correction to x."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return _NewtonCorrection(problem.shifted(1.0), problem.B, factorize)


@dataclass
class _NewtonCorrection:
    """x − (C − BD)⁻¹r."""

    C: Matrix
    B: Matrix
    factorize: Factorize
    signs: Vector | None = None
    solve: Solve | None = None

    def __call__(self, x: Vector, residual: Vector) -> Vector:
        if self.solve is None or self.signs is None or not np.array_equal(np.sign(x), self.signs):
            self.signs, self.solve = np.sign(x), None  # free the old factor before making the new one
            self.solve = self.factorize(self.C - self.B @ diagonal(self.signs))
        return x - self.solve(residual)
