"""A problem in balanced units, as the horizontal LCP  Pw − Qz = b,  w, z ≥ 0,  wᵀz = 0.

The robust methods work in this form, so the units of the caller's data do not change what they do.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import starmap
from typing import ClassVar, TypeAlias

import numpy as np

from gavebench.linalg import Factorize, SingularError
from gavebench.methods.base import Step, steps_of
from gavebench.problems import Gave, Lcp, Matrix, Vector
from gavebench.problems.arrays import diagonal, is_symmetric
from gavebench.problems.bounded import BoundedLcp
from gavebench.problems.rounding import norm

Pairs: TypeAlias = Iterator[tuple[Vector, Vector]]
_BALANCING_PASSES = 8


class Horizontal:
    def __init__(self, problem: Gave) -> None:
        P, Q = problem.horizontal()
        self.n = problem.n
        if isinstance(problem, Lcp):
            rows, z_units = _balance(Q)
            self.P, w_units = P, 1 / rows
        else:
            p_units, q_units = 1 / _largest(P, axis=0), 1 / _largest(Q, axis=0)
            rows, columns = _balance((abs(P) @ diagonal(p_units)).maximum(abs(Q) @ diagonal(q_units)))
            w_units, z_units = columns * p_units, columns * q_units
            self.P = _scaled(P, rows, w_units)
        self.rows, self.Q = rows, _scaled(Q, rows, z_units)
        size = np.abs(rows * problem.b).max()
        self.b = rows * problem.b / size
        self._w_units, self.z_units = w_units * size, z_units * size

    def split(self, x: Vector) -> tuple[Vector, Vector]:
        """The caller's x as a balanced pair (w, z)."""
        return (np.abs(x) + x) / self._w_units, (np.abs(x) - x) / self.z_units

    def join(self, w: Vector, z: Vector) -> Vector:
        """The caller's x, keeping the larger of wᵢ and zᵢ."""
        return np.where(w > z, np.maximum(w, 0) * self._w_units, -np.maximum(z, 0) * self.z_units) / 2

    def residual(self, w: Vector, z: Vector) -> Vector:
        return self.P @ w - self.Q @ z - self.b

    def error(self, w: Vector, z: Vector) -> float:
        """The size of the residual once the smaller of wᵢ and zᵢ is set to zero."""
        return norm(self.residual(np.maximum(w, 0) * (w > z), np.maximum(z, 0) * (w <= z)))

    def newton_matrix(self, ratios: Vector) -> Matrix:
        """Q + P·diag(ratios). For a symmetric LCP it is symmetric, and its pattern never changes."""
        return self.Q + self.P @ diagonal(ratios)

    def polish(self, w: Vector, z: Vector, factorize: Factorize) -> tuple[Vector, Vector]:
        """The exact solution if (w, z) already tells which entries vanish; else (w, z) itself."""
        # Ratios beyond the precision pin one of each pair to zero, and keep the Newton matrix's pattern.
        ratios = np.where(w > z, 1e16, 1e-15)
        try:
            u = factorize(self.newton_matrix(ratios))(-self.b)
        except SingularError:
            return w, z
        exact = np.maximum(-ratios * u, 0) * (w > z), np.maximum(u, 0) * (w <= z)
        return exact if self.error(*exact) < self.error(w, z) else (w, z)


class HorizontalMethod(ABC):
    """A method written as a generator of balanced pairs (w, z). When it runs out, the method has stalled."""

    takes_bounds: ClassVar[bool] = True

    @abstractmethod
    def iterates(self, form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs: ...

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        if not isinstance(problem, BoundedLcp):
            return steps_of(lambda x: self._from(problem, x, factorize))
        lcp, T, centre = problem.standard

        def from_standard(x: Vector) -> Vector:
            return problem.x_at(np.clip(T @ lcp.z(x) + centre, problem.lower, problem.upper))

        if (lcp.q >= 0).all():
            return steps_of(lambda _: iter([from_standard(lcp.q)]))
        return steps_of(lambda _: map(from_standard, self._from(lcp, np.zeros(lcp.n), factorize)))

    def _from(self, problem: Gave, x: Vector, factorize: Factorize) -> Iterator[Vector]:
        form = Horizontal(problem)
        return starmap(form.join, self.iterates(form, *form.split(x), factorize))


def _balance(matrix: Matrix) -> tuple[Vector, Vector]:
    """Row and column factors that bring the largest entry of each near 1 (Ruiz), keeping any symmetry."""
    symmetric = is_symmetric(matrix)
    rows = columns = np.full(matrix.shape[0], (np.abs(matrix.data).max(initial=0) or 1.0) ** -0.5)
    for _ in range(_BALANCING_PASSES):
        scaled = _scaled(matrix, rows, columns)
        row_sizes = _largest(scaled, axis=1)
        column_sizes = row_sizes if symmetric else _largest(scaled, axis=0)
        if min(row_sizes.min(), column_sizes.min()) > 0.9:
            break
        rows, columns = rows / np.sqrt(row_sizes), columns / np.sqrt(column_sizes)
    return rows, columns


def _largest(matrix: Matrix, axis: int) -> Vector:
    sizes = abs(matrix).max(axis=axis).toarray().ravel()
    return np.where(sizes > 0, sizes, 1.0)


def _scaled(matrix: Matrix, rows: Vector, columns: Vector) -> Matrix:
    scaled = matrix.copy()
    # The two factors are multiplied first, so that a symmetric matrix stays symmetric to the last bit.
    scaled.data *= np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return scaled
