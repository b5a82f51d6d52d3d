"""Methods that take the equations in turn, each with the newest values of the other unknowns."""

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize, SingularError
from gavebench.linalg.compiling import has_kernels
from gavebench.methods.base import Method
from gavebench.methods.registry import register_method
from gavebench.methods.steps import Step
from gavebench.problems import Gave, Vector

SECONDS_A_ROW = 6e-6  # in Python


@register_method("ggs", label="GGS")
class GeneralizedGaussSeidel(Method):
    """Generalized Gauss–Seidel: for i = 1 … n in turn, solve equation i for xᵢ alone. It needs Aᵢᵢ > |Bᵢᵢ|.

    On an LCP it is projected Gauss–Seidel. Some papers use the name GGS for another method.
    """

    def check(self, problem: Gave) -> None:
        right, left = problem.slopes()
        if (faulty := (right <= 0) | (left <= 0)).any():
            raise InputError(f"this method needs Aᵢᵢ > |Bᵢᵢ| in every row, and row {faulty.argmax() + 1} fails that")

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return _sweep(problem, is_exact=True)


@register_method("minimization", label="Minimization")
class Minimization(Method):
    """Coordinate minimization: for i = 1 … n in turn, xᵢ ← xᵢ − rᵢ(x)/(A − B diag(sign x))ᵢᵢ."""

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        return _sweep(problem, is_exact=False)


def _sweep(problem: Gave, is_exact: bool) -> Step:
    A_ii, B_ii = problem.A.diagonal(), problem.B.diagonal()
    compiled_rows = None

    def step(x: Vector, residual: Vector) -> Vector:
        nonlocal compiled_rows
        if not is_exact and not (A_ii - B_ii * np.sign(x)).all():
            raise SingularError
        x = x.copy()
        if has_kernels("row_loops", SECONDS_A_ROW * problem.n):
            from gavebench.linalg.kernels import compressed
            from gavebench.linalg.kernels.row_loops import relax

            compiled_rows = compiled_rows or (compressed(problem.A), compressed(problem.B))
            relax(*compiled_rows, problem.b, A_ii, B_ii, is_exact, x)
        else:
            _relax(problem, A_ii, B_ii, is_exact, x)
        return x

    return step


def _relax(problem: Gave, A_ii: Vector, B_ii: Vector, is_exact: bool, x: Vector) -> None:
    """The same as the kernel `row_loops.relax`, for use without numba."""
    A, B = problem.A, problem.B
    for i in range(problem.n):
        in_A, in_B = slice(A.indptr[i], A.indptr[i + 1]), slice(B.indptr[i], B.indptr[i + 1])
        residual = A.data[in_A] @ x[A.indices[in_A]] - B.data[in_B] @ np.abs(x[B.indices[in_B]]) - problem.b[i]
        if is_exact:
            wanted = A_ii[i] * x[i] - B_ii[i] * abs(x[i]) - residual
            x[i] = wanted / (A_ii[i] - B_ii[i] * np.sign(wanted))
        else:
            x[i] -= residual / (A_ii[i] - B_ii[i] * np.sign(x[i]))
