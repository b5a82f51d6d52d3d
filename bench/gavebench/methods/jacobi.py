"""The nonlinear Jacobi method, which factors nothing."""

from typing import ClassVar

import numpy as np

from gavebench.linalg import Factorize, SingularError
from gavebench.methods.base import Method
from gavebench.methods.registry import register_method
from gavebench.methods.steps import Step
from gavebench.problems import Gave, Vector
from gavebench.problems.bounded import BoundedLcp


@register_method("jacobi", label="Jacobi")
class NonlinearJacobi(Method):
    """Nonlinear Jacobi: solve equation i for xᵢ alone, for all i at once.

    For an LCP, z⁺ = max(0, z − (Mz + q)/diag M).
    """

    takes_bounds: ClassVar[bool] = True

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        right, left = problem.slopes()
        if not (np.sign(right) * np.sign(left) > 0).all():
            raise SingularError
        if isinstance(problem, BoundedLcp):

            def projected(x: Vector, residual: Vector) -> Vector:
                z = problem.z(x)
                return problem.x_at(np.clip(z - 2 * problem.w(z) / left, problem.lower, problem.upper))

            return projected

        def step(x: Vector, residual: Vector) -> Vector:
            term = x * np.where(x > 0, right, left) - residual
            return term / np.where(term * np.sign(right) > 0, right, left)

        return step
