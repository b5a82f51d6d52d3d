"""Han's iteration for H(x) + G(x) = 0, from which the paper derives MN and SSMN."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gavebench.errors import InputError
from gavebench.linalg import Factorize, Factorizer
from gavebench.methods.base import Method
from gavebench.methods.loop import Loop
from gavebench.methods.result import Result
from gavebench.methods.steps import Step
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import as_operator, as_vector
from gavebench.problems.rounding import norm
from gavebench.solver.solve import Callback, checked_limits

Function = Callable[[Vector], Any]


def solve_nonlinear(
    H: Function,
    jacobian: Any,
    G: Function,
    x0: Any,
    *,
    tol: float = DEFAULT_TOL,
    max_iter: int = DEFAULT_MAX_ITER,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Result:
    """Solve H(x) + G(x) = 0 by Han's iteration x⁺ = x − H′(x)⁻¹(H(x) + G(x)).

    Parameters
    ----------
    H : callable
        The differentiable part, from a vector to a vector.
    jacobian : callable, array_like or sparse matrix
        H′(x). A constant matrix is factored once.
    G : callable
        The part that need not be differentiable.
    x0 : array_like
        The start.
    tol : float, default 1e-7
        On RES, which is ‖H(x) + G(x)‖₂ over its value at `x0`.
    max_iter, time_limit, callback
        As for `solve_gave`.

    Returns
    -------
    Result
        A row's error is its residual over |H(x)| + |G(x)| and its residual at `x0`.

    Raises
    ------
    InputError
        For a bad argument, or a function that returns the wrong shape.

    Examples
    --------
    >>> result = gavebench.solve_nonlinear(lambda x: x**3, lambda x: np.diag(3 * x**2), lambda x: abs(x) - 10, [3.0])
    >>> result.converged, result.x.round(5)
    (True, array([2.]))
    """
    limits, start = checked_limits(tol, max_iter, time_limit, callback), as_vector(x0, "x0")
    if not start.size:
        raise InputError("x0 is empty")
    with np.errstate(all="ignore"):
        equation = _Equation(H, G, start)
        if not callable(jacobian):
            jacobian = as_operator(jacobian, "jacobian", equation.n)
        result = Loop(equation, Factorizer(), limits, start).run(_Han(jacobian))
        smooth, rough = equation.parts(result.x)
        errors = np.abs(smooth + rough) / (np.abs(smooth) + np.abs(rough) + np.abs(equation.b) + np.finfo(float).tiny)
    return replace(result, method="han", row_errors=np.where(np.isnan(errors), np.inf, errors))


class _Equation(Gave):
    """As much of a problem as the loop uses. The residual at the start takes the place of b."""

    def __init__(self, H: Function, G: Function, start: Vector) -> None:
        self._functions, self.n = {"H": H, "G": G}, len(start)
        for name, function in self._functions.items():
            if not callable(function):
                raise InputError(f"{name} must be a function, not {type(function).__name__}")
        self.b = as_vector(self.residual(start), "H(x0) + G(x0)")
        self.scale = norm(self.b) or 1.0

    def parts(self, x: Vector) -> list[Vector]:
        parts = [np.asarray(function(x.copy())) for function in self._functions.values()]
        for name, part in zip(self._functions, parts, strict=True):
            if part.size != self.n or part.dtype.kind not in "biuf":
                raise InputError(f"{name} must return {self.n} real numbers, not {part.dtype} of shape {part.shape}")
        return [part.astype(float).ravel() for part in parts]

    def residual(self, x: Vector) -> Vector:
        smooth, rough = self.parts(x)
        return smooth + rough

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        return True  # the loop has just computed RES from the caller's own functions


class _Han(Method):
    def __init__(self, jacobian: Any) -> None:
        self._jacobian = jacobian

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        if not callable(self._jacobian):
            solve = factorize(self._jacobian)
            return lambda x, residual: x - solve(residual)

        def step(x: Vector, residual: Vector) -> Vector:
            matrix = self._jacobian(x.copy())
            if np.shape(matrix) != (problem.n, problem.n):
                raise InputError(f"jacobian must return a {problem.n}×{problem.n} matrix, not {np.shape(matrix)}")
            return x - factorize(matrix)(residual)

        return step
