"""Methods that factor a shifted matrix once. Each step is applied as a correction by r = Ax − B|x| − b."""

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
