"""The generalized absolute value equation, and the LCP as a case of it."""

import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.parameters.tolerances import EPS
from gavebench.problems.arrays import Mask, Matrix, Operator, Vector, as_operator, as_shift, as_vector, identity
from gavebench.problems.rounding import exact_product, meets, norm
from gavebench.problems.row_errors import RowErrors, row_errors


class Gave:
    """The generalized absolute value equation Ax − B|x| = b.

    Parameters
    ----------
    A, B : array_like or sparse matrix
        Square matrices, which are copied. ``B=None`` is the identity.
    b : array_like
        The right side.
    solution : array_like, optional
        A known x, for reports and the test on the error.

    Attributes
    ----------
    n : int
        The number of unknowns.
    A, B : scipy.sparse.csr_array
        The matrices.
    A_operator, B_operator : ndarray or scipy.sparse.csr_array
        The same matrices, but dense where the problem is dense. ``raw_A`` and ``raw_B`` are other names for them.
    b, solution : ndarray
        As given.

    Examples
    --------
    >>> gavebench.Gave([[4, 1], [0, 3]], None, [4, 2]).residual(np.ones(2))
    array([0., 0.])
    """

    mu: float | None = None
    """For a problem whose own matrix is M̂ + μI, as in the paper's examples."""

    def __init__(self, A: Any, B: Any, b: Any, *, solution: Any = None) -> None:
        self.A_operator: Operator = as_operator(A, "A")
        self.n: int = self.A_operator.shape[0]
        self.B_operator: Operator = identity(self.n) if B is None else as_operator(B, "B", self.n)
        self.b = as_vector(b, "b", self.n)
        self.solution = None if solution is None else as_vector(solution, "solution", self.n)

    @cached_property
    def A(self) -> Matrix:
        return sp.csr_array(self.A_operator)

    @cached_property
    def B(self) -> Matrix:
        return sp.csr_array(self.B_operator)

    @property
    def own_matrix(self) -> Operator:
        """The one that the problem is stated by: A, or an LCP's M."""
        return self.A_operator

    @cached_property
    def abs_matrix(self) -> Operator:
        """Times |unknown|, it gives the sum of the sizes of each row's terms."""
        return abs(self.A_operator) + abs(self.B_operator)

    @property
    def raw_A(self) -> Operator:
        return self.A_operator

    @property
    def raw_B(self) -> Operator:
        return self.B_operator

    @cached_property
    def scale(self) -> float:
        """What a relative residual is relative to. It is zero only if x = 0 solves the problem."""
        return norm(self.b)

    def residual(self, x: Vector) -> Vector:
        """Ax − B|x| − b."""
        residual = self.A_operator @ x
        residual -= self.B_operator @ np.abs(x)
        residual -= self.b
        return residual

    def unknown(self, x: Vector) -> Vector:
        """What the problem asks for: x itself, or an LCP's z."""
        return x

    def slopes(self) -> tuple[Vector, Vector]:
        """Of equation i in xᵢ, to the right and to the left of zero."""
        A_ii, B_ii = self.A_operator.diagonal(), self.B_operator.diagonal()
        return A_ii - B_ii, A_ii + B_ii

    def shifted(self, omega: Any) -> Matrix:
        """Ω + A, where Ω is a scalar, a diagonal or a matrix."""
        return self.A + as_shift(omega, self.n)

    def horizontal(self) -> tuple[Matrix, Matrix]:
        """P and Q of the same problem written as Pw − Qz = b, with w = |x| + x and z = |x| − x."""
        return (self.A - self.B) / 2, (self.A + self.B) / 2

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        """Whether the relative residual meets `tol` however its sums are rounded, which matters at a huge x."""

        def exactly() -> Vector:
            return exact_product(sp.hstack([self.A, self.B], format="csr"), np.r_[x, -np.abs(x)], -self.b)

        return meets(self.residual(x), self.abs_matrix @ np.abs(x), exactly, self.scale or 1.0, tol)

    def row_errors(self, x: Vector) -> RowErrors:
        return row_errors(self.residual(x), self.abs_matrix, x, self.b, self.b)

    def with_right_side(self, b: Vector, solution: Vector | None = None) -> "Gave":
        problem = Gave(self.A_operator, self.B_operator, b, solution=solution)
        problem.mu = self.mu
        return problem

    def with_solution(self, x: Vector) -> "Gave":
        """The same matrices, with the right side that makes this a solution."""
        return self.with_right_side(self.A @ x - self.B @ np.abs(x), x)

    def forget_derived_values(self) -> None:
        """So that each timed solve pays for them itself."""
        vars(self).pop("abs_matrix", None)
        vars(self).pop("scale", None)

    def copy(self) -> Self:
        """One that shares no array with this one."""
        return copy.deepcopy(self)


class Lcp(Gave):
    """The linear complementarity problem: find z ≥ 0 with w = Mz + q ≥ 0 and zᵀw = 0.

    It is the `Gave` with A = M + I, B = M − I and b = q, where z = |x| − x and w = |x| + x.

    Parameters
    ----------
    M : array_like or sparse matrix
        A square matrix, which is copied.
    q : array_like
        The vector.
    solution : array_like, optional
        A known z.

    Attributes
    ----------
    M : scipy.sparse.csr_array
        The matrix.
    M_operator : ndarray or scipy.sparse.csr_array
        The same, but dense where the problem is dense. ``raw_M`` is another name for it.
    q : ndarray
        As given.

    Examples
    --------
    >>> gavebench.Lcp([[2, 1], [0, 2]], [-4, -4]).complementarity(np.array([1.0, 2.0]))
    0.0
    """

    lower: Any = 0.0
    upper: Any = np.inf

    def __init__(self, M: Any, q: Any, *, solution: Any = None) -> None:
        self.M_operator: Operator = as_operator(M, "M")
        self.n = self.M_operator.shape[0]
        self.q = self.b = as_vector(q, "q", self.n)
        self.solution = None if solution is None else as_vector(solution, "solution", self.n)

    @cached_property
    def M(self) -> Matrix:
        return sp.csr_array(self.M_operator)

    @property
    def raw_M(self) -> Operator:
        return self.M_operator

    @cached_property
    def A_operator(self) -> Operator:
        return self.M_operator + identity(self.n)

    @cached_property
    def B_operator(self) -> Operator:
        return self.M_operator - identity(self.n)

    @property
    def own_matrix(self) -> Operator:
        return self.M_operator

    @cached_property
    def abs_matrix(self) -> Operator:
        return abs(self.M_operator)

    @property
    def rest(self) -> Vector:
        """The z within the bounds that is nearest to zero."""
        return np.clip(np.zeros(self.n), self.lower, self.upper)

    def slopes(self) -> tuple[Vector, Vector]:
        return np.full(self.n, 2.0), 2 * self.M_operator.diagonal()

    def residual(self, x: Vector) -> Vector:
        """w − Mz − q, which is Ax − B|x| − b at the cost of one product."""
        z = self.z(x)
        residual = self.w(z)
        z += x  # |x|, then w: each sum is exact, and no temporary is needed
        z += x
        return np.subtract(z, residual, out=residual)

    def z(self, x: Vector) -> Vector:
        """|x| − x."""
        z = np.abs(x)
        z -= x
        return z

    def w(self, z: Vector) -> Vector:
        """Mz + q."""
        w = self.M_operator @ z
        w += self.q
        return w

    def unknown(self, x: Vector) -> Vector:
        return self.z(x)

    def x_at(self, z: Vector) -> Vector:
        """The x of a z within the bounds. It keeps all of z, where (w − z)/2 would mix their units."""
        w = self.w(z)
        return (np.where(self.is_active(z, w), w, 0) - z) / 2

    def is_active(self, z: Vector, w: Vector) -> Mask:
        """The variables that w presses against a bound. Their rows are slack."""
        return ((z <= self.lower) & (w > 0)) | ((z >= self.upper) & (w < 0))

    def violation(self, z: Vector, w: Vector) -> Vector:
        return np.minimum(z, w)

    violation_to_test = violation

    def complementarity(self, z: Vector) -> float:
        """‖min(z, Mz + q)‖₂ / ‖q‖₂, which is zero exactly at a solution."""
        return norm(self.violation(z, self.w(z))) / (self.scale or 1.0)

    def horizontal(self) -> tuple[Matrix, Matrix]:
        return identity(self.n), self.M

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        z = self.z(x)
        w, terms = self.w(z), self.abs_matrix @ np.abs(z)
        violation = self.violation_to_test
        terms[violation(z, w - EPS * terms) == violation(z, w + EPS * terms)] = 0  # rounding changes nothing

        def exactly() -> Vector:
            return violation(z, exact_product(self.M, z, self.q))

        return meets(violation(z, w), terms, exactly, self.scale or 1.0, tol)

    def row_errors(self, x: Vector) -> RowErrors:
        z = self.z(x)
        w = self.w(z)
        active, data = self.is_active(z, w), np.abs(self.q)
        if z[active].any():  # a bound drives the other rows as q does
            data = data + self.abs_matrix @ np.where(active, np.abs(z), 0.0)
        return row_errors(np.where(active, 0.0, w), self.abs_matrix, z, self.q, np.where(active, 0.0, data))

    def with_right_side(self, b: Vector, solution: Vector | None = None) -> "Lcp":
        problem = Lcp(self.M_operator, b, solution=solution)
        problem.mu = self.mu
        return problem

    def with_solution(self, x: Vector) -> "Lcp":
        return self.with_right_side(-(self.M @ x), x)


def as_lcp(problem: Gave) -> Lcp:
    if not isinstance(problem, Lcp):
        raise InputError("this method needs an LCP, and this problem is not one")
    return problem
