"""Methods on the splitting A = H + G into its symmetric and skew parts, H, G = (A ± Aᵀ)/2."""

from dataclasses import dataclass

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize, Solve
from gavebench.methods.registry import register_method
from gavebench.methods.splitting import Shifted
from gavebench.methods.steps import Counts, Step
from gavebench.problems import Gave, Vector
from gavebench.problems.rounding import norm


@dataclass(frozen=True)
class _Hss(Shifted):
    def half_solves(self, problem: Gave, factorize: Factorize) -> tuple[Solve, Solve]:
        """With Ω + H and with Ω + G."""
        A, Omega = problem.A_operator, self.Omega(problem)
        return factorize((A + A.T) / 2 + Omega), factorize((A - A.T) / 2 + Omega)


@register_method("hss-like", label="HSS-like")
@dataclass(frozen=True)
class HssLike(_Hss):
    """HSS-like: (Ω + H)y = (Ω − G)x + B|x| + b, then (Ω + G)x⁺ = (Ω − H)y + B|y| + b, with H, G = (A ± Aᵀ)/2.

    Zhu and Qi.
    """

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        symmetric, skew = self.half_solves(problem, factorize)

        def step(x: Vector, residual: Vector) -> Vector:
            y = x - symmetric(residual)
            return y - skew(problem.residual(y))

        return step


@register_method("picard-hss", label="Picard-HSS")
@dataclass(frozen=True)
class PicardHss(_Hss):
    """Picard–HSS: x⁺ = x + s. From s = 0, (Ω + H)t = (Ω − G)s − r and (Ω + G)s = (Ω − H)t − r repeat until ‖r + As‖ ≤
    η‖r‖.

    Salkuyeh, Optim. Lett. 8 (2014) 2191–2202.
    """

    eta: float = 0.1
    inner_limit: int = 100

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.eta < 1:
            raise InputError(f"eta must be at least 0 and below 1, not {self.eta!r}")
        if isinstance(self.inner_limit, str) or not self.inner_limit >= 1 or self.inner_limit % 1:
            raise InputError(f"inner_limit must be a positive whole number, not {self.inner_limit!r}")

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        A, (symmetric, skew) = problem.A_operator, self.half_solves(problem, factorize)

        def step(x: Vector, residual: Vector) -> tuple[Vector, Counts]:
            c = -residual
            s, left, enough, inner = np.zeros(problem.n), c, self.eta * norm(c), 0
            while inner < self.inner_limit and norm(left) > enough:
                t = s + symmetric(left)
                s = t + skew(c - A @ t)
                left = c - A @ s
                inner += 1
            return x + s, {"inner": inner}

        return step
