"""Newton's method on the smoothed equation, where |x| is replaced by √(x² + ε²)."""

from collections import deque

import numpy as np

from gavebench.linalg import Factorize
from gavebench.methods import register_method
from gavebench.problems import Vector
from gavebench.problems.rounding import norm
from gavebench.solver.horizontal import POLISH_BELOW, Horizontal
from gavebench.solver.robust import Pairs, RobustMethod

_RESTARTS = 4  # from seeded random points: without monotonicity, the start decides
_MOST_STEPS = 300
_PATIENCE = 40  # steps allowed without halving the error
_LINE_SEARCH = 0.5 ** np.arange(25)
_RECENT = 5  # a step must beat the worst of this many merits: a non-monotone search leaves shallow valleys
_REGULARIZATION = 1e-11  # keeps the Newton matrix nonsingular where the solution is not unique
_RESTART_EPSILON = 0.1  # beside entries of about 1, in balanced units
_ARMIJO = 1e-4  # the usual share of the predicted fall that a step must achieve
_SHORT_STEP = 1e-3  # shows that nothing more is to be gained at this ε
_SHRINKING = 0.2  # of ε. Much faster, and Newton's method loses the path


@register_method("smoothing-newton", label="Smoothing Newton")
class SmoothingNewton(RobustMethod):
    """Smoothing Newton: a damped Newton step for the current ε, which shrinks whenever the smoothed equation is nearly
    met.
    """

    def iterates(self, form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs:
        yield from _descend(form, (w - z) / 2, min(form.error(w, z) / np.sqrt(form.n), 1.0), factorize)
        random = np.random.default_rng(0)
        for _ in range(_RESTARTS):
            yield from _descend(form, random.standard_normal(form.n), _RESTART_EPSILON, factorize)


def _descend(form: Horizontal, x: Vector, epsilon: float, factorize: Factorize) -> Pairs:
    merits: deque[float] = deque(maxlen=_RECENT)
    record, since_record = np.inf, 0
    for _ in range(_MOST_STEPS):
        w, z = _smooth_pair(x, epsilon)
        residual = form.residual(w, z)
        merits.append(norm(residual))
        # dw = 2w/(w + z)·dx and dz = −2z/(w + z)·dx.
        dx = -factorize(form.newton_matrix(w / z + _REGULARIZATION))(residual) * (w + z) / (2 * z)
        for length in _LINE_SEARCH:
            merit = norm(form.residual(*_smooth_pair(x + length * dx, epsilon)))
            if merit <= (1 - _ARMIJO * length) * max(merits):
                x = x + length * dx
                break
        w, z = np.abs(x) + x, np.abs(x) - x
        error = form.error(w, z) / norm(form.b)
        yield form.polish(w, z, factorize) if error < POLISH_BELOW else (w, z)

        if merit <= epsilon * np.sqrt(form.n) or length < _SHORT_STEP:
            epsilon *= _SHRINKING
            merits.clear()
        since_record += 1
        if error < record / 2:
            record, since_record = error, 0
        if since_record > _PATIENCE or not np.isfinite(error):
            return


def _smooth_pair(x: Vector, epsilon: float) -> tuple[Vector, Vector]:
    """√(x² + ε²) ± x. Their product is ε², which gives the smaller one without cancellation."""
    larger = np.hypot(x, epsilon) + np.abs(x)
    smaller = epsilon**2 / larger
    return np.where(x > 0, larger, smaller), np.where(x > 0, smaller, larger)
