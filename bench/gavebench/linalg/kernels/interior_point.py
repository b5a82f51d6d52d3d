"""Mehrotra's method as one kernel, for a dense, symmetric and semidefinite M, as of contacts that are redundant.

Once the iterate shows which variables vanish, a solve for the others ends it early and exactly.
"""

import numpy as np

from gavebench.linalg.kernels import Entry, Floats, Indices, bare_kernel, kernel
from gavebench.linalg.kernels.fortran import LOWER, dpotrf, dpotrs
from gavebench.linalg.kernels.measuring import DIAGONAL, WORK_ROWS, Z, begin, measure
from gavebench.linalg.kernels.principal import Stored, gather, is_symmetric, row_product, survey
from gavebench.tolerances import TO_BOUNDARY

_MOST_STEPS = 40
_REGULARIZATION = 1e-11  # of the diagonal: Cholesky needs this much where M is singular
_FINISH_BELOW = 1e-6  # of the first mean of wᵢzᵢ
_REFINEMENTS = 3


@Entry
def solve(
    dense: Floats, indptr: Indices, indices: Indices, data: Floats,
    q: Floats, bounds: Floats, start: Floats, tol: float, most_steps: int, work: Floats, history: Floats,
) -> int:  # fmt: skip
    """As `active_set.solve`, but with no bounds. Returns the steps taken, or −1."""
    M, n, diagonal = (dense, indptr, indices, data), len(q), work[DIAGONAL]
    survey(M, diagonal)
    scale = begin(M, q, bounds, start, work)
    if np.isnan(scale) or len(bounds) or not is_symmetric(dense):
        return -1
    history[0], _ = measure(M, q, work, scale, tol)
    z, w, dz, dw, residual = np.empty(n), np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    matrix, status, free = np.empty(n * n), np.empty(1, np.int32), np.empty(n, np.uint64)
    first_gap = _centre(q, diagonal, z, w)
    for step in range(1, min(most_steps, _MOST_STEPS) + 1):
        for i in range(n):
            for j in range(i, n):
                matrix[i * n + j] = dense[i, j]
            matrix[i * n + i] += w[i] / z[i] + _REGULARIZATION * diagonal[i]
            residual[i], dz[i], dw[i] = w[i] - row_product(M, i, z) - q[i], 0.0, 0.0
        dpotrf((LOWER, n, matrix, n, status))
        if status[0] != 0:
            return -1
        length, gap = _direction(matrix, status, z, w, residual, 0.0, dz, dw), _gap(z, w, dz, dw, 0.0)
        target = min(_gap(z, w, dz, dw, length) / gap, 1.0) ** 3 * gap
        length = _direction(matrix, status, z, w, residual, target, dz, dw)
        count = 0
        for i in range(n):
            z[i] += length * dz[i]
            w[i] += length * dw[i]
            work[Z, i] = 0.0
            if z[i] * diagonal[i] > w[i]:
                work[Z, i], free[count] = z[i], i
                count += 1
        if count and _gap(z, w, dz, dw, 0.0) < _FINISH_BELOW * first_gap:
            _finish(M, q, work, free[:count], matrix, status, residual)
        history[step], is_solved = measure(M, q, work, scale, tol)
        if is_solved:
            return step
    return -1


@bare_kernel
def _centre(q: Floats, diagonal: Floats, z: Floats, w: Floats) -> float:
    """A start in which every wᵢzᵢ is the same, whatever the units. Returns that product."""
    product = 0.0
    for i in range(len(q)):
        product = max(product, min(q[i], 0.0) ** 2 / diagonal[i])
    for i in range(len(q)):
        w[i] = max(np.sqrt(product * diagonal[i]), q[i])
        z[i] = product / w[i]
    return product


@bare_kernel
def _gap(z: Floats, w: Floats, dz: Floats, dw: Floats, length: float) -> float:
    """The mean of wᵢzᵢ after a step of this length."""
    total = 0.0
    for i in range(len(z)):
        total += (z[i] + length * dz[i]) * (w[i] + length * dw[i])
    return total / len(z)


@bare_kernel
def _direction(
    factor: Floats, status: Indices, z: Floats, w: Floats, residual: Floats, target: float, dz: Floats, dw: Floats
) -> float:
    """Newton's direction to wᵢzᵢ = target, corrected by the one that dz and dw hold. Returns the step's length."""
    n, steepest = len(z), TO_BOUNDARY
    for i in range(n):
        dw[i] = (target - dw[i] * dz[i]) / z[i] - w[i]
        dz[i] = residual[i] + dw[i]
    dpotrs((LOWER, n, 1, factor, n, dz, n, status))
    for i in range(n):
        dw[i] -= w[i] / z[i] * dz[i]
        steepest = max(steepest, -dz[i] / z[i], -dw[i] / w[i])
    return TO_BOUNDARY / steepest


@kernel
def _finish(M: Stored, q: Floats, work: Floats, free: Indices, matrix: Floats, status: Indices, change: Floats) -> None:
    """Move the free variables to the nearest point at which their rows are met."""
    k, z = len(free), work[Z]
    part = matrix[: k * k].reshape(k, k)
    gather(M[0], free, part)
    for j in range(k):
        part[j, j] *= 1 + _REGULARIZATION
    dpotrf((LOWER, k, part, k, status))
    if status[0] != 0:
        return
    for _ in range(_REFINEMENTS):
        for j in range(k):
            change[j] = row_product(M, free[j], z) + q[free[j]]
        dpotrs((LOWER, k, 1, part, k, change, k, status))
        for j in range(k):
            z[free[j]] -= change[j]


ENTRIES = [solve]


def rehearse() -> bool:
    no_indices, nothing, work = np.empty(0, np.int32), np.empty(0), np.empty((WORK_ROWS, 2))
    M, q = np.ones((2, 2)), -np.ones(2)
    steps = solve(M, no_indices, no_indices, nothing, q, np.empty((0, 0)), nothing, 1e-7, 30, work, np.empty(31))
    return steps > 0 and np.isclose(work[Z].sum(), 1)
