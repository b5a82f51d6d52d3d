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
_SAME_MATRIX_EVERY = 4  # seeds. These solves keep the exact zeros of a factorization


def perturbed(problem: Gave, seed: int) -> Gave:
    """A copy with another right side and, for most seeds, another A or M. Zeros, signs and symmetry are kept."""
    size = EPS * _SIZES[seed % len(_SIZES)]
    random = Seeded(seed)
    changed = copy.copy(problem)
    for name in vars(problem):
        if isinstance(getattr(type(problem), name, None), cached_property):
            delattr(changed, name)

    changed.b = problem.b * (1 + random.uniform(-size, size, problem.n))
    matrix = problem.own_matrix
    if seed % _SAME_MATRIX_EVERY:
        matrix = _changed_entries(matrix, size, random.uniform(-1, 1, problem.n))
    if isinstance(changed, Lcp):
        changed.q = changed.b
        changed.M_operator = matrix
    else:
        changed.A_operator = matrix
    return changed


def _changed_entries(matrix: Operator, size: float, weights: Vector) -> Operator:
    """Entry (i, j) times 1 + size·wᵢwⱼ. That keeps symmetry exact, and moves a singular matrix off its zero pivot."""
    if isinstance(matrix, np.ndarray):
        return matrix * (1 + size * np.outer(weights, weights))
    rows = np.repeat(np.arange(len(weights)), np.diff(matrix.indptr))
    changed = matrix.copy()
    changed.data *= 1 + size * (weights[rows] * weights[matrix.indices])
    return changed
