"""Methods that factor A itself once."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import Step
from gavebench.methods.registry import register_method
from gavebench.problems import Gave, Vector


@register_method("picard", label="Picard")
class Picard:
    """Ax⁺ = B|x| + b."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.raw_A)
        return lambda x, residual: x - solve(residual)


@register_method("dr", label="DR")
@dataclass(frozen=True)
class DouglasRachford:
    """x⁺ = (1 − γ/2)x + (γ/2)A⁻¹(B|x| + b) (Douglas–Rachford)."""

    gamma: float = 1.0

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.raw_A)
        return lambda x, residual: x - self.gamma / 2 * solve(residual)


@register_method("fpi", label="FPI")
@dataclass(frozen=True)
class FixedPoint:
    """x⁺ = A⁻¹(By + b) and y⁺ = (1 − ω)y + ω|x⁺|, from y⁰ = |x⁰|."""

    omega: float
    omega_relaxes: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if np.ndim(self.omega) != 0:
            raise InputError("omega must be one number for this method")

    def next_x(self, x: Vector, proposed: Vector) -> Vector:
        return proposed

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve, omega = factorize(problem.raw_A), self.omega
        y: Vector | None = None

        def step(x: Vector, residual: Vector) -> Vector:
            nonlocal y
            y = np.abs(x) if y is None else (1 - omega) * y + omega * np.abs(x)
            return self.next_x(x, solve(problem.raw_B @ y + problem.b))

        return step


@register_method("sor-like", label="SOR-like")
@dataclass(frozen=True)
class SorLike(FixedPoint):
    """x⁺ = (1 − ω)x + ωA⁻¹(By + b) and y⁺ = (1 − ω)y + ω|x⁺|, from y⁰ = |x⁰|."""

    def next_x(self, x: Vector, proposed: Vector) -> Vector:
        return (1 - self.omega) * x + self.omega * proposed
