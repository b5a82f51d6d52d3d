"""Han's iteration for H(x) + G(x) = 0, from which the paper derives MN and SSMN."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.linalg import Factorize, Factorizer, SingularError, Solve
from gavebench.methods import Loop, Method, Result, Step
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL, NOISE, TOLERATED_NOISE, UNDERFLOW
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import Operator, as_operator, as_vector
from gavebench.problems.rounding import norm
from gavebench.solver.solve import Callback, checked_limits

Function = Callable[[Vector], Any]
_ABOVE_TERMS = 10  # a residual at zero that is so much larger than the terms at x says nothing about x
_FAR = 100  # times the tolerance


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
        On RES, which is ‖H(x) + G(x)‖₂ over its value at x = 0. The size of the terms at x, ‖|H| + |G| + |H′||x|‖₂,
        takes the place of that value if it is zero or undefined, and ten times the size does if it is larger.
        Then the next correction must also be at most `tol`·‖x‖₂, or 1e-9·‖x‖₂ if that is more. Otherwise it
        must be at most 100 times that, except in the case of MN and SSMN: a constant `jacobian` and the start 0.
    max_iter, time_limit, callback
        As for `solve_gave`.

    Returns
    -------
    Result
        A row's error is its residual over its terms, |H(x)| + |G(x)| + |H′(x)||x|.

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
        equation = _Equation(H, jacobian, G, start)
        factorize = Factorizer()
        han = _Han(equation, factorize, limits.tol, start)
        result = Loop(equation, factorize, limits, start).run(han, han.has_settled)
        equation.residual(result.x)
        errors = np.abs(equation.value) / (equation.terms + UNDERFLOW)
    return replace(result, method="han", row_errors=np.where(np.isnan(errors), np.inf, errors))


class _Equation(Gave):
    """As much of a problem as the loop uses. It keeps what it has found at the last x."""

    def __init__(self, H: Function, jacobian: Any, G: Function, start: Vector) -> None:
        self._functions, self.n, self.scale = {"H": H, "G": G}, len(start), 1.0
        for name, function in self._functions.items():
            if not callable(function):
                raise InputError(f"{name} must be a function, not {type(function).__name__}")
        self.correction: Vector | None = None
        self._derivative = jacobian if callable(jacobian) else None
        self.jacobian: Operator = jacobian if callable(jacobian) else as_operator(jacobian, "jacobian", self.n)
        as_vector(np.add(*self._parts(start)), "H(x0) + G(x0)")
        try:
            smooth, rough = self._parts(np.zeros(self.n))
        except Exception:  # zero need not lie in the functions' domain
            smooth = rough = np.full(self.n, np.nan)
        self.at_zero = norm(smooth + rough)
        if self.at_zero <= NOISE * norm(smooth):
            self.at_zero = 0.0

    def residual(self, x: Vector) -> Vector:
        """In units in which its norm is RES."""
        smooth, rough = self._parts(x)
        self.value, self.terms = smooth + rough, np.abs(smooth) + np.abs(rough)
        if self._derivative is not None and np.isfinite(self.value).all() and self.value.any():
            matrix = self._derivative(x.copy())
            if np.shape(matrix) != (self.n, self.n):
                raise InputError(f"jacobian must return a {self.n}×{self.n} matrix, not {np.shape(matrix)}")
            self.jacobian = matrix if sp.issparse(matrix) else np.asarray(matrix)
        if not callable(self.jacobian):
            self.terms = self.terms + np.nan_to_num(abs(self.jacobian) @ np.abs(x), posinf=0.0)
        size, self.correction = norm(self.terms), None
        self.is_relative_to_terms = not 0 < self.at_zero <= _ABOVE_TERMS * size
        if not self.is_relative_to_terms:
            return self.value / self.at_zero
        return self.value / ((_ABOVE_TERMS * size if 0 < self.at_zero < np.inf else size) or 1.0)

    @property
    def has_constant_jacobian(self) -> bool:
        return self._derivative is None

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        return True  # the loop has just computed RES from the caller's own functions

    def _parts(self, x: Vector) -> list[Vector]:
        parts = [np.asarray(function(x.copy())) for function in self._functions.values()]
        for name, part in zip(self._functions, parts, strict=True):
            if part.size != self.n or part.dtype.kind not in "biuf":
                raise InputError(f"{name} must return {self.n} real numbers, not {part.dtype} of shape {part.shape}")
        return [part.astype(float).ravel() for part in parts]


class _Han(Method):
    def __init__(self, equation: _Equation, factorize: Factorize, tol: float, start: Vector) -> None:
        self._equation, self._factorize, self._tol, self._negligible = equation, factorize, tol, tol * norm(start)
        self._is_like_mn = equation.has_constant_jacobian and not start.any()
        self._solve: Solve | None = None

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        def step(x: Vector, residual: Vector) -> Vector:
            x = x - self._correction()
            # Near a root at zero the terms vanish with the residual, and only zero itself meets a relative test.
            return 0 * x if self._equation.at_zero == 0 and norm(x) <= self._negligible else x

        return step

    def has_settled(self, x: Vector) -> bool:
        """On a fine mesh, the terms grow and so does the residual at zero. No scaling changes the correction."""
        if not self._equation.value.any():
            return True
        limit = max(self._tol, TOLERATED_NOISE) * norm(x)
        if self._equation.is_relative_to_terms:
            return norm(self._correction()) <= limit
        try:
            return self._is_like_mn or norm(self._correction()) <= _FAR * limit
        except SingularError:  # there is no correction, and RES decides
            return True

    def _correction(self) -> Vector:
        equation = self._equation
        if equation.correction is None:
            if self._solve is None or not equation.has_constant_jacobian:
                self._solve = self._factorize(equation.jacobian)
            equation.correction = self._solve(equation.value)
        return equation.correction
