"""The start and the stopping test that the compiled solvers of LCPs share. It is at least as strict as `auto`'s."""

import numpy as np

from gavebench.linalg.kernels import Floats, bare_kernel
from gavebench.linalg.kernels.principal import Stored, row_product, row_sums
from gavebench.parameters.tolerances import (
    EPS,
    LEAST_ROW_TOL,
    NOISE,
    SCALED_NORM_ROOM,
    SWAMPED,
    TOLERATED_NOISE,
    UNDERFLOW,
    VANISHED,
)

# The rows of `work`. The first four are the answer.
Z, W, X, ROW_ERRORS, TERMS, DIAGONAL, LOWER, UPPER, RIGHT_SIDE = range(9)
WORK_ROWS = 9


@bare_kernel
def begin(M: Stored, q: Floats, bounds: Floats, start: Floats, work: Floats) -> float:
    """Set the bounds and z. Returns what RES is relative to, or NaN for a problem that the kernel cannot take."""
    z, lower, upper, n = work[Z], work[LOWER], work[UPPER], len(q)
    squares, pushed, is_pushed = 0.0, 0.0, False
    for i in range(n):
        lower[i], upper[i] = 0.0, np.inf
        if len(bounds):
            lower[i], upper[i] = bounds[0, i], bounds[1, i]
        z[i] = min(max(0.0, lower[i]), upper[i])
        is_pushed |= z[i] != 0
        squares += q[i] * q[i]
        if not work[DIAGONAL, i] > 0:
            return np.nan
    if is_pushed:
        for i in range(n):
            pushed += row_product(M, i, z) ** 2
    for i in range(len(start)):
        if not abs(start[i]) < np.inf:
            return np.nan
        z[i] = min(max(start[i], lower[i]), upper[i])
    scale = np.sqrt(pushed if pushed > squares else squares)
    return scale if 1e-100 < scale < 1e100 else np.nan  # the squares in `measure` must neither overflow nor vanish


@bare_kernel
def measure(M: Stored, q: Floats, work: Floats, scale: float, tol: float) -> tuple[float, bool]:
    """Set w. Returns RES, and whether z passes every test, with room for rounding.

    What is outside its bounds by less than its own row can tell is first put on them.
    """
    z, lower, upper = work[Z], work[LOWER], work[UPPER]
    has_moved, largest = True, 0.0
    while has_moved:
        has_moved = False
        for i in range(len(q)):
            product, terms = row_sums(M, i, z)
            work[W, i], work[TERMS, i] = product + q[i], terms
            inside, largest = min(max(z[i], lower[i]), upper[i]), max(largest, abs(z[i]))
            if 0 < abs(inside - z[i]) * work[DIAGONAL, i] <= NOISE * terms:
                z[i], has_moved = inside, True

    squares = 0.0
    for i in range(len(q)):
        outside = min(z[i] - lower[i], upper[i] - z[i], 0.0)
        unmet = 0.0 if is_active(work, i) else work[W, i]
        squares += outside**2 + unmet**2 + 0.0 * work[TERMS, i]  # NaN if M is not finite
    res = np.sqrt(squares) / scale
    return res, res <= tol and _meets_rows(q, work, largest, res, scale, tol)


@bare_kernel(inline="always")
def is_active(work: Floats, i: int) -> bool:
    z, w = work[Z, i], work[W, i]
    return ((z <= work[LOWER, i]) & (w >= 0)) | ((z >= work[UPPER, i]) & (w <= 0))


@bare_kernel
def _meets_rows(q: Floats, work: Floats, largest: float, res: float, scale: float, tol: float) -> bool:
    """As `RowErrors.meet` and the check on rounding. It sets x and the rows' errors."""
    z = work[Z]
    rounding = worst = error_squares = data_squares = 0.0
    for i in range(len(q)):
        if not work[LOWER, i] <= z[i] <= work[UPPER, i]:
            return False
        w, terms, is_slack = work[W, i], work[TERMS, i], is_active(work, i)
        if not is_slack or abs(w) <= EPS * terms:
            rounding += terms * terms
        if is_slack:
            work[X, i], work[ROW_ERRORS, i] = (w - z[i]) / 2, 0.0
        else:
            weight = 1 / (terms + abs(q[i]) + VANISHED * largest * work[DIAGONAL, i] + UNDERFLOW)
            error = abs(w) * weight
            work[X, i], work[ROW_ERRORS, i] = -z[i] / 2, error
            worst = max(worst, error)
            error_squares += error * error
            data_squares += (q[i] * weight) ** 2
    has_room = res + EPS * np.sqrt(rounding) / scale <= max(tol, TOLERATED_NOISE)
    errors, data = np.sqrt(error_squares), np.sqrt(data_squares)
    meets_rows = worst <= LEAST_ROW_TOL or (worst <= tol and errors <= SCALED_NORM_ROOM * tol * data)
    is_swamped = data > 0 and errors + EPS > SWAMPED * data
    return has_room and meets_rows and not is_swamped
