"""Anderson acceleration of a fixed-point method."""

from dataclasses import dataclass

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import Coordinates, Method, Step, coordinates_of
from gavebench.problems import Gave, Vector


@dataclass(frozen=True)
class Anderson:
    """With g the step of `method` and f = g(x) − x: x⁺ = g(x) − ΔG·γ, where γ minimises ‖f − ΔF·γ‖₂.

    ΔG and ΔF hold the last `memory` differences of g and f.
    """

    method: Method
    memory: int = 10

    def __post_init__(self) -> None:
        if self.memory < 1:
            raise InputError(f"memory must be at least 1, not {self.memory}")

    def coordinates(self, problem: Gave) -> Coordinates:
        return coordinates_of(self.method, problem)

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        plain_step = self.method.prepare(problem, factorize)
        delta_g, delta_f = np.zeros((2, self.memory, problem.n))
        gram = np.zeros((self.memory, self.memory))
        last: tuple[Vector, Vector] | None = None
        oldest = 0

        def step(x: Vector, residual: Vector) -> Vector:
            nonlocal last, oldest
            g = plain_step(x, residual)
            f = g - x
            if last is not None and 0 < (size := np.linalg.norm(f - last[1])) < np.inf:
                # Unit columns keep the normal equations as well conditioned as they can be.
                delta_g[oldest], delta_f[oldest] = (g - last[0]) / size, (f - last[1]) / size
                gram[oldest] = gram[:, oldest] = delta_f @ delta_f[oldest]
                oldest = (oldest + 1) % self.memory
            last = g, f
            if not np.isfinite(projection := delta_f @ f).all():
                return g
            return g - np.linalg.lstsq(gram, projection, rcond=1e-12)[0] @ delta_g

        return step
