"""Fixed-point methods that factor at most once. r is the residual Ax − B|x| − b."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize, SingularError
from gavebench.methods.base import Step
from gavebench.methods.registry import register_method
from gavebench.problems import Gave, Vector


@register_method("mn", label="MN")
@dataclass(frozen=True)
class ModifiedNewton:
    """MN (Wang, Cao and Chen): (Ω + A)x⁺ = Ωx + B|x| + b, applied as a correction to x."""

    omega: Any

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - solve(residual)


@register_method("ssmn", label="SSMN")
@dataclass(frozen=True)
class ShiftSplitting:
    """SSMN (Li and Yin): (Ω + A)x⁺ = (Ω − A)x + 2(B|x| + b), applied as a correction to x."""

    omega: Any

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.shifted(self.omega))
        return lambda x, residual: x - 2 * solve(residual)


@register_method("picard", label="Picard")
class Picard:
    """Ax⁺ = B|x| + b, applied as a correction to x."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.A)
        return lambda x, residual: x - solve(residual)


@register_method("sor-like", label="SOR-like")
@dataclass(frozen=True)
class SorLike:
    """x⁺ = (1 − ω)x + ωA⁻¹(By + b) and y⁺ = (1 − ω)y + ω|x⁺|, from y⁰ = |x⁰|."""

    omega: float

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        if np.ndim(self.omega) != 0:
            raise InputError("omega must be one number for the SOR-like method")
        solve, omega = factorize(problem.A), self.omega
        y: Vector | None = None

        def step(x: Vector, residual: Vector) -> Vector:
            nonlocal y
            y = np.abs(x) if y is None else (1 - omega) * y + omega * np.abs(x)
            return (1 - omega) * x + omega * solve(problem.B @ y + problem.b)

        return step


@register_method("jacobi", label="Jacobi")
class Jacobi:
    """Solve equation i for xᵢ alone, for all i at once. For an LCP, z⁺ = max(0, z − (Mz + q)/diag M)."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        # The slope of equation i in xᵢ, on either side of zero.
        right, left = (2 * matrix.diagonal() for matrix in problem.horizontal())
        if not (np.sign(right) * np.sign(left) > 0).all():
            raise SingularError

        def step(x: Vector, residual: Vector) -> Vector:
            term = x * np.where(x > 0, right, left) - residual
            return term / np.where(term * np.sign(right) > 0, right, left)

        return step
