"""A problem with its data changed in the last bits, which stands in for the rounding of another processor."""

import copy
from functools import cached_property

import numpy as np

from gavebench.parameters.tolerances import EPS
from gavebench.problems.arrays import Operator, Vector
from gavebench.problems.gave import Gave, Lcp
from gavebench.problems.seeded import Seeded

# In units of the last place. The small sizes keep some exact cancellations. The large ones exceed what a
# factorization's rounding does, so that these solves part from each other before an honest record parts from them.
_SIZES = (1, 64, 8)


def perturbed(problem: Gave, seed: int) -> Gave:
    """A copy with another right side and, for an odd seed, another A or M. Zeros, signs and symmetry are kept."""
    size = EPS * _SIZES[seed % len(_SIZES)]
    random = Seeded(seed)
    changed = copy.copy(problem)
    for name in vars(problem):
        if isinstance(getattr(type(problem), name, None), cached_property):
            delattr(changed, name)

    changed.b = problem.b * (1 + random.uniform(-size, size, problem.n))
    matrix = problem.own_matrix
    if seed % 2:
        matrix = _scaled(matrix, 1 + random.uniform(-size, size, problem.n))
    if isinstance(changed, Lcp):
        changed.q = changed.b
        changed.M_operator = matrix
    else:
        changed.A_operator = matrix
    return changed


def _scaled(matrix: Operator, factors: Vector) -> Operator:
    """DAD with D = diag(factors). The two factors of an entry are multiplied first, which keeps symmetry exact."""
    if isinstance(matrix, np.ndarray):
        return matrix * np.outer(factors, factors)
    rows = np.repeat(np.arange(len(factors)), np.diff(matrix.indptr))
    scaled = matrix.copy()
    scaled.data *= factors[rows] * factors[matrix.indices]
    return scaled
