"""The active-set method as one kernel, for a dense or narrowly banded M with a positive diagonal.

It does what `solver/active_set.py` does, for problems on which Python's overhead would be most of the time.
"""

import numpy as np

from gavebench.linalg.kernels import Entry, Floats, Indices, bare_kernel
from gavebench.linalg.kernels.clock import has_passed
from gavebench.linalg.kernels.measuring import (
    DIAGONAL,
    LOWER,
    RIGHT_SIDE,
    ROW_ERRORS,
    TERMS,
    UPPER,
    WORK_ROWS,
    W,
    X,
    Z,
    begin,
    measure,
)
from gavebench.linalg.kernels.principal import Stored, row_product, solve_principal, survey
from gavebench.parameters.auto import BLOCK_EXCHANGES, SINGLE_EXCHANGES
from gavebench.parameters.tolerances import LEAST_ROW_TOL, NOISE, VANISHED

UNSUITED, FAILED, TOO_WIDE, UNFINISHED = -1, -2, -3, -4
_AT_LOWER, _FREE, _AT_UPPER = -1, 0, 1
_BAND_WORK, _THIN_BAND = 5e7, 8  # n times the square of the band's reach; and a reach that suits any n
_MOST_STEPS, _BAND_STEPS = 60, 6  # or failing here could cost more than the general way
_SWEPT_SIZE, _MOST_SWEEPS, _QUIET_SWEEPS = 6, 40, 3
_DENSE_RELAXATION = 1.25  # gave the best first guesses on random definite matrices


@Entry
def solve(
    dense: Floats, indptr: Indices, indices: Indices, data: Floats,
    q: Floats, bounds: Floats, start: Floats, tol: float, most_steps: int, deadline: float,
    work: Floats, history: Floats,
) -> int:  # fmt: skip
    """Returns the steps taken, or why there is no solution. `history` gets RES at each of them.

    `bounds` has a row for each side. Empty `bounds` and `start` stand for the LCP's own, and for zero.
    """
    M, n = (dense, indptr, indices, data), len(q)
    reach = survey(M, work[DIAGONAL])
    if reach > _THIN_BAND and n * float(reach) ** 2 > _BAND_WORK:
        return TOO_WIDE
    scale = begin(M, q, bounds, start, work) if reach >= 0 else np.nan
    if np.isnan(scale):
        return UNSUITED

    active_set, free = np.empty(n, np.int8), np.empty(n, np.uint64)
    most_steps = min(most_steps, len(history) - 1 if 0 < reach <= 2 else _MOST_STEPS)
    if reach > _THIN_BAND:
        most_steps = min(most_steps, int(_BAND_STEPS * _BAND_WORK / (n * reach**2)))
    fewest, since_fewest, failure = n + 1, 0, FAILED
    for step in range(most_steps + 1):
        history[step], is_solved = measure(M, q, work, scale, tol)
        if is_solved and _has_right_active_set(q, work):
            return step
        failure = UNFINISHED if is_solved else failure
        if not history[step] < np.inf or since_fewest > BLOCK_EXCHANGES + SINGLE_EXCHANGES or step == most_steps:
            break
        if has_passed(deadline):
            break
        if step == 0:
            _guess(M, q, work, active_set, reach if len(indptr) else n, len(start) > 0)
        else:
            wrong, released = _exchange(work, active_set, np.int64(0))
            is_progress = wrong < fewest or (released == wrong > 0 and since_fewest == 0)
            fewest = min(fewest, wrong)
            since_fewest = 0 if is_progress else since_fewest + 1
            if wrong == 0 and since_fewest > BLOCK_EXCHANGES:
                break
            _exchange(work, active_set, 1 if since_fewest > BLOCK_EXCHANGES else n)

        count, b = _free_rows(M, q, work, active_set, free), work[RIGHT_SIDE]
        if count and not solve_principal(M, free[:count], b[:count]):
            break
        _move(work, free[:count])
    return failure


@bare_kernel
def _has_right_active_set(q: Floats, work: Floats) -> bool:
    """No variable should leave its bound, and only rounding is left in the rows of the free ones."""
    for i in range(len(q)):
        is_free = work[LOWER, i] < work[Z, i] < work[UPPER, i]
        if work[ROW_ERRORS, i] > (LEAST_ROW_TOL if is_free else NOISE):
            return False
    return True


@bare_kernel
def _free_rows(M: Stored, q: Floats, work: Floats, active_set: Indices, free: Indices) -> int:
    """Put the other variables on their bounds. Returns how many are free, and lists them and their w."""
    z, count, has_moved = work[Z], 0, False
    for i in range(len(q)):
        if active_set[i] != _FREE:
            bound = work[LOWER, i] if active_set[i] == _AT_LOWER else work[UPPER, i]
            has_moved |= z[i] != bound
            z[i] = bound
    for i in range(len(q)):
        if active_set[i] == _FREE:
            free[count] = i
            work[RIGHT_SIDE, count] = row_product(M, i, z) + q[i] if has_moved else work[W, i]
            count += 1
    return count


@bare_kernel
def _move(work: Floats, free: Indices) -> None:
    z, largest = work[Z], 0.0
    for j, i in enumerate(free):
        change = work[RIGHT_SIDE, j]
        z[i] -= change
        inside = min(max(z[i], work[LOWER, i]), work[UPPER, i])
        if abs(inside - z[i]) <= NOISE * abs(change):  # outside by rounding alone
            z[i] = inside
        largest = max(largest, abs(z[i]))
    for i in free:
        if abs(z[i]) < VANISHED**2 * largest and work[LOWER, i] <= 0 <= work[UPPER, i]:
            z[i] = 0.0  # or a decay would go on into numbers that the processor is slow at


@bare_kernel
def _side(target: float, lower: float, upper: float) -> int:
    if target <= lower:
        return _AT_LOWER
    return _AT_UPPER if target >= upper else _FREE


@bare_kernel
def _guess(M: Stored, q: Floats, work: Floats, active_set: Indices, reach: int, is_warm: bool) -> None:
    """The first active_set. Projected SOR sweeps improve them, for as long as they are much cheaper than a solve."""
    z, w, diagonal, lower, upper = work[Z], work[W], work[DIAGONAL], work[LOWER], work[UPPER]
    n, is_dense = len(q), len(M[1]) == 0
    if n < _SWEPT_SIZE or reach <= 2:
        sweeps = 0
    elif is_dense:
        sweeps = min(_MOST_SWEEPS, 4 + n // 12)
    else:
        sweeps = 2 * reach
    # Else about the best for a mesh whose width is the band's reach.
    relaxation = _DENSE_RELAXATION if is_dense or is_warm else 2 / (1 + 5 / max(reach, 5))
    trial, found = work[RIGHT_SIDE], work[X]  # both rows are set again before their use
    for i in range(n):
        active_set[i] = _side(z[i] - w[i] / diagonal[i], lower[i], upper[i])
        if not sweeps and not is_dense and w[i] == 0 and lower[i] < upper[i]:
            active_set[i] = _FREE  # or a decay would gain one such row a step
        trial[i], found[i] = z[i], active_set[i]
    first_move, quiet = np.inf, 0
    for sweep in range(sweeps):
        move, changes = 0.0, 0
        for i in range(n):
            if is_dense and found[i] != _FREE and sweep % 3 and sweep > 2:
                continue  # a variable on its bound mostly stays there
            target = trial[i] - relaxation * (row_product(M, i, trial) + q[i]) / diagonal[i]
            side, inside = _side(target, lower[i], upper[i]), min(max(target, lower[i]), upper[i])
            move += diagonal[i] * (inside - trial[i]) ** 2
            changes += side != found[i]
            trial[i], found[i] = inside, side
        if sweep == 0:
            first_move = move
        if not move <= 2 * first_move:
            return  # the sweeps diverge
        quiet = 0 if changes else quiet + 1
        if quiet > _QUIET_SWEEPS or (is_warm and sweep == 0 and changes == 0):
            break
    for i in range(n):
        active_set[i] = int(found[i])


@bare_kernel
def _exchange(work: Floats, active_set: Indices, most: int) -> tuple[int, int]:
    """How many variables are on the wrong side, and how many of those should leave a bound. The last `most` move."""
    z, lower, upper = work[Z], work[LOWER], work[UPPER]
    wrong = released = 0
    for i in range(len(active_set) - 1, -1, -1):
        leaves = active_set[i] * work[W, i] > NOISE * work[TERMS, i] and lower[i] < upper[i]
        if leaves or not lower[i] <= z[i] <= upper[i]:
            wrong, released = wrong + 1, released + leaves
            if wrong <= most:
                active_set[i] = _FREE if leaves else _side(z[i], lower[i], upper[i])
    return wrong, released


ENTRIES = [solve]


def self_test() -> bool:
    no_indices, nothing, work = np.empty(0, np.int32), np.empty(0), np.empty((WORK_ROWS, 2))
    M, q = np.array([[2.0, 1.0], [0.0, 2.0]]), np.array([-4.0, -4.0])
    steps = solve(M, no_indices, no_indices, nothing, q, np.empty((0, 0)), nothing, 1e-7, 9, np.inf, work, np.empty(10))
    return steps > 0 and np.allclose(work[Z], [1, 2])
