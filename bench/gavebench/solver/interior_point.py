"""Mehrotra's predictor–corrector method, from an infeasible start. Made for monotone problems."""

import numpy as np

from gavebench.linalg import Factorize, Solve
from gavebench.methods import StalledError, register_method
from gavebench.problems import Vector
from gavebench.problems.rounding import norm
from gavebench.solver.horizontal import POLISH_BELOW, Horizontal
from gavebench.solver.robust import Pairs, RobustMethod

_START_SIZES = (1.0, 1e6)  # the start should exceed the solution, whose size is unknown
_MOST_STEPS = 200
_PATIENCE = 15  # steps allowed without halving the distance from a solution
_TO_BOUNDARY = 0.995  # of the way, so that the iterate stays inside
_REGULARIZATION = 1e-13  # keeps the Newton matrix nonsingular where the solution is not unique


@register_method("interior-point", label="Interior point")
class InteriorPoint(RobustMethod):
    """Interior point: Newton steps on Pw − Qz = b and wᵢzᵢ = σμ, with μ the mean of wᵢzᵢ. It ignores a warm start."""

    def iterates(self, form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs:
        for size in _START_SIZES:
            yield from _descend(form, np.full(form.n, size), np.full(form.n, size), factorize)


def _descend(form: Horizontal, w: Vector, z: Vector, factorize: Factorize) -> Pairs:
    record, since_record = np.inf, 0
    for _ in range(_MOST_STEPS):
        w, z = _predict_and_correct(form, w, z, factorize(form.newton_matrix(w / z + _REGULARIZATION)))
        error = form.error(w, z) / norm(form.b)
        yield form.polish(w, z, factorize) if error < POLISH_BELOW else (w, z)

        distance = norm(form.residual(w, z)) + float(np.sqrt(w @ z))
        since_record += 1
        if distance < record / 2:
            record, since_record = distance, 0
        if since_record > _PATIENCE or not 0 < distance < np.inf:
            return


def _predict_and_correct(form: Horizontal, w: Vector, z: Vector, solve: Solve) -> tuple[Vector, Vector]:
    residual = form.residual(w, z)

    def direction(product_change: Vector, residual_share: float) -> tuple[Vector, Vector, float]:
        dz = solve(residual_share * residual + form.P @ (product_change / z))
        dw = (product_change - w * dz) / z
        steepest = max((-dw / w).max(), (-dz / z).max())
        if not np.isfinite(steepest):
            raise StalledError
        return dw, dz, _TO_BOUNDARY / max(steepest, _TO_BOUNDARY)

    dw, dz, length = direction(-w * z, 1.0)
    centring = min(float((w + length * dw) @ (z + length * dz) / (w @ z)), 1.0) ** 3
    # The residual falls no faster than μ. Else, where the solutions are unbounded, z would drift off to a huge one.
    dw, dz, length = direction(centring * (w @ z) / form.n - w * z - dw * dz, 1 - centring)
    return w + length * dw, z + length * dz
