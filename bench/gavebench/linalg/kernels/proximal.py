"""Block pivoting for a dense, symmetric M that is only semidefinite, as of contacts that are redundant.

Plain pivoting meets singular matrices there. So each step is one exchange for the definite problem with M + δD and
q − δDc, where D is M's diagonal and c the best z so far. As in Levenberg and Marquardt's method, δ falls while
½zᵀMz + qᵀz does, and rises when that stalls. Sweeps of projected Gauss–Seidel, which factor nothing, give the first c.
"""

import numpy as np
from numpy import uint64

from gavebench.linalg.kernels import Entry, Floats, Indices, bare_kernel, kernel
from gavebench.linalg.kernels.clock import has_passed
from gavebench.linalg.kernels.fortran import LOWER as LOWER_TRIANGLE
from gavebench.linalg.kernels.fortran import dposv
from gavebench.linalg.kernels.measuring import DIAGONAL, LOWER, UPPER, WORK_ROWS, W, Z, begin, is_active, measure
from gavebench.linalg.kernels.principal import is_symmetric, survey
from gavebench.parameters.auto import UNMET_DATA

_MOST_STEPS = 200  # together about as expensive as the interior point method, which comes next
_FIRST_SHIFT, _LEAST_SHIFT = 0.005, 1e-10  # Cholesky needs the second where M is singular
_SPARE = 1e-3  # of the tolerance. Above it one more step is taken, which is cheap and gains many digits
# These took the least time on random matrices of rank n/3 to n/2.
_SWEEPS, _RELAXATION, _MOST_MOMENTUM = 40, 0.75, 0.95
_AFTER_NO_EXCHANGE, _AFTER_PROGRESS, _AFTER_STALLING, _PATIENCE = 0.1, 0.65, 4.0, 3


@Entry
def solve(
    dense: Floats, indptr: Indices, indices: Indices, data: Floats,
    q: Floats, bounds: Floats, start: Floats, tol: float, most_steps: int, deadline: float,
    work: Floats, history: Floats,
) -> int:  # fmt: skip
    """As `active_set.solve`. Returns the steps taken, or −1."""
    M, n = (dense, indptr, indices, data), len(q)
    survey(M, work[DIAGONAL])
    scale = begin(M, q, bounds, start, work)
    if np.isnan(scale) or not is_symmetric(dense):
        return -1
    history[0], _ = measure(M, q, work, scale, tol)
    _sweep(dense, work)
    centre, lower, upper, diagonal = work[Z], work[LOWER], work[UPPER], work[DIAGONAL]
    y, w, is_free = np.empty(n), np.empty(n), np.empty(n, np.bool_)
    free, matrix = np.empty(n, np.uint64), np.empty(n * n)
    for i in range(n):
        target = centre[i] - work[W, i] / diagonal[i]
        y[i], is_free[i] = min(max(target, lower[i]), upper[i]), lower[i] < target < upper[i]

    shift, stalls = _FIRST_SHIFT, 0
    for step in range(1, min(most_steps, _MOST_STEPS) + 1):
        if has_passed(deadline) or not _solve_free(dense, q, work, shift, is_free, free, matrix, y, w):
            return -1
        exchanges = _exchange(dense, work, shift, is_free, y, w)
        history[step] = history[step - 1]
        slope, curvature = _towards(work, y, w)
        if exchanges and slope + curvature / 2 > 0:  # y is worse than the centre
            if slope < 0:
                _move_centre(work, y, w, -slope / curvature)
            stalls += 1
            if stalls >= _PATIENCE:
                shift *= _AFTER_STALLING
            continue
        shift, stalls = max(shift * (_AFTER_PROGRESS if exchanges else _AFTER_NO_EXCHANGE), _LEAST_SHIFT), 0
        history[step] = _accept(work, y, w) / scale
        if max(history[step], history[step - 1]) <= tol or history[step] <= _SPARE * tol:
            history[step], is_solved = measure(M, q, work, scale, tol)
            if is_solved and _meets_data(q, work):
                return step
    return -1


@bare_kernel(inline="always")
def _add_row(dense: Floats, i: int, factor: float, w: Floats) -> None:
    """M is symmetric, so a row serves for a column."""
    if factor != 0:
        for j in range(uint64(len(w))):
            w[j] += factor * dense[i, j]


@kernel
def _sweep(dense: Floats, work: Floats) -> None:
    """Move z and w towards a solution. Nesterov's momentum starts anew whenever ½zᵀMz + qᵀz rises."""
    z, w, lower, upper, diagonal = work[Z], work[W], work[LOWER], work[UPPER], work[DIAGONAL]
    last_z, last_w, falls = z.copy(), w.copy(), 0
    for _ in range(_SWEEPS):
        momentum = min(falls / (falls + 3), _MOST_MOMENTUM)
        for i in range(len(z)):
            z[i], last_z[i] = z[i] + momentum * (z[i] - last_z[i]), z[i]
            w[i], last_w[i] = w[i] + momentum * (w[i] - last_w[i]), w[i]
        for i in range(len(z)):
            inside = min(max(z[i] - _RELAXATION * w[i] / diagonal[i], lower[i]), upper[i])
            _add_row(dense, i, inside - z[i], w)
            z[i] = inside
        rise = 0.0
        for i in range(len(z)):
            rise += (z[i] - last_z[i]) * (w[i] + last_w[i])
        falls = 0 if rise > 0 else falls + 1


@kernel
def _solve_free(
    dense: Floats, q: Floats, work: Floats, shift: float, is_free: Indices, free: Indices, matrix: Floats,
    y: Floats, w: Floats,
) -> bool:  # fmt: skip
    """Set the free entries of y to meet their shifted rows, and w = My + q. False if M is not semidefinite."""
    count = 0
    for i in range(len(q)):
        w[i] = q[i]
    for i in range(len(q)):
        if is_free[i]:
            free[count] = i
            count += 1
        else:
            _add_row(dense, i, y[i], w)
    if count == 0:
        return True
    b, status = np.empty(count), np.empty(1, np.int32)
    for k in range(uint64(count)):
        i, first = free[k], k * uint64(count)
        for j in range(k, uint64(count)):
            matrix[first + j] = dense[i, free[j]]
        matrix[first + k] *= 1 + shift
        b[k] = shift * work[DIAGONAL, i] * work[Z, i] - w[i]
    dposv((LOWER_TRIANGLE, count, 1, matrix, count, b, count, status))
    for k in range(count):
        y[free[k]] = b[k]
        _add_row(dense, free[k], b[k], w)
    return status[0] == 0


@bare_kernel
def _exchange(dense: Floats, work: Floats, shift: float, is_free: Indices, y: Floats, w: Floats) -> int:
    """Exchange the variables on the wrong side, and return how many. Then y is within its bounds, and w = My + q."""
    lower, upper, exchanges = work[LOWER], work[UPPER], 0
    for i in range(len(y)):
        force = w[i] + shift * work[DIAGONAL, i] * (y[i] - work[Z, i])
        if not is_free[i] and ((force < 0 and y[i] < upper[i]) or (force > 0 and y[i] > lower[i])):
            is_free[i] = True
            exchanges += 1
    for i in range(len(y)):
        inside = min(max(y[i], lower[i]), upper[i])
        if inside != y[i]:
            _add_row(dense, i, inside - y[i], w)
            y[i], is_free[i] = inside, False
            exchanges += 1
    return exchanges


@bare_kernel
def _towards(work: Floats, y: Floats, w: Floats) -> tuple[float, float]:
    """The first and second derivatives of ½zᵀMz + qᵀz along the line from the centre to y."""
    slope = curvature = 0.0
    for i in range(len(y)):
        slope += (y[i] - work[Z, i]) * work[W, i]
        curvature += (y[i] - work[Z, i]) * (w[i] - work[W, i])
    return slope, curvature


@bare_kernel
def _move_centre(work: Floats, y: Floats, w: Floats, share: float) -> None:
    for i in range(len(y)):
        work[Z, i] += share * (y[i] - work[Z, i])
        work[W, i] += share * (w[i] - work[W, i])


@bare_kernel
def _accept(work: Floats, y: Floats, w: Floats) -> float:
    """Make y the centre. Returns the norm of its residual."""
    squares = 0.0
    for i in range(len(y)):
        work[Z, i], work[W, i] = y[i], w[i]
        if not is_active(work, i):
            squares += w[i] * w[i]
    return np.sqrt(squares)


@bare_kernel
def _meets_data(q: Floats, work: Floats) -> bool:
    """Where there is no solution, z drifts until a row's own data is lost in its terms."""
    for i in range(len(q)):
        if q[i] != 0 and not is_active(work, i) and abs(work[W, i]) > UNMET_DATA * abs(q[i]):
            return False
    return True


ENTRIES = [solve]


def self_test() -> bool:
    no_indices, nothing, work = np.empty(0, np.int32), np.empty(0), np.empty((WORK_ROWS, 2))
    M, q = np.ones((2, 2)), -np.ones(2)
    steps = solve(
        M, no_indices, no_indices, nothing, q, np.empty((0, 0)), nothing, 1e-7, 30, np.inf, work, np.empty(31)
    )
    return steps > 0 and np.isclose(work[Z].sum(), 1)
