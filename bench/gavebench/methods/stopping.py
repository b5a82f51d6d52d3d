"""The stopping tests. Each gives RES, and a solve stops at RES ≤ tol. v is z for an LCP, and x otherwise."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import TypeAlias

import numpy as np

from gavebench.errors import InputError
from gavebench.methods.steps import Coordinates
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.rounding import norm
from gavebench.registry import Definition, Registered, Registry

Measure: TypeAlias = Callable[[Vector, Vector], float]
"""RES, from the iterate and the residual that its step is handed."""
RELATIVE = "relative"


class Observer:
    """Reads a solve's quantities off its state. The true residual always comes from the caller's own problem."""

    def __init__(self, problem: Gave, coordinates: Coordinates | None = None) -> None:
        self.problem, self._is_on_x = problem, coordinates is None
        self._coordinates = coordinates or Coordinates(problem)
        self.residual = self._coordinates.residual
        self.unknown = self._coordinates.unknown if isinstance(problem, Lcp) else self._coordinates.x

    def x(self, state: Vector) -> Vector:
        """It always gives back the method's own z. An x that would not is replaced by the x of that z."""
        x, problem = self._coordinates.x(state), self.problem
        if self._is_on_x or not isinstance(problem, Lcp):
            return x
        z = np.clip(self.unknown(state), problem.lower, problem.upper)
        return x if np.array_equal(problem.z(x), z) else problem.x_at(z)

    def true_residual(self, state: Vector, residual: Vector) -> Vector:
        """Ax − B|x| − b, given the residual that the step is handed."""
        return residual if self._is_on_x else self.problem.residual(self.x(state))

    def x_of_unknown(self, state: Vector) -> Vector:
        """For a test on an LCP's z. That can be right while the x of the state is not, so z's own x is tried too."""
        if not isinstance(self.problem, Lcp):
            return self.x(state)
        return min(self.x(state), self.problem.x_at(self.unknown(state)), key=lambda x: norm(self.problem.residual(x)))


@dataclass(frozen=True)
class StoppingTest(Registered):
    @property
    def is_on_unknown(self) -> bool:
        return self.is_built_in and self.name in ("complementarity", "step", "error")

    @property
    def needs_one_x(self) -> bool:
        """Whether RES follows from a single x, with no earlier iterate."""
        return not (self.is_built_in and self.name == "step")

    def prepare(self, observer: Observer) -> Measure:
        """A built-in test works on the solve's own state. A user's gets copies, which it may change."""
        if self.is_built_in:
            return self.definition(observer)
        problem = _copy_of(observer.problem)

        def measure(state: Vector, _: Vector) -> float:
            res = self.definition(problem, observer.x(state).copy())
            if not isinstance(res, Real) or isinstance(res, bool) or float(res) < 0:
                raise InputError(f"the test {self.name!r} must return RES, a number of at least 0, not {res!r:.60}")
            return float(res)

        return measure


TESTS = Registry[StoppingTest]("test")


def register_test(name: str) -> Callable[[Definition], Definition]:
    """Register a stopping test, so that a config can name it as ``stopping: {test: NAME}``.

    It decorates ``test(problem, x)``, which returns RES. A solve stops at RES ≤ tol, and the start is tested too.

    Parameters
    ----------
    name : str
        For configs, in any letter case.

    Returns
    -------
    callable
        The decorator.

    Examples
    --------
    >>> @gavebench.register_test("largest")
    ... def largest(problem, x):
    ...     return np.abs(problem.residual(x)).max()
    """
    return TESTS.decorator(name, None, StoppingTest)


@lru_cache(maxsize=1)
def _copy_of(problem: Gave) -> Gave:
    return problem.copy()


@register_test("relative")
def _relative(observer: Observer) -> Measure:
    """‖Ax − B|x| − b‖₂/‖b‖₂"""
    scale = observer.problem.scale or 1.0
    return lambda state, residual: norm(observer.true_residual(state, residual)) / scale


@register_test("absolute")
def _absolute(observer: Observer) -> Measure:
    """‖Ax − B|x| − b‖₂"""
    return lambda state, residual: norm(observer.true_residual(state, residual))


@register_test("complementarity")
def _complementarity(observer: Observer) -> Measure:
    """‖min(z, Mz + q)‖₂"""
    lcp = observer.problem
    if not isinstance(lcp, Lcp):
        raise InputError("the test 'complementarity' needs an LCP, and this problem is not one")

    def measure(state: Vector, _: Vector) -> float:
        z = observer.unknown(state)
        return norm(np.minimum(z, lcp.w(z)))

    return measure


@register_test("step")
def _step(observer: Observer) -> Measure:
    """‖v⁺ − v‖₂"""
    last: Vector | None = None

    def measure(state: Vector, _: Vector) -> float:
        nonlocal last
        before, last = last, observer.unknown(state).copy()  # a step may overwrite its x
        return math.inf if before is None else norm(last - before)

    return measure


@register_test("error")
def _error(observer: Observer) -> Measure:
    """‖v − v*‖₂/‖v*‖₂"""
    solution = observer.problem.solution
    if solution is None or not solution.any():
        raise InputError("the test 'error' needs a known solution other than zero, and this problem has none")
    scale = norm(solution)
    return lambda state, _: norm(observer.unknown(state) - solution) / scale


def check_test(name: str, problem: Gave) -> None:
    """Raise an error if the test cannot be made on this problem."""
    x = np.zeros(problem.n)
    with np.errstate(all="ignore"):
        TESTS.find(name).prepare(Observer(problem))(x, problem.residual(x))
