"""The generalized absolute value equation, and the LCP as a case of it."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.blas import dnrm2

from gavebench.problems.arrays import Matrix, Vector, as_matrix, as_shift, as_vector, identity

_EPS = float(np.finfo(float).eps)
# Below this share of ‖b‖ rounding is let pass, or no tolerance near the machine's precision could be met.
_TOLERATED_NOISE = 1e-9


def norm(vector: Vector) -> float:
    """The 2-norm, safe where the squares would overflow or underflow."""
    with np.errstate(all="ignore"):
        quick = float(np.sqrt(vector @ vector))
    return quick if 1e-140 < quick < 1e140 else float(dnrm2(vector))


class Gave:
    """Ax − B|x| = b. `B=None` is the identity. `solution` is a known x, used only in reports."""

    def __init__(self, A: Any, B: Any, b: Any, *, solution: Any = None) -> None:
        self.A: Matrix = as_matrix(A, "A")
        self.n: int = self.A.shape[0]
        self.B: Matrix = identity(self.n) if B is None else as_matrix(B, "B", self.n)
        self.b = as_vector(b, "b", self.n)
        self.solution = None if solution is None else as_vector(solution, "solution", self.n)

    def residual(self, x: Vector) -> Vector:
        """Ax − B|x| − b."""
        residual = self.A @ x
        residual -= self.B @ np.abs(x)
        residual -= self.b
        return residual

    def shifted(self, omega: Any) -> Matrix:
        """Ω + A, where Ω is a scalar, a diagonal or a matrix."""
        return self.A + as_shift(omega, self.n)

    def horizontal(self) -> tuple[Matrix, Matrix]:
        """P and Q of the same problem written as Pw − Qz = b, with w = |x| + x and z = |x| − x."""
        return (self.A - self.B) / 2, (self.A + self.B) / 2

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        """Whether the residual meets `tol` however its sums are rounded, which matters at a huge x."""
        terms = abs(self.A) @ np.abs(x) + abs(self.B) @ np.abs(x)
        return _meets(norm(self.residual(x)), terms, self.b, tol)


class Lcp(Gave):
    """Find z ≥ 0 with w = Mz + q ≥ 0 and zᵀw = 0: the GAVE with A = M + I, B = M − I and b = q.

    `solution` is a known z, used only in reports.
    """

    def __init__(self, M: Any, q: Any, *, solution: Any = None) -> None:
        self.M = as_matrix(M, "M")
        self.n = self.M.shape[0]
        self.q = self.b = as_vector(q, "q", self.n)
        self.solution = None if solution is None else as_vector(solution, "solution", self.n)

    @cached_property
    def A(self) -> Matrix:
        return self.M + identity(self.n)

    @cached_property
    def B(self) -> Matrix:
        return self.M - identity(self.n)

    def residual(self, x: Vector) -> Vector:
        """w − Mz − q, which is Ax − B|x| − b at the cost of one product."""
        z = z_of(x)
        residual = self.M @ z
        residual += self.q
        z += x  # |x|, then w: each sum is exact, and no temporary is needed
        z += x
        return np.subtract(z, residual, out=residual)

    def complementarity(self, z: Vector) -> float:
        """‖min(z, Mz + q)‖₂ / ‖q‖₂, which is zero exactly at a solution."""
        return norm(np.minimum(z, self.M @ z + self.q)) / (norm(self.q) or 1.0)

    def horizontal(self) -> tuple[Matrix, Matrix]:
        return identity(self.n), self.M

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        z = z_of(x)
        w, terms = self.M @ z + self.q, abs(self.M) @ z
        terms[w - _EPS * terms > z] = 0  # no rounding of w would change min(z, w) in these rows
        return _meets(norm(np.minimum(z, w)), terms, self.q, tol)


def z_of(x: Vector) -> Vector:
    """z = |x| − x."""
    z = np.abs(x)
    z -= x
    return z


def _meets(residual: float, terms: Vector, b: Vector, tol: float) -> bool:
    """Whether a residual, summed from terms of these sizes, is within tol·‖b‖ with room for its rounding."""
    scale = norm(b) or 1.0
    return residual / scale <= tol and (residual + _EPS * norm(terms)) / scale <= max(tol, _TOLERATED_NOISE)
