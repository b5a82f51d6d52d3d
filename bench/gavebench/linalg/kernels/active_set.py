"""The active-set method as one kernel, for a dense or narrowly banded M with a positive diagonal.

It is the twin of `solver/active_set.py`, for problems on which Python's overhead would be most of the time. So it
has its own stopping test, which is at least as strict as `auto`'s.
"""

import numpy as np

from gavebench.linalg.kernels import Entry, Floats, Indices, bare_kernel
from gavebench.linalg.kernels.principal import Stored, row_product, row_sums, solve_principal, survey
from gavebench.tolerances import (
    BLOCK_EXCHANGES,
    EPS,
    LEAST_ROW_TOL,
    NOISE,
    SCALED_NORM_ROOM,
    SINGLE_EXCHANGES,
    SWAMPED,
    TOLERATED_NOISE,
)

# The rows of `work`. The first four are the answer.
Z, W, X, ROW_ERRORS, _TERMS, _DIAGONAL, _LOWER, _UPPER, _RIGHT_SIDE = range(9)
WORK_ROWS = 9
_AT_LOWER, _FREE, _AT_UPPER = -1, 0, 1
_BAND_WORK, _THIN_BAND = 5e7, 8  # n times the square of the band's reach; and a reach that suits any n
_MOST_STEPS, _BAND_STEPS = 60, 6  # or failing here could cost more than the general way
_SWEPT_SIZE, _MOST_SWEEPS, _QUIET_SWEEPS = 6, 40, 3
_DENSE_RELAXATION = 1.25  # gave the best first guesses on random definite matrices
_UNDERFLOW = 1e-290  # a row whose terms are below this has lost its digits


@Entry
def solve(
    dense: Floats, indptr: Indices, indices: Indices, data: Floats,
    q: Floats, bounds: Floats, start: Floats, tol: float, most_steps: int, work: Floats, history: Floats,
) -> int:  # fmt: skip
    """Returns the steps taken, or −1 if no solution was found. `history` gets RES at each of them.

    `bounds` has a row for each side. Empty `bounds` and `start` stand for the LCP's own, and for zero.
    """
    M, n = (dense, indptr, indices, data), len(q)
    reach = survey(M, work[_DIAGONAL])
    if reach < 0 or (reach > _THIN_BAND and n * float(reach) ** 2 > _BAND_WORK):
        return -1
    scale = _begin(M, q, bounds, start, work)
    if not 1e-100 < scale < 1e100:  # the squares below must neither overflow nor vanish
        return -1

    sides, free = np.empty(n, np.int8), np.empty(n, np.uint64)
    most_steps = min(most_steps, len(history) - 1 if 0 < reach <= 2 else _MOST_STEPS)
    if reach > _THIN_BAND:
        most_steps = min(most_steps, int(_BAND_STEPS * _BAND_WORK / (n * reach**2)))
    fewest, since_fewest = n + 1, 0
    for step in range(most_steps + 1):
        history[step], is_solved = _measure(M, q, work, scale, tol)
        if is_solved:
            return step
        if not history[step] < np.inf or since_fewest > BLOCK_EXCHANGES + SINGLE_EXCHANGES or step == most_steps:
            break
        if step == 0:
            _guess(M, q, work, sides, reach if len(indptr) else n, len(start) > 0)
        else:
            wrong, released = _exchange(work, sides, np.int64(0))
            is_progress = wrong < fewest or (released == wrong > 0 and since_fewest == 0)
            fewest = min(fewest, wrong)
            since_fewest = 0 if is_progress else since_fewest + 1
            if wrong == 0 and since_fewest > BLOCK_EXCHANGES:
                break
            _exchange(work, sides, 1 if since_fewest > BLOCK_EXCHANGES else n)

        count, b = _free_rows(M, q, work, sides, free), work[_RIGHT_SIDE]
        if count and not solve_principal(M, free[:count], b[:count]):
            break
        _move(work, free[:count])
    return -1


@bare_kernel
def _begin(M: Stored, q: Floats, bounds: Floats, start: Floats, work: Floats) -> float:
    """Set the bounds and z. Returns what RES is relative to, or NaN for a problem that the kernel cannot take."""
    z, lower, upper, n = work[Z], work[_LOWER], work[_UPPER], len(q)
    squares, pushed, is_pushed = 0.0, 0.0, False
    for i in range(n):
        lower[i], upper[i] = 0.0, np.inf
        if len(bounds):
            lower[i], upper[i] = bounds[0, i], bounds[1, i]
        z[i] = min(max(0.0, lower[i]), upper[i])
        is_pushed |= z[i] != 0
        squares += q[i] * q[i]
        if not work[_DIAGONAL, i] > 0:
            return np.nan
    if is_pushed:
        for i in range(n):
            pushed += row_product(M, i, z) ** 2
    for i in range(len(start)):
        if not abs(start[i]) < np.inf:
            return np.nan
        z[i] = min(max(start[i], lower[i]), upper[i])
    return np.sqrt(pushed if pushed > squares else squares)


@bare_kernel
def _free_rows(M: Stored, q: Floats, work: Floats, sides: Indices, free: Indices) -> int:
    """Put the other variables on their bounds. Returns how many are free, and lists them and their w."""
    z, count, has_moved = work[Z], 0, False
    for i in range(len(q)):
        if sides[i] != _FREE:
            bound = work[_LOWER, i] if sides[i] == _AT_LOWER else work[_UPPER, i]
            has_moved |= z[i] != bound
            z[i] = bound
    for i in range(len(q)):
        if sides[i] == _FREE:
            free[count] = i
            work[_RIGHT_SIDE, count] = row_product(M, i, z) + q[i] if has_moved else work[W, i]
            count += 1
    return count


@bare_kernel
def _move(work: Floats, free: Indices) -> None:
    z = work[Z]
    for j, i in enumerate(free):
        change = work[_RIGHT_SIDE, j]
        z[i] -= change
        inside = min(max(z[i], work[_LOWER, i]), work[_UPPER, i])
        if abs(inside - z[i]) <= NOISE * abs(change):  # outside by rounding alone
            z[i] = inside


@bare_kernel
def _measure(M: Stored, q: Floats, work: Floats, scale: float, tol: float) -> tuple[float, bool]:
    """Set w, x and the rows' errors. Returns RES, and whether z passes every test, with room for rounding.

    What is outside its bounds by less than its own row can tell is first put on them.
    """
    z, lower, upper = work[Z], work[_LOWER], work[_UPPER]
    has_moved = True
    while has_moved:
        has_moved = False
        for i in range(len(q)):
            product, terms = row_sums(M, i, z)
            work[W, i], work[_TERMS, i] = product + q[i], terms
            inside = min(max(z[i], lower[i]), upper[i])
            if 0 < abs(inside - z[i]) * work[_DIAGONAL, i] <= NOISE * terms:
                z[i], has_moved = inside, True

    squares = rounding = worst = error_squares = data_squares = 0.0
    is_inside = True
    for i in range(len(q)):
        w, terms = work[W, i], work[_TERMS, i]
        is_held = (z[i] <= lower[i] and w >= 0) or (z[i] >= upper[i] and w <= 0)
        outside = min(z[i] - lower[i], upper[i] - z[i], 0.0)
        is_inside &= outside == 0
        squares += outside**2 + 0.0 * terms  # NaN if M is not finite
        if not is_held or abs(w) <= EPS * terms:
            rounding += terms * terms
        if is_held:
            work[X, i], work[ROW_ERRORS, i] = (w - z[i]) / 2, 0.0
        else:
            weight = 1 / (terms + abs(q[i]) + _UNDERFLOW)
            error = abs(w) * weight
            work[X, i], work[ROW_ERRORS, i] = -z[i] / 2, error
            squares += w * w
            worst = max(worst, error)
            error_squares += error * error
            data_squares += (q[i] * weight) ** 2
    res = np.sqrt(squares) / scale
    has_room = res + EPS * np.sqrt(rounding) / scale <= max(tol, TOLERATED_NOISE)
    errors, data = np.sqrt(error_squares), np.sqrt(data_squares)
    meets_rows = worst <= LEAST_ROW_TOL or (worst <= tol and errors <= SCALED_NORM_ROOM * tol * data)
    is_swamped = data > 0 and errors + EPS > SWAMPED * data
    return res, is_inside and res <= tol and has_room and meets_rows and not is_swamped


@bare_kernel
def _side(target: float, lower: float, upper: float) -> int:
    if target <= lower:
        return _AT_LOWER
    return _AT_UPPER if target >= upper else _FREE


@bare_kernel
def _guess(M: Stored, q: Floats, work: Floats, sides: Indices, reach: int, is_warm: bool) -> None:
    """The first sides. Projected SOR sweeps improve them, for as long as they are much cheaper than a solve."""
    z, w, diagonal, lower, upper = work[Z], work[W], work[_DIAGONAL], work[_LOWER], work[_UPPER]
    n, is_dense = len(q), len(M[1]) == 0
    if n < _SWEPT_SIZE or reach <= 2:
        sweeps = 0
    elif is_dense:
        sweeps = min(_MOST_SWEEPS, 4 + n // 12)
    else:
        sweeps = 2 * reach
    # Else about the best for a mesh whose width is the band's reach.
    relaxation = _DENSE_RELAXATION if is_dense or is_warm else 2 / (1 + 5 / max(reach, 5))
    trial, found = work[_RIGHT_SIDE], work[X]  # both rows are set again before their use
    for i in range(n):
        sides[i] = _side(z[i] - w[i] / diagonal[i], lower[i], upper[i])
        trial[i], found[i] = z[i], sides[i]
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
        sides[i] = int(found[i])


@bare_kernel
def _exchange(work: Floats, sides: Indices, most: int) -> tuple[int, int]:
    """How many variables are on the wrong side, and how many of those should leave a bound. The last `most` move."""
    z, lower, upper = work[Z], work[_LOWER], work[_UPPER]
    wrong = released = 0
    for i in range(len(sides) - 1, -1, -1):
        leaves = sides[i] * work[W, i] > NOISE * work[_TERMS, i] and lower[i] < upper[i]
        if leaves or not lower[i] <= z[i] <= upper[i]:
            wrong, released = wrong + 1, released + leaves
            if wrong <= most:
                sides[i] = _FREE if leaves else _side(z[i], lower[i], upper[i])
    return wrong, released


ENTRIES = [solve]


def rehearse() -> bool:
    no_indices, nothing, work = np.empty(0, np.int32), np.empty(0), np.empty((WORK_ROWS, 2))
    M, q = np.array([[2.0, 1.0], [0.0, 2.0]]), np.array([-4.0, -4.0])
    steps = solve(M, no_indices, no_indices, nothing, q, np.empty((0, 0)), nothing, 1e-7, 9, work, np.empty(10))
    return steps > 0 and np.allclose(work[Z], [1, 2])
