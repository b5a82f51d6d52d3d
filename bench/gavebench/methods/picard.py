"""Methods that factor A itself once."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import RELAXATIONS, Method
from gavebench.methods.registry import register_method
from gavebench.methods.steps import Step
from gavebench.problems import Gave, Vector


@register_method("picard", label="Picard")
class Picard(Method):
    """Picard: Ax⁺ = B|x| + b."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.A_operator)
        return lambda x, residual: x - solve(residual)


@register_method("dr", label="DR")
@dataclass(frozen=True)
class DouglasRachford(Method):
    """Douglas–Rachford: x⁺ = (1 − γ/2)x + (γ/2)A⁻¹(B|x| + b).

    Chen, Yu and Han, arXiv 2103.09398.
    """

    gamma: float = 1.0

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.A_operator)
        return lambda x, residual: x - self.gamma / 2 * solve(residual)


@register_method("fpi", label="FPI")
@dataclass(frozen=True)
class FixedPoint(Method):
    """Fixed-point iteration: x⁺ = A⁻¹(By + b) and y⁺ = (1 − ω)y + ω|x⁺|, from y⁰ = |x⁰| or else the number y0.

    Ke.
    """

    omega: float
    y0: float | None = None

    def __post_init__(self) -> None:
        if np.ndim(self.omega) != 0:
            raise InputError("omega must be one number for this method")
        if self.y0 is not None and (not isinstance(self.y0, Real) or not np.isfinite(self.y0)):
            raise InputError(f"y0 must be a finite number, not {self.y0!r}")

    @classmethod
    def omega_guesses(cls, problem: Gave, parameters: Mapping[str, Any]) -> list[float]:
        return list(RELAXATIONS)

    def next_x(self, x: Vector, proposed: Vector) -> Vector:
        return proposed

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve, omega = factorize(problem.A_operator), self.omega
        y: Vector | None = None

        def step(x: Vector, residual: Vector) -> Vector:
            nonlocal y
            if y is not None:
                y = (1 - omega) * y + omega * np.abs(x)
            elif self.y0 is not None:
                y = np.full(problem.n, float(self.y0))
            else:
                y = np.abs(x)
            return self.next_x(x, solve(problem.B_operator @ y + problem.b))

        return step


@register_method("sor-like", label="SOR-like")
@dataclass(frozen=True)
class SorLike(FixedPoint):
    """SOR-like: x⁺ = (1 − ω)x + ωA⁻¹(By + b) and y⁺ = (1 − ω)y + ω|x⁺|, from y⁰ = |x⁰| or else the number y0.

    Ke and Ma, Appl. Math. Comput. 311 (2017) 195–202.
    """

    def next_x(self, x: Vector, proposed: Vector) -> Vector:
        return (1 - self.omega) * x + self.omega * proposed
