"""The nonlinear Jacobi method, which factors nothing."""

import numpy as np

from gavebench.linalg import Factorize, SingularError
from gavebench.methods.base import Step
from gavebench.methods.registry import register_method
from gavebench.problems import Gave, Vector


@register_method("jacobi", label="Jacobi")
class NonlinearJacobi:
    """Solve equation i for xᵢ alone, for all i at once. For an LCP, z⁺ = max(0, z − (Mz + q)/diag M)."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        right, left = problem.slopes()
        if not (np.sign(right) * np.sign(left) > 0).all():
            raise SingularError

        def step(x: Vector, residual: Vector) -> Vector:
            term = x * np.where(x > 0, right, left) - residual
            return term / np.where(term * np.sign(right) > 0, right, left)

        return step
