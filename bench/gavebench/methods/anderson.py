"""Anderson acceleration of a fixed-point method."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize
from gavebench.methods.base import Method, as_method
from gavebench.methods.steps import Counts, Step, prepared_step, split_step
from gavebench.problems import Gave, Vector

_DEPENDENT = 1e-12  # of the largest singular value of ΔFᵀΔF. A direction below this is rounding


@dataclass(frozen=True)
class Anderson(Method):
    """Anderson acceleration of a fixed-point method.

    With g the step of `method` and f = g(x) − x: x⁺ = g(x) − ΔG·γ, where γ minimises ‖f − ΔF·γ‖₂.

    Parameters
    ----------
    method : Method
        Or any object with ``prepare``. For a registered one, the name ``NAME+anderson`` does the same.
    memory : int, default 10
        How many of the last differences of g and f are held in ΔG and ΔF.

    Examples
    --------
    >>> class Richardson(gavebench.Method):
    ...     def prepare(self, problem, factorize):
    ...         return lambda x, residual: x - 0.25 * residual
    >>> gavebench.solve_gave([[4, 1], [0, 3]], None, [4, 2], method=gavebench.Anderson(Richardson())).iterations
    3
    """

    method: Any
    memory: int = 10

    def __post_init__(self) -> None:
        if self.memory < 1:
            raise InputError(f"memory must be at least 1, not {self.memory}")

    def check(self, problem: Gave) -> None:
        as_method(self.method).check(problem)

    def coordinates(self, problem: Gave) -> Any:
        return as_method(self.method).coordinates(problem)

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        plain_step = prepared_step(as_method(self.method), problem, factorize)
        delta_g, delta_f = np.zeros((2, self.memory, problem.n))
        gram = np.zeros((self.memory, self.memory))
        last: tuple[Vector, Vector] | None = None
        oldest = 0

        def step(x: Vector, residual: Vector) -> tuple[Vector, Counts]:
            nonlocal last, oldest
            g, counts = split_step(plain_step(x, residual), problem.n)
            f = g - x
            if last is not None and 0 < (size := np.linalg.norm(f - last[1])) < np.inf:
                # Unit columns keep the normal equations as well conditioned as they can be.
                delta_g[oldest], delta_f[oldest] = (g - last[0]) / size, (f - last[1]) / size
                gram[oldest] = gram[:, oldest] = delta_f @ delta_f[oldest]
                oldest = (oldest + 1) % self.memory
            last = g, f
            if not np.isfinite(projection := delta_f @ f).all():
                return g, counts
            return g - np.linalg.lstsq(gram, projection, rcond=_DEPENDENT)[0] @ delta_g, counts

        return step
