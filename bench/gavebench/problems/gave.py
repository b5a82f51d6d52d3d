"""The generalized absolute value equation, and the LCP as a case of it."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.problems.arrays import Matrix, Operator, Vector, as_operator, as_shift, as_vector, identity
from gavebench.problems.rounding import EPS, exact_product, meets, norm


class Gave:
    """Ax − B|x| = b. `B=None` is the identity. `solution` is a known x, for reports and the test on the error.

    `A` and `B` are CSR. `raw_A` and `raw_B` are the same matrices, but dense where the problem is dense.
    """

    def __init__(self, A: Any, B: Any, b: Any, *, solution: Any = None) -> None:
        self.raw_A: Operator = as_operator(A, "A")
        self.n: int = self.raw_A.shape[0]
        self.raw_B: Operator = identity(self.n) if B is None else as_operator(B, "B", self.n)
        self.b = as_vector(b, "b", self.n)
        self.solution = None if solution is None else as_vector(solution, "solution", self.n)

    @cached_property
    def A(self) -> Matrix:
        return sp.csr_array(self.raw_A)

    @cached_property
    def B(self) -> Matrix:
        return sp.csr_array(self.raw_B)

    def residual(self, x: Vector) -> Vector:
        """Ax − B|x| − b."""
        residual = self.raw_A @ x
        residual -= self.raw_B @ np.abs(x)
        residual -= self.b
        return residual

    def slopes(self) -> tuple[Vector, Vector]:
        """Of equation i in xᵢ, to the right and to the left of zero."""
        return self.raw_A.diagonal() - self.raw_B.diagonal(), self.raw_A.diagonal() + self.raw_B.diagonal()

    def shifted(self, omega: Any) -> Matrix:
        """Ω + A, where Ω is a scalar, a diagonal or a matrix."""
        return self.A + as_shift(omega, self.n)

    def horizontal(self) -> tuple[Matrix, Matrix]:
        """P and Q of the same problem written as Pw − Qz = b, with w = |x| + x and z = |x| − x."""
        return (self.A - self.B) / 2, (self.A + self.B) / 2

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        """Whether the residual meets `tol` however its sums are rounded, which matters at a huge x."""
        terms = abs(self.raw_A) @ np.abs(x) + abs(self.raw_B) @ np.abs(x)

        def exactly() -> Vector:
            return exact_product(sp.hstack([self.A, self.B], format="csr"), np.r_[x, -np.abs(x)], -self.b)

        return meets(self.residual(x), terms, exactly, self.b, tol)


class Lcp(Gave):
    """Find z ≥ 0 with w = Mz + q ≥ 0 and zᵀw = 0: the GAVE with A = M + I, B = M − I and b = q.

    `solution` is a known z. `M` is CSR, and `raw_M` is dense where the problem is dense.
    """

    lower: Any = 0.0
    upper: Any = np.inf

    def __init__(self, M: Any, q: Any, *, solution: Any = None) -> None:
        self.raw_M: Operator = as_operator(M, "M")
        self.n = self.raw_M.shape[0]
        self.q = self.b = as_vector(q, "q", self.n)
        self.solution = None if solution is None else as_vector(solution, "solution", self.n)

    @cached_property
    def M(self) -> Matrix:
        return sp.csr_array(self.raw_M)

    @cached_property
    def raw_A(self) -> Operator:
        return self.raw_M + identity(self.n)

    @cached_property
    def raw_B(self) -> Operator:
        return self.raw_M - identity(self.n)

    def slopes(self) -> tuple[Vector, Vector]:
        return np.full(self.n, 2.0), 2 * self.raw_M.diagonal()

    def residual(self, x: Vector) -> Vector:
        """w − Mz − q, which is Ax − B|x| − b at the cost of one product."""
        z = z_of(x)
        residual = self.raw_M @ z
        residual += self.q
        z += x  # |x|, then w: each sum is exact, and no temporary is needed
        z += x
        return np.subtract(z, residual, out=residual)

    def complementarity(self, z: Vector) -> float:
        """‖min(z, Mz + q)‖₂ / ‖q‖₂, which is zero exactly at a solution."""
        return norm(self.violation(z, self.raw_M @ z + self.q)) / (norm(self.q) or 1.0)

    def horizontal(self) -> tuple[Matrix, Matrix]:
        return identity(self.n), self.M

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        z = self.z(x)
        w, terms = self.raw_M @ z + self.q, abs(self.raw_M) @ np.abs(z)
        terms[self.violation(z, w - EPS * terms) == self.violation(z, w + EPS * terms)] = 0  # rounding changes nothing
        return meets(
            self.violation(z, w), terms, lambda: self.violation(z, exact_product(self.M, z, self.q)), self.q, tol
        )

    def z(self, x: Vector) -> Vector:
        return z_of(x)

    def x_at(self, z: Vector) -> Vector:
        """The x of a z within the bounds. It keeps all of z, where (w − z)/2 would mix their units."""
        w = self.raw_M @ z + self.q
        return (np.where(((z <= self.lower) & (w > 0)) | ((z >= self.upper) & (w < 0)), w, 0) - z) / 2

    def violation(self, z: Vector, w: Vector) -> Vector:
        return np.minimum(z, w)


def z_of(x: Vector) -> Vector:
    """z = |x| − x."""
    z = np.abs(x)
    z -= x
    return z
