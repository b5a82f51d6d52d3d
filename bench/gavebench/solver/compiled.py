"""The active-set method as one kernel, for dense and narrowly banded M. Import it only where numba is there."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gavebench.linalg.kernels import bare_kernel, kernel
from gavebench.linalg.kernels.principal import Stored, row_product, row_sums, solve_principal, survey
from gavebench.problems import Vector
from gavebench.problems.rounding import EPS, TOLERATED_NOISE
from gavebench.solver.active_set import NOISE, PATIENCE, SINGLE_EXCHANGES

Z, W, X, _TERMS, _DIAGONAL, _LOWER, _UPPER, _RIGHT_SIDE = range(8)
_BAND_WORK, _THIN_BAND = 5e7, 8  # n times the square of the band's reach; and a reach that suits any n
_MOST_STEPS, _BAND_STEPS = 60, 6
_SWEPT_SIZE, _MOST_SWEEPS = 6, 40


@kernel
def solve(
    dense: Vector, indptr: NDArray[Any], indices: NDArray[Any], data: Vector,
    q: Vector, bounds: Vector, start: Vector, tol: float, most_steps: int, work: Vector, history: Vector,
) -> int:  # fmt: skip
    """Returns the steps taken, or −1 if no solution was found. `history` gets RES at each of them.

    `work` has eight rows, of which Z, W and X get the solution. `bounds` has a row for each side. Empty `bounds`
    and `start` stand for the LCP's own, and for zero.
    """
    M, n = (dense, indptr, indices, data), len(q)
    z, diagonal, lower, upper = work[Z], work[_DIAGONAL], work[_LOWER], work[_UPPER]
    reach, scale = survey(M, diagonal), 0.0
    for i in range(n):
        lower[i], upper[i] = (bounds[0, i], bounds[1, i]) if len(bounds) else (0.0, np.inf)
        z[i] = min(max(start[i] if len(start) else 0.0, lower[i]), upper[i])
        scale += q[i] * q[i] if diagonal[i] > 0 and (not len(start) or abs(start[i]) < np.inf) else np.nan
    if reach < 0 or (reach > _THIN_BAND and n * float(reach) ** 2 > _BAND_WORK) or not 1e-200 < scale < 1e200:
        return -1

    sides, free = np.empty(n, np.int8), np.empty(n, np.uint64)
    most_steps = min(most_steps, len(history) - 1 if 0 < reach <= 2 else _MOST_STEPS)
    if reach > _THIN_BAND:  # or failing here could cost more than the general way
        most_steps = min(most_steps, int(_BAND_STEPS * _BAND_WORK / (n * reach**2)))
    fewest, since_fewest = n + 1, 0
    for step in range(most_steps + 1):
        history[step], is_solved = _measure(M, q, work, np.sqrt(scale), tol)
        if is_solved:
            return step
        if not history[step] < np.inf or since_fewest > PATIENCE + SINGLE_EXCHANGES or step == most_steps:
            break
        if step == 0:
            _guess(M, q, work, sides, reach if len(indptr) else n, len(start) > 0)
        else:
            wrong, released = _exchange(work, sides, 0)
            is_progress = wrong < fewest or (released == wrong > 0 and since_fewest == 0)
            fewest, since_fewest = min(fewest, wrong), 0 if is_progress else since_fewest + 1
            if wrong == 0 and since_fewest > PATIENCE:
                break
            _exchange(work, sides, 1 if since_fewest > PATIENCE else n)

        count, b = _free_rows(M, q, work, sides, free), work[_RIGHT_SIDE]
        if count and not solve_principal(M, free[:count], b[:count]):
            break
        _move(work, free[:count])
    return -1


@bare_kernel
def _free_rows(M: Stored, q: Vector, work: Vector, sides: NDArray[Any], free: NDArray[Any]) -> int:
    """Put the other variables on their bounds. Returns how many are free, and lists them and their w."""
    z, count, has_moved = work[Z], 0, False
    for i in range(len(q)):
        if sides[i]:
            bound = work[_LOWER, i] if sides[i] < 0 else work[_UPPER, i]
            z[i], has_moved = bound, has_moved or z[i] != bound
    for i in range(len(q)):
        if not sides[i]:
            free[count], work[_RIGHT_SIDE, count] = i, row_product(M, i, z) + q[i] if has_moved else work[W, i]
            count += 1
    return count


@bare_kernel
def _move(work: Vector, free: NDArray[Any]) -> None:
    z, slack = work[Z], 0.0
    for j, i in enumerate(free):
        z[i] -= work[_RIGHT_SIDE, j]
        slack = max(slack, NOISE * abs(z[i]))
    for i in free:  # what is outside by rounding alone is on its bound
        inside = min(max(z[i], work[_LOWER, i]), work[_UPPER, i])
        z[i] = inside if abs(inside - z[i]) <= slack else z[i]


@bare_kernel
def _measure(M: Stored, q: Vector, work: Vector, scale: float, tol: float) -> tuple[float, bool]:
    """Set w and x. Returns RES, and whether z passes every test that `auto` makes, with room for rounding."""
    z, lower, upper = work[Z], work[_LOWER], work[_UPPER]
    squares = rounding = in_units_of_z = z_squares = 0.0
    is_inside = True
    for i in range(len(q)):
        product, terms, size = row_sums(M, i, z)
        w = product + q[i] + 0.0 * size  # an infinite entry of M shows as NaN
        held = (z[i] <= lower[i] and w >= 0) or (z[i] >= upper[i] and w <= 0)
        work[W, i], work[_TERMS, i], work[X, i] = w, terms, ((w if held else 0.0) - z[i]) / 2
        is_inside &= lower[i] <= z[i] <= upper[i]
        squares += 0.0 if held else w * w
        rounding += 0.0 if held and abs(w) > EPS * terms else terms * terms
        in_units_of_z += 0.0 if held else (w / size) ** 2
        squares += min(z[i] - lower[i], upper[i] - z[i], 0.0) ** 2 + 0.0 * size
        z_squares += z[i] * z[i]
    res = np.sqrt(squares) / scale
    has_room = res + EPS * np.sqrt(rounding) / scale <= max(tol, TOLERATED_NOISE)
    return res, is_inside and res <= tol and has_room and in_units_of_z <= max(10 * tol, 1e-12) ** 2 * z_squares


@bare_kernel
def _guess(M: Stored, q: Vector, work: Vector, sides: NDArray[Any], reach: int, is_warm: bool) -> None:
    """The first sides. Projected SOR sweeps improve them, for as long as they are much cheaper than a solve."""
    z, w, diagonal, lower, upper = work[Z], work[W], work[_DIAGONAL], work[_LOWER], work[_UPPER]
    n, is_dense = len(q), len(M[1]) == 0
    sweeps = 0 if n < _SWEPT_SIZE or reach <= 2 else min(_MOST_SWEEPS, 4 + n // 12) if is_dense else 2 * reach
    relaxation = 1.25 if is_dense or is_warm else 2 / (1 + 5 / max(reach, 5))
    trial, found, first, quiet = work[_RIGHT_SIDE], work[X], np.inf, 0  # both rows are set again before their use
    for i in range(n):
        target = z[i] - w[i] / diagonal[i]
        sides[i] = -1 if target <= lower[i] else 1 if target >= upper[i] else 0
        trial[i], found[i] = z[i], sides[i]
    for sweep in range(sweeps):
        moved, changes = 0.0, 0
        for i in range(n):
            if is_dense and found[i] and sweep % 3 and sweep > 2:
                continue  # a variable on its bound mostly stays there
            target = trial[i] - relaxation * (row_product(M, i, trial) + q[i]) / diagonal[i]
            side = -1 if target <= lower[i] else 1 if target >= upper[i] else 0
            inside = min(max(target, lower[i]), upper[i])
            moved += diagonal[i] * (inside - trial[i]) ** 2
            changes += side != found[i]
            trial[i], found[i] = inside, side
        first, quiet = moved if sweep == 0 else first, 0 if changes else quiet + 1
        if not moved <= 2 * first:
            return  # the sweeps diverge
        if quiet > (0 if is_warm and sweep == 0 else 3):
            break
    for i in range(n):
        sides[i] = int(found[i])


@bare_kernel
def _exchange(work: Vector, sides: NDArray[Any], most: int) -> tuple[int, int]:
    """How many variables are on the wrong side, and how many of those should leave a bound. The last `most` move."""
    z, lower, upper = work[Z], work[_LOWER], work[_UPPER]
    wrong = released = 0
    for i in range(len(sides) - 1, -1, -1):
        leaves = sides[i] * work[W, i] > NOISE * work[_TERMS, i] and lower[i] < upper[i]
        if leaves or not lower[i] <= z[i] <= upper[i]:
            wrong, released = wrong + 1, released + leaves
            if wrong <= most:
                sides[i] = 0 if leaves else -1 if z[i] < lower[i] else 1
    return wrong, released
