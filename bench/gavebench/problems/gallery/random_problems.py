"""Random problems with a planted solution. A seed gives the same problem in every process."""

import math

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigsh, splu, svds

from gavebench.errors import InputError
from gavebench.problems.arrays import Matrix, Operator, diagonal
from gavebench.problems.families import register_problem, require_size
from gavebench.problems.gave import Gave, Lcp
from gavebench.problems.seeded import Seeded
from gavebench.system.resources import require_memory

_LARGEST_SVD = 1000
_BYTES_AN_ENTRY = 50


@register_problem("random-ave", label="a random AVE", unknowns=lambda n: n)
def random_ave(n: int, seed: int = 0, density: float | None = None, sigma_min: float | None = None) -> Gave:
    """A uniform in [−10, 10], B = I, and x* uniform in [−1, 1].

    Parameters
    ----------
    n, seed : int
        The number of unknowns, and the seed.
    density : float, optional
        The share of nonzero entries. The diagonal is always stored. The default is dense.
    sigma_min : float, optional
        Scales A to this least singular value, to nine digits. Above 1 the solution is unique.

    Returns
    -------
    Gave

    Examples
    --------
    >>> round(float(np.linalg.norm(gallery.random_ave(5, sigma_min=2).A.toarray(), -2)), 6)
    2.0
    """
    _check(n, density)
    if sigma_min is not None and not sigma_min > 0:
        raise InputError(f"sigma_min must be positive, not {sigma_min!r}")
    random = Seeded(seed)
    A, x = _uniform_matrix(n, density, random), random.uniform(-1, 1, n)
    if sigma_min is not None:
        A = A * _nine_digits(sigma_min / _least_singular_value(A))
    # Products and sums apart, and without BLAS, so that no machine fuses or reorders them.
    return Gave(A, None, (A * x).sum(axis=1) - np.abs(x), solution=x)


@register_problem("random-gave", label="a random GAVE", unknowns=lambda n: n)
def random_gave(n: int, seed: int = 0, density: float | None = None, margin: float = 1.5) -> Gave:
    """A and B uniform in [−10, 10], with A scaled so that σmin(A) = margin · ‖B‖₂, and x* uniform in [−1, 1].

    Parameters
    ----------
    n, seed, density
        As for `random_ave`.
    margin : float, default 1.5
        Above 1 the solution is unique.

    Returns
    -------
    Gave

    Examples
    --------
    >>> problem = gallery.random_gave(5)
    >>> round(float(np.linalg.norm(problem.A.toarray(), -2) / np.linalg.norm(problem.B.toarray(), 2)), 6)
    1.5
    """
    _check(n, density)
    if not 0 < margin < math.inf:
        raise InputError(f"margin must be positive, not {margin!r}")
    random = Seeded(seed)
    A, B, x = _uniform_matrix(n, density, random), _uniform_matrix(n, density, random), random.uniform(-1, 1, n)
    A = A * _nine_digits(margin * _greatest_singular_value(B) / _least_singular_value(A))
    return Gave(A, B, (A * x).sum(axis=1) - (B * np.abs(x)).sum(axis=1), solution=x)


@register_problem("random-lcp", label="a random LCP", unknowns=lambda n: n)
def random_lcp(n: int, seed: int = 0, density: float | None = None, condition: float = 100.0) -> Lcp:
    """M symmetric positive definite, with eigenvalues from 1 to `condition`. About half of z* is zero.

    The eigenvalues are evenly spaced on a logarithmic scale. z* and w* are uniform in [0, 1] where they are not zero.

    Parameters
    ----------
    n, seed : int
        The number of unknowns, and the seed.
    density : float, optional
        About the share of nonzero entries, which random plane rotations fill in. The default is dense.
    condition : float, default 100
        M's condition number.

    Returns
    -------
    Lcp

    Examples
    --------
    >>> round(float(np.linalg.cond(gallery.random_lcp(20).M.toarray())), 6)
    100.0
    """
    _check(n, density)
    if not 1 <= condition < math.inf:
        raise InputError(f"condition must be at least 1, not {condition!r}")
    random, eigenvalues = Seeded(seed), np.geomspace(1, condition, n)
    if density is None or density == 1:
        Q = np.linalg.qr(random.normal(0, 1, n * n).reshape(n, n))[0]
        M = (Q * eigenvalues) @ Q.T
    else:
        M = _rotated(diagonal(eigenvalues), density * n * n, random)
    M, x = (M + M.T) / 2, random.uniform(-1, 1, n)
    z, w = np.maximum(x, 0), np.maximum(-x, 0)
    return Lcp(M, w - (M * z).sum(axis=1), solution=z)


def _check(n: int, density: float | None) -> None:
    require_size(n, "n")
    if density is not None and not 0 < density <= 1:
        raise InputError(f"density must be above 0 and at most 1, not {density!r}")
    require_memory(_BYTES_AN_ENTRY * n * n * (density or 1), f"a random matrix with n = {n:,}")


def _nine_digits(factor: float) -> float:
    """The further digits depend on the BLAS."""
    return float(f"{factor:.8e}")


def _uniform_matrix(n: int, density: float | None, random: Seeded) -> Operator:
    """The diagonal is always stored, so that no row is empty."""
    if density is None or density == 1:
        return random.uniform(-10, 10, n * n).reshape(n, n)
    share = max(density * n - 1, 0) / max(n - 1, 1)
    draws = round(-n * n * math.log1p(-share))  # some fall on one place
    places = np.union1d(random.uniform(0, n * n, draws).astype(np.int64), np.arange(n) * (n + 1))
    return sp.csr_array((random.uniform(-10, 10, len(places)), np.divmod(places, n)), shape=(n, n))


def _rotated(M: Matrix, entries: float, random: Seeded) -> Matrix:
    """Rotates a twentieth of the unknowns in pairs at a time, which keeps the eigenvalues."""
    n = M.shape[0]
    pairs = max(n // 40, 1)
    while M.nnz < entries and n > 1 and M.diagonal().min() < M.diagonal().max() * (1 - 1e-12):
        first, second = np.argsort(random.uniform(0, 1, n))[: 2 * pairs].reshape(2, pairs)
        angles, cosines = random.uniform(0, 2 * np.pi, pairs), np.ones(n)
        cosines[first] = cosines[second] = np.cos(angles)
        sines = sp.csr_array((np.sin(angles), (first, second)), shape=(n, n))
        rotation = diagonal(cosines) + sines - sines.T
        M = sp.csr_array(rotation @ M @ rotation.T)
    return M


def _singular_values(A: Operator) -> list[float] | None:
    """None for a large sparse matrix."""
    if sp.issparse(A) and A.shape[0] > _LARGEST_SVD:
        return None
    return scipy.linalg.svdvals(A.toarray() if sp.issparse(A) else A).tolist()


def _greatest_singular_value(A: Operator) -> float:
    if values := _singular_values(A):
        return values[0]
    return float(svds(A, 1, v0=np.ones(A.shape[0]), return_singular_vectors=False)[0])


def _least_singular_value(A: Operator) -> float:
    if values := _singular_values(A):
        return values[-1]
    factors = splu(sp.csc_array(A))
    inverse_square = LinearOperator(A.shape, lambda v: factors.solve(factors.solve(v), "T"), dtype=float)
    return float(eigsh(inverse_square, 1, v0=np.ones(A.shape[0]), return_eigenvectors=False)[0] ** -0.5)
