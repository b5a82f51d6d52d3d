"""A problem in balanced units, as the horizontal LCP  Pw − Qz = b,  w, z ≥ 0,  wᵀz = 0.

The robust methods work in this form, so the units of the caller's data do not change what they do.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import lsqr

from gavebench.linalg import Factorize, SingularError
from gavebench.problems import Gave, Lcp, Matrix, Vector
from gavebench.problems.arrays import Mask, diagonal, is_symmetric
from gavebench.problems.rounding import norm

POLISH_BELOW = 1e-5  # a relative error at which it mostly shows which entries vanish
_BALANCING_PASSES = 12  # each about halves the spread of the logarithms
_WIDE_SPREAD = 4.0  # the deviation of the entries' logarithms: about two decades
_MOST_FITTING_STEPS = 100
# Ratios w/z beyond the precision pin one of each pair to zero, and keep the Newton matrix's pattern.
_PINS_Z, _PINS_W = 1e16, 1e-15
_BALANCED = 0.9  # the least largest entry of a row or column at which balancing stops


class Horizontal:
    def __init__(self, problem: Gave) -> None:
        P, Q = problem.horizontal()
        rows, w_units, z_units = balanced_units(problem)
        self.n, self.Q = problem.n, _scaled(Q, rows, z_units)
        self.P = P if isinstance(problem, Lcp) else _scaled(P, rows, w_units)
        w_sizes, z_sizes = _sizes_by_part(problem, np.abs(rows * problem.b))
        self.rows, self.b = rows / w_sizes, rows * problem.b / w_sizes
        self._w_units, self.z_units = w_units * w_sizes, z_units * z_sizes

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
        return norm(self.residual(*_complementary(w, z, keeps_w=w > z)))

    def newton_matrix(self, ratios: Vector) -> Matrix:
        """Q + P·diag(ratios). For a symmetric LCP it is symmetric, and its pattern never changes."""
        return self.Q + self.P @ diagonal(ratios)

    def polish(self, w: Vector, z: Vector, factorize: Factorize) -> tuple[Vector, Vector]:
        """The exact solution if (w, z) already tells which entries vanish; else (w, z) itself."""
        ratios = np.where(w > z, _PINS_Z, _PINS_W)
        try:
            u = factorize(self.newton_matrix(ratios))(-self.b)
        except SingularError:
            return w, z
        exact = _complementary(-ratios * u, u, keeps_w=w > z)
        return exact if self.error(*exact) < self.error(w, z) else (w, z)


def _complementary(w: Vector, z: Vector, keeps_w: Mask) -> tuple[Vector, Vector]:
    return np.where(keeps_w, np.maximum(w, 0), 0.0), np.where(keeps_w, 0.0, np.maximum(z, 0))


def _sizes_by_part(problem: Gave, data: Vector) -> tuple[Vector, Vector]:
    """For each wᵢ and each zᵢ, the largest data among the equations that it is linked to.

    A linear program's primal and dual equations share no unknown. So M leaves their relative size open, and one may
    be 1e20 times the other. It takes a zero on the diagonal to part a wᵢ from its zᵢ.
    """
    n = problem.n
    if not isinstance(problem, Lcp) or problem.M.diagonal().all():
        return np.full(n, data.max()), np.full(n, data.max())
    rows, columns = problem.M.nonzero()
    links = sp.coo_array((np.ones(len(rows)), (rows, n + columns)), shape=(2 * n, 2 * n))
    count, part_of = connected_components(links, directed=False)
    sizes = np.zeros(count)
    np.maximum.at(sizes, part_of[:n], data)
    sizes[sizes == 0] = data.max()
    return sizes[part_of[:n]], sizes[part_of[n:]]


def balanced_units(problem: Gave) -> tuple[Vector, Vector, Vector]:
    """The factor of each row, and the units of w and z, that make the entries of P and Q alike in size."""
    P, Q = problem.horizontal()
    if isinstance(problem, Lcp):
        rows, z_units = _balance(Q)
        return rows, 1 / rows, z_units
    p_units, q_units = 1 / _largest(P, axis=0), 1 / _largest(Q, axis=0)
    rows, columns = _balance((abs(P) @ diagonal(p_units)).maximum(abs(Q) @ diagonal(q_units)))
    return rows, columns * p_units, columns * q_units


def _balance(matrix: Matrix) -> tuple[Vector, Vector]:
    """Row and column factors that bring the largest entry of each near 1 (Ruiz), keeping any symmetry."""
    symmetric = is_symmetric(matrix)
    rows, columns = _geometric_units(matrix, symmetric)
    for _ in range(_BALANCING_PASSES):
        scaled = _scaled(matrix, rows, columns)
        row_sizes = _largest(scaled, axis=1)
        column_sizes = row_sizes if symmetric else _largest(scaled, axis=0)
        if min(row_sizes.min(), column_sizes.min()) > _BALANCED and row_sizes.max() < 1 / _BALANCED:
            break
        rows, columns = rows / np.sqrt(row_sizes), columns / np.sqrt(column_sizes)
    return rows, columns


def _geometric_units(matrix: Matrix, symmetric: bool) -> tuple[Vector, Vector]:
    """Where the entries span many decades, the factors that bring their logarithms nearest to 0 (Curtis and Reid).

    Unlike Ruiz's, they undo any units of the rows and columns exactly.
    """
    n, entries = matrix.shape[0], matrix.tocoo()
    kept = entries.data != 0
    logs = np.log(np.abs(entries.data[kept]))
    rows, columns = entries.row[kept], entries.col[kept] + n
    if symmetric or not len(logs) or logs.std() < _WIDE_SPREAD:
        even = np.full(n, (np.abs(matrix.data).max(initial=0) or 1.0) ** -0.5)
        return even, even
    equations = np.tile(np.arange(len(logs)), 2)
    incidence = sp.csr_array((np.ones(2 * len(logs)), (equations, np.r_[rows, columns])), shape=(len(logs), 2 * n))
    weights = np.maximum(incidence.sum(axis=0), 1) ** -0.5
    factors = np.exp(weights * lsqr(incidence @ diagonal(weights), -logs, iter_lim=_MOST_FITTING_STEPS)[0])
    return factors[:n], factors[n:]


def _largest(matrix: Matrix, axis: int) -> Vector:
    sizes = np.zeros(matrix.shape[0])  # SciPy's own `max` takes ten times as long on a small matrix
    owners = np.repeat(np.arange(len(sizes)), np.diff(matrix.indptr)) if axis == 1 else matrix.indices
    np.maximum.at(sizes, owners, np.abs(matrix.data))
    return np.where(sizes > 0, sizes, 1.0)


def _scaled(matrix: Matrix, rows: Vector, columns: Vector) -> Matrix:
    scaled = matrix.copy()
    # The two factors are multiplied first, so that a symmetric matrix stays symmetric to the last bit.
    scaled.data *= np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return scaled
