"""The two methods that Li and Yin compare."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gavebench.linalg import Factorize
from gavebench.methods.registry import register_method
from gavebench.methods.splitting import Shifted
from gavebench.methods.steps import Step
from gavebench.problems import Gave, Matrix, Vector
from gavebench.problems.arrays import bandwidths


@register_method("mn", label="MN")
@dataclass(frozen=True)
class ModifiedNewton(Shifted):
    """Modified Newton-type: (Ω + A)x⁺ = Ωx + B|x| + b.

    Wang, Cao and Chen, 2019.
    """

    factor: ClassVar[float] = 1.0

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        solve = factorize(problem.A_operator + self.Omega(problem))
        # Take (Ω + A)x from each side of the paper's (2.2) and (2.3), and write r = Ax − B|x| − b:
        #   MN:   (Ω + A)(x⁺ − x) = −Ax + B|x| + b      = −r
        #   SSMN: (Ω + A)(x⁺ − x) = −2Ax + 2(B|x| + b)  = −2r
        # So x⁺ = x − factor·(Ω + A)⁻¹r, and one residual serves both the stopping test and the step.
        return lambda x, residual: x - self.factor * solve(residual)

    def correction(self, problem: Gave) -> tuple[float, float | Vector] | None:
        if self._shift_name() == "identity" and np.ndim(self.omega) == 0:
            return self.factor, self.omega
        Omega = self.Omega(problem).sorted_indices()
        return None if any(bandwidths(Omega)) else (self.factor, Omega.diagonal())


@register_method("ssmn", label="SSMN")
@dataclass(frozen=True)
class ShiftSplitting(ModifiedNewton):
    """Shift-splitting modified Newton-type: (Ω + A)x⁺ = (Ω − A)x + 2(B|x| + b).

    Li and Yin, arXiv 2103.09452.
    """

    factor: ClassVar[float] = 2.0

    def theory_shift(self, problem: Gave) -> Matrix:
        return self.Omega(problem)
