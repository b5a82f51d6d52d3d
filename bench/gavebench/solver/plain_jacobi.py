"""What `kernels/jacobi.py` does, in NumPy, for the time before that is compiled."""

from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.parameters.auto import JACOBI_RATE
from gavebench.parameters.tolerances import EPS, TOLERATED_NOISE, UNDERFLOW, VANISHED
from gavebench.problems import Vector
from gavebench.problems.rounding import norm
from gavebench.problems.row_errors import RowErrors

_PATIENCE, _PLAIN_STEPS = 8, 2  # see the kernel
_ROOM = 0.3


def solve(M: Any, q: Vector, z: Vector, tol: float, most_steps: int, deadline: float) -> tuple[Vector, Vector] | None:
    """z, w, x and the rows' errors of an LCP without other bounds, and the history of RES. It overwrites z."""
    diagonal, scale, history = M.diagonal(), norm(q), list[float]()
    if not (diagonal.min() > 0 and 1e-100 < scale < 1e100):
        return None
    before, work, radius, momentum = z.copy(), np.empty(len(q)), 0.0, 0.0
    for step in range(most_steps + 1):
        w = M @ z if step or z.any() else np.zeros(len(q))
        w += q
        history.append(norm(np.minimum(z, w, out=work)) / scale)
        # The rows on their own scales mostly need a little more, and their test costs as much as two steps.
        is_near = history[step] <= _ROOM * tol or max(history[-2:]) <= tol
        if is_near and (found := _tested(M, q, z, w, diagonal, tol)) is not None:
            history[step] = found[1]
            return found[0], np.array(history)
        if step == _PLAIN_STEPS:
            radius = min(history[step] / (history[step - 1] or 1.0), JACOBI_RATE)
            momentum = (radius / (1 + np.sqrt(1 - radius**2))) ** 2
        elif step > 2 * _PLAIN_STEPS and history[step] > history[_PLAIN_STEPS] * radius ** (step - _PLAIN_STEPS):
            momentum = 0.0
        is_slow = step >= _PATIENCE and not history[step] <= history[0] * JACOBI_RATE ** (step - _PATIENCE // 2)
        if is_slow or perf_counter() >= deadline:
            break
        w /= diagonal
        target = np.subtract(z, w, out=w)
        if momentum:
            before -= target
            before *= momentum
            target -= before
        before, z = z, np.maximum(target, 0, out=target)
    return None


def _tested(M: Any, q: Vector, z: Vector, w: Vector, diagonal: Vector, tol: float) -> tuple[Vector, float] | None:
    """`auto`'s whole test, with room for rounding."""
    terms = sp.csr_array((np.abs(M.data), M.indices, M.indptr), shape=M.shape) @ z
    is_free, scale = (z > 0) | (w < 0), norm(q)
    unmet = w * is_free
    weights = is_free / (terms + np.abs(q) + (VANISHED * z.max()) * diagonal + UNDERFLOW)
    errors, res = np.abs(unmet) * weights, norm(unmet) / scale
    has_room = res <= tol and res + EPS * norm(terms) / scale <= max(tol, TOLERATED_NOISE)
    if not (has_room and RowErrors(errors, q * weights).meet(tol)):
        return None
    return np.array([z, w, (w - unmet - z) / 2, errors]), res
