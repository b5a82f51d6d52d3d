"""Projected relaxation for an LCP, with or without bounds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.linalg.compiling import has_kernels
from gavebench.methods.base import Method
from gavebench.methods.registry import register_method
from gavebench.methods.row_by_row import SECONDS_A_ROW
from gavebench.methods.steps import Step
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.arrays import Operator
from gavebench.problems.gave import as_lcp


@register_method("psor", label="PSOR")
@dataclass(frozen=True)
class ProjectedSor(Method):
    """Projected SOR: for i = 1 … n in turn, zᵢ ← clip(zᵢ − α(Mz + q)ᵢ/Mᵢᵢ). It needs Mᵢᵢ > 0."""

    alpha: float = 1.0
    takes_bounds: ClassVar[bool] = True

    @classmethod
    def split_matrix(cls, problem: Gave) -> Operator:
        return as_lcp(problem).M_operator

    def check(self, problem: Gave) -> None:
        if (faulty := as_lcp(problem).M_operator.diagonal() <= 0).any():
            raise InputError(f"this method needs Mᵢᵢ > 0 in every row, and row {faulty.argmax() + 1} fails that")

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        lcp = as_lcp(problem)
        sweep = projected_sweep(lcp, self.alpha / lcp.M_operator.diagonal())
        return lambda x, residual: lcp.x_at(sweep(lcp.z(x)))


@register_method("pgs", label="PGS")
@dataclass(frozen=True)
class ProjectedGaussSeidel(ProjectedSor):
    """Projected Gauss–Seidel: for i = 1 … n in turn, zᵢ ← clip(zᵢ − (Mz + q)ᵢ/Mᵢᵢ). It needs Mᵢᵢ > 0."""

    alpha: float = field(default=1.0, init=False)


def projected_sweep(lcp: Lcp, step_lengths: Vector) -> Callable[[Vector], Vector]:
    """A function that overwrites z by one sweep over the rows, and returns it."""
    M, q = lcp.M, lcp.q
    lower, upper = np.full(lcp.n, lcp.lower), np.full(lcp.n, lcp.upper)
    compiled_rows = None

    def sweep(z: Vector) -> Vector:
        nonlocal compiled_rows
        if has_kernels("row_loops", SECONDS_A_ROW * lcp.n):
            from gavebench.linalg.kernels import compressed
            from gavebench.linalg.kernels.row_loops import project

            compiled_rows = compiled_rows or compressed(M)
            project(compiled_rows, q, step_lengths, lower, upper, z)
            return z
        for i in range(lcp.n):
            row = slice(M.indptr[i], M.indptr[i + 1])
            w = M.data[row] @ z[M.indices[row]] + q[i]
            z[i] = min(max(z[i] - step_lengths[i] * w, lower[i]), upper[i])
        return z

    return sweep
