"""When a solve is to end."""

from collections.abc import Callable
from dataclasses import dataclass

from gavebench.methods.steps import Counts
from gavebench.methods.stopping import RELATIVE
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL
from gavebench.problems import Vector


@dataclass(frozen=True)
class Limits:
    tol: float = DEFAULT_TOL
    max_iter: int = DEFAULT_MAX_ITER
    time_limit: float | None = None
    callback: Callable[[int, Vector, float], object] | None = None
    test: str = RELATIVE
    is_over_budget: Callable[[int, Counts], bool] | None = None
    """From the steps and the counts so far: whether a sweep has no more use for this solve."""
    checks_rows: bool = False
    """Whether no row may be far off. The public solvers ask for this, and a study follows its stated test alone."""
