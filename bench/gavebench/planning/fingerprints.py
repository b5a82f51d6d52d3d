"""A fingerprint is a few numbers that tell two problems apart, and that rounding hardly changes."""

import math

import numpy as np

from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.rounding import norm
from gavebench.problems.seeded import Seeded


def fingerprint_of(problem: Gave) -> dict[str, float]:
    """Note the logarithm of the size of each matrix and vector, and its direction against fixed random vectors."""
    left = Seeded(0).uniform(-1, 1, problem.n)
    right = Seeded(1).uniform(-1, 1, problem.n)
    matrices = [problem.M] if isinstance(problem, Lcp) else [problem.A, problem.B]
    vectors: list[Vector] = [problem.b]
    vectors += [matrix @ right for matrix in matrices]
    if problem.solution is not None:
        vectors.append(problem.solution)
    numbers = {"n": float(problem.n)}
    for position, vector in enumerate(vectors):
        size = norm(vector)
        if 0 < size < math.inf:
            numbers[f"size {position}"] = math.log(size)
            numbers[f"direction {position}"] = float(np.dot(left, vector / size))
    return numbers
