"""Random absolute value equations."""

import math

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from gavebench.errors import InputError
from gavebench.problems.arrays import Matrix, Operator
from gavebench.problems.families import register_problem, require_size
from gavebench.problems.gave import Gave
from gavebench.problems.seeded import Seeded
from gavebench.resources import require_memory

_LARGEST_SVD = 1000


@register_problem("random-ave", label="a random AVE", unknowns=lambda n: n)
def random_ave(n: int, seed: int = 0, density: float | None = None, sigma_min: float | None = None) -> Gave:
    """A uniform in [−10, 10] and x* in [−1, 1]. Dense unless `density` is given; `sigma_min` scales A."""
    require_size(n, "n")
    if density is not None and not 0 < density <= 1:
        raise InputError(f"density must be above 0 and at most 1, not {density!r}")
    if sigma_min is not None and not sigma_min > 0:
        raise InputError(f"sigma_min must be positive, not {sigma_min!r}")
    require_memory(50 * n * n * (density or 1), f"a random matrix with n = {n:,}")
    random = Seeded(seed)
    A = random.uniform(-10, 10, n * n).reshape(n, n) if density in (None, 1) else _sparse(n, density or 1, random)
    x = random.uniform(-1, 1, n)
    if sigma_min is not None:
        A = A * float(f"{sigma_min / _least_singular_value(A):.8e}")  # the further digits depend on the BLAS
    # Products and sums apart, and without BLAS, so that no machine fuses or reorders them.
    return Gave(A, None, (A * x).sum(axis=1) - np.abs(x), solution=x)


def _sparse(n: int, density: float, random: Seeded) -> Matrix:
    """The diagonal is always stored, so that no row is empty."""
    share = max(density * n - 1, 0) / max(n - 1, 1)
    draws = round(-n * n * math.log1p(-share))  # some fall on one place
    places = np.union1d(random.uniform(0, n * n, draws).astype(np.int64), np.arange(n) * (n + 1))
    return sp.csr_array((random.uniform(-10, 10, len(places)), np.divmod(places, n)), shape=(n, n))


def _least_singular_value(A: Operator) -> float:
    if not sp.issparse(A) or A.shape[0] <= _LARGEST_SVD:
        return float(scipy.linalg.svdvals(sp.csr_array(A).toarray() if sp.issparse(A) else A)[-1])
    factors = splu(sp.csc_array(A))
    inverse_square = LinearOperator(A.shape, lambda v: factors.solve(factors.solve(v), "T"), dtype=float)
    return float(eigsh(inverse_square, 1, v0=np.ones(A.shape[0]), return_eigenvectors=False)[0] ** -0.5)
