"""Lower and upper bounds on norms and eigenvalues of sparse matrices.

Each has a quick form, from a few products, and a sharp form, from Lanczos iteration or factorization.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from gavebench.linalg import Factorizer, SingularError, is_positive_definite
from gavebench.problems import Matrix, Vector
from gavebench.problems.arrays import diagonal, is_symmetric
from gavebench.problems.rounding import norm

SMALL = 2000  # up to this size, the sharp forms are cheap enough to run to full precision
_ROUNDING = 1e-9  # two sides that are closer than this, relatively, are too close to call
_BESIDE_ONE = 10 * _ROUNDING
_SMALL_BISECTIONS, _LARGE_BISECTIONS = 50, 8  # each may cost a factorization
_SMALL_TOL, _LARGE_TOL = 1e-10, 1e-3  # of Lanczos' method
_ARPACK_BASIS = 20  # vectors. It cannot take a matrix that is no larger


@dataclass(frozen=True)
class Bounds:
    """An interval that holds a quantity. Products are for quantities that are not negative."""

    low: float
    high: float

    def __add__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low * other.low if other.low else 0.0, self.high * other.high if other.high else 0.0)

    def __and__(self, other: "Bounds") -> "Bounds":
        high = min(self.high, other.high)
        return Bounds(min(max(self.low, other.low), high), high)

    def below(self, other: "Bounds") -> bool | None:
        """Whether this quantity is less than the other; None if that is too close to call."""
        margin = _ROUNDING * max(abs(self.low), abs(other.low))
        if self.high < other.low - margin:
            return True
        return False if self.low >= other.high + margin or self.low == math.inf else None


def exactly(value: float) -> Bounds:
    return Bounds(value, value)


def two_norm(matrix: Matrix, sharp: bool) -> Bounds:
    sizes = abs(matrix)
    high = math.sqrt(sizes.sum(axis=0).max()) * math.sqrt(sizes.sum(axis=1).max())
    low = max(sizes.max(), *(norm(matrix @ probe) for probe in _probes(matrix)))
    quick = Bounds(float(low), math.inf) & Bounds(0.0, high)
    if not sharp or quick.low == quick.high:
        return quick
    return quick & _root(_top_eigenvalue(lambda v: matrix.T @ (matrix @ v), matrix.shape[0]))


def inverse_norm(matrix: Matrix, sharp: bool) -> Bounds:
    """‖matrix⁻¹‖₂. It is exactly infinite once the matrix is known to be singular."""
    shortest = min(norm(matrix @ probe) for probe in _probes(matrix))
    sizes = abs(matrix)
    dominance = (2 * sizes.diagonal() - (sizes.sum(axis=0) + sizes.sum(axis=1)) / 2).min()  # Johnson: ≤ σmin
    quick = Bounds(1 / shortest if shortest else math.inf, math.inf)
    quick &= Bounds(0.0, 1 / float(dominance) if dominance > 0 else math.inf)
    if not sharp or quick.low == quick.high:
        return quick
    try:
        solve = Factorizer()(matrix)
        solve_transposed = solve if is_symmetric(matrix) else Factorizer()(matrix.T)
    except SingularError:
        return exactly(math.inf)
    return quick & _root(_top_eigenvalue(lambda v: solve(solve_transposed(v)), matrix.shape[0]))


def extreme_eigenvalues(symmetric: Matrix, sharp: bool) -> tuple[Bounds, Bounds] | None:
    """λmin and λmax, or None if the matrix is not positive definite."""
    least_quotient = min(float(probe @ (symmetric @ probe)) for probe in _probes(symmetric))
    gershgorin = (2 * symmetric.diagonal() - abs(symmetric).sum(axis=1)).min()
    if gershgorin <= 0 and (least_quotient <= 0 or not is_positive_definite(symmetric)):
        return None
    inverse = inverse_norm(symmetric, sharp)
    return Bounds(1 / inverse.high, 1 / inverse.low), two_norm(symmetric, sharp)


def comparison_matrix(matrix: Matrix) -> Matrix:
    return 2 * diagonal(np.abs(matrix.diagonal())) - abs(matrix)


def is_m_matrix(Z: Matrix) -> bool:
    """Whether Z, with no positive entry off its diagonal, is a nonsingular M-matrix: Zv > 0 for some v > 0."""
    ones = np.ones(Z.shape[0])
    if (Z.diagonal() <= 0).any():
        return False
    if (Z @ ones > _ROUNDING * Z.diagonal()).all():
        return True
    if _symmetrized_sum(Z) <= 0:
        return False
    try:
        v = Factorizer()(Z)(ones)
    except SingularError:
        return False
    return bool((v > 0).all() and (Z @ v > 0).all())


def splitting_radius(K: Matrix, N: Matrix, sharp: bool) -> Bounds:
    """ρ(K⁻¹N), for an M-matrix K and N ≥ 0. It is below t exactly if tK − N is an M-matrix."""
    v = np.ones(K.shape[0])
    if not (K @ v > 0).all():
        v = Factorizer()(K)(v)
    ratios = (N @ v) / (K @ v)  # Collatz and Wielandt
    low, high = float(ratios.min()), float(ratios.max())
    low = min(max(low, float(N.multiply(N.T).sqrt().sum()) / _symmetrized_sum(K)), high)
    if not sharp:
        return Bounds(low, high)
    bisections = _SMALL_BISECTIONS if K.shape[0] <= SMALL else _LARGE_BISECTIONS
    for _ in range(bisections):
        # Look on either side of 1 first, since that decides the condition.
        t = next((t for t in (1 - _BESIDE_ONE, 1 + _BESIDE_ONE) if low < t < high), (low + high) / 2)
        if is_m_matrix(t * K - N):
            high = t
        else:
            low = t
    return Bounds(low, high)


def _symmetrized_sum(Z: Matrix) -> float:
    """The sum of Z's entries, with opposite ones replaced by their geometric mean.

    That replacement never raises a spectral radius, so the sum is positive for every M-matrix.
    """
    off_diagonal = diagonal(Z.diagonal()) - Z
    return float(Z.diagonal().sum() - off_diagonal.multiply(off_diagonal.T).sqrt().sum())


def _probes(matrix: Matrix) -> list[Vector]:
    """Unit vectors that are smooth or rough along the matrix's graph: the extremes tend to lie near them."""
    n = matrix.shape[0]
    distance = dijkstra(abs(matrix), indices=0, unweighted=True)
    parity = np.where(np.isfinite(distance), distance, np.arange(n)) % 2
    return [np.ones(n) / math.sqrt(n), (1 - 2 * parity) / math.sqrt(n)]


def _top_eigenvalue(apply: Callable[[Vector], Vector], n: int) -> Bounds:
    """Of a positive semi-definite operator. The lower end is certain; the upper end is Lanczos' estimate."""
    if n <= _ARPACK_BASIS:
        columns = np.array([apply(column) for column in np.eye(n)])
        return exactly(float(np.linalg.eigvalsh(columns)[-1])) if np.isfinite(columns).all() else Bounds(0, math.inf)
    operator = LinearOperator((n, n), matvec=apply, dtype=np.float64)
    start = np.random.default_rng(0).standard_normal(n)
    try:
        values, vectors = eigsh(operator, k=1, which="LA", v0=start, tol=_SMALL_TOL if n <= SMALL else _LARGE_TOL)
    except ArpackError:
        return Bounds(0.0, math.inf)
    return Bounds(float(values[0]), float(values[0]) + 2 * norm(apply(vectors[:, 0]) - values[0] * vectors[:, 0]))


def _root(bounds: Bounds) -> Bounds:
    return Bounds(math.sqrt(max(bounds.low, 0)), math.sqrt(max(bounds.high, 0)))
