"""Methods that factor a shifted matrix once. Each step is applied as a correction by r = Ax − B|x| − b."""

from dataclasses import dataclass
from typing import ClassVar

from gavebench.linalg import Factorize
from gavebench.methods.base import Step
from gavebench.methods.registry import register_method
from gavebench.methods.splitting import Shifted
from gavebench.problems import Gave, Vector


@register_method("mn", label="MN")
@dataclass(frozen=True)
class ModifiedNewton(Shifted):
    """(Ω + A)x⁺ = Ωx + B|x| + b (Wang, Cao and Chen)."""

    correction: ClassVar[float] = 1.0

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.raw_A + self.Omega(problem.raw_A))
        return lambda x, residual: x - self.correction * solve(residual)


@register_method("ssmn", label="SSMN")
@dataclass(frozen=True)
class ShiftSplitting(ModifiedNewton):
    """(Ω + A)x⁺ = (Ω − A)x + 2(B|x| + b) (Li and Yin)."""

    correction: ClassVar[float] = 2.0


@register_method("hss-like", label="HSS-like")
@dataclass(frozen=True)
class HssLike(Shifted):
    """(Ω + H)y = (Ω − G)x + B|x| + b, then (Ω + G)x⁺ = (Ω − H)y + B|y| + b, with H, G = (A ± Aᵀ)/2."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        A = problem.raw_A
        symmetric, skew = (factorize((A + sign * A.T) / 2 + self.Omega(A)) for sign in (1, -1))

        def step(x: Vector, residual: Vector) -> Vector:
            y = x - symmetric(residual)
            return y - skew(problem.residual(y))

        return step
