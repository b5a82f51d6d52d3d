"""The projected Jacobi method as one kernel, for a sparse M whose diagonal dominates.

After a few steps it adds the momentum that is best for a real spectrum of the radius seen, for as long as that helps.
"""

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import ONE, Entry, Floats, Indices, bare_kernel
from gavebench.linalg.kernels.clock import has_passed
from gavebench.linalg.kernels.measuring import DIAGONAL, LOWER, RIGHT_SIDE, UPPER, WORK_ROWS, Z, begin, measure
from gavebench.linalg.kernels.principal import Stored, survey
from gavebench.parameters.auto import JACOBI_RATE

_PATIENCE = 8  # steps, after which the residual must have fallen at `JACOBI_RATE` in about every step
_PLAIN_STEPS = 3  # the last of them shows the radius. The momentum gets as many to show its gain


@Entry
def solve(
    dense: Floats, indptr: Indices, indices: Indices, data: Floats,
    q: Floats, bounds: Floats, start: Floats, tol: float, most_steps: int, deadline: float,
    work: Floats, history: Floats,
) -> int:  # fmt: skip
    """As `active_set.solve`. Returns the steps taken, or −1."""
    M = (dense, indptr, indices, data)
    scale = begin(M, q, bounds, start, work) if survey(M, work[DIAGONAL]) >= 0 else np.nan
    if np.isnan(scale):
        return -1
    z, other, is_swapped = work[Z], work[RIGHT_SIDE], False
    radius = momentum = 0.0
    for i in range(len(q)):
        other[i] = z[i]
    for step in range(min(most_steps + 1, len(history))):
        history[step] = _step(M, q, work, z, other, momentum, len(bounds) > 0) / scale
        if step == _PLAIN_STEPS:
            radius = min(history[step] / history[step - 1], JACOBI_RATE)
            momentum = (radius / (1 + np.sqrt(1 - radius**2))) ** 2
        elif step > 2 * _PLAIN_STEPS and history[step] > history[_PLAIN_STEPS] * radius ** (step - _PLAIN_STEPS):
            momentum = 0.0
        if history[step] <= tol:
            if is_swapped:
                _swap(z, other)
                z, other, is_swapped = other, z, False
            history[step], is_solved = measure(M, q, work, scale, tol)
            if is_solved:
                return step
        elif step >= _PATIENCE and not history[step] <= history[0] * JACOBI_RATE ** (step - _PATIENCE // 2):
            break
        if has_passed(deadline):
            break
        z, other, is_swapped = other, z, not is_swapped
    return -1


@bare_kernel
def _step(M: Stored, q: Floats, work: Floats, z: Floats, other: Floats, momentum: float, is_bounded: bool) -> float:
    """Replace the z before, in `other`, by the next one. Returns the norm of this one's residual."""
    _, indptr, indices, data = M
    diagonal, lower, upper = work[DIAGONAL], work[LOWER], work[UPPER]
    low, high, squares, entry = 0.0, np.inf, 0.0, uint64(indptr[0])
    for i in range(uint64(len(q))):
        w, end = q[i], uint64(indptr[i + ONE])
        while entry + ONE < end:  # two at a time: rows are too short for the compiler's own unrolling
            w += data[entry] * z[uint64(indices[entry])] + data[entry + ONE] * z[uint64(indices[entry + ONE])]
            entry += ONE + ONE
        if entry < end:
            w += data[entry] * z[uint64(indices[entry])]
            entry += ONE
        if is_bounded:
            low, high = lower[i], upper[i]
        target = z[i] - w / diagonal[i]
        other[i] = min(max(target + momentum * (target - other[i]), low), high)
        if not ((z[i] <= low and w >= 0) or (z[i] >= high and w <= 0)):
            squares += w * w
    return np.sqrt(squares)


@bare_kernel
def _swap(first: Floats, second: Floats) -> None:
    for i in range(len(first)):
        first[i], second[i] = second[i], first[i]


ENTRIES = [solve]


def self_test() -> bool:
    starts, columns, work = np.arange(2, dtype=np.int32), np.zeros(1, np.int32), np.empty((WORK_ROWS, 1))
    nothing, M, q = np.empty((0, 0)), np.array([2.0]), np.array([-4.0])
    return (
        solve(nothing, starts, columns, M, q, nothing, np.empty(0), 1e-7, 9, np.inf, work, np.empty(10)) == 1
        and work[Z, 0] == 2
    )
