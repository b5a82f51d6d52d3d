"""The stopping tests. Each gives RES, and a solve stops at RES ≤ tol. v is z for an LCP, and x otherwise."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from gavebench.errors import InputError, suggest
from gavebench.methods.base import Coordinates
from gavebench.problems import Gave, Lcp, Vector
from gavebench.problems.rounding import norm

Measure: TypeAlias = Callable[[Vector, Vector], float]
"""RES, from the iterate and the residual that its step is handed."""
RELATIVE = "relative"


class Observer:
    """Reads a solve's quantities off its state. The true residual always comes from the caller's own problem."""

    def __init__(self, problem: Gave, coordinates: Coordinates | None = None) -> None:
        self.problem, self._is_on_x = problem, coordinates is None
        coordinates = coordinates or Coordinates(problem)
        self.x, self.residual, self.unknown = coordinates.x, coordinates.residual, coordinates.unknown

    def true_residual(self, state: Vector, residual: Vector) -> Vector:
        """Ax − B|x| − b, given the residual that the step is handed."""
        return residual if self._is_on_x else self.problem.residual(self.x(state))


@dataclass(frozen=True)
class StoppingTest:
    formula: str
    prepare: Callable[[Observer], Measure]


def _relative(observer: Observer) -> Measure:
    scale = observer.problem.scale or 1.0
    return lambda state, residual: norm(observer.true_residual(state, residual)) / scale


def _absolute(observer: Observer) -> Measure:
    return lambda state, residual: norm(observer.true_residual(state, residual))


def _complementarity(observer: Observer) -> Measure:
    lcp = observer.problem
    if not isinstance(lcp, Lcp):
        raise InputError("the test 'complementarity' needs an LCP, and this problem is not one")

    def measure(state: Vector, _: Vector) -> float:
        z = observer.unknown(state)
        return norm(np.minimum(z, lcp.w(z)))

    return measure


def _step(observer: Observer) -> Measure:
    last: Vector | None = None

    def measure(state: Vector, _: Vector) -> float:
        nonlocal last
        before, last = last, observer.unknown(state).copy()  # a step may overwrite its x
        return math.inf if before is None else norm(last - before)

    return measure


def _error(observer: Observer) -> Measure:
    solution = observer.problem.solution
    if solution is None or not solution.any():
        raise InputError("the test 'error' needs a known solution other than zero, and this problem has none")
    scale = norm(solution)
    return lambda state, _: norm(observer.unknown(state) - solution) / scale


TESTS = {
    RELATIVE: StoppingTest("‖Ax − B|x| − b‖₂/‖b‖₂", _relative),
    "absolute": StoppingTest("‖Ax − B|x| − b‖₂", _absolute),
    "complementarity": StoppingTest("‖min(z, Mz + q)‖₂", _complementarity),
    "step": StoppingTest("‖v⁺ − v‖₂", _step),
    "error": StoppingTest("‖v − v*‖₂/‖v*‖₂", _error),
}


def check_test(name: str, problem: Gave) -> None:
    if name not in TESTS:
        raise InputError(f"unknown test {name!r}; {suggest(name, TESTS)}")
    TESTS[name].prepare(Observer(problem))
