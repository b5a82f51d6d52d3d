"""Modulus-based splittings of an LCP's M. They iterate on u, where z = (|u| + u)/γ."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.registry import register_method
from gavebench.methods.splitting import Aor, GaussSeidel, Jacobi, Sor
from gavebench.methods.steps import Coordinates, Step
from gavebench.problems import Gave, Lcp, Matrix, Vector
from gavebench.problems.arrays import Operator
from gavebench.problems.gave import as_lcp


@register_method("mj", label="MJ")
@dataclass(frozen=True)
class ModulusJacobi(Jacobi):
    """Modulus-based Jacobi: (Ω + F)u⁺ = Nu + (Ω − M)|u| − γq and z = (|u| + u)/γ, where M = F − N and F = D."""

    gamma: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.gamma > 0:
            raise InputError(f"gamma must be positive, not {self.gamma!r}")

    @classmethod
    def split_matrix(cls, problem: Gave) -> Operator:
        if not isinstance(problem, Lcp):
            raise InputError("a modulus method needs an LCP, and this problem is not one")
        return problem.M_operator

    @classmethod
    def omega_guesses(cls, problem: Gave, parameters: Mapping[str, Any]) -> list[Any]:
        M = cls.split_matrix(problem)
        return super().omega_guesses(Gave(M, M, problem.b), parameters)  # in the units of M, and not of M ± I

    def coordinates(self, problem: Gave) -> Coordinates:
        return _Moduli(problem, self.split_matrix(problem), self.Omega(problem), self.gamma)

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(self.F(self.split_matrix(problem)) + self.Omega(problem))
        return lambda u, residual: u - solve(residual)


@register_method("mgs", label="MGS")
@dataclass(frozen=True)
class ModulusGaussSeidel(GaussSeidel, ModulusJacobi):
    """Modulus-based Gauss–Seidel: (Ω + F)u⁺ = Nu + (Ω − M)|u| − γq and z = (|u| + u)/γ, where M = F − N and F = D − L.

    Bai, 2010.
    """


@register_method("msor", label="MSOR")
@dataclass(frozen=True)
class ModulusSor(Sor, ModulusJacobi):
    """Modulus-based SOR: (Ω + F)u⁺ = Nu + (Ω − M)|u| − γq and z = (|u| + u)/γ, where M = F − N and F = D/α − L.

    Bai, 2010. Texts that write (Ω + D − αL)u⁺ have an Ω that is α times ours.
    """


@register_method("maor", label="MAOR")
@dataclass(frozen=True)
class ModulusAor(Aor, ModulusJacobi):
    """Modulus-based AOR: (Ω + F)u⁺ = Nu + (Ω − M)|u| − γq and z = (|u| + u)/γ, where M = F − N and F = (D − βL)/α."""


@register_method("modulus", label="MM")
@dataclass(frozen=True)
class Modulus(ModulusJacobi):
    """The modulus method: (Ω + F)u⁺ = Nu + (Ω − M)|u| − γq and z = (|u| + u)/γ, where M = F − N and F = M.

    Bai, 2010.
    """

    divides: ClassVar[bool] = False

    def F(self, K: Operator) -> Operator:
        return K


@dataclass(frozen=True)
class _TwoStep(ModulusJacobi):
    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        M, Omega, moduli = self.split_matrix(problem), self.Omega(problem), self.coordinates(problem)
        forward, backward = factorize(self.F(M) + Omega), factorize(self.F(M.T).T + Omega)

        def step(u: Vector, residual: Vector) -> Vector:
            half = u - forward(residual)
            return half - backward(moduli.residual(half))

        return step


@register_method("tmgs", label="TMGS")
@dataclass(frozen=True)
class TwoStepGaussSeidel(GaussSeidel, _TwoStep):
    """Two-step modulus-based Gauss–Seidel: a step of mgs, and then one with U in place of L."""


@register_method("tmsor", label="TMSOR")
@dataclass(frozen=True)
class TwoStepSor(Sor, _TwoStep):
    """Two-step modulus-based SOR: a step of msor, and then one with U in place of L."""


@register_method("tmaor", label="TMAOR")
@dataclass(frozen=True)
class TwoStepAor(Aor, _TwoStep):
    """Two-step modulus-based AOR: a step of maor, and then one with U in place of L."""


class _Moduli(Coordinates):
    def __init__(self, problem: Gave, M: Operator, Omega: Matrix, gamma: float) -> None:
        self.problem, self.M, self.Omega, self.gamma = problem, M, Omega, gamma

    def unknown(self, state: Vector) -> Vector:
        return (np.abs(state) + state) / self.gamma

    def residual(self, state: Vector) -> Vector:
        """(Ω + M)u − (Ω − M)|u| + γq."""
        return self.gamma * (self.M @ self.unknown(state) + self.problem.b) - self.Omega @ (np.abs(state) - state)

    def x(self, state: Vector) -> Vector:
        return as_lcp(self.problem).x_at(self.unknown(state))

    def state_at(self, z: Vector, w: Vector) -> Vector:
        sizes = self.Omega.diagonal()
        return self.gamma * (z - w / np.where(sizes != 0, sizes, 1.0)) / 2
