"""Newton-based splittings of A: (Ω + F)x⁺ = (Ω + N)x + B|x| + b, applied as a correction to x."""

from dataclasses import dataclass

from gavebench.linalg import Factorize
from gavebench.methods.registry import register_method
from gavebench.methods.splitting import Aor, GaussSeidel, Jacobi, Sor
from gavebench.methods.steps import Step
from gavebench.problems import Gave


@register_method("nj", label="NJ")
@dataclass(frozen=True)
class NewtonJacobi(Jacobi):
    """Newton-based Jacobi: (Ω + F)x⁺ = (Ω + N)x + B|x| + b, where A = F − N and F = D."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(self.F(problem.A_operator) + self.Omega(problem))
        return lambda x, residual: x - solve(residual)


@register_method("ngs", label="NGS")
@dataclass(frozen=True)
class NewtonGaussSeidel(GaussSeidel, NewtonJacobi):
    """Newton-based Gauss–Seidel: (Ω + F)x⁺ = (Ω + N)x + B|x| + b, where A = F − N and F = D − L.

    Zhou, Wu and Li, J. Comput. Appl. Math. 394 (2021) 113578.
    """


@register_method("nsor", label="NSOR")
@dataclass(frozen=True)
class NewtonSor(Sor, NewtonJacobi):
    """Newton-based SOR: (Ω + F)x⁺ = (Ω + N)x + B|x| + b, where A = F − N and F = D/α − L.

    Zhou, Wu and Li, J. Comput. Appl. Math. 394 (2021) 113578.
    """


@register_method("naor", label="NAOR")
@dataclass(frozen=True)
class NewtonAor(Aor, NewtonJacobi):
    """Newton-based AOR: (Ω + F)x⁺ = (Ω + N)x + B|x| + b, where A = F − N and F = (D − βL)/α.

    Zhou, Wu and Li, J. Comput. Appl. Math. 394 (2021) 113578.
    """
