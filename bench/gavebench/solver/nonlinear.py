"""Han's iteration for H(x) + G(x) = 0, from which the paper derives MN and SSMN."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from gavebench.errors import InputError
from gavebench.linalg import Factorize, Factorizer, SingularError, Solve
from gavebench.methods import Loop, Method, Result, Status, Step
from gavebench.parameters.tolerances import DEFAULT_MAX_ITER, DEFAULT_TOL, EPS, TOLERATED_NOISE, UNDERFLOW, VANISHED
from gavebench.problems import Gave, Vector
from gavebench.problems.arrays import Operator, as_operator, as_vector
from gavebench.problems.rounding import ROUNDING, rounding_errors
from gavebench.solver.look_ahead import LookAhead
from gavebench.solver.solve import Callback, checked_limits

Function = Callable[[Vector], Any]
_DIVERGENCE = 1e30  # times the terms at the start
_UNSETTLED = (
    "No solution was found within the step limit: the residual is small beside the terms, but the corrections are not "
    "yet small enough to show a root near x. Raise max_iter, or tol if rounding errors are the cause."
)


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

    It has converged when every row is met to `tol` of its own terms, and every unknown is within `tol` of its limit.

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
        For both halves of that rule. No unknown need be closer than 1e-9, where rounding errors would decide.
    max_iter, time_limit, callback
        As for `solve_gave`.

    Returns
    -------
    Result
        A row's error is its residual over its terms, |H(x)| + |G(x)| + |H′(x)||x|. RES is the largest of these.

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
    limits = replace(limits, checks_rows=False)  # RES itself is the error of the worst row
    with np.errstate(all="ignore"):
        equation = _Equation(H, jacobian, G, start, limits.tol)
        factorize = Factorizer()
        han = _Han(equation, factorize, limits.tol, start)
        result = Loop(equation, factorize, limits, start).run(han, han.has_settled)
        errors = equation.at(result.x).errors
    result = replace(result, method="han", row_errors=errors)
    if result.status is Status.STEP_LIMIT and result.residual <= limits.tol:
        return replace(result, note=_UNSETTLED)
    return result


@dataclass
class _Point:
    """What is known of the equation at one x."""

    x: Vector
    value: Vector
    """H(x) + G(x)."""
    parts: Vector
    """|H(x)| + |G(x)|."""
    jacobian: Operator | None
    """None where the value is zero or not finite, so that no correction is needed or possible."""
    tol: float
    correction: Vector | None = None

    @cached_property
    def terms(self) -> Vector:
        if self.jacobian is None:
            return self.parts + UNDERFLOW
        matrix = abs(self.jacobian)
        largest = np.abs(self.x).max()
        sizes = np.abs(self.x) + VANISHED * largest
        terms = self.parts + np.nan_to_num(matrix @ sizes, posinf=0.0) + UNDERFLOW

        # No row can be met more closely than the rounding errors that reach it from other rows.
        tol = max(self.tol, TOLERATED_NOISE)
        residual = np.abs(self.value)
        could_be_rounding = (residual > tol * terms) & (residual <= ROUNDING * (matrix @ np.full(len(terms), largest)))
        if could_be_rounding.any():
            rounding = rounding_errors(sp.coo_array(matrix), terms, 0.0, largest)
            terms += np.nan_to_num(matrix @ rounding, posinf=0.0) / tol
        return terms

    @cached_property
    def errors(self) -> Vector:
        return np.nan_to_num(np.abs(self.value) / self.terms, nan=np.inf, posinf=np.inf)

    def sizes(self, solve: Solve) -> Vector:
        """The scale of each unknown, up to ‖x‖∞. It is not |xⱼ|, since an unknown may be zero.

        It is the least size at which xⱼ would equal the terms of a row, or what H and G contribute to xⱼ if that is
        more. Where a function on a mesh crosses zero, its errors come from the whole mesh.
        """
        entries = sp.coo_array(self.jacobian)
        in_rows = np.full(len(self.x), np.inf)
        np.fmin.at(in_rows, entries.col, self.terms[entries.row] / np.abs(entries.data))
        contributed = np.abs(solve(self.parts))
        sizes = np.fmax(in_rows, contributed)
        return np.minimum(sizes, np.abs(self.x).max()) + UNDERFLOW


class _Equation(Gave):
    """As much of a problem as the loop uses."""

    def __init__(self, H: Function, jacobian: Any, G: Function, start: Vector, tol: float) -> None:
        self._tol = tol
        self.n = len(start)
        self.scale = 1.0
        self._functions = {"H": H, "G": G}
        for name, function in self._functions.items():
            if not callable(function):
                raise InputError(f"{name} must be a function, not {type(function).__name__}")
        self.has_constant_jacobian = not callable(jacobian)
        self._jacobian = jacobian if callable(jacobian) else as_operator(jacobian, "jacobian", self.n)
        self._last = self.evaluate(start)
        as_vector(self._last.value, "H(x0) + G(x0)")
        self._first_terms = self._last.terms.max()

    def at(self, x: Vector) -> _Point:
        """The test and the step ask for the same x, so the last point is kept."""
        if not np.array_equal(x, self._last.x):
            self._last = self.evaluate(x)
        return self._last

    def evaluate(self, x: Vector) -> _Point:
        smooth = self._part("H", x)
        rough = self._part("G", x)
        value = smooth + rough
        needs_jacobian = np.isfinite(value).all() and value.any()
        jacobian = self._jacobian_at(x) if needs_jacobian else None
        return _Point(x.copy(), value, np.abs(smooth) + np.abs(rough), jacobian, self._tol)

    def value(self, x: Vector) -> Vector:
        return self._part("H", x) + self._part("G", x)

    def residual(self, x: Vector) -> Vector:
        """A vector whose norm is RES. A row's error is never above 1, so growth is reported as an overflow."""
        point = self.at(x)
        res = point.errors.max()
        has_diverged = np.abs(point.value).max() > _DIVERGENCE * self._first_terms
        return np.array([np.inf if has_diverged else res])

    def is_solved_by(self, x: Vector, tol: float) -> bool:
        return True  # the loop has just computed RES from the caller's own functions

    def _part(self, name: str, x: Vector) -> Vector:
        part = np.asarray(self._functions[name](x.copy()))
        if part.size != self.n or part.dtype.kind not in "biuf":
            raise InputError(f"{name} must return {self.n} real numbers, not {part.dtype} of shape {part.shape}")
        return part.astype(float).ravel()

    def _jacobian_at(self, x: Vector) -> Operator:
        if not callable(self._jacobian):
            return self._jacobian
        matrix = self._jacobian(x.copy())
        if np.shape(matrix) != (self.n, self.n):
            raise InputError(f"jacobian must return a {self.n}×{self.n} matrix, not {np.shape(matrix)}")
        # A copy, since the function may fill the same array again.
        return sp.csr_array(matrix, copy=True) if sp.issparse(matrix) else np.array(matrix)


class _Han(Method):
    def __init__(self, equation: _Equation, factorize: Factorize, tol: float, start: Vector) -> None:
        self._equation = equation
        self._factorize = factorize
        self._tol = tol
        self._start_size = np.abs(start).max()
        self._solve: Solve | None = None

    def prepare(self, problem: Gave, factorize: Factorize) -> Step:
        def step(x: Vector, residual: Vector) -> Vector:
            correction = self._correction(self._equation.at(x))
            return self._with_exact_zeros(x - correction, correction)

        return step

    def has_settled(self, x: Vector) -> bool:
        """The second half of the rule. On a fine mesh the terms are so large that a row's error proves little."""
        return self._has_small_correction(self._equation.at(x))

    def _has_small_correction(self, point: _Point) -> bool:
        if (np.abs(point.value) <= 2 * EPS * point.parts).all():  # H and G cancel to their last digit
            return True
        try:
            correction = self._correction(point)
        except SingularError:  # as at a multiple root. The last H′ that could be factored serves
            if self._solve is None:
                raise
            correction = self._solve(point.value)
        assert self._solve is not None
        ahead = LookAhead(self._correction_at, point.sizes(self._solve), max(self._tol, TOLERATED_NOISE))
        return ahead.has_settled(point.x, correction)

    def _correction_at(self, x: Vector) -> Vector:
        """With the last H′ that was factored. NaN outside the functions' domain."""
        assert self._solve is not None
        with suppress(Exception):
            return self._solve(self._equation.value(x))
        return np.full(len(x), np.nan)

    def _with_exact_zeros(self, x: Vector, last_correction: Vector) -> Vector:
        """x with zeros for the unknowns that are dying away, if that meets the rule. Otherwise x itself.

        Near a zero of the root, a row's terms may vanish with its residual. Only zero itself then meets that row.
        """
        is_tiny = np.abs(x) <= self._tol * max(np.abs(x).max(), self._start_size)
        is_dying = is_tiny & (x != 0) & (np.abs(last_correction) > self._tol * np.abs(x))
        if not is_dying.any():
            return x
        with suppress(Exception):  # zero need not lie in the functions' domain
            point = self._equation.evaluate(np.where(is_dying, 0.0, x))
            if point.errors.max() <= self._tol and self._has_small_correction(point):
                return point.x
        return x

    def _correction(self, point: _Point) -> Vector:
        if point.correction is None:
            if self._solve is None or not self._equation.has_constant_jacobian:
                self._solve = self._factorize(point.jacobian)
            point.correction = self._solve(point.value)
        return point.correction
